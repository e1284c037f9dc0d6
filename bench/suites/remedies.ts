// Long runs of the bundled model with the paper's teacher, the gate, adaptive alpha and a frozen
// teacher. With REMEDIES_FOLDER set, each run's metrics are kept there, and read instead of run again.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { mean } from '../../src/common/lists.ts';
import { estimate } from '../../src/experiments/statistics.ts';
import type * as Library from '../../src/library/index.ts';
import type { RunConfig } from '../../src/settings/config.ts';
import { TOY_TASK_NAMES, type ToyTaskName } from '../../src/tasks/catalogue.ts';
import type { StepMetrics } from '../../src/train/report/report.ts';
import { timedCommand } from '../command.ts';
import type { Comparison } from '../comparison.ts';

/** The rules were made with seeds 0 to 3 in view. */
const SEEDS = [4, 5, 6];
const STEPS = 300;
const GOAL = 0.9;
const MOST_DELAY = 20;

const TEACHERS = {
  paper: {},
  gated: { teacherUpdate: 'gated' },
  adaptive: { alphaSchedule: 'adaptive' },
  frozen: { teacherRate: 0 },
} satisfies Record<string, Partial<RunConfig>>;

type Teacher = keyof typeof TEACHERS;
type Run = StepMetrics[];

const isAtGoal = ({ avgAtK = 0 }: StepMetrics): boolean => avgAtK >= GOAL;

/** Scores every 5 steps until the goal is reached, and less often after it. Scoring changes no run. */
async function train(task: ToyTaskName, teacher: Teacher, seed: number): Promise<Run> {
  const library = pathToFileURL(resolve('dist/node/library.js')).href;
  const { createTrainer, loadModel } = (await import(library)) as typeof Library;
  const model = await loadModel('bundled', { backend: 'cpu', runtime: 'native' });
  const settings = { task, seed, steps: STEPS, ...TEACHERS[teacher] };
  const run: Run = [];

  const early = createTrainer(model, { ...settings, evalEvery: 5 });
  while (!early.finished && !run.some(isAtGoal)) run.push((await early.step()).metrics);
  const evalEvery = teacher === 'paper' ? 10 : 50;
  const late = createTrainer(
    model,
    { ...settings, evalEvery },
    { checkpoint: await early.checkpoint() },
  );
  while (run.length <= STEPS) run.push((await late.step()).metrics);

  early.release();
  late.release();
  await model.release();
  return run;
}

export async function longRunOf(task: ToyTaskName, teacher: Teacher, seed: number): Promise<Run> {
  const folder = process.env.REMEDIES_FOLDER;
  if (!folder) return train(task, teacher, seed);
  const file = join(folder, `${task}-${teacher}-${seed}.json`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, 'utf8')) as Run;
  const run = await train(task, teacher, seed);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify(run));
  return run;
}

function bySeed(values: number[]): string {
  const { mean: centre = NaN, margin } = estimate(values) ?? {};
  const each = values.map((value) => value.toFixed(2)).join(', ');
  return `${each} (${centre.toFixed(2)} ± ${margin?.toFixed(2)})`;
}

const stepAtGoal = (run: Run): number => run.find(isAtGoal)?.step ?? Infinity;

function* compare(
  name: string,
  teacher: Teacher,
  runs: Run[],
  papers: Run[],
): Iterable<Comparison> {
  const isRemedy = teacher === 'gated' || teacher === 'adaptive';
  const finals = runs.map((run) => run[STEPS].avgAtK ?? NaN);
  const moves = runs.map((run) => run.filter(({ teacherMoved }) => teacherMoved));
  yield {
    name: `${name}: the lowest Avg@16 at step ${STEPS}`,
    value: Math.min(...finals),
    atLeast: isRemedy ? GOAL : undefined,
    detail: [
      bySeed(finals),
      `the teacher's accuracy ${bySeed(runs.map((run) => run[STEPS].teacherAccuracy ?? NaN))}`,
      `its moves ${moves.map(({ length }) => length).join(', ')}`,
      `the last at step ${moves.map((steps) => steps.at(-1)?.step ?? 'none').join(', ')}`,
      `mean alpha ${bySeed(runs.map((run) => mean(run.map(({ alpha }) => alpha))))}`,
      `final alpha ${bySeed(runs.map((run) => run[STEPS].alpha))}`,
    ].join('; '),
  };
  if (teacher === 'paper') return;
  const [own, paper] = [runs, papers].map((each) => each.map(stepAtGoal));
  yield {
    name: `${name}: the longest delay in reaching ${GOAL}`,
    value: Math.max(...own.map((step, index) => step - paper[index])),
    unit: ' steps',
    atMost: isRemedy ? MOST_DELAY : undefined,
    detail: `at step ${own.join(', ')}, and with the paper's teacher ${paper.join(', ')}`,
  };
}

export async function* remedies(): AsyncIterable<Comparison> {
  // Bundles the library, if the source has changed.
  timedCommand('--help');
  for (const task of TOY_TASK_NAMES) {
    let papers: Run[] = [];
    for (const teacher of Object.keys(TEACHERS) as Teacher[]) {
      const runs: Run[] = [];
      for (const seed of SEEDS) runs.push(await longRunOf(task, teacher, seed));
      if (teacher === 'paper') papers = runs;
      yield* compare(`${task}, ${teacher}`, teacher, runs, papers);
    }
  }
}
