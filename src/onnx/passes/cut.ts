// Cuts a language model into embedding, trunk and head, so that logits are formed only where they
// are needed and a tied matrix is held once.
import { InputError } from '../../common/errors.ts';
import { GraphBuilder } from '../format/builder.ts';
import {
  type Graph,
  intAttribute,
  producersOf,
  sourceOf,
  subgraph,
  untrainable,
} from '../format/graph.ts';
import { type QuantisedMatrix, quantisedMatrix } from '../format/quantised.ts';
import { DataType, type Tensor, transposed } from '../format/tensor.ts';
import { type LogitStep, stepsBefore } from './after-head.ts';
import { asProjection, type StoredMatrix, storedMatrix } from './projection.ts';

/** The trunk's input in place of the embedding lookup: [batch, sequence, width]. */
export const EMBEDDINGS = 'sr-opsd/embeddings';

export interface CutModel {
  /** From embeddings to `hidden`, which is its first output, and the cache. */
  trunk: Graph;
  /** [batch, sequence, width] */
  hidden: string;
  width: number;
  vocabulary: number;
  /** [vocabulary, width] */
  head: Tensor | QuantisedMatrix;
  /** From the head's products to the logits. */
  afterHead: LogitStep[];
  /** The very object that `head` is when they are tied. A quantised table stays in the trunk. */
  embedding?: Tensor;
}

function oriented({ tensor, isTransposed }: StoredMatrix): Tensor {
  return isTransposed ? transposed(tensor) : tensor;
}

export function cutModel(graph: Graph): CutModel {
  const producers = producersOf(graph.nodes);
  const { source: headNode, steps } = stepsBefore(graph, producers, 'logits');
  if (!headNode || !graph.inputs.includes('input_ids')) {
    throw new InputError(
      'This is not a text-generation model: it needs an input named input_ids and an output named logits.',
    );
  }
  const projection = asProjection(graph, producers, headNode);
  // MatMulNBits can add a bias itself.
  const bias = graph.constants.get(headNode.inputs[5]);
  if (!projection || headNode.op === 'Gemm' || (headNode.inputs[5] && !bias)) {
    throw untrainable(
      headNode,
      'makes the logits, but is not a product with a constant matrix, nor a scale, bias or soft cap of one',
    );
  }
  const headMatrix = storedMatrix(graph, producers, headNode.inputs[1]);
  const head = headMatrix
    ? oriented({ ...headMatrix, isTransposed: !headMatrix.isTransposed })
    : quantisedMatrix(graph, headNode);

  const builder = new GraphBuilder('cut', { ...graph, nodes: [] });
  let embedding: Tensor | undefined;
  for (const node of graph.nodes) {
    const isLookup =
      !embedding &&
      node.op === 'Gather' &&
      intAttribute(node, 'axis', 0) === 0 &&
      sourceOf(producers, node.inputs[1]) === 'input_ids';
    const table = isLookup ? storedMatrix(graph, producers, node.inputs[0]) : undefined;
    if (!table) {
      builder.push(node);
      continue;
    }
    embedding = table.tensor === headMatrix?.tensor ? (head as Tensor) : oriented(table);
    const idDims = graph.types.get('input_ids')?.dims ?? [null, null];
    builder.input(EMBEDDINGS, DataType.FLOAT, [...idDims, embedding.dims[1]]);
    builder.push({ op: 'Identity', inputs: [EMBEDDINGS], outputs: node.outputs });
  }

  const hidden = headNode.inputs[0];
  const cache = graph.outputs.filter((name) => name.startsWith('present'));
  const trunk = subgraph(builder.graph, [hidden, ...cache]);
  return {
    trunk,
    hidden,
    width: projection.inputWidth,
    vocabulary: projection.outputWidth,
    head,
    afterHead: bias ? [{ op: 'Add', operand: bias }, ...steps] : steps,
    embedding,
  };
}
