// The graphs that touch the vocabulary: embedding, head, and the head transposed.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, MICROSOFT, subgraph } from '../format/graph.ts';
import { type QuantisedMatrix, quantisedRows, TRANSPOSED_N_BITS } from '../format/quantised.ts';
import { DataType, sliceRows, type Tensor } from '../format/tensor.ts';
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

/**
 * Sessions share no weights, so the functions of a float matrix are one graph, whose unused
 * inputs are fed no rows. With a quantised head each is apart, as it dequantises on every run. With
 * `favoursSpeed` the head is apart too, and packed, since it runs for every decoded token.
 * No weight is larger than `chunkBytes` as float32, or with `favoursSpeed` than eight times that.
 */
export function planVocabulary(
  model: CutModel,
  chunkBytes: number,
  favoursSpeed: boolean,
): VocabularyPlan {
  const { embed, logits, transpose } = VOCABULARY_FUNCTIONS;
  const { head, afterHead, embedding, width, vocabulary } = model;
  const builder = new GraphBuilder('vocabulary');
  const rowsPerChunk = Math.max(1, Math.floor(((favoursSpeed ? 8 : 1) * chunkBytes) / (4 * width)));
  const ranges = rowRanges(vocabulary, rowsPerChunk);
  const chunksOf = (matrix: Tensor, rows: Range[]): string[] =>
    rows.map((range) => builder.constant(sliceRows(matrix, ...range)));

  let headChunks: string[] = [];
  let forward: (hidden: string) => string[];
  let backward: (gradients: string[]) => string[];
  if ('bits' in head) {
    const parts = ranges.map((range) => quantisedProduct(builder, quantisedRows(head, ...range)));
    forward = (hidden) => parts.map((times) => times('MatMulNBits', hidden));
    backward = (gradients) => parts.map((times, at) => times(TRANSPOSED_N_BITS, gradients[at]));
  } else {
    headChunks = chunksOf(head, ranges);
    forward = (hidden) =>
      headChunks.map((chunk) => builder.op('Gemm', [hidden, chunk], { transB: 1 }));
    backward = (gradients) => headChunks.map((chunk, at) => builder.matMul(gradients[at], chunk));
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
    builder.output(transpose.output, builder.sum(backward(gradients))),
  ];

  const embeddingChunks = rowRanges(embedding?.dims[0] ?? 0, rowsPerChunk);
  if (embedding) {
    const chunks = embedding === head ? headChunks : chunksOf(embedding, embeddingChunks);
    const indices = (name: string): string => builder.input(name, DataType.INT32, [null]);
    const rows = chunks.map((chunk, index) =>
      builder.op('Gather', [chunk, indices(chunkRows(index))]),
    );
    const inOrder = builder.op('Gather', [builder.concat(rows, 0), indices(embed.input)]);
    outputs.push(builder.output(embed.output, inOrder));
  }
  const [forLogits, ...others] = outputs;
  const floatGroups = favoursSpeed ? [[forLogits], others] : [outputs];
  const groups = 'bits' in head ? outputs.map((name) => [name]) : floatGroups;
  const graphs = groups.map((group) => ({
    graph: subgraph(builder.graph, group),
    packsWeights: groups.length > 1 && group.length === 1,
  }));
  return { graphs, embeddingChunks };
}
