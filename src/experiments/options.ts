// What a study takes besides a run's settings, read from flags, links and form fields.
import { InputError } from '../common/errors.ts';
import type { RunConfig } from '../settings/config.ts';
import type { Study } from './study.ts';

export const DEFAULT_SEEDS = 3;
const MAX_SEEDS = 100;
const MAX_JOBS = 256;
const SEED_RANGE = 2 ** 32;

function parseCount(name: string, most: number, text: string): number {
  const count = /^\s*\d+\s*$/.test(text) ? Number(text) : 0;
  if (count >= 1 && count <= most) return count;
  throw new InputError(
    `${name} must be a whole number from 1 to ${most}; got ${JSON.stringify(text)}.`,
  );
}

export const parseSeedCount = (text: string): number => parseCount('seeds', MAX_SEEDS, text);
export const parseJobCount = (text: string): number => parseCount('jobs', MAX_JOBS, text);

/** `count` seeds from the configuration's own, and the settings of a search on another. */
export function seedsFor(
  { seed, steps, evalEvery }: RunConfig,
  count: number,
): Pick<Study, 'seeds' | 'searchSettings'> {
  return {
    seeds: Array.from({ length: count }, (_, index) => (seed + index) % SEED_RANGE),
    // Beyond the reach of any count, so that adding seeds keeps the search.
    searchSettings: { seed: (seed + 10 * MAX_SEEDS) % SEED_RANGE, steps, evalEvery },
  };
}

/** The rate itself, and round ones near a third of it and three times it. */
export function ratesAround(rate: number): number[] {
  const round = (value: number): number => Math.min(1, Number(value.toPrecision(1)));
  return [...new Set([round(rate / 3), rate, round((rate * 10) / 3)])];
}
