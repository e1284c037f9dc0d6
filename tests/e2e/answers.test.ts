// The table of answers, before training and now.
import { expect, test } from 'vitest';
import { accessibilityFaults, overflowsSideways, useSite } from './site.ts';
import { finalScores, press, trainToEnd, waitForStatus } from './train-screen.ts';

const open = useSite({ webgpu: false });

const QUESTIONS = 20;

test('the answers agree with the scores, are filtered, and survive a reload', async () => {
  const page = await open(
    `#/train?v=1&steps=3&learning-rate=0.02&warmup-steps=0&eval-questions=${QUESTIONS}&eval-samples=1`,
  );
  await trainToEnd(page);
  const panel = page.getByRole('region', { name: /^Answers/ });
  await panel.getByRole('columnheader', { name: 'Now, step 3' }).waitFor();
  const labels = await panel.getByRole('radiogroup').locator('label').allTextContents();
  const [all, gained, lost, wrong, right] = labels.map((label) => Number(/\d+/.exec(label)));
  const { start, final } = await finalScores(page);
  expect([all, gained + lost + wrong + right]).toEqual([QUESTIONS, QUESTIONS]);
  expect((lost + right) / all).toBeCloseTo(start);
  expect((gained + right) / all).toBeCloseTo(final);

  const table = panel.getByRole('table');
  const firstPage = await table.innerText();
  await press(page, 'Later rows');
  await panel.getByText(`Questions 9 to 16 of ${QUESTIONS}.`).waitFor();
  await panel.getByRole('radio', { name: /^Lost/ }).check();
  const marks = (column) =>
    table
      .locator(`td:nth-child(${column})`)
      .getByRole('img', { name: 'right', exact: true })
      .count();
  expect(lost).toBeGreaterThan(0);
  expect([await marks(2), await marks(3)]).toEqual([Math.min(lost, 8), 0]);
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.reload();
  await page.getByRole('heading', { name: 'Answers of your last run' }).waitFor();
  expect(await table.innerText()).toBe(firstPage);
  await press(page, 'Reopen');
  await waitForStatus(page, 'Finished');
  expect(await table.innerText()).toBe(firstPage);
  await page.setViewportSize({ width: 390, height: 780 });
  await expect.poll(() => overflowsSideways(page)).toBe(false);
  await press(page, 'Reset');
  await table.waitFor({ state: 'detached' });
});
