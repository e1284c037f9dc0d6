// Runs each lesson that trains, from its own settings, and checks what its text predicts.
// tests/e2e/learn.test.ts does the same for the lessons on the Objective screen.
import { expect, test } from 'vitest';
import { mean } from '../../../../src/common/lists.ts';
import { teacherDecay } from '../../../../src/runs/teacher-decay.ts';
import { resolveConfig } from '../../../../src/settings/config.ts';
import { LESSONS } from '../../../../src/ui/screens/learn/lessons.ts';
import { recordOf } from '../../../runs/records.ts';
import { useBundledModel } from '../../../train/runs.ts';

const bundled = useBundledModel();

async function runTrial(name, trial) {
  const { settings, trials } = LESSONS[name];
  const trainer = bundled.trainer(resolveConfig({ ...settings, ...trials[trial].change }));
  const reports = [];
  while (!trainer.finished) reports.push(await trainer.step());
  return { first: reports[0], last: reports.at(-1), reports };
}

test('on-policy: the teacher marks down a digit of wrong rollouts, which then grow rare', async () => {
  const { first, last } = await runTrial('on-policy', 0);
  const isMarkedDown = ({ text, logRatio }) => /\d/.test(text) && logRatio < -1;
  const markedShare = (correct) =>
    mean(
      first.rollouts
        .filter(({ verdict, teacherContext }) => teacherContext && verdict.correct === correct)
        .map(({ tokens }) => Number(tokens.some(isMarkedDown))),
    );
  expect(markedShare(false)).toBeGreaterThan(0.8);
  expect(markedShare(true)).toBe(0);
  expect(last.metrics.accuracy).toBeGreaterThan(0.75);
});

test('teacher: it starts far ahead, and the student closes most of the gap', async () => {
  const { first, last } = await runTrial('teacher', 0);
  const lead = ({ metrics }) => metrics.teacherAccuracy - metrics.avgAtK;
  expect(lead(first)).toBeGreaterThan(0.3);
  expect(last.metrics.avgAtK - first.metrics.avgAtK).toBeGreaterThan(lead(first) / 2);
});

test('teacher: with shuffled feedback it has no lead, and the student gets worse', async () => {
  const { first, last } = await runTrial('teacher', 1);
  expect(first.metrics.teacherAccuracy).toBeLessThanOrEqual(first.metrics.avgAtK);
  expect(last.metrics.avgAtK).toBeLessThan(first.metrics.avgAtK - 0.1);
});

const openings = ({ rollouts }) => new Set(rollouts.map(({ tokens }) => tokens[0].text)).size;

test('collapse: entropy falls to almost nothing, and all rollouts open alike', async () => {
  const { first, last } = await runTrial('collapse', 0);
  expect(openings(first)).toBe(4);
  expect(last.metrics.entropy).toBeLessThan(first.metrics.entropy / 10);
  expect(openings(last)).toBe(1);
});

test('collapse: with the reference in the target, the student learns and stays varied', async () => {
  const { first, last } = await runTrial('collapse', 1);
  expect(last.metrics.avgAtK).toBeGreaterThan(first.metrics.avgAtK + 0.25);
  expect(openings(last)).toBeGreaterThanOrEqual(3);
});

const scored = (reports) => reports.map(({ metrics }) => metrics).filter(({ k }) => k);
const bestScore = (reports) => Math.max(...scored(reports).map(({ avgAtK }) => avgAtK));

test('decay: the teacher gets worse, the warning comes, and then the student falls', async () => {
  const { first, last, reports } = await runTrial('decay', 0);
  expect(first.metrics.teacherAccuracy).toBeGreaterThan(0.95);
  expect(last.metrics.teacherAccuracy).toBeLessThan(0.8);
  expect(bestScore(reports)).toBeGreaterThan(first.metrics.avgAtK + 0.25);
  expect(last.metrics.avgAtK).toBeLessThan(bestScore(reports) - 0.1);

  const upTo = (step) => reports.slice(0, step + 1);
  const recordAt = (step) =>
    recordOf(LESSONS.decay.settings, { metrics: upTo(step).map(({ metrics }) => metrics) });
  const warned = scored(reports).find(({ step }) => teacherDecay(recordAt(step)));
  expect(warned.avgAtK).toBeGreaterThan(bestScore(upTo(warned.step)) - 0.1);
});

test('decay: with a low alpha, the student learns and keeps it', async () => {
  const { last, reports } = await runTrial('decay', 1);
  expect(last.metrics.avgAtK).toBeGreaterThan(Math.max(0.9, bestScore(reports) - 0.05));
});
