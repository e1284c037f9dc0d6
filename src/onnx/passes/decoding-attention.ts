// The attention of one new token a row, in plain operators, which only read the cache. On a CPU,
// GroupQueryAttention first copies the whole past, once for each query head.
import type { GraphBuilder } from '../format/builder.ts';
import { intAttribute, MICROSOFT, type Node } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import {
  fusedRotation,
  headCounts,
  scoreScale,
  separateInputs,
  softCapped,
  windowBias,
  windowOf,
} from './packed-attention.ts';

/** [rows, 1, 1, capacity]: 0 where the cache holds a token of the row. Empty unless decoding. */
export const PAST_BIAS = 'sr-opsd/past-bias';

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

/** Gives the output [rows, 1, heads * size], and the new keys and values [rows * kv heads, size]. */
export function attendToPast(builder: GraphBuilder, node: Node): string[] {
  const { heads, kvHeads } = headCounts(node);
  const [pastKeys, pastValues, pastLengths] = node.inputs.slice(3);
  const positions = (): string =>
    builder.op('Cast', [builder.reshape(pastLengths, [-1, 1])], { to: DataType.INT64 });
  // The query heads that share a key head are the rows of one matrix: [rows, kv heads, group, size].
  const [query, key, value] = separateInputs(builder, node).map((x, index) => {
    const count = index === 0 ? heads : kvHeads;
    const rotated = index < 2 ? fusedRotation(builder, node, x, { heads: count, positions }) : x;
    return builder.reshape(rotated, [0, kvHeads, count / kvHeads, -1]);
  });
  const scaled = builder.mul(query, scoreScale(builder, node, builder.size(key, -1)));
  const scoresOf = (keys: string): string =>
    softCapped(builder, node, builder.op('FusedMatMul', [scaled, keys], { transB: 1 }, MICROSOFT));
  const pastScores = builder.add(scoresOf(pastKeys), pastBiasOf(builder, node));
  const scores = builder.concat([pastScores, scoresOf(key)], -1);
  const sizes = builder.concat([builder.size(pastKeys, 2), builder.ints(1)], 0);
  const [onPast, onNew] = builder.split(
    builder.op('Softmax', [scores], { axis: -1 }),
    sizes,
    2,
    -1,
  );
  const attended = builder.add(builder.matMul(onPast, pastValues), builder.mul(onNew, value));
  const entries = [key, value].map((x) => builder.op('Flatten', [x], { axis: -1 }));
  return [builder.reshape(attended, [0, 1, -1]), ...entries];
}
