// Exports that feed a bias to GroupQueryAttention expect rows that are padded on the left: every row
// counts as full, and the bias hides its padding. Our rows start at the cache's first column, so they
// get their true lengths, and the bias is moved to where their keys are.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, type Node, producersOf, subgraph, untrainable } from '../format/graph.ts';
import { DataType, elementCount } from '../format/tensor.ts';
import { type CutModel, EMBEDDINGS } from './cut.ts';
import { attentionLengths, BIAS_INPUT, MASKED } from './packed-attention.ts';

/** Begins the name of an input as the export would be fed it: a row a sequence, padded on the left. */
export const LEFT_PADDED = 'sr-opsd/left-padded/';
/** int32 [rows, 1, 1, columns]: for each of a row's keys, its column in the left-padded batch. */
export const LEFT_PADDED_COLUMNS = `${LEFT_PADDED}columns`;

const MASK = 'attention_mask';
const ROW_INPUTS = ['input_ids', 'position_ids', MASK];
const LENGTHS_INPUT = 5;

/** Their other inputs are shapes and axes. */
const REARRANGING = ['Identity', 'Reshape', 'Squeeze', 'Unsqueeze', 'Expand'];
const ELEMENTWISE = ['Cast', 'Not', 'Neg', 'Equal', 'Add', 'Sub', 'Mul', 'Where'];

/** Whether each entry is the same function of one entry of the mask. Real tokens then all get the same. */
function onlyHidesPadding(graph: Graph, producers: Map<string, Node>, value: string): boolean {
  const constant = graph.constants.get(value);
  if (constant) return elementCount(constant.dims) === 1;
  const node = producers.get(value);
  if (!node) return value === MASK;
  if (REARRANGING.includes(node.op)) return onlyHidesPadding(graph, producers, node.inputs[0]);
  return (
    ELEMENTWISE.includes(node.op) &&
    node.inputs.every((input) => onlyHidesPadding(graph, producers, input))
  );
}

/** The embeddings, and whatever is computed from more of them than their shape. */
function activationsOf({ nodes }: Graph): Set<string> {
  const activations = new Set([EMBEDDINGS]);
  for (const { op, inputs, outputs } of nodes) {
    const isLookup = op.startsWith('Gather') && inputs[1] === 'input_ids';
    if (isLookup || (op !== 'Shape' && inputs.some((input) => activations.has(input)))) {
      for (const output of outputs) if (output) activations.add(output);
    }
  }
  return activations;
}

/** Gives a function that writes the nodes of an attention's bias again, for the left-padded batch. */
function biasWriter(builder: GraphBuilder, { trunk, width }: CutModel): (node: Node) => string {
  const producers = producersOf(trunk.nodes);
  const activations = activationsOf(trunk);
  const copies = new Map(
    ROW_INPUTS.map((name) => {
      const type = trunk.types.get(name)?.type ?? DataType.INT64;
      return [name, builder.input(LEFT_PADDED + name, type, [null, null])];
    }),
  );
  builder.input(LEFT_PADDED_COLUMNS, DataType.INT32, [null, 1, 1, null]);
  const likeEmbeddings = (): string => {
    const dims = [builder.shape(`${LEFT_PADDED}input_ids`), builder.ints(width)];
    return builder.op('Expand', [builder.scalar(0), builder.concat(dims, 0)]);
  };

  function copy(value: string, attention: Node): string {
    if (activations.has(value))
      throw untrainable(attention, 'has a bias that is made from activations');
    const node = producers.get(value);
    if (node && !copies.has(value)) {
      const inputs = node.inputs.map((input) =>
        node.op === 'Shape' && activations.has(input) ? likeEmbeddings() : copy(input, attention),
      );
      const outputs = node.outputs.map((output) => output && builder.freshName(node.op));
      node.outputs.forEach((output, index) => copies.set(output, outputs[index]));
      builder.push({ ...node, name: builder.freshName(node.op), inputs, outputs });
    }
    return copies.get(value) ?? value;
  }

  const aligned = new Map<string, string>();
  return (attention) => {
    const given = attention.inputs[BIAS_INPUT];
    let bias = aligned.get(given);
    if (!bias) {
      // The lowest float, which exporters mask with, would overflow when another mask is added.
      const finite = builder.op('Clip', [copy(given, attention), builder.scalar(MASKED)]);
      const full = builder.op('Expand', [finite, builder.shape(LEFT_PADDED_COLUMNS)]);
      const columns = builder.op('Expand', [LEFT_PADDED_COLUMNS, builder.shape(full)]);
      bias = builder.op('GatherElements', [full, columns], { axis: 3 });
      aligned.set(given, bias);
    }
    return bias;
  };
}

/** A bias that only hides padding is dropped. A model that needs no change is returned as it is. */
export function withAlignedBias(model: CutModel): CutModel {
  const { trunk } = model;
  const attentions = trunk.nodes.filter(({ op }) => op === 'GroupQueryAttention');
  const sumsMask = (lengths: string): boolean =>
    subgraph(trunk, [lengths]).nodes.some(({ op }) => op === 'ReduceSum');
  const isAligned = ({ inputs }: Node): boolean =>
    !inputs[BIAS_INPUT] && sumsMask(inputs[LENGTHS_INPUT]);
  if (attentions.every(isAligned)) return model;
  const producers = producersOf(trunk.nodes);
  const builder = new GraphBuilder('bias', { ...trunk, nodes: [] });
  const lengths = attentionLengths(builder, MASK);
  const writeBias = biasWriter(builder, model);
  for (const node of trunk.nodes) {
    if (!attentions.includes(node)) {
      builder.push(node);
      continue;
    }
    const inputs = node.inputs.toSpliced(LENGTHS_INPUT, lengths.length, ...lengths);
    if (inputs[BIAS_INPUT]) {
      const isNeeded = !onlyHidesPadding(trunk, producers, inputs[BIAS_INPUT]);
      inputs[BIAS_INPUT] = isNeeded ? writeBias(node) : '';
    }
    while (inputs.at(-1) === '') inputs.pop();
    builder.push({ ...node, inputs });
  }
  return { ...model, trunk: subgraph(builder.graph, trunk.outputs) };
}
