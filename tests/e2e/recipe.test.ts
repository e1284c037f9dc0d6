// Supervised training and a loss of one's own, on the page.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonFrom, scratchFolder } from '../cli/process.ts';
import { accessibilityFaults, useSite } from './site.ts';
import {
  badgeText,
  chartValues,
  download,
  finalScores,
  press,
  trainToEnd,
  waitForStatus,
} from './train-screen.ts';

const open = useSite({ webgpu: false });
const SMALL =
  'steps=4 questions-per-step=4 eval-questions=8 eval-samples=4 learning-rate=0.02'.split(' ');
const linkOf = (...more) => `#/train?v=1&${[...SMALL, ...more].join('&')}`;
const commandLine = (...more) =>
  jsonFrom('train', '--json', ...[...SMALL, ...more].map((each) => `--${each}`));

async function openEditor(page) {
  await page.getByText('Your own loss', { exact: true }).click();
  return {
    code: page.getByRole('textbox', { name: 'Code' }),
    use: page.getByRole('switch', { name: 'Train with it' }),
  };
}

test('supervised training shows its solutions, and scores as on the command line', async () => {
  const page = await open(linkOf('method=sft'));
  await trainToEnd(page);
  await page.getByRole('heading', { name: 'Solutions at step 4' }).waitFor();
  await page.getByRole('group', { name: 'Teacher model' }).getByText('None').waitFor();
  const marks = page.locator('#rollouts').getByRole('img', { name: 'right', exact: true });
  expect(await marks.count()).toBe(0);
  expect((await finalScores(page)).final).toBe((await commandLine('method=sft')).at(-1).avgAtK);
});

test('a typed loss is checked, trains as its saved file does, and is in no link', async () => {
  const page = await open(linkOf());
  let { code, use } = await openEditor(page);
  await press(page, 'Add example loss');
  await press(page, 'Add example weights');
  const source = await code.inputValue();
  await code.fill(source.replace('-root / 2', 'root / 2'));
  await use.check();
  await page.getByRole('alert').filter({ hasText: 'wrong sign' }).waitFor();
  await press(page, 'Train');
  await waitForStatus(page, 'Stopped');

  await code.fill(source);
  await press(page, 'Check');
  await page.getByText('The gradient agrees with finite differences').waitFor();
  await trainToEnd(page);
  expect(await badgeText(page)).toContain('your own loss');
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(page.url()).not.toContain('loss');
  expect(await page.locator('.reproduce code').innerText()).toContain('--loss loss.mjs');
  const file = join(scratchFolder(), 'loss.mjs');
  copyFileSync(await download(page, 'Save as loss.mjs'), file);
  const entropyAfter = async (...more) => (await commandLine(...more)).at(-1).entropy;
  const expected = await entropyAfter(`loss=${file}`);
  expect(expected).not.toBe(await entropyAfter());
  expect(await chartValues(page)).toContainEqual(expect.closeTo(expected, 5));

  // The text outlasts a reload, and is used again only by the run that had it.
  await page.reload();
  ({ code, use } = await openEditor(page));
  expect([await code.inputValue(), await use.isChecked()]).toEqual([source, false]);
  await code.fill('');
  await press(page, 'Reopen');
  await page.getByRole('alert').filter({ hasText: 'trained with the loss' }).waitFor();
  await code.fill(source);
  await press(page, 'Resume');
  await waitForStatus(page, 'Finished');
  expect(await use.isChecked()).toBe(true);
  const changed = page.getByText('The loss has changed');
  expect(await changed.count()).toBe(0);

  await page.reload();
  ({ code, use } = await openEditor(page));
  await code.fill(`${source}// Mended.`);
  await use.check();
  await press(page, 'Reopen');
  await changed.waitFor();
});

test('weights that never return cost the worker, and not the page', async () => {
  const page = await open(linkOf());
  const { code, use } = await openEditor(page);
  await code.fill('export function weights() { console.log("stuck"); for (;;); }');
  await use.check();
  const stuck = page.waitForEvent('console', (message) => message.text() === 'stuck');
  await press(page, 'Train');
  await stuck;
  await press(page, 'Pause');
  await page.getByRole('alert').filter({ hasText: 'loop in your loss' }).waitFor();
  await use.uncheck();
  await trainToEnd(page);
});
