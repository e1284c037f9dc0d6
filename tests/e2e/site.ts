// Opens the production build in Chromium. Every test that does so also checks that the page threw
// nothing and asked no other origin for anything.
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright';
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest';
import { testLaunchOptions } from '../support/chromium.ts';

export function useSite(features: { webgpu: boolean }) {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch(testLaunchOptions(features));
  });
  afterAll(() => browser.close());

  return async function open(fragment: string, options?: BrowserContextOptions): Promise<Page> {
    const url = inject('siteUrl');
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      // It would fetch the whole site for every test.
      serviceWorkers: 'block',
      ...options,
    });
    context.setDefaultTimeout(60_000);
    const faults: string[] = [];
    context.on('weberror', (error) => faults.push(`uncaught: ${error.error().message}`));
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) {
        faults.push(`third party: ${request.url()}`);
      }
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url + fragment);
    return page;
  };
}

/** Every finding of axe-core, whatever its impact. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
}

export function overflowsSideways(page: Page): Promise<boolean> {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
