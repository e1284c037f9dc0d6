// What a second core gives a sweep, and how soon the page's default sweep has a value in every cell.
import type { Page } from 'playwright';
import { type Timing, timingOf } from '../../src/common/timing.ts';
import { serveBuild } from '../../tests/e2e/serve-build.ts';
import { press } from '../../tests/e2e/train-screen.ts';
import { timedCommand } from '../command.ts';
import { type Comparison, speedUp } from '../comparison.ts';
import { visit } from './page.ts';

const LONGEST_MS = 20 * 60_000;

interface Timed {
  ms: number;
  /** The sweep's results, as text. */
  results: string;
}

/** Rounds of two jobs and of one, in that order. */
function compare(name: string, rounds: Timed[][]): Comparison {
  const results = new Set(rounds.flat().map(({ results }) => results));
  if (results.size > 1) throw new Error(`${name}: the results differ.`);
  const timings = [0, 1].map((side): Timing => timingOf(rounds.map((round) => round[side].ms)));
  return { name: `${name}: speed-up of two jobs over one`, ...speedUp(timings), atLeast: 1.6 };
}

/** The first seed of the default question, as whole commands. */
export async function* sweepJobs(): AsyncIterable<Comparison> {
  const timed = (jobs: string): Timed => {
    const { lines, value } = timedCommand('sweep', 'drift', '--seeds=1', '--json', '--jobs', jobs);
    return { ms: 60_000 * value, results: lines.join('\n') };
  };
  const rounds = Array.from({ length: 3 }, () => ['2', '1'].map(timed));
  yield compare('sweep drift', rounds);
}

/** From the press of the button, so with the model's load. */
async function timeFirstGrid(page: Page, link: string): Promise<Timed> {
  await page.goto(link);
  await page.locator('.heat-map').waitFor();
  const began = performance.now();
  await press(page, 'Run the sweep');
  await page.waitForFunction(
    () =>
      document.querySelector('[role=alert]') ??
      !document.querySelector('[aria-label*="no result"]'),
    null,
    { polling: 250, timeout: LONGEST_MS },
  );
  const ms = performance.now() - began;
  const alerts = await page.getByRole('alert').allInnerTexts();
  if (alerts.length > 0) throw new Error(alerts.join('\n'));
  return { ms, results: await page.locator('.heat-map').innerText() };
}

export async function* sweepPage(): AsyncIterable<Comparison> {
  const site = await serveBuild();
  try {
    const link = `${site.url}#/compare?v=1&sweep.question=drift&compare.seeds=1&compare.jobs=`;
    const two = await visit((tab) => timeFirstGrid(tab, `${link}2`));
    const name = 'The default sweep’s first grid on the page';
    yield { name, value: two.ms / 1000, unit: ' s', atMost: 180 };
    yield compare(name, [[two, await visit((tab) => timeFirstGrid(tab, `${link}1`))]]);
  } finally {
    await site.close();
  }
}
