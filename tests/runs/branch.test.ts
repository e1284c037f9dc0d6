import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { branchFrom, firstOwnSteps } from '../../src/runs/branch.ts';
import { bestStep, keepEarlier, keptSteps } from '../../src/runs/earlier-checkpoints.ts';
import { readRecord, toStored } from '../../src/runs/record.ts';
import { configAt, latestConfig } from '../../src/runs/settings-log.ts';
import { toCsv } from '../../src/runs/tables/metrics-csv.ts';
import { metricsOf } from '../support/metrics.ts';
import { recordOf } from './records.ts';

/** What a run keeps, when it is evaluated every tenth step and is at its best at step 30. */
function keptAfter(steps, bytes) {
  const metrics = metricsOf(steps, (step) =>
    step % 10 === 0 ? { avgAtK: step === 30 || step === 50 ? 0.9 : 0.5 } : {},
  );
  const checkpoint = { length: bytes };
  const earlier = metrics.reduce(
    (kept, _, step) => keepEarlier(kept, metrics.slice(0, step + 1), checkpoint),
    [],
  );
  expect(bestStep(metrics, keptSteps(metrics, earlier))).toBe(30);
  return earlier.map(({ step }) => step);
}

test('a short run keeps every evaluated step', () => {
  expect(keptAfter(45, 1000)).toEqual([10, 20, 30, 40]);
});

test('a long run keeps twelve, spread over it, and the best among them', () => {
  const steps = keptAfter(1000, 1000);
  expect(steps).toHaveLength(12);
  const gaps = [...steps, 1000].map((step, index) => step - (steps[index - 1] ?? 0));
  expect(Math.max(...gaps)).toBeLessThanOrEqual(200);
});

test('large checkpoints are fewer, down to the best alone', () => {
  expect(keptAfter(300, 39 * 2 ** 20)).toHaveLength(4);
  expect(keptAfter(300, 2 ** 30)).toEqual([30]);
});

const bytes = (step) => Uint8Array.of(step);
const savedRun = (record) => ({
  record,
  checkpoint: bytes(record.metrics.length),
  earlier: [10, 20, 30].map((step) => ({ step, checkpoint: bytes(step) })),
});
/** As if it had been trained to step 40. */
function grown(run, loss) {
  const config = latestConfig(run.record);
  const { metrics } = run.record;
  const own = metricsOf(40, () => ({ loss, alpha: config.alpha })).slice(metrics.length);
  return savedRun({ ...run.record, metrics: [...metrics, ...own] });
}

const parent = savedRun(recordOf({}, { metrics: metricsOf(40) }));
const gated = grown(branchFrom(parent, 20, { teacherUpdate: 'gated', alpha: 0.5 }, 'it'), 0.2);

test('a branch has its parent’s steps and checkpoints up to the fork, and a name of its own', () => {
  const run = branchFrom(parent, 20, { alpha: 0.5 }, 'it');
  expect(run.checkpoint).toEqual(bytes(20));
  expect(run.earlier.map(({ step }) => step)).toEqual([10]);
  expect(run.record.metrics).toEqual(parent.record.metrics.slice(0, 20));
  expect(run.record.id).not.toBe(parent.record.id);
  expect([latestConfig(run.record).alpha, run.record.firstConfig.alpha]).toEqual([0.5, 0.9]);
  expect(branchFrom(parent, 0, {}, 'it').checkpoint).toBeUndefined();
  expect(() => branchFrom(parent, 15, {}, 'it')).toThrow(
    'it has no checkpoint of step 15. It has these steps: 0, 10, 20, 30, 40.',
  );
});

test('a branch of a branch has the settings of the step that it leaves from', () => {
  const rule = ({ teacherUpdate, alpha }) => [teacherUpdate, alpha];
  expect(rule(latestConfig(branchFrom(gated, 10, {}, 'it').record))).toEqual(['average', 0.9]);
  expect(rule(latestConfig(branchFrom(gated, 30, {}, 'it').record))).toEqual(['gated', 0.5]);
  const { record } = grown(branchFrom(gated, 20, { teacherRate: 0 }, 'it'), 0.3);
  expect(toStored(record).forks).toEqual([
    { step: 20, before: { teacherUpdate: 'average', teacherRate: 0.05 } },
  ]);
  expect([19, 20].map((step) => rule(configAt(record, step)))).toEqual([
    ['average', 0.9],
    ['gated', 0.5],
  ]);
});

test('each run is drawn from where it leaves those before it', () => {
  const later = grown(branchFrom(gated, 30, {}, 'it'), 0.3);
  const stranger = recordOf({}, { metrics: parent.record.metrics });
  const [a, b, c] = [parent, gated, later].map(({ record }) => record);
  expect(firstOwnSteps([a, b, c, stranger])).toEqual([0, 20, 30, 0]);
  expect(firstOwnSteps([c, a, b])).toEqual([0, 20, 30]);
});

test('scripts find a branch’s first alpha in `config`, which from step 0 is its own', () => {
  const storedAlpha = (step) =>
    toStored(branchFrom(parent, step, { alpha: 0.5 }, 'it').record).config.alpha;
  expect([0, 20].map(storedAlpha)).toEqual([0.5, 0.9]);
});

const entry = (step, changes = {}) => ({ step, changes });

test.each([
  [{ log: [entry(1, { teacherRate: 7 })] }, /teacher-rate must be/],
  [{ log: [entry(2), entry(1)] }, /damaged at log: expected rising steps/],
  [{ firstConfig: undefined, forks: [{ step: 1, before: { teacherRate: 7 } }] }, /teacher-rate/],
])('a past that cannot be used is refused (%#)', (fields, message) => {
  expect(() => readRecord({ ...toStored(gated.record), ...fields }, 'it')).toThrow(message);
});

test('each row of a branch’s CSV has the settings of its own step', () => {
  const { data } = Papa.parse(toCsv([gated.record]), { header: true });
  expect([19, 20].map((step) => data[step]['config.teacherUpdate'])).toEqual(['average', 'gated']);
});
