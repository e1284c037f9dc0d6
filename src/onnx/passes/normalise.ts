// Brings every exporter's graph to one form, which the later passes may assume.
import { InputError } from '../../common/errors.ts';
import { GraphBuilder, OPSETS } from '../format/builder.ts';
import { type Graph, type Node, untrainable } from '../format/graph.ts';
import { sliceRows } from '../format/tensor.ts';
import { inFloat32 } from './float32.ts';
import { withoutFusedNorms } from './packed-attention.ts';
import { withExactTrigonometry } from './trigonometry.ts';

/**
 * The longest sequence that is trained on. One layer's attention matrices reach 1 GB here for
 * Qwen3-0.6B, and every stage of the backward pass holds the rotary tables up to this length.
 */
export const MAX_POSITIONS = 4096;

const OLDEST_OPSET = 13;
const INTEGER_ARITHMETIC = /^(DynamicQuantize|QLinear|MatMulInteger|QuantizeLinear|QAttention)/;
const RECURRENT = /^(Scan|LinearAttention|GatedDeltaNet|RNN|GRU|LSTM)$/;
const EXPERTS = /^Q?MoE$/;

function refuseNode(node: Node): void {
  if (INTEGER_ARITHMETIC.test(node.op)) {
    throw untrainable(
      node,
      'rounds activations to integers, so it has no gradient',
      'Use model_q4.onnx, model_q4f16.onnx, model_fp16.onnx or model.onnx instead.',
    );
  }
  if (RECURRENT.test(node.op))
    throw untrainable(node, 'is a recurrent layer, which is not implemented');
  if (EXPERTS.test(node.op))
    throw untrainable(node, 'is a mixture of experts, which is not implemented');
  if (['If', 'Loop'].includes(node.op)) {
    throw untrainable(
      node,
      'is control flow',
      'Use an export with one branch, such as the model.onnx of optimum’s text-generation-with-past.',
    );
  }
}

/** The two changes between opsets 13 and 21 that touch operators of language models. */
function inCurrentOpset(builder: GraphBuilder, node: Node): Node {
  const { axes, ...others } = node.attributes;
  if (node.op.startsWith('Reduce') && Array.isArray(axes)) {
    return { ...node, inputs: [node.inputs[0], builder.ints(...axes)], attributes: others };
  }
  if (node.op === 'Split' && !node.inputs[1]) {
    return { ...node, attributes: { ...node.attributes, num_outputs: node.outputs.length } };
  }
  return node;
}

/** The builder's graphs for a CPU keep a window's keys in a ring. Ours keep every key in its place. */
function withoutRingCache(node: Node): Node {
  const attributes = { ...node.attributes };
  delete attributes.sliding_window_cache;
  return { ...node, attributes };
}

function rotaryTables(node: Node): string[] {
  if (node.op === 'GroupQueryAttention') return node.inputs.slice(7, 9);
  return node.op === 'RotaryEmbedding' ? node.inputs.slice(1) : [];
}

/** The refusals that need no pass over the weights. */
export function refuseUnsupported({ nodes, opsets }: Graph): void {
  nodes.forEach(refuseNode);
  const opset = opsets[''] ?? 0;
  if (opset < OLDEST_OPSET) {
    throw new InputError(
      `Cannot train this model: it uses opset ${opset}. Export it with opset ${OLDEST_OPSET} or later.`,
    );
  }
}

export function normalise(original: Graph, positions = MAX_POSITIONS): Graph {
  refuseUnsupported(original);
  const graph = inFloat32(original);
  const opsets = { ...graph.opsets, ...OPSETS, '': Math.max(graph.opsets[''], OPSETS['']) };
  const builder = new GraphBuilder('normalise', { ...graph, opsets, nodes: [] });
  const { constants } = builder.graph;
  for (const node of graph.nodes) {
    builder.push(withoutFusedNorms(builder, withoutRingCache(inCurrentOpset(builder, node))));
    for (const name of rotaryTables(node)) {
      const table = constants.get(name);
      if (table && table.dims[0] > positions) {
        constants.set(name, sliceRows(table, 0, positions));
      }
    }
  }
  return withExactTrigonometry(builder.graph);
}
