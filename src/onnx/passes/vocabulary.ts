// The graphs that touch the vocabulary: embedding, head, and the head transposed.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, MICROSOFT, subgraph } from '../format/graph.ts';
import { type QuantisedMatrix, quantisedRows, TRANSPOSED_N_BITS } from '../format/quantised.ts';
import { DataType, sliceRows, type Tensor } from '../format/tensor.ts';
import type { Strategy } from '../strategy.ts';
import { applySteps, gradientBeforeSteps } from './after-head.ts';
import type { CutModel } from './cut.ts';

/** Each function's input and output. The first axis of all is the number of rows. */
export const VOCABULARY_FUNCTIONS = {
  embed: { input: 'tokens', output: 'embeddings' },
  logits: { input: 'hidden', output: 'logits' },
  transpose: { input: 'logit_gradient', output: 'hidden_gradient' },
} as const;

/** [rows, width]: where the logits are soft-capped, the transpose computes them again from this. */
export const CAPPED_HIDDEN = 'capped_hidden';

export type Range = [start: number, end: number];

/** int32 [tokens]: rows of one chunk of the embedding. `embed.input` then puts them all in order. */
export const chunkRows = (chunk: number): string => `rows_of_chunk_${chunk}`;

export interface VocabularyGraph {
  graph: Graph;
  /** Packing speeds up products with a constant, but copies it once for each of its uses. */
  packsWeights: boolean;
}

export interface VocabularyPlan {
  graphs: VocabularyGraph[];
  /** The tokens in each chunk of the embedding. Empty when the trunk looks them up itself. */
  embeddingChunks: Range[];
}

function rowRanges(rows: number, rowsPerChunk: number): Range[] {
  return Array.from({ length: Math.ceil(rows / rowsPerChunk) }, (_, chunk) => [
    chunk * rowsPerChunk,
    Math.min((chunk + 1) * rowsPerChunk, rows),
  ]);
}

/** Writes products with the matrix, in either direction. */
function quantisedProduct(
  builder: GraphBuilder,
  matrix: QuantisedMatrix,
): (op: string, left: string) => string {
  const { values, scales, zeroPoints, bits, blockSize, inputWidth } = matrix;
  const weights = [values, scales, ...(zeroPoints ? [zeroPoints] : [])].map((tensor) =>
    builder.constant(tensor),
  );
  const attributes = { K: inputWidth, N: values.dims[0], bits, block_size: blockSize };
  return (op, left) => builder.op(op, [left, ...weights], attributes, MICROSOFT);
}

/** [tokens, width]. The tokens are on a GPU, so every chunk is asked for each, and the right one is kept. */
function lookUpInAll(builder: GraphBuilder, chunks: string[], ranges: Range[]): string {
  const tokens = builder.input(VOCABULARY_FUNCTIONS.embed.input, DataType.INT32, [null]);
  if (chunks.length === 1) return builder.op('Gather', [chunks[0], tokens]);
  const ids = builder.op('Cast', [tokens], { to: DataType.FLOAT });
  return ranges.reduce((earlier, [start, end], chunk) => {
    const offsets = builder.sub(ids, builder.scalar(start));
    const [zero, last] = [0, end - start - 1].map((bound) => builder.scalar(bound));
    const rows = builder.op('Cast', [builder.op('Clip', [offsets, zero, last])], {
      to: DataType.INT32,
    });
    const found = builder.op('Gather', [chunks[chunk], rows]);
    if (chunk === 0) return found;
    const isEarlier = builder.op('Less', [builder.reshape(offsets, [-1, 1]), zero]);
    return builder.op('Where', [isEarlier, earlier, found]);
  }, '');
}

/** [tokens, width]. The host has sorted the tokens into chunks. */
function lookUpSorted(builder: GraphBuilder, chunks: string[]): string {
  const indices = (name: string): string => builder.input(name, DataType.INT32, [null]);
  const rows = chunks.map((chunk, index) =>
    builder.op('Gather', [chunk, indices(chunkRows(index))]),
  );
  return builder.op('Gather', [builder.concat(rows, 0), indices(VOCABULARY_FUNCTIONS.embed.input)]);
}

/**
 * On a CPU, sessions share no weights, so the functions of a float matrix are one graph, whose unused
 * inputs are fed no rows. With a quantised head each is apart, as it dequantises on every run. With
 * dequantised weights the head is apart too, and packed, since it runs for every decoded token.
 */
export function planVocabulary(model: CutModel, strategy: Strategy): VocabularyPlan {
  const { weights, headChunks, trains } = strategy;
  const { embed, logits, transpose } = VOCABULARY_FUNCTIONS;
  const { head, afterHead, embedding, width, vocabulary } = model;
  const builder = new GraphBuilder('vocabulary');
  const rowsIn = (bytes: number): number => Math.max(1, Math.floor(bytes / (4 * width)));
  const ranges = rowRanges(vocabulary, rowsIn(headChunks['bits' in head ? 'quantised' : 'float']));
  const chunksOf = (matrix: Tensor, rows: Range[]): string[] =>
    rows.map((range) => builder.constant(sliceRows(matrix, ...range)));

  let floatChunks: string[] = [];
  let forward: (hidden: string) => string[];
  let backward: (gradients: string[]) => string[];
  if ('bits' in head) {
    const parts = ranges.map((range) => quantisedProduct(builder, quantisedRows(head, ...range)));
    forward = (hidden) => parts.map((times) => times('MatMulNBits', hidden));
    backward = (gradients) => parts.map((times, at) => times(TRANSPOSED_N_BITS, gradients[at]));
  } else {
    floatChunks = chunksOf(head, ranges);
    forward = (hidden) =>
      floatChunks.map((chunk) => builder.op('Gemm', [hidden, chunk], { transB: 1 }));
    backward = (gradients) => floatChunks.map((chunk, at) => builder.matMul(gradients[at], chunk));
  }
  const productsOf = (input: string): string =>
    builder.concat(forward(builder.input(input, DataType.FLOAT, [null, width])), 1);

  const gradient = gradientBeforeSteps(
    builder,
    afterHead,
    builder.input(transpose.input, DataType.FLOAT, [null, vocabulary]),
    () => productsOf(CAPPED_HIDDEN),
  );
  // Not one Split, which would bind more buffers than a GPU may allow.
  const gradients = ranges.map(([start, end]) =>
    ranges.length > 1
      ? builder.op('Slice', [gradient, builder.ints(start), builder.ints(end), builder.ints(1)])
      : gradient,
  );
  const outputs = [
    builder.output(logits.output, applySteps(builder, afterHead, productsOf(logits.input))),
    ...(trains ? [builder.output(transpose.output, builder.sum(backward(gradients)))] : []),
  ];

  const embeddingChunks = rowRanges(embedding?.dims[0] ?? 0, rowsIn(headChunks.float));
  if (embedding) {
    const chunks = embedding === head ? floatChunks : chunksOf(embedding, embeddingChunks);
    const found =
      weights === 'shared'
        ? lookUpInAll(builder, chunks, embeddingChunks)
        : lookUpSorted(builder, chunks);
    outputs.push(builder.output(embed.output, found));
  }
  const [forLogits, ...others] = outputs;
  const floatGroups = weights === 'dequantised' ? [[forLogits], others] : [outputs];
  const areApart = 'bits' in head || weights === 'shared';
  const groups = areApart ? outputs.map((name) => [name]) : floatGroups;
  const graphs = groups.map((group) => ({
    graph: subgraph(builder.graph, group),
    packsWeights: groups.length > 1 && group.length === 1,
  }));
  return { graphs, embeddingChunks };
}
