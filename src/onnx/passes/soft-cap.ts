// WebGPU's GroupQueryAttention takes a soft cap and ignores it. There such a node only writes the
// cache, and plain operators attend to what it wrote.
import { GraphBuilder } from '../format/builder.ts';
import { floatAttribute, type Graph, type Node } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import {
  BIAS_INPUT,
  fusedRotation,
  headCounts,
  scoreScale,
  separateInputs,
  softCapped,
  visibilityBias,
} from './packed-attention.ts';

const isCapped = (node: Node): boolean =>
  node.op === 'GroupQueryAttention' && floatAttribute(node, 'softcap', 0) !== 0;

/** [rows, new tokens, heads * head size] */
function attendToPresent(builder: GraphBuilder, node: Node): string {
  const { heads, kvHeads } = headCounts(node);
  // [rows, kv heads, capacity, head size]
  const [, keys, values] = node.outputs;
  const [given] = separateInputs(builder, node);
  const [length, capacity] = [builder.size(given, 1), builder.size(keys, 2)];
  const cast = (value: string, to: DataType): string => builder.op('Cast', [value], { to });
  const lastPositions = cast(builder.reshape(node.inputs[5], [-1, 1]), DataType.INT64);
  const fromLast = builder.sub(builder.range(length), builder.sub(length, builder.ints(1)));
  const positions = builder.add(lastPositions, fromLast);
  const rotated = fusedRotation(builder, node, given, { heads, positions: () => positions });
  const query = builder.transpose(builder.reshape(rotated, [0, 0, heads, -1]), [0, 2, 1, 3]);

  /** [rows, heads, new tokens, n] by a matrix for each key head, which its query heads share. */
  const times = (left: string, right: string): string => {
    const stacked = builder.concat([builder.ints(0, kvHeads, -1), builder.size(left, 3)], 0);
    const product = builder.matMul(builder.reshape(left, stacked), right);
    return builder.reshape(
      product,
      builder.concat([builder.ints(0, heads), length, builder.ints(-1)], 0),
    );
  };
  const scaled = builder.mul(query, scoreScale(builder, node, builder.size(keys, 3)));
  const scores = [
    softCapped(builder, node, times(scaled, builder.transpose(keys, [0, 1, 3, 2]))),
    visibilityBias(
      builder,
      node,
      cast(builder.reshape(positions, [0, 1, -1, 1]), DataType.FLOAT),
      cast(builder.range(capacity), DataType.FLOAT),
    ),
  ];
  const bias = node.inputs[BIAS_INPUT];
  if (bias) {
    const spare = builder.concat(
      [builder.ints(0), builder.sub(capacity, builder.size(bias, 3))],
      0,
    );
    scores.push(builder.op('Pad', [bias, spare, '', builder.ints(3)]));
  }
  const attended = times(builder.op('Softmax', [builder.sum(scores)], { axis: -1 }), values);
  return builder.reshape(builder.transpose(attended, [0, 2, 1, 3]), [0, 0, -1]);
}

export function withUnfusedSoftCaps(graph: Graph): Graph {
  if (!graph.nodes.some(isCapped)) return graph;
  const builder = new GraphBuilder('soft-cap', { ...graph, nodes: [] });
  for (const node of graph.nodes) {
    if (!isCapped(node)) {
      builder.push(node);
      continue;
    }
    builder.push({ ...node, outputs: node.outputs.with(0, builder.freshName('uncapped')) });
    const inputs = [attendToPresent(builder, node)];
    builder.push({ op: 'Identity', inputs, outputs: [node.outputs[0]] });
  }
  return builder.graph;
}
