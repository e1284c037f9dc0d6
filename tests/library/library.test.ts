// The public names and their behaviour. Programs rely on every line of this file.
import { afterAll, expect, test } from 'vitest';
import * as library from '../../src/library/index.ts';
import { BUNDLED_FOLDER, readFolder } from '../hub/mock-hub.ts';
import { scratchFolder } from '../hub/scratch.ts';

const { createTrainer, InputError, loadModel, objective } = library;
const model = await loadModel('bundled');
afterAll(() => model.release());

const SMALL = {
  questionsPerStep: 2,
  evalQuestions: 2,
  evalSamples: 2,
  feedback: 'solution',
} as const;

test('nothing else is exported', () => {
  expect(Object.keys(library).sort()).toEqual([
    'InputError',
    'createTrainer',
    'loadModel',
    'objective',
  ]);
});

test('the objective gives the value in the tests of Riceormice/distIL', async () => {
  const [student, teacher] = [
    [0.2, 1, -0.1],
    [2, 0.5, -0.5],
  ];
  const logits = { vocabulary: 3, student, teacher, reference: student };
  const { loss, gradient } = await objective(logits, { alpha: 1, rho: 0.7 });
  expect(loss[0]).toBeCloseTo(0.4250464244, 6);
  expect(gradient[0]).toBeLessThan(0);
  await expect(objective(logits, { rho: 0 })).rejects.toThrow(/rho must be/);
  await expect(objective({ ...logits, teacher: [0, NaN, 0] })).rejects.toThrow(InputError);
  await expect(objective({ ...logits, vocabulary: 2 })).rejects.toThrow(/no whole rows/);
});

test('a step against the engine’s gradient lowers the objective by what it predicts', async () => {
  const prompt = model.encode(
    model.chatPrompt('Sort in ascending order: 3 1 2 5 4. Answer briefly.'),
  );
  const sequence = { prompt, response: model.encode('Sorted: 1 2 3 4 5') };
  const reference = await model.logits(sequence);
  const rows = { vocabulary: model.vocabulary, reference, teacher: reference.map((x) => x / 2) };
  const score = async (adapter) => {
    const { loss, gradient } = await objective(
      { ...rows, student: await model.logits(sequence, adapter) },
      { topK: null },
    );
    return { total: loss.reduce((a, b) => a + b), gradient };
  };
  const adapter = model.newAdapter({ loraRank: 2 });
  const before = await score(adapter);
  const slopes = await model.backward(sequence, adapter, before.gradient);
  const rate = 0.01 / slopes.reduce((sum, slope) => sum + slope ** 2, 0);
  const after = await score({
    ...adapter,
    values: adapter.values.map((x, i) => x - rate * slopes[i]),
  });
  expect(before.total - after.total).toBeCloseTo(0.01, 3);
  await expect(model.logits({ prompt, response: [1e6] })).rejects.toThrow(/no token 1000000/);
});

test('a checker of one’s own judges a run, and a step that it breaks changes nothing', async () => {
  let isBroken = true;
  const checker = ({ question }) => (isBroken ? null : { correct: question.answer === 'Belmont' });
  const settings = {
    ...SMALL,
    task: 'facts',
    facts: 'The capital is Belmont.',
    maxResponseTokens: 2,
  };
  const trainer = createTrainer(model, settings, { checker });
  const before = await trainer.checkpoint();
  await expect(trainer.step()).rejects.toThrow(InputError);
  expect(await trainer.checkpoint()).toEqual(before);
  isBroken = false;
  expect((await trainer.step()).metrics).toMatchObject({ step: 0, accuracy: 1, avgAtK: 1 });
  trainer.release();
});

test('a trainer takes questions, and goes on from its checkpoint', async () => {
  const questions = [1, 2, 3].map((n) => ({
    kind: 'arithmetic',
    prompt: `${n} + 1?`,
    answer: `${n + 1}`,
  }));
  const settings = { ...SMALL, steps: 2, maxResponseTokens: 4 };
  const first = createTrainer(model, settings, { questions });
  await first.step();
  const second = createTrainer(model, settings, {
    questions,
    checkpoint: await first.checkpoint(),
  });
  while (!first.finished) expect(await second.step()).toEqual(await first.step());
  expect(await second.adapter()).toEqual(await first.adapter());
  expect(await first.peftFiles()).toHaveProperty(['adapter_model.safetensors']);
  for (const trainer of [first, second]) trainer.release();
  expect(() => createTrainer(model, {}, { questions: [{ prompt: '?' }] })).toThrow(
    /questions.0.kind/,
  );
});

