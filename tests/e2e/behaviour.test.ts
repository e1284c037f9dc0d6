// Prompts without answers, and the files of examples and rehearsal.
import { expect, test } from 'vitest';
import { accessibilityFaults, useSite } from './site.ts';
import { drop, press, trainToEnd } from './train-screen.ts';

const open = useSite({ webgpu: false });

const SMALL = 'v=1&steps=1&questions-per-step=2&eval-samples=1&max-response-tokens=6';

test('prompts alone are taught by an instruction and examples, and show no accuracy', async () => {
  const page = await open(`#/train?${SMALL}`);
  await drop(page, 'prompts.csv', 'id,prompt\n1,Hello?\n2,Why?\n3,How?\n');
  await press(page, 'Use the prompts alone');
  await press(page, 'Use these questions');
  await page.getByRole('textbox', { name: 'Instruction' }).fill('Be brief.');
  await page.getByText('Rehearsal', { exact: true }).first().click();
  for (const [name, text] of [
    ['Examples', 'prompt,completion\nWho?,Just me.\n'],
    ['Rehearsal', 'prompt\nWhere?\nWhen?\n'],
  ]) {
    await page.getByRole('combobox', { name, exact: true }).selectOption('A file…');
    await drop(page, `${name}.csv`, text);
    await press(page, 'Use these questions');
  }
  await page.getByText('2 prompts.').waitFor();
  await trainToEnd(page);

  await page.getByRole('group', { name: 'Held-out scores' }).getByText('Final, step 1').waitFor();
  const charts = await page.getByRole('figure').getByRole('heading').allInnerTexts();
  expect(charts[0]).toBe('Held-out KL to the teacher');
  expect(charts.join()).not.toContain('accuracy');
  expect(await page.locator('.teacher-context').textContent()).toMatch(/Be brief\..*Just me\./s);
  expect(await page.locator('.train-results').innerText()).not.toMatch(/NaN|Avg@|not judged/);
  expect(await accessibilityFaults(page)).toEqual([]);
});
