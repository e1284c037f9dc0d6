// What cannot be trained is refused before anything runs, by name.
import { expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.ts';
import { readExport } from '../../src/model/load/export.ts';
import { planTraining } from '../../src/onnx/plan.ts';
import { repositoryFiles } from '../support/models.ts';

async function graphOf(name) {
  return (
    await readExport(
      repositoryFiles(
        `tests/fixtures/models/${name}`,
        name.endsWith('q4') ? 'onnx/model_q4.onnx' : 'onnx/model.onnx',
      ),
    )
  ).graph;
}

test.each([
  ['Sigmoid', { op: 'Mish' }, /Mish node ".+" has no gradient rule\. Use a float32/],
  ['Sigmoid', { domain: 'org.example' }, /Sigmoid node ".+" has no gradient rule/],
  ['Sigmoid', { op: 'If' }, /If node ".+" is control flow\. Use an export with one branch/],
  ['Sigmoid', { op: 'MatMulInteger' }, /MatMulInteger node ".+" rounds .* Use model_q4\.onnx/],
  ['Sigmoid', { op: 'Scan' }, /Scan node ".+" is a recurrent layer/],
  ['Sigmoid', { op: 'QMoE' }, /QMoE node ".+" is a mixture of experts/],
  ['GroupQueryAttention', { attributes: { smooth_softmax: 1 } }, /uses a smoothed softmax/],
  ['Sigmoid', { op: 'Conv' }, /Conv node ".+" is not a depthwise convolution/],
  ['Sigmoid', { op: 'Gather' }, /Gather node ".+" takes something other than rows of a matrix/],
  ['MatMulNBits', { attributes: { bits: 2 } }, /has 2-bit weights/],
  ['SkipSimplifiedLayerNormalization', { attributes: { axis: 0 } }, /more than the last axis/],
])('%s changed to %o', async (op, change, message) => {
  const graph = await graphOf('qwen3-onnx-community-q4');
  const node = graph.nodes.find((each) => each.op === op && each.name.includes('layers.1'));
  Object.assign(node, change, { attributes: { ...node.attributes, ...change.attributes } });
  expect(() => planTraining(graph)).toThrow(InputError);
  expect(() => planTraining(graph)).toThrow(message);
  expect(() => planTraining(graph)).toThrow(node.name);
});

test('an old opset', async () => {
  const graph = await graphOf('qwen3-onnx-community');
  expect(() => planTraining({ ...graph, opsets: { '': 11 } })).toThrow(/opset 11.*13 or later/);
});

test('a graph that takes no token ids', async () => {
  const graph = await graphOf('qwen3-onnx-community');
  expect(() => planTraining({ ...graph, inputs: ['pixel_values'] })).toThrow(
    /not a text-generation/,
  );
});

test('a wrongly declared width is no reason, and does not reach the runtime', async () => {
  const graph = await graphOf('qwen3-onnx-community');
  const [attended] = graph.nodes.find(({ op }) => op === 'GroupQueryAttention').outputs;
  graph.types.get(attended).dims[2] = 32;
  const [{ graph: backward }] = planTraining(graph).backward;
  expect(backward.inputs).toContain(attended);
  expect(backward.types.get(attended)?.dims?.[2]).not.toBe(32);
});
