import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { resolveChoices } from '../../../src/settings/config.ts';
import { METHOD_NAMES } from '../../../src/settings/methods.ts';
import { PRESET_NAMES, PRESETS } from '../../../src/settings/presets.ts';
import { readLink, writeLink } from '../../../src/ui/state/link.ts';
import {
  changeSettings,
  choosePreset,
  replaceSettings,
  takeRunSettings,
  useSettings,
} from '../../../src/ui/state/settings.ts';

beforeEach(() => replaceSettings({ alpha: 0.3, seed: 4 }));

test('a method replaces the values that it sets, and no others', () => {
  changeSettings({ method: 'opsd' });
  expect(useSettings.getState().choices).toEqual({ method: 'opsd', seed: 4 });
  expect(useSettings.getState().config).toMatchObject({ alpha: 1, divergence: 'kl-forward' });
});

test('a refused change leaves everything as it was', () => {
  const before = useSettings.getState();
  expect(() => changeSettings({ seed: 5, rolloutsPerQuestion: 1 })).toThrow('at least 2');
  expect(useSettings.getState()).toBe(before);
});

const state = () => useSettings.getState();
const reload = () => replaceSettings(readLink(writeLink('train', state().choices)).choices);

test('a preset and a method give what their flags give, in any order and over a reload', () => {
  for (const preset of PRESET_NAMES) {
    for (const method of METHOD_NAMES.filter((name) => !name.startsWith('grpo'))) {
      const clicks = [() => choosePreset(preset), () => changeSettings({ method })];
      for (const [first, second] of [clicks, clicks.toReversed()]) {
        replaceSettings({ preset: 'code', method: 'opsd' });
        for (const act of [first, reload, second, reload]) act();
        expect(state().config).toEqual(resolveChoices({ preset, method }).config);
      }
    }
  }
});

test('each value knows its source', () => {
  replaceSettings({ recommended: 'large', method: 'sdpo', steps: 20, task: 'code' });
  expect(state().sources).toMatchObject({
    seed: 'default',
    feedback: 'task',
    learningRate: 'model',
    alpha: 'method',
    steps: 'user',
  });
  choosePreset('facts');
  expect(state().sources).toMatchObject({ steps: 'preset', task: 'preset', alpha: 'method' });
});

test('a value of the user’s that equals the preset’s outlasts it, also after a reload', () => {
  choosePreset('maths');
  changeSettings({ tokenClip: 0.05 });
  reload();
  choosePreset(undefined);
  expect(state().choices).toEqual({ seed: 4, tokenClip: 0.05 });
});

test('a preset leaves the task of the user’s questions', () => {
  changeSettings({ data: 'mine.csv', task: 'tools' });
  choosePreset('maths');
  expect(state().config).toMatchObject({ task: 'tools', tokenClip: 0.05 });
});

test('a link keeps its settings when its preset changes', () => {
  choosePreset('science');
  const [link, { config }] = [writeLink('train', state().choices), state()];
  const { paper } = PRESETS.science;
  onTestFinished(() => void (PRESETS.science.paper = paper));
  PRESETS.science.paper = { ...paper, rho: 0.5, loraRank: 2 };
  replaceSettings(readLink(link).choices);
  expect(state().config).toEqual(config);
  expect(state().choices.preset).toBe('science');
});

test('a branch keeps the preset, and a run on another task does not', () => {
  choosePreset('maths');
  const branch = { ...state().config, alpha: 0.2, seed: 0 };
  takeRunSettings(branch);
  expect(state().config).toEqual(branch);
  expect(state().choices).toEqual({ preset: 'maths', alpha: 0.2 });
  takeRunSettings(resolveChoices({ task: 'code', method: 'sdpo' }).config);
  expect(state().choices).toEqual({ task: 'code', method: 'sdpo' });
});
