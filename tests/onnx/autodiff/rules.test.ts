// Each gradient rule against central differences of ONNX Runtime's own forward kernel.
import { expect, onTestFinished, test } from 'vitest';
import { Random } from '../../../src/common/random.ts';
import { relativeError } from '../../../src/model/checks/probe.ts';
import { startRuntime } from '../../../src/model/runtime/runtime.ts';
import { lowerQuantised } from '../../../src/onnx/passes/lower.ts';
import { Session } from '../../../src/model/runtime/session.ts';
import { Backpropagation } from '../../../src/onnx/autodiff/backpropagation.ts';
import { RULES } from '../../../src/onnx/autodiff/rules/index.ts';
import { GraphBuilder, OPSETS } from '../../../src/onnx/format/builder.ts';
import { MICROSOFT, subgraph } from '../../../src/onnx/format/graph.ts';
import { DataType, floatTensor } from '../../../src/onnx/format/tensor.ts';
import { writeGraph } from '../../../src/onnx/format/write.ts';
import { RULE_CASES } from './rule-cases.ts';

const STEP = 2 ** -6;
const runtime = await startRuntime({ placement: 'cpu' });

async function runner(graph) {
  const session = await Session.open(runtime, graph, 'the case');
  onTestFinished(() => session.release());
  return async (feeds) =>
    Object.values(await session.run(feeds)).map(({ data, dims }) => ({ data: data.storage, dims }));
}

test('every rule has a case', () => {
  expect(new Set(RULE_CASES.map(({ op }) => op))).toEqual(new Set(RULES.keys()));
});

test.each(RULE_CASES)('$op, $detail', async ({ inputs, opset, ...operator }) => {
  const builder = new GraphBuilder('case', { opsets: { ...OPSETS, '': opset } });
  const feeds = {};
  const names = inputs.map((input, index) => {
    if (!input?.values) return input ? builder.constant(input) : '';
    feeds[`x${index}`] = { data: input.values, dims: input.dims };
    return builder.input(`x${index}`, DataType.FLOAT, input.known ? input.dims : undefined);
  });
  builder.push({ ...operator, inputs: names });
  const node = builder.graph.nodes.at(-1);
  const varied = Object.keys(feeds);
  const outputs = node.outputs.filter((name) => name && !name.startsWith('unused'));
  // Once written, it reaches the runtime as it is, and not lowered.
  const forward = await runner(writeGraph(subgraph(builder.graph, outputs)));

  const random = new Random(1);
  const weights = (await forward(feeds)).map(({ data, dims }) => ({
    data: data.map(() => 2 * random.next() - 1),
    dims,
  }));
  const pass = new Backpropagation(builder, new Set(varied));
  outputs.forEach((name, index) => {
    pass.send(name, builder.input(`d${name}`, DataType.FLOAT));
    feeds[`d${name}`] = weights[index];
  });
  pass.visit(node);
  const results = varied.map((name) => builder.output(`d${name}`, pass.gradientOf(name)));
  const backward = await runner(lowerQuantised(subgraph(builder.graph, results), 'wasm'));
  const gradients = await backward(feeds);

  for (const [index, name] of varied.entries()) {
    const { data, dims } = feeds[name];
    const lossAt = async (entry, steps) => {
      const moved = { data: data.with(entry, data[entry] + steps * STEP), dims };
      const results = await forward({ ...feeds, [name]: moved });
      return results.reduce(
        (total, result, output) =>
          total + result.data.reduce((sum, value, i) => sum + value * weights[output].data[i], 0),
        0,
      );
    };
    const slopes = [];
    for (const entry of data.keys()) {
      const near = (await lossAt(entry, 1)) - (await lossAt(entry, -1));
      const far = (await lossAt(entry, 2)) - (await lossAt(entry, -2));
      slopes.push((8 * near - far) / (12 * STEP));
    }
    expect(gradients[index].dims).toEqual(dims);
    expect(relativeError(gradients[index].data, slopes), name).toBeLessThan(1e-3);
  }
});

test.each(RULE_CASES.filter(({ op }) => op === 'MatMulNBits'))(
  'lowered for wasm, with a bias, $detail gives what the operator does',
  async ({ inputs: [{ values, dims }, ...matrix], attributes }) => {
    const builder = new GraphBuilder('case');
    const [weights, scales, zeroPoints = ''] = matrix.map((tensor) => builder.constant(tensor));
    const bias = builder.constant(floatTensor([1, -2, 3, -4, 5], [5]));
    const inputs = [builder.input('x', DataType.FLOAT), weights, scales, zeroPoints, '', bias];
    builder.output('y', builder.op('MatMulNBits', inputs, attributes, MICROSOFT));
    const feeds = { x: { data: values, dims } };
    const [lowered] = await (await runner(lowerQuantised(builder.graph, 'wasm')))(feeds);
    const [untouched] = await (await runner(writeGraph(builder.graph)))(feeds);
    expect(lowered.dims).toEqual(untouched.dims);
    expect(relativeError(lowered.data, untouched.data)).toBeLessThan(1e-5);
  },
);
