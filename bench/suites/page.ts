// The production build, as a visitor meets it.
import { chromium, type Page } from 'playwright';
import { chromiumLaunchOptions } from '../../scripts/browser.js';
import { type Timing, timingOf } from '../../src/common/timing.ts';
import { serveBuild } from '../../tests/e2e/serve-build.ts';
import { commitFolder } from '../../tests/real/workshop.ts';
import { BASELINE, type Comparison, timeRatio } from '../comparison.ts';
import { measureFirstScreen, measureSliders } from './first-screen.ts';
import { PAUSES, timePause } from './pauses.ts';
import { measureRun, type RunTimes } from './train-screen.ts';

/** The sides of `toy` are close, and the median of three rounds is too noisy to compare. */
const RUNS = 9;

/** Each visit is a first one, in a new browser. */
export async function visit<Result>(work: (page: Page) => Promise<Result>): Promise<Result> {
  const browser = await chromium.launch(chromiumLaunchOptions({ webgpu: true }));
  try {
    return await work(await browser.newPage({ viewport: { width: 1440, height: 1200 } }));
  } finally {
    await browser.close();
  }
}

export async function* page(): AsyncIterable<Comparison> {
  const site = await serveBuild();
  try {
    yield* await visit(async (home) => [
      await measureFirstScreen(home, site.url),
      ...(await measureSliders(home)),
    ]);
    for (const [name, pause] of Object.entries(PAUSES)) {
      const value = await visit((tab) => timePause(tab, site.url, pause));
      yield { name: `Pause during ${name}`, value, unit: ' ms', atMost: 1000 };
    }
  } finally {
    await site.close();
  }
}

/** The default run and its first chart point, in turns with the first release's. */
export async function* toy(): AsyncIterable<Comparison> {
  const sites = [await serveBuild(), await serveBuild(commitFolder(BASELINE))];
  try {
    const runs = sites.map((): RunTimes[] => []);
    for (let round = 0; round < RUNS; round++) {
      for (const [side, { url }] of sites.entries()) {
        runs[side].push(await visit((tab) => measureRun(tab, `${url}#/train`, 'first')));
      }
    }
    const timings = (key: 'wholeRunMs' | 'firstPointMs'): Timing[] =>
      runs.map((side) => timingOf(side.map((run) => run[key])));
    yield {
      name: `The default run against ${BASELINE}`,
      ...timeRatio(timings('wholeRunMs')),
      atMost: 1,
    };
    const [first] = timings('firstPointMs');
    const { detail } = timeRatio(timings('firstPointMs'));
    yield {
      name: 'Its first chart point',
      value: first.median / 1000,
      unit: ' s',
      atMost: 3,
      detail,
    };
  } finally {
    for (const site of sites) await site.close();
  }
}

export async function* longRun(): AsyncIterable<Comparison> {
  const site = await serveBuild();
  try {
    const { longTasksMs, wholeRunMs } = await visit((tab) =>
      measureRun(tab, `${site.url}#/train?v=1&steps=2000`, 'last'),
    );
    yield {
      name: 'Longest main-thread task in a 2,000-step run',
      value: Math.max(50, ...longTasksMs),
      unit: ' ms',
      atMost: 200,
      detail: `${longTasksMs.length} over 50 ms, the least that the browser reports, in ${Math.round(wholeRunMs / 1000)} s`,
    };
  } finally {
    await site.close();
  }
}
