// A separate teacher on the page: from a link, an address and a folder.
import { basename } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { BUNDLED_FOLDER, GRAPH, readFolder, startHub } from '../hub/mock-hub.ts';
import { scratchFolder } from '../hub/scratch.ts';
import { testLaunchOptions } from '../support/chromium.ts';
import { accessibilityFaults, overflowsSideways } from './site.ts';
import { chooseFolder, badgeText, press, type, waitForRollouts } from './train-screen.ts';

const SMALL = '#/train?v=1&questions-per-step=4&eval-questions=8&eval-samples=2';
const CHECKPOINT = 'model.safetensors';
const bundled = readFolder(BUNDLED_FOLDER);

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch(testLaunchOptions({ webgpu: false }));
});
afterAll(() => browser.close());

async function open(fragment: string, width = 1440): Promise<Page> {
  const page = await browser.newPage({ viewport: { width, height: 900 }, serviceWorkers: 'block' });
  page.setDefaultTimeout(60_000);
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(inject('siteUrl') + fragment);
  return page;
}

const shown = (page: Page, text: string | RegExp) => page.getByText(text).waitFor();

async function showTab(page: Page, name: string) {
  await press(page, 'Change the teacher');
  await page.getByRole('radio', { name, exact: true }).check();
}

async function expectUsable(page: Page) {
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await overflowsSideways(page)).toBe(false);
}

test('a linked teacher waits to be asked, can be cancelled, teaches, and is removed', async () => {
  const hub = await startHub(bundled);
  const address = encodeURIComponent(hub.folderUrl + CHECKPOINT);
  const page = await open(`${SMALL}&teacher-model=${address}&teacher-quantise=q8`, 390);
  await shown(
    page,
    `Teacher: This button, or starting a run, fetches it from ${new URL(hub.folderUrl).host}`,
  );
  await expectUsable(page);
  expect(hub.served).toEqual([]);
  expect(page.workers()).toEqual([]);

  hub.faults[CHECKPOINT] = { upTo: 100_000, then: 'stall' };
  await press(page, 'Download');
  await shown(page, 'Teacher: Downloading');
  await shown(page, /The two models take about .* and 562 kB/);
  await shown(page, /model\.safetensors · 1\d\d kB of/);
  await press(page, 'Cancel');
  delete hub.faults[CHECKPOINT];
  await press(page, 'Resume');
  await shown(page, /^Loaded; training takes about .* with the teacher/);
  await shown(page, 'Frozen, in 8 bits.');
  await press(page, 'Step');
  await waitForRollouts(page, 0);
  expect(await badgeText(page)).toContain('taught by tiny');
  await expectUsable(page);

  await press(page, 'Remove the teacher');
  await page.waitForURL((url) => !url.hash.includes('teacher'));
  await expect.poll(() => page.workers()).toEqual([]);
  await press(page, 'Step');
  await waitForRollouts(page, 0);
  expect(await badgeText(page)).not.toContain('taught by');
});

test('another tokenizer is refused before the download, and a folder takes its place', async () => {
  const tokenizer = JSON.parse(bundled['tokenizer.json'].toString());
  tokenizer.added_tokens[1].content = '<b>other</b>';
  const files = { ...bundled, 'tokenizer.json': Buffer.from(JSON.stringify(tokenizer)) };
  const hub = await startHub(files);
  const page = await open(SMALL);
  await shown(page, /^Loaded;/);
  await showTab(page, 'Hub or URL');
  await shown(page, /The student loads with it: Bundled \(about [\d.]+ GiB/);
  await type(page, 'Hub id or URL', hub.folderUrl + GRAPH);
  await shown(page, /GiB of memory, or [\d.]+ GiB with the student/);
  await expectUsable(page);
  await page.getByRole('button', { name: /^Download .* and load/ }).click();
  await shown(page, 'id 1 is "<b>other</b>" in the teacher’s and "<|im_start|>" in the student’s');
  // A file's size is learnt from a range that is broken off, and a download asks for none.
  expect(hub.rangesOf(GRAPH)).not.toContain(undefined);

  await showTab(page, 'Folder');
  const folder = scratchFolder(bundled);
  await chooseFolder(page, folder);
  await press(page, 'Load');
  await shown(page, 'Frozen. It takes about');
  await press(page, 'Step');
  await waitForRollouts(page, 0);
  expect(await badgeText(page)).toContain(`taught by ${basename(folder)}`);
  expect(page.workers()).toHaveLength(1);

  await page.reload();
  await shown(page, 'The teacher cannot be opened.');
  await press(page, 'Choose');
  await shown(page, 'Choose a teacher');
});

test('one teacher serves a comparison of methods, some of which have none', async () => {
  const tiny = 'steps=1&questions-per-step=2&eval-questions=2&eval-samples=2&max-response-tokens=4';
  const study = 'compare.seeds=1&compare.jobs=1';
  const page = await open(`#/compare?v=1&${tiny}&${study}&teacher-model=bundled`);
  let workers = 0;
  page.on('worker', () => workers++);
  await press(page, 'Run the comparison');
  const status = page.getByRole('status').filter({ hasText: /^(Finished|Stopped)$/ });
  expect(await status.textContent({ timeout: 240_000 })).toBe('Finished');
  expect(workers).toBe(1);
});
