// A short causal convolution mixes each token with the few before it, and keeps those as its state.
// Exports take them from the neighbouring columns, so their state ends with a row's padding, and a
// shared prefix has no neighbours. Here each token is told where its predecessors are.
import { maximum } from '../../common/lists.ts';
import { GraphBuilder } from '../format/builder.ts';
import {
  type Graph,
  intAttribute,
  type Node,
  producersOf,
  sourceOf,
  subgraph,
  untrainable,
} from '../format/graph.ts';
import { DataType, sliceRows, type Tensor, transposed } from '../format/tensor.ts';
import type { CutModel } from './cut.ts';

// Both index a history: each row's state, and then the pass's tokens.
/** int32 [tokens]: the token that is `distance` places before each. */
export const earlierTokens = (distance: number): string => `sr-opsd/earlier-tokens-${distance}`;
/** int32 [rows, depth]: each row's last tokens, which become its state. */
export const LAST_TOKENS = 'sr-opsd/last-tokens';

export interface Convolution {
  /** The node that yields the result, [batch, channels, sequence]. */
  last: Node;
  /** [batch, channels, sequence] */
  input: string;
  /** [channels, 1, taps] */
  weight: Tensor;
  bias: string;
  hasSilu: boolean;
  /** The graph's input and output for its state, [batch, channels, stateLength]. */
  past: string;
  present: string;
  stateLength: number;
}

const isAll = (attribute: unknown, value: number): boolean =>
  !Array.isArray(attribute) || attribute.every((each) => each === value);

/** Conv reads its state and its input joined. */
function inputAndState(node: Node, producers: Map<string, Node>): string[] {
  if (node.op !== 'Conv') return [node.inputs[0], node.inputs[3] ?? ''];
  const { strides, dilations, pads, auto_pad: padding = 'NOTSET' } = node.attributes;
  const joined = producers.get(sourceOf(producers, node.inputs[0]));
  const isCausal =
    joined?.op === 'Concat' &&
    joined.inputs.length === 2 &&
    [2, -1].includes(intAttribute(joined, 'axis', 0)) &&
    isAll(strides, 1) &&
    isAll(dilations, 1) &&
    isAll(pads, 0) &&
    (padding === 'NOTSET' || padding === 'VALID');
  if (!isCausal) throw untrainable(node, 'is not a causal convolution after a state');
  return joined.inputs.toReversed();
}

function readConvolution(graph: Graph, producers: Map<string, Node>, node: Node): Convolution {
  const weight = graph.constants.get(sourceOf(producers, node.inputs[1]));
  const [channels, inputsEach, taps] = weight?.dims ?? [];
  const groups = node.op === 'Conv' ? intAttribute(node, 'group', 1) : channels;
  if (weight?.dims.length !== 3 || inputsEach !== 1 || groups !== channels || taps < 2) {
    throw untrainable(node, 'is not a depthwise convolution along the sequence');
  }
  const [input, state] = inputAndState(node, producers);
  const past = sourceOf(producers, state);
  const present = past.replace(/^past(_key_values)?/, 'present');
  if (!graph.inputs.includes(past) || !graph.outputs.includes(present)) {
    throw untrainable(node, 'has a state that is not an input and an output of the graph');
  }
  if (intAttribute(node, 'state_window', 0) > 0) throw untrainable(node, 'keeps several states');
  const declared = graph.types.get(past)?.dims?.[2];
  const stateLength = typeof declared === 'number' ? declared : taps - 1;
  // A longer state gives outputs for old positions too, which a Slice drops.
  const last =
    stateLength < taps
      ? node
      : graph.nodes.find(
          ({ op, inputs }) => op === 'Slice' && sourceOf(producers, inputs[0]) === node.outputs[0],
        );
  if (!last) throw untrainable(node, 'has more outputs than tokens');
  const { activation = 'none' } = node.attributes;
  const hasSilu = activation === 'silu' || activation === 'swish';
  if (!hasSilu && activation !== 'none') throw untrainable(node, 'has an unknown activation');
  return { last, input, weight, bias: node.inputs[2] ?? '', hasSilu, past, present, stateLength };
}

/** Throws an InputError for a convolution of any other kind. */
export function convolutionsOf(graph: Graph): Convolution[] {
  const producers = producersOf(graph.nodes);
  return graph.nodes
    .filter(({ op }) => op === 'Conv' || op === 'CausalConvWithState')
    .map((node) => readConvolution(graph, producers, node));
}

/** How many earlier tokens the longest of them reads. */
export const depthOf = (convolutions: Convolution[]): number =>
  maximum([1, ...convolutions.map(({ weight }) => weight.dims[2])]) - 1;

function writeConvolution(builder: GraphBuilder, convolution: Convolution, depth: number): void {
  const { last, input, weight, bias, hasSilu, past, present } = convolution;
  const [channels, , taps] = weight.dims;
  const matrix = (value: string, rows: string | null = 'convolved_tokens'): string =>
    builder.declare(value, { type: DataType.FLOAT, dims: [rows, channels] });
  builder.declare(past, { type: DataType.FLOAT, dims: [null, depth, channels] });

  const channelsLast = builder.transpose(input, [0, 2, 1]);
  const tokens = matrix(builder.reshape(channelsLast, [-1, channels]));
  const history = matrix(builder.concat([builder.reshape(past, [-1, channels]), tokens], 0), null);
  builder.push({ op: 'Gather', inputs: [history, LAST_TOKENS], outputs: [present] });

  const byTap = transposed({ ...weight, dims: [channels, taps] });
  const terms = Array.from({ length: taps }, (_, tap) => {
    const distance = taps - 1 - tap;
    const read = distance ? builder.op('Gather', [history, earlierTokens(distance)]) : tokens;
    return matrix(builder.mul(read, builder.constant(sliceRows(byTap, tap, tap + 1))));
  });
  const total = [...terms, ...(bias ? [bias] : [])].reduce((a, b) => matrix(builder.add(a, b)));
  const result = hasSilu ? builder.mul(total, matrix(builder.op('Sigmoid', [total]))) : total;
  builder.push({
    op: 'Transpose',
    inputs: [builder.reshapeLike(result, channelsLast)],
    outputs: [last.outputs[0]],
    attributes: { perm: [0, 2, 1] },
  });
}

/** The states keep their names, and become [rows, depth, channels]. */
export function withIndexedConvolutions(model: CutModel): CutModel {
  const { trunk } = model;
  const convolutions = convolutionsOf(trunk);
  if (convolutions.length === 0) return model;
  const depth = depthOf(convolutions);
  const builder = new GraphBuilder('convolution', { ...trunk, nodes: [] });
  builder.input(LAST_TOKENS, DataType.INT32, [null, depth]);
  for (let distance = 1; distance <= depth; distance++) {
    builder.input(earlierTokens(distance), DataType.INT32, [null]);
  }
  const presents = new Set(convolutions.map(({ present }) => present));
  for (const node of trunk.nodes) {
    const convolution = convolutions.find(({ last }) => last === node);
    if (convolution) writeConvolution(builder, convolution, depth);
    else if (!node.outputs.some((output) => presents.has(output))) builder.push(node);
  }
  return { ...model, trunk: subgraph(builder.graph, trunk.outputs) };
}
