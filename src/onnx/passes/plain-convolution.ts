// A short causal convolution as Transformers.js takes one: in standard operators, with a state named
// past_conv.N that holds as many tokens as the convolution has taps.
import { GraphBuilder } from '../format/builder.ts';
import { type Graph, subgraph } from '../format/graph.ts';
import { DataType, type Tensor } from '../format/tensor.ts';
import { convolutionsOf } from './convolution.ts';

/** `input` and the result are [batch, channels, sequence], and `weight` is [channels, 1, taps]. */
export function plainConvolution(
  builder: GraphBuilder,
  layer: number | string,
  { input, weight, bias }: { input: string; weight: Tensor; bias?: string },
): string {
  const [channels, , taps] = weight.dims;
  const past = builder.input(`past_conv.${layer}`, DataType.FLOAT, ['batch_size', channels, taps]);
  const joined = builder.concat([past, input], 2);
  const from = (value: string, start: number): string =>
    builder.op('Slice', [value, ...[start, 2 ** 31 - 1, 2].map((at) => builder.ints(at))]);
  builder.output(`present_conv.${layer}`, from(joined, -taps));
  const inputs = [joined, builder.constant(weight), ...(bias ? [bias] : [])];
  return from(builder.op('Conv', inputs, { group: channels, kernel_shape: [taps] }), 1);
}

/** `graph` is float32 throughout. */
export function withoutFusedConvolutions(graph: Graph): Graph {
  const fused = convolutionsOf(graph).filter(({ last }) => last.op === 'CausalConvWithState');
  if (fused.length === 0) return graph;
  const states = new Set(fused.flatMap(({ past, present }) => [past, present]));
  const builder = new GraphBuilder('unfused', {
    ...graph,
    nodes: [],
    inputs: graph.inputs.filter((name) => !states.has(name)),
    outputs: graph.outputs.filter((name) => !states.has(name)),
  });
  for (const node of graph.nodes) {
    const index = fused.findIndex(({ last }) => last === node);
    if (index < 0) {
      if (!node.outputs.some((output) => states.has(output))) builder.push(node);
      continue;
    }
    const { past, hasSilu } = fused[index];
    const total = plainConvolution(builder, /\d+/.exec(past)?.[0] ?? index, fused[index]);
    const result = hasSilu ? builder.mul(total, builder.op('Sigmoid', [total])) : total;
    builder.push({ op: 'Identity', inputs: [result], outputs: [node.outputs[0]] });
  }
  const { inputs, outputs } = builder.graph;
  return { ...subgraph(builder.graph, outputs), inputs };
}
