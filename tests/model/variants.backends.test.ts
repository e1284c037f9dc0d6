// What no exporter's fixture has, written into one. The oracles are the changed graph itself, run
// untouched, and finite differences.
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../src/common/random.ts';
import { decodingError } from '../../src/model/checks/check-decoding.ts';
import { GRADIENT_TOLERANCE, gradientError } from '../../src/model/checks/check-gradient.ts';
import { openCheckedNetwork } from '../../src/model/checks/checked-network.ts';
import { readExport } from '../../src/model/load/export.ts';
import { readMetadata } from '../../src/model/load/metadata.ts';
import { GraphBuilder } from '../../src/onnx/format/builder.ts';
import { DataType, elementCount, floatTensor } from '../../src/onnx/format/tensor.ts';
import { writeGraph } from '../../src/onnx/format/write.ts';
import { isBrief, onWebGpu } from '../support/backend.ts';
import { fixtureFolder, repositoryFiles } from '../support/models.ts';

const random = new Random(0);
const drawn = (builder, ...dims) => {
  const values = Array.from({ length: elementCount(dims) }, () => 2 * random.next() - 1);
  return builder.constant(floatTensor(values, dims));
};

/** `change` may write nodes before the one that it is given, and returns that, or writes it too. */
async function openChanged(name, change) {
  const files = repositoryFiles(fixtureFolder(name), 'model.onnx');
  const { graph } = await readExport(files);
  const builder = new GraphBuilder('changed', { ...graph, nodes: [] });
  for (const node of graph.nodes) {
    if (node.op === 'MatMulNBits') node.attributes.accuracy_level = 0;
    builder.push(change(builder, node) ?? node);
  }
  const { model, externalData } = writeGraph(builder.graph);
  const written = new Map(externalData.map(({ path, data }) => [path, data]));
  written.set(files.graphPath, model);
  const read = async (path) =>
    written.has(path) ? new Blob([written.get(path)]) : files.read(path);
  const opened = await openCheckedNetwork({ ...files, read }, await readMetadata(files), {
    placement: onWebGpu ? 'webgpu' : 'cpu',
    limits: { chunkBytes: 8192, weightsPerStage: 1 },
  });
  onTestFinished(() => opened.network.release());
  return opened;
}

/** The head's own bias, and then another, a soft cap and a scale. */
function cappedHead(builder, node) {
  if (!node.name.startsWith('/lm_head/MatMul')) return undefined;
  const inputs = [...node.inputs, '', '', drawn(builder, 72)];
  builder.push({ ...node, inputs, outputs: ['products'] });
  const shifted = builder.add(drawn(builder, 1, 1, 72), builder.scale('products', 0.7));
  return {
    op: 'Div',
    inputs: [builder.op('Tanh', [shifted]), builder.scalar(0.5)],
    outputs: node.outputs,
  };
}

/** As ALiBi's: it grows with a key's column, at another rate for each head. */
function slopedBias(builder, node) {
  if (node.op !== 'GroupQueryAttention') return undefined;
  const columns = builder.size('attention_mask', 1);
  const keys = builder.op('Cast', [builder.range(columns)], { to: DataType.FLOAT });
  const sloped = builder.mul(drawn(builder, 1, node.attributes.num_heads, 1, 1), keys);
  const dims = builder.concat([builder.size('input_ids', 1), columns], 0);
  return { ...node, inputs: node.inputs.with(10, builder.op('Expand', [sloped, dims])) };
}

/** Right for a single row, which is all that some exports are made for. */
function fullRows(builder, node) {
  if (node.op !== 'GroupQueryAttention') return undefined;
  const last = builder.sub(builder.size('attention_mask', 1), builder.ints(1));
  const lengths = builder.op('Expand', [last, builder.size('input_ids', 0)]);
  return {
    ...node,
    inputs: node.inputs.with(5, builder.op('Cast', [lengths], { to: DataType.INT32 })),
  };
}

function activatedConvolution(builder, node) {
  if (node.op !== 'CausalConvWithState') return undefined;
  const attributes = { ...node.attributes, activation: 'silu' };
  return { ...node, inputs: node.inputs.with(2, drawn(builder, 32)), attributes };
}

const CASES = [
  ['biases and a soft cap after a quantised head', 'granite-genai-int4', cappedHead],
  ['a bias on soft-capped scores that is no mask', 'gemma2-genai-fp32', slopedBias],
  ['a convolution with a bias and an activation', 'lfm2-genai-fp32', activatedConvolution],
  ['lengths that count the padding', 'granitemoehybrid-genai-fp32', fullRows],
];

test.each(isBrief ? [CASES[1]] : CASES)('%s', async (_, name, change) => {
  const { network, checks } = await openChanged(name, change);
  expect(checks.cut).toEqual({ error: expect.closeTo(0, 4) });
  // On WebGPU the load has made these checks.
  expect(checks.decoding?.error ?? (await decodingError(network))).toBeLessThan(1e-4);
  expect(checks.gradient?.error ?? (await gradientError(network))).toBeLessThan(3e-3);
});

test('a model whose activations are often clipped passes the check of its gradient', async () => {
  const { network } = await openChanged('gemma3-genai08-fp32', (builder, node) => {
    if (!node.op.startsWith('SkipSimplified')) return undefined;
    const clipped = (value) => builder.op('Clip', [value, builder.scalar(-2), builder.scalar(2)]);
    return { ...node, inputs: [...node.inputs.slice(0, 2).map(clipped), ...node.inputs.slice(2)] };
  });
  expect(await gradientError(network)).toBeLessThan(GRADIENT_TOLERANCE);
});

test.each([
  [
    'a bias that is made from activations',
    'GroupQueryAttention',
    (node) => ({ ...node, inputs: node.inputs.with(10, node.inputs[0]) }),
  ],
  [
    'a state that is not an input and an output of the graph',
    'CausalConvWithState',
    (node) => ({ ...node, inputs: node.inputs.slice(0, 2) }),
  ],
])('%s is refused', (message, op, change) =>
  expect(
    openChanged('lfm2-genai-fp32', (_, node) => (node.op === op ? change(node) : node)),
  ).rejects.toThrow(new RegExp(`${op} node ".+" has ${message}`)),
);
