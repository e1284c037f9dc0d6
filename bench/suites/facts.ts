// SmolLM2-135M-Instruct learns facts, on the command line and from the page's menu.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright';
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import { PHASE_LABELS } from '../../src/train/report/progress.ts';
import type { StepMetrics } from '../../src/train/report/report.ts';
import { badgeText, finalScores, press, waitForStatus } from '../../tests/e2e/train-screen.ts';
import { chooseSmolLm2, visitWithHub } from '../../tests/real/visit.ts';
import { checkpointFolder, REAL_FOLDER } from '../../tests/real/workshop.ts';
import { timedCommand } from '../command.ts';
import type { Comparison } from '../comparison.ts';

/** The preset was chosen on seed 0. */
const SEED = 1;
const MINUTE = 60_000;
const PICTURES = join(REAL_FOLDER, 'pictures');

function gain(name: string, start: number, final: number): Comparison {
  return { name, value: final - start, atLeast: 0.3, detail: `from ${start} to ${final}` };
}

/** Whole commands, with the model's load and without its download. */
export async function* facts(): AsyncIterable<Comparison> {
  const flags = [
    '--model',
    checkpointFolder(SMOLLM2_135M),
    '--preset=facts',
    `--seed=${SEED}`,
    '--json',
  ];
  const {
    lines: [report],
    ...check
  } = timedCommand('sanity', ...flags);
  yield { name: 'The sanity check', ...check, atMost: 2, detail: JSON.parse(report).verdict };
  const { lines, ...run } = timedCommand('train', ...flags);
  yield { name: 'A run of the facts preset', ...run, atMost: 8 };
  const scores = lines.map((line) => (JSON.parse(line) as StepMetrics).avgAtK ?? NaN);
  yield gain('Its gain in held-out Avg@k', scores[0], scores[scores.length - 1]);
  const whole = timedCommand('train', ...flags, '--top-k=none');
  yield {
    name: 'The run with --top-k none, over the preset’s',
    value: whole.value / run.value,
    unit: 'x',
    atMost: 1.3,
    detail: `${whole.value.toFixed(2)} min against ${run.value.toFixed(2)} min`,
  };
}

/** Pauses at several depths of each phase of the first step, which begins anew each time. */
async function pauseTimes(page: Page): Promise<number[]> {
  const times: number[] = [];
  const depths = ['\\d+', '[2-4]\\d', '[7-9]\\d'];
  for (const [index, label] of Object.values(PHASE_LABELS).entries()) {
    for (const depth of index === 3 ? depths.slice(1) : depths.slice(0, 1)) {
      await press(page, 'Train');
      await page.getByText(new RegExp(`^${label}, ${depth}%`)).waitFor();
      const began = performance.now();
      await press(page, 'Pause');
      await waitForStatus(page, 'Paused');
      times.push((performance.now() - began) / 1000);
    }
  }
  return times;
}

async function* fromTheMenu(page: Page): AsyncIterable<Comparison> {
  const picture = (name: string): Promise<unknown> =>
    page.screenshot({ path: join(PICTURES, `${name}.png`) });
  await chooseSmolLm2(page);
  await picture('chosen');
  const began = performance.now();
  await press(page, 'Train');
  for (const step of [0, 1, 11, 21]) {
    await page.getByRole('heading', { name: `Step ${step}, as it happens` }).waitFor();
    await page.getByText(/^Computing the update, [3-9]\d%/).waitFor();
    await picture(`step-${step}`);
  }
  await waitForStatus(page, 'Finished', 30 * MINUTE);
  const detail = (await badgeText(page)).replace(/\s+/g, ' ');
  if (!detail.includes('WGSL')) throw new Error(`The objective was not in WGSL: ${detail}`);
  yield {
    name: 'The facts preset in Chromium',
    value: (performance.now() - began) / MINUTE,
    unit: ' min',
    detail,
  };
  const { start, final } = await finalScores(page);
  yield gain('Its gain in held-out Avg@k', start, final);
  await picture('finished');

  const downloading = page.waitForEvent('download');
  await press(page, 'Download the model');
  await (await downloading).saveAs(join(REAL_FOLDER, 'facts-model.zip'));

  await press(page, 'Reset');
  const times = await pauseTimes(page);
  const all = times.map((time) => time.toFixed(2)).join(', ');
  yield {
    name: 'The slowest Pause',
    value: Math.max(...times),
    unit: ' s',
    atMost: 3,
    detail: all,
  };
}

/** Leaves pictures of the run, and the model that the page wrote, in the folder of the large tests. */
export async function* factsPage(): AsyncIterable<Comparison> {
  mkdirSync(PICTURES, { recursive: true });
  const { page, close } = await visitWithHub(`#/train?v=1&seed=${SEED}`);
  try {
    yield* fromTheMenu(page);
  } finally {
    await close();
  }
}
