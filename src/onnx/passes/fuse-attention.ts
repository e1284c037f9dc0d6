// On WebGPU, GroupQueryAttention can normalise and rotate queries and keys in one dispatch, where
// separate nodes take four. It counts positions from each row's length, as we do.
import {
  floatAttribute,
  type Graph,
  intAttribute,
  MICROSOFT,
  type Node,
  producersOf,
  sourceOf,
  subgraph,
} from '../format/graph.ts';
import { KEY_NORM, QUERY_NORM } from './packed-attention.ts';

const TABLES_INPUT = 7;
/** What the fused rotation asks of a head's size. */
const HEAD_MULTIPLE = 16;

type Producers = Map<string, Node>;

const rotatedWidth = ({ constants }: Graph, cosines: string): number =>
  2 * (constants.get(cosines)?.dims[1] ?? NaN);

function withRotation(trunk: Graph, producers: Producers, attention: Node): Node {
  const isPlain = (node: Node | undefined): node is Node =>
    node?.op === 'RotaryEmbedding' &&
    node.domain === MICROSOFT &&
    sourceOf(producers, node.inputs[1]) === 'position_ids' &&
    intAttribute(node, 'rotary_embedding_dim', 0) === 0 &&
    floatAttribute(node, 'scale', 1) === 1 &&
    rotatedWidth(trunk, node.inputs[2]) % HEAD_MULTIPLE === 0;
  const settingsOf = (node: Node): string =>
    [...node.inputs.slice(2), intAttribute(node, 'interleaved', 0)].join();

  const [query, key] = attention.inputs.map((input) => producers.get(input));
  const canFuse = isPlain(query) && isPlain(key) && settingsOf(query) === settingsOf(key);
  if (!canFuse || intAttribute(attention, 'do_rotary', 0)) return attention;
  const inputs = [query.inputs[0], key.inputs[0], ...attention.inputs.slice(2)];
  const rotary = { do_rotary: 1, rotary_interleaved: intAttribute(query, 'interleaved', 0) };
  return {
    ...attention,
    inputs: inputs.toSpliced(TABLES_INPUT, 2, ...query.inputs.slice(2)),
    attributes: { ...attention.attributes, ...rotary },
  };
}

/** The reverse of `withoutFusedNorms`. Soft-capped attention is left alone, as it is taken apart later. */
function withNorms(trunk: Graph, producers: Producers, attention: Node): Node {
  const headSize = rotatedWidth(trunk, attention.inputs[TABLES_INPUT]);
  const sourceBy = (op: string, value = ''): Node | undefined =>
    producers.get(value)?.op === op ? producers.get(value) : undefined;
  const [query, key] = attention.inputs.slice(0, 2).map((value) => {
    const norm = sourceBy('SimplifiedLayerNormalization', sourceBy('Reshape', value)?.inputs[0]);
    const byHead = sourceBy('Reshape', norm?.inputs[0]);
    if (!norm || !byHead || intAttribute(norm, 'axis', -1) !== -1) return undefined;
    const [, weight] = norm.inputs;
    if (trunk.constants.get(weight)?.dims.join() !== `${headSize}`) return undefined;
    return { input: byHead.inputs[0], weight, epsilon: floatAttribute(norm, 'epsilon', 1e-5) };
  });
  const isCapped = floatAttribute(attention, 'softcap', 0) !== 0;
  if (!query || query.epsilon !== key?.epsilon || isCapped) return attention;
  const inputs = Array.from({ length: KEY_NORM + 1 }, (_, index) => attention.inputs[index] ?? '');
  [inputs[0], inputs[QUERY_NORM]] = [query.input, query.weight];
  [inputs[1], inputs[KEY_NORM]] = [key.input, key.weight];
  const attributes = { ...attention.attributes, qk_norm_epsilon: { float: query.epsilon } };
  return { ...attention, inputs, attributes };
}

export function withFusedAttention(trunk: Graph): Graph {
  const producers = producersOf(trunk.nodes);
  const nodes = trunk.nodes.map((node) =>
    node.op === 'GroupQueryAttention'
      ? withNorms(trunk, producers, withRotation(trunk, producers, node))
      : node,
  );
  return subgraph({ ...trunk, nodes }, trunk.outputs);
}
