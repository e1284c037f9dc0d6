// On WebGPU, GroupQueryAttention can rotate queries and keys in one dispatch, and the runtime then
// fuses their norms into it too. It counts positions from each row's length, as we do.
import {
  type Graph,
  floatAttribute,
  intAttribute,
  MICROSOFT,
  type Node,
  producersOf,
  sourceOf,
  subgraph,
} from '../format/graph.ts';

const TABLES_INPUT = 7;
/** What the fused form asks of a head's size. */
const HEAD_MULTIPLE = 16;

export function withFusedRotation(trunk: Graph): Graph {
  const producers = producersOf(trunk.nodes);
  const isPlain = (node: Node | undefined): node is Node =>
    node?.op === 'RotaryEmbedding' &&
    node.domain === MICROSOFT &&
    sourceOf(producers, node.inputs[1]) === 'position_ids' &&
    intAttribute(node, 'rotary_embedding_dim', 0) === 0 &&
    floatAttribute(node, 'scale', 1) === 1 &&
    (2 * (trunk.constants.get(node.inputs[2])?.dims[1] ?? NaN)) % HEAD_MULTIPLE === 0;
  const settingsOf = (node: Node): string =>
    [...node.inputs.slice(2), intAttribute(node, 'interleaved', 0)].join();

  const nodes = trunk.nodes.map((node) => {
    if (node.op !== 'GroupQueryAttention' || intAttribute(node, 'do_rotary', 0)) return node;
    const [query, key] = node.inputs.map((input) => producers.get(input));
    if (!isPlain(query) || !isPlain(key) || settingsOf(query) !== settingsOf(key)) return node;
    const inputs = [query.inputs[0], key.inputs[0], ...node.inputs.slice(2)];
    const rotary = { do_rotary: 1, rotary_interleaved: intAttribute(query, 'interleaved', 0) };
    return {
      ...node,
      inputs: inputs.toSpliced(TABLES_INPUT, 2, ...query.inputs.slice(2)),
      attributes: { ...node.attributes, ...rotary },
    };
  });
  return subgraph({ ...trunk, nodes }, trunk.outputs);
}
