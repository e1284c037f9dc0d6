// The way back through a float matrix multiplies by its transpose. A runtime would make that once and
// keep it beside the matrix, or anew in every run if the matrix is an input. Gemm reads it as it is.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, producersOf, subgraph } from '../format/graph.ts';
import { storedMatrix } from './projection.ts';

export function withoutTransposedWeights(graph: Graph): Graph {
  const producers = producersOf(graph.nodes);
  const builder = new GraphBuilder('untransposed', { ...graph, nodes: [] });
  for (const node of graph.nodes) {
    const [left, right] = node.inputs;
    const matrix = node.op === 'MatMul' && storedMatrix(graph, producers, right);
    if (!matrix) {
      builder.push(node);
      continue;
    }
    const weights = graph.constants.has(right) ? right : builder.constant(matrix.tensor);
    if (!matrix.isTransposed) {
      builder.push({ ...node, inputs: [left, weights] });
      continue;
    }
    const rows = builder.op('Flatten', [left], { axis: -1 });
    const dims = builder.concat(
      [builder.shape(left, 0, -1), builder.ints(matrix.tensor.dims[0])],
      0,
    );
    const product = builder.op('Gemm', [rows, weights], { transB: 1 });
    builder.push({ op: 'Reshape', inputs: [product, dims], outputs: node.outputs });
  }
  return subgraph(builder.graph, graph.outputs);
}
