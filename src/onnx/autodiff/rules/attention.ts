// Fused attention. Training passes have an empty cache and a mask of ones, padded on the right:
// no real token attends to padding, and padding gets no gradient.
import type { GraphBuilder } from '../../format/builder.ts';
import { floatAttribute, intAttribute, type Node, untrainable } from '../../format/graph.ts';
import { DataType } from '../../format/tensor.ts';
import {
  BIAS_INPUT,
  fusedRotation,
  headCounts,
  scoreScale,
  separateInputs,
  softCapped,
  visibilityBias,
} from '../../passes/packed-attention.ts';
import { softmaxGradient } from './activations.ts';
import type { GradientRule, RuleContext, Rules } from './rule.ts';

/** [groups * sequence, sequence]: 0 where a query may see a key. */
function causalBias(builder: GraphBuilder, node: Node, length: string, groups: number): string {
  const keys = builder.op('Cast', [builder.range(length)], { to: DataType.FLOAT });
  const queries = builder.reshape(builder.op('Tile', [keys, builder.ints(groups)]), [-1, 1]);
  return visibilityBias(builder, node, queries, keys);
}

/** From [batch or 1, heads or 1, sequence, sequence] to the shape of the stacked scores. */
function stackedBias(builder: GraphBuilder, node: Node, bias: string, length: string): string {
  const { heads, kvHeads } = headCounts(node);
  if (heads === kvHeads) return bias;
  const full = builder.op('Expand', [
    bias,
    builder.concat([builder.ints(1, heads), length, length], 0),
  ]);
  return builder.reshape(full, builder.concat([builder.ints(0, kvHeads, -1), length], 0));
}

/** The slope of y = cap * tanh(x / cap) is 1 - (y / cap)². */
function throughSoftCap(builder: GraphBuilder, node: Node, y: string, gradient: string): string {
  const cap = floatAttribute(node, 'softcap', 0);
  if (!cap) return gradient;
  const lost = builder.scale(builder.mul(y, y), 1 / cap ** 2);
  return builder.mul(gradient, builder.sub(builder.scalar(1), lost));
}

/**
 * The gradients of query, key and value, all [batch, sequence, heads * head size]. The query heads
 * that share a key head are stacked along the sequence, so the products sum over them.
 */
function attentionGradients(
  { builder, node, gradient }: RuleContext,
  inputs: string[],
  { causal, bias }: { causal: boolean; bias?: string },
): string[] {
  const { heads, kvHeads } = headCounts(node);
  const swapMiddle = (x: string): string => builder.transpose(x, [0, 2, 1, 3]);
  const swapLast = (x: string): string => builder.transpose(x, [0, 1, 3, 2]);
  const byHead = (x: string, count: number): string =>
    swapMiddle(builder.reshape(x, [0, 0, count, -1]));
  const joined = (x: string): string => builder.reshape(swapMiddle(x), [0, 0, -1]);

  const key = byHead(inputs[1], kvHeads); // [batch, kv heads, sequence, head size]
  const value = byHead(inputs[2], kvHeads);
  const headSize = builder.size(key, -1);
  const regrouped = (x: string, count: number): string =>
    builder.reshape(x, builder.concat([builder.ints(0, count, -1), headSize], 0));
  const scale = scoreScale(builder, node, headSize);
  // [batch, kv heads, groups * sequence, head size]
  const query = regrouped(byHead(builder.mul(inputs[0], scale), heads), kvHeads);
  const outputGradient = regrouped(byHead(gradient, heads), kvHeads);

  const capped = softCapped(builder, node, builder.matMul(query, swapLast(key)));
  const scores = [capped];
  if (bias) scores.push(stackedBias(builder, node, bias, builder.size(key, 2)));
  if (causal) scores.push(causalBias(builder, node, builder.size(key, 2), heads / kvHeads));
  const weights = builder.op('Softmax', [builder.sum(scores)], { axis: -1 });
  const weightGradient = builder.matMul(outputGradient, swapLast(value));
  const cappedGradient = softmaxGradient(builder, weights, weightGradient, -1);
  const scoreGradient = throughSoftCap(builder, node, capped, cappedGradient);
  return [
    builder.mul(joined(regrouped(builder.matMul(scoreGradient, key), heads)), scale),
    joined(builder.matMul(swapLast(scoreGradient), query)),
    joined(builder.matMul(swapLast(weights), outputGradient)),
  ];
}

function refuseExtras(node: Node, extras: Record<string, unknown>): void {
  const used = Object.keys(extras).find((name) => extras[name]);
  if (used) throw untrainable(node, `uses ${used}`);
}

const groupQueryAttention: GradientRule = (context) => {
  const { builder, node } = context;
  refuseExtras(node, {
    'a smoothed softmax': intAttribute(node, 'smooth_softmax', 0) > 0,
    'attention sinks': node.inputs[11],
    'a quantised cache': node.inputs[12],
  });
  const { heads, kvHeads } = headCounts(node);
  const rotated = ([query, key, value]: string[], inverse: boolean): string[] => {
    const positions = (): string =>
      builder.op('Expand', [builder.range(builder.size(query, 1)), builder.shape(query, 0, 2)]);
    return [
      fusedRotation(builder, node, query, { heads, positions, inverse }),
      fusedRotation(builder, node, key, { heads: kvHeads, positions, inverse }),
      value,
    ];
  };
  const inputs = rotated(separateInputs(builder, node), false);
  const bias = node.inputs[BIAS_INPUT];
  const gradients = rotated(attentionGradients(context, inputs, { causal: true, bias }), true);
  return node.inputs[1]
    ? gradients.map((part) => () => part)
    : [() => builder.concat(gradients, 2)];
};

const multiHeadAttention: GradientRule = (context) => {
  const { builder, node } = context;
  const inputs = node.inputs.slice(0, 3);
  refuseExtras(node, {
    'packed or pre-split inputs':
      !inputs[2] || inputs.some((input) => (builder.knownDims(input)?.length ?? 3) !== 3),
    'a fused projection bias': node.inputs[3],
  });
  const causal = intAttribute(node, 'unidirectional', 0) === 1;
  const gradients = attentionGradients(context, inputs, { causal, bias: node.inputs[5] });
  return gradients.map((part) => () => part);
};

export const attentionRules: Rules = {
  GroupQueryAttention: groupQueryAttention,
  MultiHeadAttention: multiHeadAttention,
};
