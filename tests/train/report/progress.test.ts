import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { resolveConfig } from '../../../src/settings/config.ts';
import { stepPlan, StepTracker } from '../../../src/train/report/progress.ts';
import { useBundledModel } from '../runs.ts';

const bundled = useBundledModel();

let now = 0;
beforeEach(() => void vi.spyOn(performance, 'now').mockImplementation(() => now));
afterEach(() => vi.restoreAllMocks());

test('a time is given once it can be told, and is then the time that passes', async () => {
  const config = resolveConfig({ steps: 5, evalEvery: 2 });
  const seconds = { scoring: 8, 'scoring-teacher': 4, sampling: 2, learning: 6 };
  const [times, heard] = [new Map(), []];
  const stepEnds = [];
  for (let step = 0; step <= config.steps; step++) {
    const plan = stepPlan(step, config);
    const tracker = new StepTracker(times, plan, undefined, (progress) =>
      heard.push({ ...progress, at: now }),
    );
    for (const phase of plan.phases) {
      const job = tracker.begin(phase);
      now += 500 * seconds[phase];
      await job.reach(0.5);
      now += 500 * seconds[phase];
    }
    tracker.end();
    stepEnds.push(now);
  }
  expect(heard[0]).toMatchObject({
    phase: 'scoring',
    phaseSecondsLeft: 4,
    stepSecondsLeft: null,
    runSecondsLeft: null,
  });
  expect(heard).toHaveLength(4 * 4 + 2 * 2);
  for (const { step, at, stepSecondsLeft, runSecondsLeft } of heard.slice(3)) {
    expect(stepSecondsLeft).toBeCloseTo((stepEnds[step] - at) / 1000);
    expect(runSecondsLeft).toBeCloseTo((now - at) / 1000);
  }
});

test('a real step goes through its phases, and its drafts grow into its rollouts', async () => {
  vi.mocked(performance.now).mockImplementation(() => (now += 300));
  const heard = [];
  const { rollouts } = await bundled
    .trainer()
    .step(undefined, { onProgress: (each) => heard.push(each) });
  const phases = [...new Set(heard.map(({ phase }) => phase))];
  expect(phases).toEqual(['scoring', 'scoring-teacher', 'sampling', 'learning']);
  for (const phase of phases) {
    const shares = heard.filter((each) => each.phase === phase).map(({ done }) => done);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBeLessThanOrEqual(1 + 1e-9);
  }
  const texts = heard.flatMap(({ phase, drafts }) =>
    phase === 'sampling' && drafts[0] ? [drafts[0].text] : [],
  );
  expect(new Set(texts).size).toBeGreaterThan(3);
  for (const text of texts) expect(rollouts[0].response.startsWith(text)).toBe(true);
  expect(heard.at(-1).drafts).toEqual(
    rollouts.map(({ prompt, response }) => ({ prompt, text: response })),
  );
});
