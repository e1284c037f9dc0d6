import { expect, test } from 'vitest';
import { BUNDLED_FOLDER, readFolder } from '../hub/mock-hub.ts';
import { scratchFolder } from '../hub/scratch.ts';
import { useSite } from './site.ts';
import { badgeText, chooseFolder, press, trainToEnd } from './train-screen.ts';

const open = useSite({ webgpu: true });

const BATCH = 'questions-per-step=1&rollouts-per-question=2&feedback=solution';
const EVALUATION = 'eval-questions=1&eval-samples=1&max-response-tokens=4';
const SMALL = `#/train?v=1&steps=1&${BATCH}&${EVALUATION}`;

/** What an H100's adapter says of itself in Chromium. */
const AS_HARDWARE = `for (const [name, value] of Object.entries({ vendor: 'nvidia', architecture: '', device: '', description: '', isFallbackAdapter: false }))
  Object.defineProperty(GPUAdapterInfo.prototype, name, { get: () => value, configurable: true });\n`;

test('everything can be forced onto WebGPU', async () => {
  const page = await open(`${SMALL}&backend=webgpu`);
  await trainToEnd(page);
  expect(await badgeText(page)).toContain('Model: WebGPU Objective: WGSL on WebGPU');
  const loss = page.getByRole('figure', { name: 'Loss' }).locator('data');
  expect(Number(await loss.getAttribute('value'))).toBeGreaterThan(0);
});

test('beside a hardware GPU the bundled model stays on wasm, and the next model takes the GPU', async () => {
  const page = await open(SMALL);
  // An init script does not reach a worker.
  await page.context().route('**/assets/*.js', async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: AS_HARDWARE + (await response.text()) });
  });
  await page.reload();
  await trainToEnd(page);
  expect(await badgeText(page)).toMatch(/Model: WebAssembly.*WGSL[^]*nvidia.*so small/);

  await press(page, 'Reset');
  await press(page, 'Change the model');
  await page.getByRole('radio', { name: 'Folder', exact: true }).check();
  await chooseFolder(page, scratchFolder(readFolder(BUNDLED_FOLDER)));
  await press(page, 'Load');
  await trainToEnd(page);
  expect(await badgeText(page)).toMatch(/Model: WebGPU[^]*A hardware GPU is available/);
});
