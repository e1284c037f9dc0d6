// The attention of one new token a row, in plain operators, which only read the cache. On a CPU,
// GroupQueryAttention first copies the whole past, once for each query head.
import { sum } from '../../common/lists.ts';
import type { GraphBuilder } from '../format/builder.ts';
import { floatAttribute, intAttribute, MICROSOFT, type Node } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import {
  fusedRotation,
  headCounts,
  scoreScale,
  softCapped,
  windowBias,
  windowOf,
} from './packed-attention.ts';

/** [rows, 1, 1, capacity]: 0 where the cache holds a token of the row. Empty unless decoding. */
export const PAST_BIAS = 'sr-opsd/past-bias';

/** int64 [2]: the capacity, and 1. */
export const PAST_AND_NEW = 'sr-opsd/past-and-new';
/** int64 [rows, 1]: the position of each row's new token in its cache. */
export const NEW_POSITIONS = 'sr-opsd/new-positions';

/** Up to the rotary tables. */
const PLAIN_INPUTS = 9;

/** Whether the node does nothing but rotate and attend, with no bias. */
export function isPlainAttention(node: Node): boolean {
  return (
    !node.inputs.slice(PLAIN_INPUTS).some((input) => input) &&
    intAttribute(node, 'smooth_softmax', 0) <= 0
  );
}

/** PAST_BIAS, which also hides the keys before the node's window. */
function pastBiasOf(builder: GraphBuilder, node: Node): string {
  if (windowOf(node) === Infinity) return PAST_BIAS;
  const [queries, keys] = [
    builder.reshape(node.inputs[5], [-1, 1, 1, 1]),
    builder.range(builder.size(PAST_BIAS, -1)),
  ].map((positions) => builder.op('Cast', [positions], { to: DataType.FLOAT }));
  return builder.add(PAST_BIAS, windowBias(builder, node, builder.sub(queries, keys)));
}

/** Query, key and value, each [rows, its heads, 1, size]. */
function inputsByHead(builder: GraphBuilder, node: Node): string[] {
  const { heads, kvHeads } = headCounts(node);
  const byHead = (x: string, count: number): string => builder.reshape(x, [0, count, 1, -1]);
  const counts = [heads, kvHeads, kvHeads];
  if (node.inputs[1]) return counts.map((count, index) => byHead(node.inputs[index], count));
  return builder.split(byHead(node.inputs[0], sum(counts)), builder.ints(...counts), 3, 1);
}

/**
 * Gives the output [rows, 1, heads * size], and the new keys and values [rows * kv heads, size]. Each
 * node costs about as much as a small product, so there are as few as can be.
 */
export function attendToPast(builder: GraphBuilder, node: Node): string[] {
  const { heads, kvHeads } = headCounts(node);
  const [pastKeys, pastValues] = node.inputs.slice(3);
  const rotated = (x: string, count: number): string =>
    fusedRotation(builder, node, x, { heads: count, positions: () => NEW_POSITIONS });
  const [plainQuery, plainKey, value] = inputsByHead(builder, node);
  const key = rotated(plainKey, kvHeads);
  // The query heads that share a key head are the rows of one matrix: [rows, kv heads, group, size].
  const query = builder.reshape(rotated(plainQuery, heads), [0, kvHeads, heads / kvHeads, -1]);
  const scale = floatAttribute(node, 'scale', 0);
  const scaled = scale
    ? query
    : builder.mul(query, scoreScale(builder, node, builder.size(key, -1)));
  const product = { transB: 1, alpha: { float: scale || 1 } };
  const scoresOf = (keys: string): string =>
    softCapped(builder, node, builder.op('FusedMatMul', [scaled, keys], product, MICROSOFT));
  const pastScores = builder.add(scoresOf(pastKeys), pastBiasOf(builder, node));
  const scores = builder.concat([pastScores, scoresOf(key)], -1);
  const [onPast, onNew] = builder.split(
    builder.op('Softmax', [scores], { axis: -1 }),
    PAST_AND_NEW,
    2,
    -1,
  );
  const attended = builder.add(builder.matMul(onPast, pastValues), builder.mul(onNew, value));
  const entries = [key, value].map((x) => builder.op('Flatten', [x], { axis: -1 }));
  return [builder.reshape(attended, [0, 1, -1]), ...entries];
}
