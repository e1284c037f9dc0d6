import { beforeEach, expect, test } from 'vitest';
import { changeSettings, replaceSettings, useSettings } from '../../../src/ui/state/settings.ts';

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
