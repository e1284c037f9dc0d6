// The hub's SmolLM2 and Granite weights, against transformers and PEFT.
import { expect, onTestFinished, test } from 'vitest';
import { writeFiles } from '../../src/cli/output/output-folder.ts';
import {
  GRANITE_350M,
  pinnedAddress,
  SMOLLM2_1_7B,
  SMOLLM2_135M,
  SMOLLM2_360M,
} from '../../src/hub/pinned.ts';
import { createTrainer, loadModel } from '../../src/library/index.ts';
import { AdapterLayout } from '../../src/model/adapter.ts';
import { probeLogits, probeSequence, relativeError } from '../../src/model/checks/probe.ts';
import { openModel } from '../../src/node/open-model.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { statedValues } from '../../src/settings/choices.ts';
import { FACTS_SETTINGS } from '../../src/settings/presets.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { LESSONS } from '../../src/ui/screens/learn/lessons.ts';
import { scratchFolder } from '../cli/process.ts';
import { checkpointFolder, genaiFloatFolder, python } from './workshop.ts';

const BRIEF = {
  ...FACTS_SETTINGS,
  rehearse: 'none',
  kept: false,
  questionsPerStep: 2,
  evalQuestions: 1,
  evalSamples: 1,
  warmupSteps: 0,
  learningRate: 0.005,
};

/** Long enough that a wrong rotary angle would show. */
function sequenceFor(model) {
  const story = Array.from(
    { length: 30 },
    (_, day) => `On day ${day} the ship sailed ${7 * day} miles.`,
  );
  return {
    prompt: model.encode(model.chatPrompt(story.join(' '))),
    response: model.encode('It sailed further every day.'),
  };
}

function theirLogits(folder, { prompt, response }, ...flags) {
  const request = { tokens: [...prompt, ...response.slice(0, -1)], positions: response.length };
  return JSON.parse(python(['checkpoint_logits.py', folder, ...flags], request));
}

test.each([
  [SMOLLM2_135M.label, 'native', SMOLLM2_135M],
  [SMOLLM2_135M.label, 'wasm', SMOLLM2_135M],
  [SMOLLM2_360M.label, 'native', SMOLLM2_360M],
  [GRANITE_350M.label, 'native', GRANITE_350M],
])('%s on %s has the logits of transformers', async (_, runtime, pin) => {
  const folder = checkpointFolder(pin);
  const model = await loadModel(folder, { runtime, quantise: 'none' });
  onTestFinished(() => model.release());
  const sequence = sequenceFor(model);
  const error = relativeError(await model.logits(sequence), theirLogits(folder, sequence));
  console.log({ error, tokens: sequence.prompt.length });
  expect(error).toBeLessThan(1e-4);
});

test('SmolLM2-1.7B takes a step at 4 bits, and its teacher reads the fact', async () => {
  const model = await loadModel(checkpointFolder(SMOLLM2_1_7B), { quantise: 'q4' });
  onTestFinished(() => model.release());
  const trainer = createTrainer(model, { ...BRIEF, evalTemperature: 0 });
  const before = (await trainer.adapter()).values.slice();
  const { metrics, rollouts } = await trainer.step();
  console.log(
    metrics,
    rollouts.map(({ response }) => response),
  );
  expect(metrics).toMatchObject({ update: 'applied', avgAtK: 0, teacherAccuracy: 1 });
  expect(relativeError((await trainer.adapter()).values, before)).toBeGreaterThan(0);
});

test('SmolLM2-360M teaches SmolLM2-135M, with the logits of transformers', async () => {
  const [student, teacherModel] = [SMOLLM2_135M, SMOLLM2_360M].map(checkpointFolder);
  // The manual's wording for this teacher.
  const teacherPrompt = '{feedback} {question} Answer in one sentence.';
  const config = resolveConfig({ ...BRIEF, model: student, teacherModel, teacherPrompt });
  const model = await openModel(config);
  onTestFinished(() => model.release());
  const { network, quantisation, checks } = model.teacher!;
  expect([model.quantisation, quantisation, network.strategy.trains]).toEqual([
    'none',
    'none',
    false,
  ]);
  expect(checks.cut).toEqual({ error: expect.any(Number) });
  const layout = new AdapterLayout(network.sites, 1, 1);
  const ours = await probeLogits(network, layout, new Float32Array(layout.length));
  const error = relativeError(ours, theirLogits(teacherModel, probeSequence(network.vocabulary)));

  const trainer = new Trainer(model, config);
  const { metrics } = await trainer.step();
  const alone = new Trainer({ ...model, teacher: undefined }, { ...config, teacherModel: '' });
  const { metrics: selfTaught } = await alone.step(undefined, { evaluates: false });
  console.log({ error }, metrics, selfTaught.loss);
  expect(error).toBeLessThan(1e-4);
  expect(metrics).toMatchObject({ update: 'applied', avgAtK: 0, teacherAccuracy: 1 });
  expect(metrics.loss).not.toBe(selfTaught.loss);
});

test('the lesson on facts ends as it predicts', async () => {
  const model = await loadModel(checkpointFolder(SMOLLM2_135M));
  onTestFinished(() => model.release());
  const ends = [];
  for (const { change } of LESSONS.facts.trials) {
    const { model: address, ...settings } = statedValues({ ...LESSONS.facts.settings, ...change });
    expect(address).toBe(pinnedAddress(SMOLLM2_135M));
    const trainer = createTrainer(model, settings);
    const all = [];
    while (!trainer.finished) all.push((await trainer.step()).metrics);
    expect(all[0].avgAtK).toBe(0);
    expect(all[0].teacherAccuracy).toBeGreaterThan(0.5);
    ends.push({ learnt: all.at(-1).avgAtK, kept: all.at(-1).evals._kept.avgAtK });
  }
  console.log(ends);
  for (const { learnt } of ends) expect(learnt).toBeGreaterThan(0.5);
  expect(ends[0].kept).toBeLessThan(0.85);
  expect(ends[1].kept).toBeGreaterThan(0.85);
});

test.each([
  ['SmolLM2', SMOLLM2_135M, checkpointFolder],
  ['Granite', GRANITE_350M, checkpointFolder],
  ['Granite from the genai builder', GRANITE_350M, genaiFloatFolder],
])('an adapter trained on %s fits the original weights in PEFT', async (_, pin, source) => {
  const folder = checkpointFolder(pin);
  const model = await loadModel(source(pin));
  onTestFinished(() => model.release());
  const trainer = createTrainer(model, BRIEF);
  await trainer.step();
  const adapter = scratchFolder();
  writeFiles(adapter, await trainer.peftFiles());
  const sequence = sequenceFor(model);
  const theirs = theirLogits(folder, sequence, '--adapter', adapter);
  const error = relativeError(await model.logits(sequence, await trainer.adapter()), theirs);
  console.log({ error });
  expect(error).toBeLessThan(1e-4);
  expect(relativeError(await model.logits(sequence), theirs)).toBeGreaterThan(1e-2);
});
