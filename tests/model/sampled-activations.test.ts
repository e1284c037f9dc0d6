// What sampling keeps must stand in for the forward pass, and only where it has every token.
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Random } from '../../src/common/random.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { generate } from '../../src/model/generate.ts';
import { Session } from '../../src/model/runtime/session.ts';
import { forwardAndBackward, openFixture } from '../support/models.ts';

const FOR_SPEED = { weightsPerStage: 1, largestMerged: 0, spareBytes: Infinity };
const PROMPTS = [
  [3, 4, 5, 6],
  [3, 4, 5, 6],
  [3, 4, 5, 6],
  [3, 4],
  [12, 4, 5],
];

afterEach(() => vi.restoreAllMocks());

async function sampled(name, room?) {
  const { network, bind, values } = await openFixture(name, FOR_SPEED);
  onTestFinished(() => network.release());
  if (room) network.budgets.passTokens = room;
  const adapter = bind(values);
  const requests = PROMPTS.map((prompt, seed) => ({ prompt, seed }));
  // A quarter of the tokens end a response, so rows leave at different times.
  const endTokens = new Set(Array.from({ length: network.vocabulary / 4 }, (_, i) => 4 * i));
  const sampling = { temperature: 1, topK: 3, topP: 1 };
  const options = { adapter, sampling, maxTokens: 7, contextLength: 64, endTokens };
  const responses = await generate(network, requests, { ...options, keep: 'activations' });
  expect(responses).toEqual(await generate(network, requests, options));
  const sequences = PROMPTS.map((prompt, row) => ({ prompt, response: responses[row] }));

  /** Whether the model had to be run. It also compares with an adapter that has kept nothing. */
  const runsModel = async (read) => {
    const random = new Random(0);
    const length = read.flatMap(({ response }) => response).length * network.vocabulary;
    const slopes = Array.from({ length }, () => random.next() - 0.5);
    const expected = await forwardAndBackward(network, bind(values), read, slopes);
    const run = vi.spyOn(Session.prototype, 'run').mockClear();
    const { logits, gradient } = await forwardAndBackward(network, adapter, read, slopes);
    expect(relativeError(logits, expected.logits)).toBeLessThan(1e-5);
    expect(relativeError(gradient, expected.gradient)).toBeLessThan(1e-4);
    return run.mock.contexts.some(({ label }) => label === 'the model');
  };
  return { sequences, runsModel };
}

test.each([
  'qwen3-onnx-community-q4',
  'qwen3-genai-int4-cpu',
  'llama-float32',
  'gemma2-genai-fp32',
  'lfm2-genai-int4',
])('%s gives the same logits and gradient without a forward pass', async (name) => {
  const { sequences, runsModel } = await sampled(name);
  expect(new Set(sequences.map(({ response }) => response.length)).size).toBeGreaterThan(1);
  expect(await runsModel(sequences)).toBe(false);
  expect(await runsModel(sequences.slice(2).reverse())).toBe(false);
});

test('the model is run for tokens that were not sampled, or not sampled from', async () => {
  const { sequences, runsModel } = await sampled('llama-float32');
  expect(await runsModel([...sequences, { prompt: [3, 9], response: [5, 6] }])).toBe(true);
  expect(await runsModel([{ prompt: [12], response: [4, 5] }])).toBe(true);
});

test('the model is run when the tokens outgrow their room', async () => {
  const { sequences, runsModel } = await sampled('llama-float32', 9);
  expect(await runsModel(sequences.slice(0, 1))).toBe(true);
});
