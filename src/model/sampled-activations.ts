// To sample a response, the student computes everything that the loss needs of it. On a CPU with
// memory to spare that is kept here, by token, and stands in for the student's forward pass.
import type { Backend, Floats } from '../backend/backend.ts';
import { SELECTED_HIDDEN } from '../onnx/plan.ts';
import type { TokenBlock } from './decoder-inputs.ts';
import type { Feeds, FloatValue } from './runtime/session.ts';
import type { DistinctTokens } from './shared-prefixes.ts';

/** A token after a given beginning. */
interface Token {
  next: Map<number, Token>;
  /** Its row of each saved value. Views of them all would be too many objects for the collector. */
  activations?: { values: Floats[]; row: number; rows: number };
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

function rowOf({ storage, length }: Floats, row: number, rows: number): Float32Array {
  return (storage as Float32Array).subarray((row * length) / rows, ((row + 1) * length) / rows);
}

export function joinRows(rows: readonly Float32Array[]): Float32Array {
  const joined = new Float32Array(rows.length * rows[0].length);
  rows.forEach((row, index) => joined.set(row, index * row.length));
  return joined;
}

export class SampledActivations {
  private start: Token = { next: new Map() };

  /** It keeps at most `room` tokens. Past that it keeps none, and the forward pass is run. */
  constructor(
    private readonly backend: Backend,
    private readonly saved: readonly string[],
    private room: number,
  ) {}

  get isOpen(): boolean {
    return this.room > 0;
  }

  add({ rows, block, distinct, values, hidden, logits }: SampledPass): void {
    const count = distinct.newTokens.rows;
    const saved = this.saved.map((name) => values[name] as FloatValue);
    const areByToken = saved.every(
      ({ dims }) => dims.length === 3 && dims[0] === count && dims[1] === 1,
    );
    this.room = areByToken ? this.room - count : 0;
    if (!this.isOpen) {
      this.start = { next: new Map() };
      return;
    }
    const columns = block.tokens.length / block.rows;
    const kept = saved.map(({ data }) => data);
    rows.forEach((ids, row) => {
      const firstNew = block.lengths ? 0 : ids.length - columns;
      let token = this.start;
      for (const [position, id] of ids.entries()) {
        if (!token.next.has(id)) token.next.set(id, { next: new Map() });
        token = token.next.get(id) as Token;
        if (position < firstNew) continue;
        const index = distinct.tokenOfSlot[row * columns + position - firstNew];
        token.activations ??= { values: kept, row: index, rows: count };
      }
      token.output ??= {
        hidden: rowOf(hidden, row, rows.length),
        logits: rowOf(logits, row, rows.length),
      };
    });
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
      const rows = places.map((place) => rowOf(place.values[index], place.row, place.rows));
      values[name] = value(rows, [1]);
    });
    return { values, logits: outputs.map(({ logits }) => logits) };
  }
}
