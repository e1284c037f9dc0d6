// The build on a plain static host: under a sub-path, with no isolation headers, and then gone.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { chromium } from 'playwright';
import sirv from 'sirv';
import { expect, inject, onTestFinished, test } from 'vitest';
import { testLaunchOptions } from '../support/chromium.ts';
import { jsonLines } from '../data/files.ts';
import { badgeText, drop, press, trainToEnd } from './train-screen.ts';

test('it trains without isolation, and after one visit without its host', async () => {
  const files = sirv(inject('siteFolder'));
  const server = createServer((request, response) => {
    if (!request.url.startsWith('/some/path/')) return response.writeHead(404).end();
    files(Object.assign(request, { url: request.url.replace('/some/path', '') }), response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch(testLaunchOptions({ webgpu: true }));
  onTestFinished(() => browser.close());
  onTestFinished(() => void server.close());
  const site = `http://127.0.0.1:${server.address().port}/some/path/`;
  const link = `${site}#/train?v=1&steps=1&eval-questions=2&eval-samples=2`;

  const plain = await browser.newPage({ serviceWorkers: 'block' });
  await plain.goto(link);
  await trainToEnd(plain);
  expect(await plain.evaluate('crossOriginIsolated')).toBe(false);

  const context = await browser.newContext();
  const first = await context.newPage();
  await first.goto(site);
  await first.waitForFunction('navigator.serviceWorker.controller', null, { timeout: 120_000 });
  await first.close();
  server.close();
  server.closeAllConnections();

  const offline = await context.newPage();
  await offline.goto(link);
  await trainToEnd(offline);
  expect(await badgeText(offline)).toContain('Objective: WGSL on WebGPU');
  expect(await offline.evaluate('crossOriginIsolated')).toBe(true);
  await offline.getByRole('link', { name: 'Compare' }).click();
  await offline.getByText('1 of 1 chosen').waitFor();

  // Only the algebra library knows that these answers are the sums.
  const sums = await context.newPage();
  await sums.goto(link);
  const rows = [2, 3, 4, 5, 6, 7, 8, 9].map((count) => ({
    question: `Ada has ${count} cups and finds 2 more. How many cups is that? Put the answer in \\boxed{}.`,
    answer: `\\sqrt{${(count + 2) ** 2}}`,
  }));
  await drop(sums, 'sums.jsonl', jsonLines(rows));
  await press(sums, 'Use these questions');
  await trainToEnd(sums);
  await sums.getByRole('img', { name: 'right', exact: true }).first().waitFor();
});
