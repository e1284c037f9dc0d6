// To sample a response, the student computes everything that the loss needs of it. Under the
// strategy `fast` that is kept here, by token, and stands in for the student's forward pass.
import type { Backend, Floats } from '../backend/backend.ts';
import { SELECTED_HIDDEN } from '../onnx/plan.ts';
import type { Sequence, TokenBlock } from './decoder-inputs.ts';
import type { Feeds, FloatValue } from './runtime/session.ts';
import type { DistinctTokens } from './shared-prefixes.ts';

/** A token's row of each saved value. Views of them all would be too many objects for the collector. */
type Activations = (value: number) => Float32Array;

/** A token after a given beginning. */
interface Token {
  id: number;
  previous?: Token;
  next: Map<number, Token>;
  activations?: Activations;
  /** Only where a token was sampled. */
  output?: { hidden: Float32Array; logits: Float32Array };
}

/** What a pass of sampling computed. Each row ends in the token from which the next was sampled. */
export interface SampledPass {
  rows: readonly (readonly number[])[];
  block: TokenBlock;
  distinct: DistinctTokens;
  /** The saved values, each [distinct tokens, 1, its width]. */
  values: Feeds;
  /** [rows, width] */
  hidden: Floats;
  /** [rows, vocabulary] */
  logits: Floats;
}

export interface RecalledPass {
  /** The saved values and the selected hidden states, as the trunk would have given them. */
  values: Record<string, FloatValue>;
  /** A row for each selected position. */
  logits: Float32Array[];
}

/** A pass's values as `download` gives them, which outlast their vectors' release. */
interface Outputs {
  values: Float32Array[];
  hidden: Float32Array;
  logits: Float32Array;
}

function rowOf(values: Float32Array, row: number, rows: number): Float32Array {
  return values.subarray((row * values.length) / rows, ((row + 1) * values.length) / rows);
}

export function joinRows(rows: readonly Float32Array[]): Float32Array {
  const joined = new Float32Array(rows.length * rows[0].length);
  rows.forEach((row, index) => joined.set(row, index * row.length));
  return joined;
}

function inPass(values: Float32Array[], row: number, rows: number): Activations {
  return (value) => rowOf(values[value], row, rows);
}

/** `starts` has where each value begins in a token's own memory, and last where they end. */
function copied(activations: Activations, starts: number[]): Activations {
  const own = new Float32Array(starts[starts.length - 1]);
  for (let value = 0; value < starts.length - 1; value++)
    own.set(activations(value), starts[value]);
  return (value) => own.subarray(starts[value], starts[value + 1]);
}

export class SampledActivations {
  private readonly start: Token = { id: -1, next: new Map() };
  /** The tokens that are views of their pass, and so hold the memory of all its rows. */
  private readonly borrowed = new Set<Token>();
  /** The tokens of all passes so far, and of them those that are kept. */
  private read = 0;
  private kept = 0;
  private isClosed = false;
  /** The last token that is left of the latest rollout to be dropped. */
  private dropped?: Token;

  /** It keeps at most `room` tokens. Past that it drops whole rollouts, the last unfinished first. */
  constructor(
    private readonly backend: Backend,
    private readonly saved: readonly string[],
    private readonly room: number,
  ) {}

  /** Whether it has a use for further passes. */
  get isOpen(): boolean {
    return !this.isClosed;
  }

  async add(pass: SampledPass): Promise<void> {
    const count = pass.distinct.newTokens.rows;
    const saved = this.saved.map((name) => pass.values[name] as FloatValue);
    const areByToken = saved.every(
      ({ dims }) => dims.length === 3 && dims[0] === count && dims[1] === 1,
    );
    if (!areByToken) {
      this.isClosed = true;
      return;
    }
    const vectors = [pass.hidden, pass.logits, ...saved.map(({ data }) => data)];
    const [hidden, logits, ...values] = await Promise.all(
      vectors.map((vector) => this.backend.download(vector)),
    );
    const outputs = { values, hidden, logits };
    const ends = pass.rows.flatMap((_, row) => this.extend(pass, row, outputs) ?? []);
    this.read += count;
    if (this.read > this.room) {
      this.makeRoom(ends);
      this.copyBorrowed(saved.map(({ dims }) => dims[2]));
    }
    this.isClosed = ends.length === 0;
  }

