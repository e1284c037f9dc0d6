import fc from 'fast-check';
import { expect, test } from 'vitest';
import { flagName, resolveConfig, SETTING_KEYS } from '../../../src/settings/config.ts';
import { readLink, writeLink } from '../../../src/ui/state/link.ts';
import { INITIAL_VIEW } from '../../../src/ui/state/view.ts';

test('a version 1 link opens', () => {
  expect(readLink('#/train?v=1&alpha=0.5&top-k=none&tail=false&system-prompt=Be+brief')).toEqual({
    screen: 'train',
    choices: { alpha: 0.5, topK: null, tail: false, systemPrompt: 'Be brief' },
    view: {},
    problems: [],
  });
});

test('every setting, with any text, comes back from a link', () => {
  const property = fc.property(
    fc.string({ unit: 'grapheme' }),
    fc.double({ min: 0, max: 1, noNaN: true }),
    (systemPrompt, learningRate) => {
      const choices = resolveConfig({ systemPrompt, learningRate });
      const { hash } = new URL(writeLink('train', choices), 'http://localhost/');
      expect(readLink(hash)).toEqual({ screen: 'train', choices, view: {}, problems: [] });
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a view comes back from a link, which leaves out what is as it began', () => {
  const view = { 'bars.teacher': [1, -2.5, 0, 0, 0, 0, 0, 30], 'map.shows': 'gradient' } as const;
  const link = writeLink('objective', {}, { ...INITIAL_VIEW, ...view });
  expect(link).toBe('#/objective?v=1&bars.teacher=1,-2.5,0,0,0,0,0,30&map.shows=gradient');
  expect(readLink(link)).toMatchObject({ view, problems: [] });
});

test('any fragment gives valid settings', () => {
  const flag = fc.constantFrom(...SETTING_KEYS.map(flagName), '__proto__', '%');
  const value = fc.oneof(fc.string(), fc.integer({ min: -1, max: 70 }).map(String));
  const property = fc.property(fc.array(fc.tuple(flag, value)), (pairs) => {
    const { choices } = readLink(`#/train?${pairs.map((pair) => pair.join('=')).join('&')}`);
    expect(() => resolveConfig(choices)).not.toThrow();
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  ['v=2&alpha=0.5', 'format version "2"'],
  ['v=1&rollouts-per-question=1', 'at least 2 for sibling feedback'],
  ['v=1&rho=0', 'rho must be a number above 0'],
  ['v=1&bars.student=1,2', 'bars.student: must be 8 numbers from -30 to 30'],
  ['v=1&simplex.teacher=0,0.5,0.5', 'must be 3 numbers from 0.001 to 1'],
  ['v=1&bumps.gap=', 'bumps.gap: must be a number from 0 to 30'],
  ['v=1&learn.lesson=constructor', 'learn.lesson: must be one of'],
])('%s is refused with its cause', (query, cause) => {
  expect(readLink(`#/train?${query}`)).toMatchObject({
    problems: [expect.stringContaining(cause)],
  });
  expect(readLink(`#/train?${query}`).choices).toEqual({});
});
