// GroupQueryAttention can take in more than attention. These take it out again.
import type { GraphBuilder } from '../format/builder.ts';
import {
  floatAttribute,
  intAttribute,
  MICROSOFT,
  type Node,
  untrainable,
} from '../format/graph.ts';
import { DataType, int64Tensor } from '../format/tensor.ts';

/** Low enough to vanish in a softmax; WebGPU need not handle an infinity. */
export const MASKED = -1e30;

export const BIAS_INPUT = 10;
export const QUERY_NORM = 14;
export const KEY_NORM = 15;

export function headCounts(node: Node): { heads: number; kvHeads: number } {
  const heads = intAttribute(node, 'num_heads', 0);
  return { heads, kvHeads: intAttribute(node, 'kv_num_heads', heads) };
}

/** What GroupQueryAttention reads of the mask: each row's last index, and the columns. */
export function attentionLengths(builder: GraphBuilder, mask: string): string[] {
  const sums = builder.op('ReduceSum', [mask, builder.ints(1)], { keepdims: 0 });
  const second = builder.constant(int64Tensor([1], []));
  const columns = builder.op('Gather', [builder.shape(mask), second]);
  return [builder.sub(sums, builder.ints(1)), columns].map((value) =>
    builder.op('Cast', [value], { to: DataType.INT32 }),
  );
}

/** Query, key and value, each [batch, sequence, its heads * head size], packed or not. */
export function separateInputs(builder: GraphBuilder, node: Node): string[] {
  if (node.inputs[1]) return node.inputs.slice(0, 3);
  const { heads, kvHeads } = headCounts(node);
  const byHead = builder.reshape(node.inputs[0], [0, 0, heads + 2 * kvHeads, -1]);
  return builder
    .split(byHead, builder.ints(heads, kvHeads, kvHeads), 3, 2)
    .map((part) => builder.reshape(part, [0, 0, -1]));
}

/** What the products of queries and keys are multiplied by. `headSize` is a vector of one entry. */
export function scoreScale(builder: GraphBuilder, node: Node, headSize: string): string {
  const given = floatAttribute(node, 'scale', 0);
  if (given) return builder.scalar(given);
  const root = builder.op('Sqrt', [builder.op('Cast', [headSize], { to: DataType.FLOAT })]);
  return builder.op('Reciprocal', [root]);
}

/** The scores under the node's soft cap, if it has one. A bias is added after this. */
export function softCapped(builder: GraphBuilder, node: Node, scores: string): string {
  const cap = floatAttribute(node, 'softcap', 0);
  return cap ? builder.scale(builder.op('Tanh', [builder.scale(scores, 1 / cap)]), cap) : scores;
}

/** How many keys a query sees, its own among them. */
export function windowOf(node: Node): number {
  const size = intAttribute(node, 'local_window_size', -1);
  return size > 0 ? size : Infinity;
}

/** 0 for a key in the window. `distances` are from each key's position to its query's, as floats. */
export function windowBias(builder: GraphBuilder, node: Node, distances: string): string {
  const beyond = builder.sub(distances, builder.scalar(windowOf(node) - 1));
  return builder.scale(builder.op('Relu', [beyond]), MASKED);
}

/** 0 where a query may see a key. Both are positions as floats, and broadcast against each other. */
export function visibilityBias(
  builder: GraphBuilder,
  node: Node,
  queries: string,
  keys: string,
): string {
  const causal = builder.scale(builder.op('Relu', [builder.sub(keys, queries)]), MASKED);
  if (windowOf(node) === Infinity) return causal;
  return builder.add(causal, windowBias(builder, node, builder.sub(queries, keys)));
}

/** The rotation that the node applies itself, if any, or its inverse. Positions are [batch, sequence]. */
export function fusedRotation(
  builder: GraphBuilder,
  node: Node,
  x: string,
  { heads, positions, inverse }: { heads: number; positions: () => string; inverse?: boolean },
): string {
  if (!intAttribute(node, 'do_rotary', 0)) return x;
  const [cos, sin] = node.inputs.slice(7, 9);
  const halfWidth = builder.knownDims(cos)?.[1];
  if (typeof halfWidth !== 'number') throw untrainable(node, 'has rotary tables of unknown size');
  return builder.op(
    'RotaryEmbedding',
    [x, positions(), cos, inverse ? builder.op('Neg', [sin]) : sin],
    {
      interleaved: intAttribute(node, 'rotary_interleaved', 0),
      num_heads: heads,
      rotary_embedding_dim: 2 * halfWidth,
    },
    MICROSOFT,
  );
}

/** Exports for WebGPU pass the query and key norms to the attention node; the CPU kernel refuses them. */
export function withoutFusedNorms(builder: GraphBuilder, node: Node): Node {
  if (node.op !== 'GroupQueryAttention' || !node.inputs[QUERY_NORM]) return node;
  const { heads, kvHeads } = headCounts(node);
  const epsilon = { float: floatAttribute(node, 'qk_norm_epsilon', 1e-6) };
  const normed = (value: string, headCount: number, weight: string): string => {
    const byHead = builder.reshape(value, [0, 0, headCount, -1]);
    const result = builder.op('SimplifiedLayerNormalization', [byHead, weight], {
      axis: -1,
      epsilon,
    });
    return builder.reshape(result, [0, 0, -1]);
  };
  const [query, key, value] = separateInputs(builder, node);
  const inputs = [
    normed(query, heads, node.inputs[QUERY_NORM]),
    normed(key, kvHeads, node.inputs[KEY_NORM]),
    value,
    ...node.inputs.slice(3, QUERY_NORM),
  ];
  while (inputs.at(-1) === '') inputs.pop();
  const attributes = { ...node.attributes };
  delete attributes.qk_norm_epsilon;
  return { ...node, inputs, attributes };
}
