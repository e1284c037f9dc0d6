// Rollouts of a question begin alike, and a token's activations depend only on what precedes it. So
// all of the trunk but attention can run once for each distinct token, as a row of length one.
import { GraphBuilder } from '../format/builder.ts';
import type { Graph, Node } from '../format/graph.ts';
import { DataType } from '../format/tensor.ts';
import { LEFT_PADDED } from './attention-bias.ts';
import type { CutModel } from './cut.ts';

/** int32 [rows, columns]: the distinct token in each slot of the padded batch. */
export const TOKEN_OF_SLOT = 'sr-opsd/token-of-slot';
/** int32 [distinct tokens, 1]: a slot that holds each. */
export const SLOT_OF_TOKEN = 'sr-opsd/slot-of-token';

/** Query, key and value. The other inputs of attention describe the batch. */
const TOKEN_INPUTS = 3;

const isAttention = ({ op }: Node): boolean => op === 'GroupQueryAttention';
const describesBatch = (input: string): boolean =>
  input === 'attention_mask' ||
  input.startsWith('past_key_values') ||
  input.startsWith(LEFT_PADDED);

/**
 * Whether the mask and the cache reach attention alone, and tokens reach none of its other inputs.
 * In a graph that can decode a token at a time, nothing else can then look at another position,
 * but for convolutions, which are told where each token's predecessors are.
 */
function onlyAttentionMixes({ nodes, inputs }: Graph): boolean {
  const ofBatch = new Set(inputs.filter(describesBatch));
  const ofTokens = new Set(inputs.filter((input) => !describesBatch(input)));
  const reads = (values: string[], kind: Set<string>): boolean =>
    values.some((value) => kind.has(value));
  for (const node of nodes) {
    const outputs = node.outputs.filter((output) => output);
    if (isAttention(node)) {
      if (reads(node.inputs.slice(0, TOKEN_INPUTS), ofBatch)) return false;
      if (reads(node.inputs.slice(TOKEN_INPUTS), ofTokens)) return false;
      outputs.forEach((output, index) => (index === 0 ? ofTokens : ofBatch).add(output));
      continue;
    }
    const kinds = [ofBatch, ofTokens].filter((kind) => reads(node.inputs, kind));
    if (kinds.length > 1) return false;
    for (const output of outputs) kinds[0]?.add(output);
  }
  return nodes.some(isAttention);
}

/**
 * The model with its token inputs as [distinct tokens, 1]; its hidden states and its cache keep the
 * batch's shape. A graph that does not allow this is returned as it is.
 */
export function onDistinctTokens(model: CutModel): CutModel {
  const { trunk, hidden } = model;
  if (!onlyAttentionMixes(trunk)) return model;
  const builder = new GraphBuilder('distinct', { ...trunk, nodes: [] });
  for (const input of trunk.inputs.filter(describesBatch)) {
    // The runtime shares buffers between shapes that have the same names.
    const type = trunk.types.get(input);
    if (type?.dims) builder.declare(input, { ...type, dims: type.dims.with(0, 'batch_rows') });
  }
  builder.input(TOKEN_OF_SLOT, DataType.INT32, [null, null]);
  builder.input(SLOT_OF_TOKEN, DataType.INT32, [null, 1]);
  const vectors = (value: string): string =>
    builder.declare(builder.op('Flatten', [value], { axis: -1 }), {
      type: DataType.FLOAT,
      dims: [null, null],
    });
  const inSlots = (value: string): string => builder.op('Gather', [vectors(value), TOKEN_OF_SLOT]);

  for (const node of trunk.nodes) {
    if (!isAttention(node)) {
      builder.push(node);
      continue;
    }
    const inputs = node.inputs.map((input, index) =>
      input && index < TOKEN_INPUTS ? inSlots(input) : input,
    );
    const attended = builder.freshName('attended');
    builder.push({ ...node, inputs, outputs: node.outputs.with(0, attended) });
    builder.push({
      op: 'Gather',
      inputs: [vectors(attended), SLOT_OF_TOKEN],
      outputs: [node.outputs[0]],
    });
  }
  const batchHidden = inSlots(hidden);
  const outputs = trunk.outputs.with(0, batchHidden);
  return { ...model, trunk: { ...builder.graph, outputs }, hidden: batchHidden };
}
