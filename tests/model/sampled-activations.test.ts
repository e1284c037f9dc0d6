// What sampling keeps must stand in for the forward pass, and only where it has every token.
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu.ts';
import { Random } from '../../src/common/random.ts';
import { relativeError } from '../../src/model/checks/probe.ts';
import { blockFromStart } from '../../src/model/decoder-inputs.ts';
import { generate } from '../../src/model/generate.ts';
import { Session } from '../../src/model/runtime/session.ts';
import { SampledActivations } from '../../src/model/sampled-activations.ts';
import { distinctTokens } from '../../src/model/shared-prefixes.ts';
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
  const kept = network.sampledActivations();
  const responses = await generate(network, requests, { ...options, keep: kept });
  expect(responses).toEqual(await generate(network, requests, options));
  const sequences = PROMPTS.map((prompt, row) => ({ prompt, response: responses[row] }));

  /** Whether the model had to be run. It also compares with a pass that uses nothing kept. */
  const runsModel = async (read) => {
    const random = new Random(0);
    const length = read.flatMap(({ response }) => response).length * network.vocabulary;
    const slopes = Array.from({ length }, () => random.next() - 0.5);
    const expected = await forwardAndBackward(network, adapter, read, slopes);
    const run = vi.spyOn(Session.prototype, 'run').mockClear();
    const { logits, gradient } = await forwardAndBackward(network, adapter, read, slopes, kept);
    expect(relativeError(logits, expected.logits)).toBeLessThan(1e-5);
    expect(relativeError(gradient, expected.gradient)).toBeLessThan(1e-4);
    return run.mock.contexts.some(({ label }) => label === 'the model');
  };
  return { sequences, runsModel, kept };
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

/** The tokens that a pass over them reads, each beginning counted once. */
const tokensOf = (sequences) =>
  new Set(
    sequences.flatMap(({ prompt, response }) => {
      const ids = [...prompt, ...response.slice(0, -1)];
      return ids.map((_, last) => ids.slice(0, last + 1).join());
    }),
  ).size;

const codeOf = (ids) => parseInt(`1${ids.join('')}`, 3);

/** Adds the passes that would sample them. Whatever is computed of a token is its beginning's code. */
async function sampleInto(kept, sequences) {
  const floats = (rows) => cpuBackend.upload(Float32Array.from(rows, codeOf));
  for (let written = 0; kept.isOpen; written++) {
    const rows = sequences
      .filter(({ response }) => response.length > written)
      .map(({ prompt, response }) => [...prompt, ...response.slice(0, written)]);
    if (rows.length === 0) return;
    const latest = { rows: rows.length, tokens: rows.map((row) => row.at(-1)), positions: [] };
    const block = written === 0 ? blockFromStart(rows) : latest;
    const distinct = distinctTokens(block);
    const columns = block.tokens.length / block.rows;
    const beginnings = [];
    distinct.tokenOfSlot.forEach((token, slot) => {
      const row = rows[Math.floor(slot / columns)];
      beginnings[token] ??= written === 0 ? row.slice(0, (slot % columns) + 1) : row;
    });
    const values = { value: { data: floats(beginnings), dims: [beginnings.length, 1, 1] } };
    await kept.add({ rows, block, distinct, values, hidden: floats(rows), logits: floats(rows) });
  }
}

test.each(['llama-float32', 'lfm2-genai-int4'])(
  '%s keeps the whole rollouts that fit, however little room it has',
  async (name) => {
    const all = tokensOf((await sampled(name)).sequences);
    const counts = [];
    for (const room of [1, Math.round(0.75 * all), all - 1, all]) {
      const { sequences, runsModel, kept } = await sampled(name, room);
      const held = sequences.filter((sequence) => kept.holds(sequence));
      counts.push(held.length);
      expect(tokensOf(held)).toBeLessThanOrEqual(room);
      if (held.length > 0) expect(await runsModel(held)).toBe(false);
      for (const sequence of sequences.filter((other) => !held.includes(other))) {
        expect(await runsModel([sequence])).toBe(true);
      }
      // A rollout is dropped before its length is known, so a short one might have fitted.
      const longest = Math.max(...sequences.map((sequence) => tokensOf([sequence])));
      expect(room - tokensOf(held)).toBeLessThan(longest);
    }
    expect(counts[0]).toBe(0);
    expect(counts[1]).toBeGreaterThan(0);
    expect(counts[2]).toBeLessThan(PROMPTS.length);
    expect(counts[3]).toBe(PROMPTS.length);
  },
);

test('with any rollouts and any room, what is held fits, and can be recalled', async () => {
  const ids = (maxLength) => fc.array(fc.nat(2), { minLength: 1, maxLength });
  const batch = fc.array(fc.record({ prompt: ids(3), response: ids(6) }), { minLength: 1 });
  const batches = fc.array(batch, { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    batches,
    fc.integer({ min: 1, max: 60 }),
    async (batches, room) => {
      const kept = new SampledActivations(cpuBackend, ['value'], room);
      for (const sequences of batches) await sampleInto(kept, sequences);
      const held = batches.flat().filter((sequence) => kept.holds(sequence));
      expect(tokensOf(held)).toBeLessThanOrEqual(room);
      if (tokensOf(batches.flat()) <= room) expect(held).toEqual(batches.flat());
      for (const { prompt, response } of held) {
        const row = [...prompt, ...response.slice(0, -1)];
        const block = blockFromStart([row]);
        const selected = response.map((_, index) => prompt.length - 1 + index);
        const { values, logits } = kept.recall(block, distinctTokens(block), selected);
        const expected = row.map((_, last) => codeOf(row.slice(0, last + 1)));
        expect([...values.value.data.storage]).toEqual(expected);
        expect(logits.map(([logit]) => logit)).toEqual(expected.slice(prompt.length - 1));
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('past its room it holds on to no pass, and within it it copies none', async () => {
  const add = vi.spyOn(SampledActivations.prototype, 'add');
  const readsPasses = async (room) => {
    add.mockClear();
    const { sequences, kept } = await sampled('llama-float32', room);
    for (const [{ values, hidden, logits }] of add.mock.calls) {
      const outputs = kept.saved.map((name) => values[name].data);
      for (const { storage } of [...outputs, hidden, logits]) storage.fill(NaN);
    }
    const held = sequences.filter((sequence) => kept.holds(sequence));
    const block = blockFromStart(held.map((s) => [...s.prompt, ...s.response.slice(0, -1)]));
    const { values, logits } = kept.recall(block, distinctTokens(block), [
      held[0].prompt.length - 1,
    ]);
    const recalled = [...Object.values(values).map(({ data }) => data.storage), ...logits];
    return new Set(recalled.map((floats) => floats.some(Number.isNaN)));
  };
  expect(await readsPasses(1000)).toEqual(new Set([true]));
  expect(await readsPasses(14)).toEqual(new Set([false]));
});
