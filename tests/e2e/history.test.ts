// The browser's history and the page's links, beside a run.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRunFile } from '../../src/runs/run-file.ts';
import { accessibilityFaults, useSite } from './site.ts';
import { download, press, type, waitForStatus } from './train-screen.ts';

const SMALL = 'questions-per-step=2&eval-questions=2&eval-samples=2';
const open = useSite({ webgpu: false });

const box = (page, name) => page.getByRole('textbox', { name, exact: true });
const follow = (page, name) => page.getByRole('navigation').getByRole('link', { name }).click();
const withheld = (page) => page.getByRole('note').filter({ hasText: 'a run is under way' });
const stepOf = async (page) =>
  Number(/step (\d+)/.exec(await page.locator('.run-progress').innerText())?.[1] ?? -1);

async function liveValues(page) {
  return Promise.all(['Alpha', 'Rho', 'Steps'].map((name) => box(page, name).inputValue()));
}

async function twoMoreSteps(page) {
  const before = await stepOf(page);
  await expect.poll(() => stepOf(page), { timeout: 60_000 }).toBeGreaterThan(before + 2);
}

test.each(['Training', 'Paused'])(
  'Back, Forward and links leave a run alone: %s',
  async (state) => {
    // The history gets an entry with other live settings on each side of the run's.
    const page = await open(`#/train?v=1&${SMALL}&alpha=0.2&rho=0.3&steps=1`);
    await box(page, 'Alpha').waitFor();
    for (const values of ['alpha=0.7&steps=5000', 'alpha=1.5&steps=2']) {
      await page.evaluate((hash) => (location.hash = hash), `#/train?v=1&${SMALL}&${values}`);
    }
    await page.goBack();
    await expect.poll(() => liveValues(page)).toEqual(['0.7', '0.95', '5000']);
    await press(page, 'Train');
    await twoMoreSteps(page);
    if (state === 'Paused') await press(page, 'Pause');

    for (const move of [() => page.goForward(), () => page.goBack(), () => page.goBack()]) {
      await move();
      await expect.poll(() => page.url()).toMatch(/steps=5000&alpha=0\.7&q/);
      await waitForStatus(page, state);
      expect(await liveValues(page)).toEqual(['0.7', '0.95', '5000']);
    }
    await withheld(page).waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);

    await follow(page, 'Learn');
    await page.getByRole('link', { name: 'Alpha: where the target sits' }).click();
    await withheld(page).waitFor();
    await follow(page, 'Train');
    await waitForStatus(page, state);
    expect(await withheld(page).count()).toBe(0);
    if (state === 'Paused') await press(page, 'Train');
    await twoMoreSteps(page);
    await press(page, 'Pause');

    await follow(page, 'Compare');
    await page.getByText('1 of 1 chosen').waitFor();
    const { record } = await readRunFile(readFileSync(await download(page, 'Download run')), 'run');
    expect(record.metrics.length).toBeGreaterThan(5);
    expect(new Set(record.metrics.map(({ alpha, rho }) => `${alpha} ${rho}`))).toEqual(
      new Set(['0.7 0.95']),
    );
  },
);

test('settings that were withheld can be taken, and Back undoes a link that changes no run', async () => {
  const page = await open(`#/train?v=1&${SMALL}`);
  await press(page, 'Step');
  await waitForStatus(page, 'Paused');
  await page.evaluate((hash) => (location.hash = hash), `#/train?v=1&${SMALL}&seed=4`);
  await page.getByText('Changed for the next run: Seed.').waitFor();
  await page.goBack();
  await page.getByText('Changed for the next run: Seed.').waitFor({ state: 'detached' });

  // The method decides whether the alpha on the screen reaches the run.
  await follow(page, 'Objective');
  await follow(page, 'Train');
  await page.getByRole('combobox', { name: 'Method' }).selectOption('sdpo');
  await type(page, 'Alpha', '0.9');
  await page.goBack();
  await press(page, 'Reset the run and use them');
  await withheld(page).waitFor({ state: 'detached' });
  await follow(page, 'Train');
  await waitForStatus(page, 'Ready');
  expect(await page.getByRole('combobox', { name: 'Method' }).inputValue()).toBe('sr-opsd');
});
