// Running out of memory on the page, and the screen's wake lock around it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toStored } from '../../src/runs/record.ts';
import { readRunFile } from '../../src/runs/run-file.ts';
import { BUNDLED_FOLDER, GRAPH, readFolder } from '../hub/mock-hub.ts';
import { scratchFolder } from '../hub/scratch.ts';
import { accessibilityFaults, overflowsSideways, useSite } from './site.ts';
import {
  download,
  press,
  trainToEnd,
  type,
  waitForRollouts,
  waitForStatus,
} from './train-screen.ts';

const open = useSite({ webgpu: true });

const LINK =
  '#/train?v=1&steps=2&questions-per-step=2&feedback=solution&eval-questions=2&eval-samples=2';

/** From now on, the worker's GPU reports that it has no room. */
const FILL_GPU = `{
  const { pushErrorScope, popErrorScope } = GPUDevice.prototype;
  const filters = [];
  GPUDevice.prototype.pushErrorScope = function (filter) {
    filters.push(filter);
    return pushErrorScope.call(this, filter);
  };
  GPUDevice.prototype.popErrorScope = async function () {
    const isFull = filters.pop() === 'out-of-memory';
    const error = await popErrorScope.call(this);
    return isFull ? new GPUOutOfMemoryError('vkAllocateMemory failed with VK_ERROR_OUT_OF_DEVICE_MEMORY') : error;
  };
}`;

/** Put before a worker's script, it leaves no room for the runtime's heap. */
const NO_HEAP = `WebAssembly.Memory = function () {
  throw new RangeError('WebAssembly.Memory(): could not allocate memory');
};`;

/** A headless browser has no screen to keep on. */
const COUNT_LOCKS = `window.locks = { taken: 0, held: 0 };
navigator.wakeLock.request = async () => {
  locks.taken++, locks.held++;
  return { released: false, async release() { locks.held -= !this.released; this.released = true; } };
}; 0`;

async function failAfterAStep(page) {
  await press(page, 'Step');
  await waitForRollouts(page, 0);
  await waitForStatus(page, 'Paused');
  await page
    .workers()
    .findLast((worker) => /\/main-/.test(worker.url()))
    .evaluate(FILL_GPU);
  await expect(trainToEnd(page)).rejects.toThrow(/not enough memory/);
  return page.getByRole('alert').innerText();
}

const memoryFold = (page) => page.locator('summary', { hasText: 'Memory' });
const savedRecord = async (page) =>
  toStored((await readRunFile(readFileSync(await download(page, 'Download the run')), '')).record);

test('a step that runs out of memory goes on with half the pass, and loses nothing', async () => {
  const page = await open(LINK);
  await page.evaluate(COUNT_LOCKS);
  await trainToEnd(page);
  const expected = await savedRecord(page);
  const automatic = Number((await memoryFold(page).innerText()).replace(/\D/g, ''));
  await press(page, 'Reset');

  expect(await failAfterAStep(page)).toContain('The run goes on from where it stopped.');
  await expect.poll(() => page.evaluate('locks')).toEqual({ taken: 3, held: 0 });
  expect(await accessibilityFaults(page)).toEqual([]);
  await press(page, 'Halve the pass');
  await waitForStatus(page, 'Finished');
  const { config, metrics } = await savedRecord(page);
  expect(config.microBatchTokens).toBe(Math.floor(automatic / 2));
  expect(metrics.map(({ loss }) => loss ?? 0)).toEqual(
    expected.metrics.map(({ loss }) => expect.closeTo(loss ?? 0, 4)),
  );
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByText(/of 2 chosen/).waitFor();
});

test('a checkpoint gets coarser weights on load, and in a new run once a pass is one sequence', async () => {
  const page = await open(LINK, { viewport: { width: 390, height: 844 } });
  await page.context().route(/\/main-.*\.js$/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: NO_HEAP + (await response.text()) });
  });
  await press(page, 'Change the model');
  await page.getByRole('radio', { name: 'Folder', exact: true }).check();
  const chooser = page.waitForEvent('filechooser');
  await press(page, 'Choose a folder');
  const files = Object.entries(readFolder(BUNDLED_FOLDER)).filter(([path]) => path !== GRAPH);
  await (await chooser).setFiles(scratchFolder(Object.fromEntries(files)));
  await press(page, 'Load');
  expect(await page.getByRole('alert').innerText()).toMatch(
    /did not load.*8 bits in place of float32/s,
  );
  expect(await overflowsSideways(page)).toBe(false);
  await page.context().unrouteAll();
  await press(page, 'Use 8 bits');
  await memoryFold(page)
    .getByText(/^8 bits · [\d,]+ tokens a pass/)
    .click();
  await type(page, 'Micro-batch tokens', '1');

  expect(await failAfterAStep(page)).toContain('This starts a new run.');
  await press(page, 'Use 4 bits');
  await waitForStatus(page, 'Finished');
  expect(await memoryFold(page).innerText()).toContain('4 bits · one sequence a pass');
  await page.getByRole('combobox', { name: 'Quantise' }).selectOption('float32');
  await page.getByText('The next run loads it in float32.').waitFor();
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByText(/of 2 chosen/).waitFor();
});
