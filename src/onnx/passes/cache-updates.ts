// An export returns its whole key-value cache, one token longer, from every call. At a few hundred
// tokens, copying it takes longer than the model. GroupQueryAttention allows two ways round that,
// because it takes a past with room to spare and writes each row's new token at the row's length.
import { GraphBuilder } from '../format/builder.ts';
import type { Graph, Node } from '../format/graph.ts';
import { DataType, int64Tensor } from '../format/tensor.ts';
import {
  attendToPast,
  isPlainAttention,
  NEW_POSITIONS,
  PAST_AND_NEW,
  PAST_BIAS,
} from './decoding-attention.ts';

/**
 * `whole`: each call returns a new cache. `new-entries`: it returns the new tokens' keys and values,
 * and the caller writes them into its own. `in-place`: past and present are one buffer.
 */
export type CacheUpdate = 'whole' | 'new-entries' | 'in-place';

/** int32 [new entries]: their indices in a cache seen as [rows * heads * capacity, head size]. */
export const NEW_CACHE_SLOTS = 'sr-opsd/new-cache-slots';

const [PAST_INPUTS, PRESENT_OUTPUTS] = [
  [3, 4],
  [1, 2],
];

/** Whether GroupQueryAttention alone reads and writes the cache, with as many heads in every layer. */
export function attentionOwnsCache({ nodes, inputs, outputs }: Graph): boolean {
  const attentions = nodes.filter(({ op }) => op === 'GroupQueryAttention');
  const pasts = inputs.filter((name) => name.startsWith('past_key_values'));
  const reads = nodes.flatMap((node) => node.inputs).filter((name) => pasts.includes(name));
  return (
    reads.length === PAST_INPUTS.length * attentions.length &&
    new Set(attentions.map(({ attributes }) => attributes.kv_num_heads)).size === 1 &&
    attentions.every(
      (node) =>
        PAST_INPUTS.every((index) => pasts.includes(node.inputs[index])) &&
        PRESENT_OUTPUTS.every((index) => outputs.includes(node.outputs[index])),
    )
  );
}

/** The node's output, and the new entries of its keys and of its values. */
function attendAndPick(builder: GraphBuilder, node: Node): string[] {
  const outputs = node.outputs.map(() => builder.freshName('attention'));
  builder.push({ ...node, outputs });
  const entries = PRESENT_OUTPUTS.map((index) =>
    builder.op('Gather', [builder.op('Flatten', [outputs[index]], { axis: -1 }), NEW_CACHE_SLOTS]),
  );
  return [outputs[0], ...entries];
}

/** Its cache outputs keep their names, and become [new entries, head size]. */
export function returningNewEntries(trunk: Graph): Graph {
  const builder = new GraphBuilder('new-entries', { ...trunk, nodes: [] });
  builder.input(NEW_CACHE_SLOTS, DataType.INT32, [null]);
  builder.input(PAST_AND_NEW, DataType.INT64, [2]);
  builder.input(NEW_POSITIONS, DataType.INT64, [null, 1]);
  const size = builder.op('Size', [builder.input(PAST_BIAS, DataType.FLOAT, [null, 1, 1, null])]);
  const isDecoding = builder.op('Greater', [size, builder.constant(int64Tensor([0], []))]);
  for (const node of trunk.nodes) {
    if (node.op !== 'GroupQueryAttention') builder.push(node);
    else if (!isPlainAttention(node)) {
      attendAndPick(builder, node).forEach((value, index) =>
        builder.push({ op: 'Identity', inputs: [value], outputs: [node.outputs[index]] }),
      );
    } else {
      const branches = [attendToPast, attendAndPick].map(
        (attend) => (branch: GraphBuilder) => attend(branch, node),
      );
      builder.choose(isDecoding, branches, node.outputs.slice(0, 3));
    }
  }
  return builder.graph;
}