  /** Whether `recall` has all that a pass over the sequence would compute. */
  holds({ prompt, response }: Sequence): boolean {
    let token: Token | undefined = this.start;
    for (const [position, id] of [...prompt, ...response.slice(0, -1)].entries()) {
      token = token.next.get(id);
      if (!token || (position >= prompt.length - 1 && !token.output)) return false;
    }
    return true;
  }

  /** Undefined unless every token of the block, which starts its rows, was kept. */
  recall(
    block: TokenBlock,
    distinct: DistinctTokens,
    selected: number[],
  ): RecalledPass | undefined {
    const columns = block.tokens.length / block.rows;
    const tokens: Token[] = [];
    for (const [row, length] of (block.lengths ?? []).entries()) {
      let token: Token | undefined = this.start;
      for (let slot = row * columns; slot < row * columns + length; slot++) {
        token = token.next.get(block.tokens[slot]);
        if (!token?.activations) return undefined;
        tokens[distinct.tokenOfSlot[slot]] = token;
      }
    }
    const outputs = selected.flatMap((slot) => tokens[distinct.tokenOfSlot[slot]]?.output ?? []);
    if (outputs.length < selected.length) return undefined;

    const value = (rows: Float32Array[], middle: number[]): FloatValue => ({
      data: this.backend.upload(joinRows(rows)),
      dims: [rows.length, ...middle, rows[0].length],
    });
    const values = {
      [SELECTED_HIDDEN]: value(
        outputs.map(({ hidden }) => hidden),
        [],
      ),
    } as Record<string, FloatValue>;
    const places = tokens.flatMap(({ activations }) => activations ?? []);
    this.saved.forEach((name, index) => {
      const rows = places.map((activations) => activations(index));
      values[name] = value(rows, [1]);
    });
    return { values, logits: outputs.map(({ logits }) => logits) };
  }

  /** Adds a row's new tokens and gives its last, unless the row has been dropped. */
  private extend(pass: SampledPass, row: number, outputs: Outputs): Token | undefined {
    const { rows, block, distinct } = pass;
    const { values, hidden, logits } = outputs;
    const columns = block.tokens.length / block.rows;
    const firstNew = block.lengths ? 0 : rows[row].length - columns;
    let token = this.start;
    for (const [position, id] of rows[row].entries()) {
      let next = token.next.get(id);
      if (!next) {
        if (position < firstNew) return undefined;
        const index = distinct.tokenOfSlot[row * columns + position - firstNew];
        const activations = inPass(values, index, distinct.newTokens.rows);
        next = { id, previous: token, next: new Map(), activations };
        token.next.set(id, next);
        this.borrowed.add(next);
        this.kept++;
      }
      token = next;
    }
    if (!token.output) this.borrowed.add(token);
    token.output ??= {
      hidden: rowOf(hidden, row, rows.length),
      logits: rowOf(logits, row, rows.length),
    };
    return token;
  }

  /**
   * Drops rows from the back of `ends`. Their tokens go only as room is needed, since a rollout that
   * has finished may be the beginning of one of them.
   */
  private makeRoom(ends: Token[]): void {
    while (this.kept > this.room) {
      const token = this.dropped;
      if (!token?.previous || token.next.size > 0 || ends.includes(token)) {
        this.dropped = ends.pop();
        continue;
      }
      token.previous.next.delete(token.id);
      this.borrowed.delete(token);
      this.kept--;
      this.dropped = token.previous;
    }
  }

  /** Gives each token memory of its own, so that a dropped rollout's is free. */
  private copyBorrowed(widths: number[]): void {
    const starts = [0];
    for (const width of widths) starts.push(starts[starts.length - 1] + width);
    for (const token of this.borrowed) {
      const { activations, output } = token;
      token.activations = activations && copied(activations, starts);
      token.output = output && { hidden: output.hidden.slice(), logits: output.logits.slice() };
    }
    this.borrowed.clear();
  }
}
