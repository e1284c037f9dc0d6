// The inputs that exporters give a decoder, and how they are filled.
//
// Rows are padded on the right, the one layout that all exporters get right: GroupQueryAttention
// takes a row's length from the sum of its mask and writes new tokens over the padding, and other
// graphs append them and mask the padding out. If such a graph measures positions or a sliding window
// in columns, it would count that padding, so its cache is padded on the left.
import { InputError } from '../common/errors.ts';
import { type Graph, USE_INSTEAD } from '../onnx/format/graph.ts';
import { DataType, elementCount } from '../onnx/format/tensor.ts';
import { convolutionsOf, depthOf } from '../onnx/passes/convolution.ts';
import type { ModelMetadata } from './load/metadata.ts';
import type { Feeds, Value } from './runtime/session.ts';

export interface CacheEntry {
  input: string;
  output: string;
  heads: number;
  headSize: number;
}

/** What a convolution keeps of the latest tokens. */
export interface StateEntry {
  input: string;
  output: string;
  channels: number;
  /** The tokens that the export itself keeps. */
  exportedLength: number;
}

export interface Sequence {
  prompt: readonly number[];
  response: readonly number[];
}

/** All are flat, with a row after another. */
export interface TokenBlock {
  rows: number;
  /** [rows, new tokens] */
  tokens: number[];
  /** [rows, new tokens] */
  positions: number[];
  /** [rows, cached and new tokens] */
  mask: Uint8Array;
  /** [rows]: the tokens before the padding. Given when the rows have no cache. */
  lengths?: number[];
  /** [rows]: the padding before the tokens, where it does not follow them. */
  starts?: number[];
}

export type NewTokens = Pick<TokenBlock, 'rows' | 'tokens' | 'positions'>;

const PAST = 'past_key_values';
const KNOWN_INPUTS = [
  'input_ids',
  'attention_mask',
  'position_ids',
  'num_logits_to_keep',
  'logits_to_keep',
];

/** None is negative, so each is its low word. Making a bigint of each is many times slower. */
function int64s(values: ArrayLike<number>): BigInt64Array {
  const words = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) words[2 * i] = values[i];
  return new BigInt64Array(words.buffer);
}

function zeros(dims: number[], isHalf = false): Value {
  return { data: new (isHalf ? Uint16Array : Float32Array)(elementCount(dims)), dims };
}

/** Rows from their first token. Padding follows the real tokens, which never look ahead at it. */
export function blockFromStart(rows: readonly (readonly number[])[]): TokenBlock {
  const length = Math.max(...rows.map((row) => row.length));
  const [tokens, positions]: number[][] = [[], []];
  for (const row of rows) {
    for (let position = 0; position < length; position++) {
      tokens.push(position < row.length ? row[position] : 0);
      positions.push(position);
    }
  }
  return {
    rows: rows.length,
    tokens,
    positions,
    mask: new Uint8Array(rows.length * length).fill(1),
    lengths: rows.map((row) => row.length),
  };
}

/** The last token of each response, after a cache in which prompts are padded to `promptColumns`. */
export function blockAfter(rows: readonly Sequence[], promptColumns: number): TokenBlock {
  const columns = promptColumns + rows[0].response.length;
  const mask = new Uint8Array(rows.length * columns).fill(1);
  rows.forEach(({ prompt }, row) =>
    mask.fill(0, row * columns + prompt.length, row * columns + promptColumns),
  );
  return {
    rows: rows.length,
    tokens: rows.map(({ response }) => response[response.length - 1]),
    positions: rows.map(({ prompt, response }) => prompt.length + response.length - 1),
    mask,
  };
}

export class DecoderInputs {
  readonly cache: CacheEntry[];
  readonly states: StateEntry[];
  /** The tokens that each state holds in our graphs. */
  readonly stateDepth: number;
  readonly padsCacheOnLeft: boolean;
  readonly types: Map<string, DataType | undefined>;

  constructor(
    graph: Graph,
    readonly metadata: ModelMetadata,
  ) {
    const convolutions = convolutionsOf(graph);
    this.states = convolutions.map(({ past, present, weight, stateLength }) => ({
      input: past,
      output: present,
      channels: weight.dims[0],
      exportedLength: stateLength,
    }));
    this.stateDepth = depthOf(convolutions);
    this.padsCacheOnLeft =
      (Boolean(metadata.hasWindow) || !graph.inputs.includes('position_ids')) &&
      !graph.nodes.some(({ op }) => op === 'GroupQueryAttention');
    const others = graph.inputs.filter((name) => !this.states.some(({ input }) => input === name));
    const unknown = others.find((name) => !KNOWN_INPUTS.includes(name) && !name.startsWith(PAST));
    if (unknown) {
      throw new InputError(
        `Cannot train this model: it needs an input named ${unknown}. ${USE_INSTEAD}`,
      );
    }
    this.types = new Map(graph.inputs.map((name) => [name, graph.types.get(name)?.type]));
    this.cache = others
      .filter((name) => name.startsWith(PAST))
      .map((input) => {
        const dims = graph.types.get(input)?.dims ?? [];
        const heads = typeof dims[1] === 'number' ? dims[1] : metadata.kvHeads;
        const headSize = typeof dims[3] === 'number' ? dims[3] : metadata.headSize;
        const output = input.replace(PAST, 'present');
        if (heads && headSize && graph.outputs.includes(output))
          return { input, output, heads, headSize };
        throw new InputError(
          `Cannot train this model: ${input} has no matching ${output}, or neither the graph nor its configuration gives its shape.`,
        );
      });
    if (this.cache.length === 0) {
      throw new InputError(
        'Cannot train this model: it has no key-value cache. Export it for text-generation-with-past.',
      );
    }
  }

  /** Everything but the cache. `newTokens` are the block's, unless its distinct ones stand in. */
  tokenFeeds(block: TokenBlock, newTokens: NewTokens = block): Feeds {
    const { rows, tokens, positions } = newTokens;
    const integers = (
      name: string,
      values: ArrayLike<number>,
      dims = [rows, values.length / rows],
    ): [string, Value] => [
      name,
      {
        data: this.types.get(name) === DataType.INT32 ? new Int32Array(values) : int64s(values),
        dims,
      },
    ];
    return Object.fromEntries([
      integers('input_ids', tokens),
      integers('position_ids', positions),
      integers('attention_mask', block.mask, [block.rows, block.mask.length / block.rows]),
      // Zero keeps every position.
      integers('num_logits_to_keep', [0], []),
      integers('logits_to_keep', [0], []),
    ]);
  }

  /** States of zeros, as before the first token. */
  emptyStates(rows: number): Feeds {
    return Object.fromEntries(
      this.states.map(({ input, channels }) => [input, zeros([rows, this.stateDepth, channels])]),
    );
  }

  /** No keys and no values. */
  emptyCache(rows: number): Feeds {
    return Object.fromEntries(
      this.cache.map(({ input, heads, headSize }) => [input, zeros([rows, heads, 0, headSize])]),
    );
  }

  /** Both, for one row of the export as it came. That may want float16, or `room` for its keys. */
  untouchedCache(room: number): Feeds {
    const entry = (input: string, dims: number[]): [string, Value] => [
      input,
      zeros(dims, this.types.get(input) === DataType.FLOAT16),
    ];
    return Object.fromEntries([
      ...this.cache.map(({ input, heads, headSize }) => entry(input, [1, heads, room, headSize])),
      ...this.states.map(({ input, channels, exportedLength }) =>
        entry(input, [1, channels, exportedLength]),
      ),
    ]);
  }
}
