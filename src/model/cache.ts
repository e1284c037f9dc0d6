// The keys and values of the tokens that a batch has read, and its convolutions' states.
// src/onnx/passes/cache-updates.ts has the three ways in which a pass adds to the former.
import type { Backend, Span } from '../backend/backend.ts';
import type { Releasable } from '../common/scope.ts';
import { type CacheUpdate, NEW_CACHE_SLOTS } from '../onnx/passes/cache-updates.ts';
import { NEW_POSITIONS, PAST_AND_NEW, PAST_BIAS } from '../onnx/passes/decoding-attention.ts';
import { MASKED } from '../onnx/passes/packed-attention.ts';
import type { CacheEntry, DecoderInputs, TokenBlock } from './decoder-inputs.ts';
import { maskedLengths } from './left-padding.ts';
import { type Feeds, type FloatValue, releaseValues } from './runtime/session.ts';

/** On a CPU every pass copies the spare room too, so the cache grows by this many tokens at a time. */
const GROWTH = 32;

export interface CacheOwner {
  backend: Backend;
  inputs: DecoderInputs;
  cacheUpdate: CacheUpdate;
}

/** What a pass needs of a cache. */
export interface CacheUse {
  feeds: Feeds;
  /** The outputs to fetch, and to hand to `take`. */
  fetched: string[];
  /** The outputs that the runtime writes in place. */
  into: Record<string, FloatValue>;
  /** Takes the fetched outputs out of `results`. */
  take(results: Record<string, FloatValue>): void;
}

/** What attention needs to decode a token after `pasts` [rows] of them. With no rows, it does not decode. */
function decodingFeeds(pasts: number[], capacity: number): Feeds {
  const bias = new Float32Array(pasts.length * capacity).fill(MASKED);
  pasts.forEach((length, row) => bias.fill(0, row * capacity, row * capacity + length));
  return {
    [PAST_BIAS]: { data: bias, dims: [pasts.length, 1, 1, capacity] },
    [PAST_AND_NEW]: { data: BigInt64Array.from([capacity, 1], BigInt), dims: [2] },
    [NEW_POSITIONS]: { data: BigInt64Array.from(pasts, BigInt), dims: [pasts.length, 1] },
  };
}

/** For a pass whose keys and values are not kept. */
export function withoutCache(inputs: DecoderInputs, rows: number): CacheUse {
  const slots = { data: new Int32Array(), dims: [0] };
  const feeds = {
    ...inputs.emptyCache(rows),
    ...inputs.emptyStates(rows),
    [NEW_CACHE_SLOTS]: slots,
    ...decodingFeeds([], 0),
  };
  return { feeds, fetched: [], into: {}, take: () => undefined };
}

/** [rows]: the tokens that each had before the block. */
function pastLengths(block: TokenBlock): number[] {
  return maskedLengths(block).map((length) => length - block.tokens.length / block.rows);
}

/** Where each head of each row keeps the block's new tokens, counted in entries. [rows * heads] */
function newEntries(block: TokenBlock, heads: number, capacity: number): Span[] {
  return pastLengths(block).flatMap((start, row) =>
    Array.from({ length: heads }, (_, head) => ({
      offset: (row * heads + head) * capacity + start,
      length: block.tokens.length / block.rows,
    })),
  );
}

const inFloats = (spans: Span[], { headSize }: CacheEntry): Span[] =>
  spans.map(({ offset, length }) => ({ offset: offset * headSize, length: length * headSize }));

export class KeyValueCache implements Releasable {
  /** By the name of the input that each is fed to: [rows, heads, capacity, head size], or a state. */
  private readonly values: Record<string, FloatValue> = {};
  private capacity = 0;

  /** No block will have more than `mostColumns` columns. */
  constructor(
    private readonly owner: CacheOwner,
    private readonly mostColumns: number,
  ) {}

  /** Makes room for the block's tokens. */
  useFor(block: TokenBlock): CacheUse {
    const { inputs } = this.owner;
    const use = this.useOfKeys(block);
    if (inputs.states.length === 0) return use;
    return {
      ...use,
      feeds: { ...(block.lengths && inputs.emptyStates(block.rows)), ...use.feeds },
      fetched: [...use.fetched, ...inputs.states.map(({ output }) => output)],
      take: (results) => {
        use.take(results);
        for (const { input, output } of inputs.states) {
          this.replace(input, results[output]);
          delete results[output];
        }
      },
    };
  }

  private useOfKeys(block: TokenBlock): CacheUse {
    const { backend, inputs, cacheUpdate } = this.owner;
    const { values } = this;
    const fetched = inputs.cache.map(({ output }) => output);
    const taking =
      (use: (entry: CacheEntry, result: FloatValue) => void): CacheUse['take'] =>
      (results) => {
        for (const entry of inputs.cache) {
          use(entry, results[entry.output]);
          delete results[entry.output];
        }
      };
    if (cacheUpdate === 'whole') {
      const take = taking(({ input }, present) => this.replace(input, present));
      return { feeds: { ...inputs.emptyCache(block.rows), ...values }, fetched, into: {}, take };
    }

    this.reserve(block);
    if (cacheUpdate === 'in-place') {
      const into = inputs.cache.map(({ input, output }) => [output, values[input]] as const);
      return { feeds: values, fetched: [], into: Object.fromEntries(into), take: () => undefined };
    }
    const spans = newEntries(block, inputs.cache[0].heads, this.capacity);
    const [{ length }] = spans;
    const slots = new Int32Array(spans.length * length).map(
      (_, i) => spans[Math.floor(i / length)].offset + (i % length),
    );
    return {
      feeds: {
        ...values,
        ...decodingFeeds(length === 1 ? pastLengths(block) : [], this.capacity),
        [NEW_CACHE_SLOTS]: { data: slots, dims: [slots.length] },
      },
      fetched,
      into: {},
      take: taking((entry, { data }) => {
        backend.scatter(values[entry.input].data, data, inFloats(spans, entry));
        data.release();
      }),
    };
  }

  /** The cache becomes these rows of itself. A row may be named twice, or not at all. */
  keepRows(rows: number[]): void {
    for (const [name, { data, dims }] of Object.entries(this.values)) {
      if (rows.length === dims[0] && rows.every((row, index) => row === index)) return;
      const length = data.length / dims[0];
      const spans = rows.map((row) => ({ offset: row * length, length }));
      this.replace(name, {
        data: this.owner.backend.gather(data, spans),
        dims: dims.with(0, rows.length),
      });
    }
  }

  release(): void {
    releaseValues(this.values);
  }

  private replace(name: string, value: FloatValue): void {
    this.values[name]?.data.release();
    this.values[name] = value;
  }

  private reserve({ rows, mask }: TokenBlock): void {
    const { backend, inputs, cacheUpdate } = this.owner;
    const columns = mask.length / rows;
    if (columns <= this.capacity) return;
    const room = cacheUpdate === 'in-place' ? Infinity : GROWTH;
    const capacity = Math.min(columns + room, this.mostColumns);
    for (const entry of inputs.cache) {
      const { input, heads, headSize } = entry;
      const data = backend.zeros(rows * heads * capacity * headSize);
      const spans = Array.from({ length: rows * heads }, (_, head) => ({
        offset: head * capacity,
        length: this.capacity,
      }));
      if (this.capacity > 0) backend.scatter(data, this.values[input].data, inFloats(spans, entry));
      this.replace(input, { data, dims: [rows, heads, capacity, headSize] });
    }
    this.capacity = capacity;
  }
}