test('further sets are scored by name, and a checker gets a question’s columns', async () => {
  const question = { kind: 'arithmetic', prompt: '1 + 1?', answer: '2' };
  const evals = { easy: [{ ...question, columns: { isEasy: true } }], hard: [question] };
  const checker = ({ question }) => ({ correct: question.columns.isEasy === true });
  const trainer = createTrainer(model, { ...SMALL, maxResponseTokens: 4 }, { evals, checker });
  expect((await trainer.step()).metrics).toMatchObject({
    avgAtK: 0,
    evals: { easy: { avgAtK: 1 }, hard: { avgAtK: 0 } },
  });
  trainer.release();
  const refusal = (inputs, settings = {}) => expect(() => createTrainer(model, settings, inputs));
  refusal({ evals: JSON.parse('{"__proto__": []}') }).toThrow('JavaScript reserves');
  refusal({ evals: { empty: [] } }).toThrow('evals.empty');
  refusal({ evals, heldOut: [question] }).toThrow('questions: expected at least one');
  refusal({ evals: { a: [{ ...question, columns: { n: 1n } }] } }).toThrow('evals.a.0.columns.n');
  refusal({}, { alsoEval: 'a=a.csv' }).toThrow('alsoEval is no setting here');
});

test('a loaded model teaches, outlives the trainer, and must share the tokenizer', async () => {
  const teacher = await loadModel(`${BUNDLED_FOLDER}/model.safetensors`, { quantise: 'q4' });
  const settings = { ...SMALL, feedback: 'none', alpha: 1, maxResponseTokens: 4 } as const;
  const losses = [];
  for (const each of [model, teacher]) {
    const trainer = createTrainer(model, settings, { teacher: each });
    losses.push((await trainer.step()).metrics.loss);
    trainer.release();
  }
  // Without feedback, only other weights have anything to teach.
  expect(losses[0]).toBeCloseTo(0, 6);
  expect(losses[1]).toBeGreaterThan(1e-4);
  expect(await teacher.logits({ prompt: [1], response: [2] })).toHaveLength(teacher.vocabulary);
  await teacher.release();

  const files = readFolder(BUNDLED_FOLDER);
  const renamed = files['tokenizer.json'].toString().replaceAll('<|im_start|>', '<|start|>');
  const stranger = await loadModel(scratchFolder({ ...files, 'tokenizer.json': renamed }));
  expect(() => createTrainer(model, {}, { teacher: stranger })).toThrow(/id 1 is "<\|start\|>"/);
  await stranger.release();
  expect(() => createTrainer(model, {}, { teacher: 'bundled' })).toThrow(
    'must come from loadModel',
  );
  expect(() => createTrainer(model, { teacherModel: 'bundled' })).toThrow('is no setting here');
});

test('generate gives a sequence that logits can read, by its seed', async () => {
  const message = 'Sort in ascending order: 3 1 2 5 4. Answer briefly.';
  const greedy = await model.generate(message, { temperature: 0 });
  expect(greedy.prompt).toEqual(model.encode(model.chatPrompt(message)));
  expect(greedy.text).toBe(model.decode(greedy.response));
  const logits = await model.logits(greedy);
  greedy.response.forEach((token, row) => {
    const own = logits.subarray(row * model.vocabulary, (row + 1) * model.vocabulary);
    expect(own[token]).toBe(Math.max(...own));
  });
  const cut = await model.generate({ tokens: greedy.prompt }, { temperature: 0, maxTokens: 2 });
  expect(cut.response).toEqual(greedy.response.slice(0, 2));

  const textsWith = async (seed) =>
    (await model.generate(Array(8).fill(message), { seed })).map(({ text }) => text);
  expect(new Set(await textsWith(1)).size).toBeGreaterThan(1);
  expect(await textsWith(1)).toEqual(await textsWith(1));
  expect(await textsWith(2)).not.toEqual(await textsWith(1));
  expect(await model.generate([])).toEqual([]);
});

test.each([
  [[1, 2], {}, /A prompt is a message, or \{ tokens/],
  [{ tokens: [1e6] }, {}, /no token 1000000/],
  [{ tokens: [] }, {}, /needs from 1 to 511 tokens; got 0/],
  ['Hi', { temperature: -1 }, /temperature must be a number from 0 to 10/],
  ['Hi', { maxNewTokens: 3 }, /maxNewTokens/],
  ['Hi', { adapter: { rank: 1, loraAlpha: 1, values: new Float32Array(1) } }, /rank 1 has/],
  ['Hi', { signal: AbortSignal.abort() }, /abort/],
])('generate refuses %j with %j', (prompt, options, message) =>
  expect(model.generate(prompt, options)).rejects.toThrow(message),
);
