// The production build in Chromium, with SmolLM2's real files as its hub.
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Page } from 'playwright';
import sirv from 'sirv';
import { chromiumLaunchOptions } from '../../scripts/browser.js';
import { type PinnedModel, SMOLLM2_135M } from '../../src/hub/pinned.ts';
import { serveBuild } from '../e2e/serve-build.ts';
import { press } from '../e2e/train-screen.ts';
import { checkpointFolder } from './workshop.ts';

const LONGEST_WAIT_MS = 15 * 60_000;

/** The real files, on a loopback port, at the paths that the hub has them. */
async function mirror(pins: PinnedModel[]): Promise<{ url: string; close(): void }> {
  const folders = pins.map((pin) => ({
    serve: sirv(checkpointFolder(pin), { etag: true }),
    prefix: `/${pin.repository}/resolve/${pin.revision}`,
  }));
  const server = createServer((request, response) => {
    response.setHeader('Access-Control-Allow-Origin', '*');
    const folder = folders.find(({ prefix }) => request.url?.startsWith(prefix));
    if (!folder) return void response.writeHead(404).end();
    request.url = request.url?.replace(folder.prefix, '');
    folder.serve(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, close: () => void server.close() };
}

export async function visitWithHub(
  fragment: string,
  pins = [SMOLLM2_135M],
): Promise<{ page: Page; close: () => Promise<void> }> {
  const site = await serveBuild();
  const hub = await mirror(pins);
  // With a profile, as users have: without one, Chromium refuses large blobs.
  const profile = mkdtempSync(join(tmpdir(), 'sr-opsd-profile-'));
  const context = await chromium.launchPersistentContext(profile, {
    ...chromiumLaunchOptions({ webgpu: true }),
    viewport: { width: 1440, height: 900 },
  });
  context.setDefaultTimeout(LONGEST_WAIT_MS);
  await context.addInitScript((url) => localStorage.setItem('sr-opsd-hub', url), hub.url);
  const [page] = context.pages();
  await page.goto(site.url + fragment);
  return {
    page,
    async close() {
      await context.close();
      await site.close();
      hub.close();
      rmSync(profile, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

export async function chooseSmolLm2(page: Page): Promise<void> {
  await press(page, 'Change the model');
  await page.getByRole('region', { name: SMOLLM2_135M.label }).getByRole('button').click();
  await page.getByText(/^Loaded; training takes about \d/).waitFor();
}
