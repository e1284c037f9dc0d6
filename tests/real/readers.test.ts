// An export works only if its real reader gives our greedy text, and stops where we stop.
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { benchTab, installPeers } from '../../bench/tabs.ts';
import { writeFiles } from '../../src/cli/output/output-folder.ts';
import { Job } from '../../src/common/interrupt.ts';
import { scoped } from '../../src/common/scope.ts';
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import { generate } from '../../src/model/generate.ts';
import { openModel } from '../../src/node/open-model.ts';
import { contextOf } from '../../src/runs/identity.ts';
import { modelFolder } from '../../src/runs/model-folder.ts';
import { newRecord } from '../../src/runs/record.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { FACTS_SETTINGS } from '../../src/settings/presets.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { scratchFolder } from '../cli/process.ts';
import { CHECKPOINTS } from '../support/models.ts';
import { runnableFixture } from '../support/runnable-fixture.ts';
import { steps } from '../train/runs.ts';
import { inOllama } from './ollama.ts';
import { checkpointFolder, python, REAL_FOLDER } from './workshop.ts';

const TOKENS = 24;
const BRIEF = {
  ...FACTS_SETTINGS,
  ...{ method: 'sft', rehearse: 'none', kept: false, warmupSteps: 0, learningRate: 0.002 },
  ...{ steps: 2, questionsPerStep: 2, evalQuestions: 1, evalSamples: 1, evalTemperature: 0 },
};
const PROMPTS = [
  'What is the capital of Jalia?',
  'Write a line about the sea',
  `What's a cat's "purr" (in 2 words)?`,
  'Count to five',
];
const asked = (content) => [{ role: 'user', content }];
const CHATS = [
  ...PROMPTS.map(asked),
  [{ role: 'system', content: 'Answer in French.' }, ...asked('Say hello')],
  [
    ...asked('My name is Ada.'),
    { role: 'assistant', content: 'Hello.' },
    ...asked('What is my name?'),
  ],
];

/** A trained model, and its greedy answers to `chats`. */
async function trained({ needsEnd = false, ...settings }, chats = CHATS) {
  const config = resolveConfig({ ...BRIEF, ...settings });
  const model = await openModel(config);
  onTestFinished(() => model.release());
  const trainer = new Trainer(model, config);
  await steps(trainer, config.steps);
  const { tokenizer, network, contextLength } = model;
  const { layout, adapter: values, prompting } = await trainer.student();
  const system = prompting.system ? [{ role: 'system', content: prompting.system }] : [];
  const rendered = chats.map((chat) =>
    tokenizer.renderPrompt(chat[0].role === 'system' ? chat : [...system, ...chat], config),
  );
  const requests = rendered.map((text) => ({ prompt: tokenizer.encode(text), seed: 0 }));
  const greedy = (adapted) =>
    scoped((own) =>
      generate(network, requests, {
        adapter: own(layout.bind(network.backend, own(network.backend.upload(adapted)))),
        sampling: { temperature: 0, topK: null, topP: 1 },
        ...{ maxTokens: TOKENS, contextLength, endTokens: tokenizer.endTokens },
      }),
    );
  // An end token that no file of the source names.
  if (needsEnd) tokenizer.endTokens.add((await greedy(values))[0].slice(0, 6).at(-1));
  const responses = await greedy(values);
  expect(responses).not.toEqual(await greedy(values.map(() => 0)));
  const ended = responses.map((ids) => tokenizer.endTokens.has(ids.at(-1)));
  expect(ended).toContain(true);
  return {
    trainer,
    ids: requests.map(({ prompt }, i) => ({ prompt, response: responses[i] })),
    rendered,
    ended,
    texts: responses.map((ids) => tokenizer.responseText(ids)),
    // A reader leaves out only special end tokens.
    wholeTexts: responses.map((ids) => tokenizer.decode(ids)),
    async merged(dtype?) {
      const record = newRecord('train', config, await contextOf({ model }));
      const { files, notes } = await modelFolder(trainer, record, new Job(), dtype);
      console.log(notes);
      const folder = scratchFolder();
      writeFiles(folder, files);
      return folder;
    },
  };
}

