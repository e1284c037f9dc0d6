// A branch is a new run that shares another's steps up to a fork, and may go on with other settings.
import type { RunConfig } from '../settings/config.ts';
import type { StepMetrics } from '../train/report/report.ts';
import { checkpointAt } from './earlier-checkpoints.ts';
import { describeSetting } from './labels.ts';
import { type Fork, newRunId, type RunRecord } from './record.ts';
import { configAt, type SavedRun } from './saved-run.ts';

/** The metrics hold alpha and rho. A fork remembers the earlier values of these. */
const FORKED_KEYS = [
  'alphaSchedule',
  'teacherUpdate',
  'teacherRate',
  'distillationWeight',
  'feedbackNoise',
  'learningRate',
] as const;

/** What a branch may change. */
export const BRANCH_KEYS = ['alpha', 'rho', ...FORKED_KEYS, 'steps'] as const;
export type BranchSettings = Partial<Pick<RunConfig, (typeof BRANCH_KEYS)[number]>>;

export const familyOf = ({ family, id }: RunRecord): string => family ?? id;

/** The record under a new id, still in its family. */
export function withNewId(record: RunRecord): RunRecord {
  return { ...record, id: newRunId(), family: familyOf(record) };
}

/** The branch before its first step, and the settings to train it with. `name` is for messages. */
export function branchFrom(
  parent: SavedRun,
  step: number,
  changes: Partial<RunConfig>,
  name: string,
): { run: SavedRun; config: RunConfig } {
  const checkpoint = checkpointAt(parent, step, name);
  const { record, data, earlier = [] } = parent;
  const config = configAt(record, step, changes);
  const inherited = (record.forks ?? []).filter((fork) => fork.step < step);
  // A fork at the parent's own fork replaces it.
  const shared = configAt(record, Math.max(0, step - 1));
  const changed = FORKED_KEYS.filter((key) => config[key] !== shared[key]);
  const before = Object.fromEntries(changed.map((key) => [key, shared[key]]));
  const { alpha, rho } = step > 0 ? record.config : config;
  const devices = record.earlierDevices ?? [];
  const thenOn = devices.find(({ untilStep }) => untilStep >= step)?.devices ?? record.devices;
  const branch: RunRecord = {
    ...withNewId(record),
    startedAt: new Date().toISOString(),
    config: { ...config, alpha, rho },
    metrics: record.metrics.slice(0, step),
    // Steps are not timed one by one.
    seconds: (record.seconds * step) / record.metrics.length,
    devices: thenOn,
    earlierDevices: devices.filter(({ untilStep }) => untilStep < step),
    forks: [...inherited, { step, before }],
  };
  const kept = earlier.filter((each) => each.step < step);
  return { run: { record: branch, checkpoint, earlier: kept, data }, config };
}

/** What changed at a fork, but for alpha and rho: "teacher-update gated". It may be nothing. */
export function describeFork(record: RunRecord, { step, before }: Fork): string {
  const config = configAt(record, step);
  const changed = FORKED_KEYS.filter((key) => key in before);
  return changed.map((key) => describeSetting(config, key)).join(', ');
}

/** The step up to which two runs of a family are one, and from which a chart must draw both. */
function partingStep(a: RunRecord, b: RunRecord): number {
  if (familyOf(a) !== familyOf(b)) return 0;
  const differ = (x: StepMetrics, y?: StepMetrics): boolean =>
    !Object.is(x.loss, y?.loss) || !Object.is(x.entropy, y?.entropy);
  const first = a.metrics.findIndex((metrics, step) => differ(metrics, b.metrics[step]));
  const shared = first < 0 ? a.metrics.length : first;
  const forks = [a, b].flatMap(({ forks = [] }) => forks.map(({ step }) => step));
  return Math.max(0, ...forks.filter((step) => step <= shared));
}

/** For each run, the step from which it adds to those before it in the list. */
export function firstOwnSteps(records: readonly RunRecord[]): number[] {
  return records.map((record, index) =>
    Math.max(0, ...records.slice(0, index).map((other) => partingStep(record, other))),
  );
}
