// GroupQueryAttention reads only two things of the mask. Where they are fed in its place, the nodes
// that would compute them on the CPU are gone, and a pass is nothing but work for the GPU.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, subgraph } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';

/** int32 [rows]: the index of each row's last token. */
export const LAST_INDICES = 'sr-opsd/last-indices';
/** int32 [1]: the mask's columns. */
export const COLUMNS = 'sr-opsd/columns';

const LENGTHS_INPUT = 5;

export function withGivenLengths(trunk: Graph): Graph {
  const nodes = trunk.nodes.map((node) =>
    node.op === 'GroupQueryAttention'
      ? { ...node, inputs: node.inputs.toSpliced(LENGTHS_INPUT, 2, LAST_INDICES, COLUMNS) }
      : node,
  );
  const builder = new GraphBuilder('lengths', { ...trunk, nodes });
  builder.input(LAST_INDICES, DataType.INT32, [null]);
  builder.input(COLUMNS, DataType.INT32, [1]);
  return subgraph(builder.graph, trunk.outputs);
}