const inTransformers = (folders, chats) =>
  JSON.parse(python(['greedy_text.py'], { folders, chats, tokens: TOKENS, dtype: 'float32' }));

const smolLm2 = () => ({
  model: checkpointFolder(SMOLLM2_135M),
  systemPrompt: 'You are Zoë, a "brief" {{ guide }}.\nNever write \\ or {% raw %}.',
});

/** Its weights are random, so it takes larger steps to change its text, and seldom ends by itself. */
function randomModel(name) {
  const files = runnableFixture(name);
  // With all that the Python library asks for.
  const tokenizer = { version: '1.0', ...JSON.parse(String(files['tokenizer.json'])) };
  const flags = { single_word: false, lstrip: false, rstrip: false, normalized: false };
  Object.assign(tokenizer.added_tokens[0], flags);
  const model = scratchFolder();
  writeFiles(model, {
    ...files,
    'tokenizer.json': JSON.stringify(tokenizer),
    'tokenizer_config.json': '{"tokenizer_class": "PreTrainedTokenizerFast"}',
  });
  return { model, learningRate: 0.05, needsEnd: true };
}

test('transformers and Ollama answer as we do with the merged SmolLM2', async () => {
  // Until it knows the facts. Before that its answer is a guess among near ties, which bfloat16 decides.
  const ours = await trained({ ...smolLm2(), steps: 24, questionsPerStep: 10 });
  expect(ours.texts[0]).toContain('Lakewood');
  const folder = await ours.merged();
  console.log(ours.texts);
  expect.soft(inTransformers([folder], CHATS)).toEqual([ours.ids]);

  const ask = await inOllama(folder);
  for (const [i, chat] of CHATS.entries()) {
    const shown = await ask(chat, TOKENS, { _debug_render_only: true });
    expect.soft(shown._debug_info.rendered_template).toBe(ours.rendered[i]);
    const { message, done_reason: reason, prompt_eval_count: count } = await ask(chat, TOKENS);
    expect.soft(count, ours.rendered[i]).toBe(ours.ids[i].prompt.length);
    expect
      .soft([message.content, reason])
      .toEqual([ours.texts[i], ours.ended[i] ? 'stop' : 'length']);
  }
});

test('transformers answers as we do with a merged model of every family, also from 4 bits', async () => {
  const chats = PROMPTS.map(asked);
  const cases = [...CHECKPOINTS.map((name) => [name, 'none']), ['llama-float32', 'q4']];
  const [folders, expected] = [[], []];
  for (const [name, quantise] of cases) {
    const ours = await trained({ ...randomModel(name), quantise }, chats);
    // Random weights leave near ties, which any rounding would decide.
    folders.push(await ours.merged('float32'));
    expected.push(ours.ids);
  }
  inTransformers(folders, chats).forEach((theirs, i) =>
    expect.soft(theirs, cases[i].join()).toEqual(expected[i]),
  );
});

describe('Transformers.js in a browser', () => {
  const exports = readdirSync('tests/fixtures/models').filter((name) => !name.includes('dynamic'));
  let tab;
  beforeAll(async () => {
    installPeers();
    mkdirSync(REAL_FOLDER, { recursive: true });
    tab = await benchTab();
  });
  afterAll(() => tab?.close());

  test.each([
    ...[...exports, ...CHECKPOINTS].map((name) => [name, () => randomModel(name)]),
    ['llama-float32 at 8 bits', () => ({ ...randomModel('llama-float32'), quantise: 'q8' })],
    ['SmolLM2 in float32', () => ({ ...smolLm2(), quantise: 'none' })],
    ['SmolLM2 at 4 bits', () => ({ ...smolLm2(), quantise: 'q4' })],
  ])('answers as we do with the export of %s', async (_, source) => {
    const ours = await trained(source(), PROMPTS.map(asked));
    const folder = mkdtempSync(join(REAL_FOLDER, 'trained-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFiles(folder, await ours.trainer.onnxFiles(new Job()));
    const theirs = await tab.call('../peers/greedy', 'answers', basename(folder), PROMPTS, TOKENS);
    expect(theirs).toEqual(ours.wholeTexts);
  });
});
