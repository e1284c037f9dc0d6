// What some models do between the head's product and the logits: a scale, a bias or a soft cap.
import type { GraphBuilder } from '../format/builder.ts';
import { type Graph, type Node, sourceOf } from '../format/graph.ts';
import { DataType, elementCount, type Tensor } from '../format/tensor.ts';

/** An operand is a scalar, or has an entry for each token. */
export type LogitStep = { op: 'Tanh' } | { op: 'Add' | 'Sub' | 'Mul' | 'Div'; operand: Tensor };

/** The step that `node` takes, and the value that it takes it on. */
function asStep(
  graph: Graph,
  producers: Map<string, Node>,
  { op, inputs }: Node,
): { step: LogitStep; input: string } | undefined {
  if (op === 'Tanh') return { step: { op }, input: inputs[0] };
  if (op !== 'Add' && op !== 'Sub' && op !== 'Mul' && op !== 'Div') return undefined;
  const constants = inputs.map((input) => graph.constants.get(sourceOf(producers, input)));
  const side = constants[0] && (op === 'Add' || op === 'Mul') ? 0 : 1;
  const constant = constants[side];
  if (constant?.type !== DataType.FLOAT) return undefined;
  const count = elementCount(constant.dims);
  const operand = { ...constant, dims: count === 1 ? [] : [count] };
  return { step: { op, operand }, input: inputs[1 - side] };
}

/** The node that `value` comes from by such steps alone, and those steps in order. */
export function stepsBefore(
  graph: Graph,
  producers: Map<string, Node>,
  value: string,
): { source?: Node; steps: LogitStep[] } {
  const node = producers.get(sourceOf(producers, value));
  const last = node && asStep(graph, producers, node);
  if (!last) return { source: node, steps: [] };
  const { source, steps } = stepsBefore(graph, producers, last.input);
  return { source, steps: [...steps, last.step] };
}

export function applySteps(builder: GraphBuilder, steps: LogitStep[], products: string): string {
  return steps.reduce(
    (value, step) =>
      builder.op(step.op, step.op === 'Tanh' ? [value] : [value, builder.constant(step.operand)]),
    products,
  );
}

/** The gradient by the head's products. Only a soft cap needs the products themselves. */
export function gradientBeforeSteps(
  builder: GraphBuilder,
  steps: LogitStep[],
  logitGradient: string,
  products: () => string,
): string {
  return steps.reduce((gradient, step, index) => {
    if (step.op === 'Add' || step.op === 'Sub') return gradient;
    if (step.op !== 'Tanh') return builder.op(step.op, [gradient, builder.constant(step.operand)]);
    const capped = applySteps(builder, steps.slice(0, index + 1), products());
    return builder.mul(gradient, builder.sub(builder.scalar(1), builder.mul(capped, capped)));
  }, logitGradient);
}
