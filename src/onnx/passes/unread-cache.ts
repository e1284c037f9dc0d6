// The runtime frees a value after its last reader, so one that nothing reads stays to the end of the
// run. In a pass that keeps no cache, that would be every layer's keys and values.
import { type Graph, subgraph } from '../format/graph.ts';

const PAST_INPUTS = [3, 4];

export function withoutUnreadCache(graph: Graph): Graph {
  const read = new Set([...graph.outputs, ...graph.nodes.flatMap(({ inputs }) => inputs)]);
  const nodes = graph.nodes.map((node) => {
    const [attended, ...present] = node.outputs;
    if (node.op !== 'GroupQueryAttention' || present.some((value) => read.has(value))) return node;
    const inputs = node.inputs.map((input, index) => (PAST_INPUTS.includes(index) ? '' : input));
    return { ...node, inputs, outputs: [attended] };
  });
  return subgraph({ ...graph, nodes }, graph.outputs);
}
