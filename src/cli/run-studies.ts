// Makes the runs of some studies, as many at once as there are jobs.
import { totalmem } from 'node:os';
import type { Command } from 'commander';
import { formatDuration } from '../common/duration.ts';
import { sum } from '../common/lists.ts';
import { jobsThatFit } from '../experiments/jobs.ts';
import { DEFAULT_SEEDS, parseJobCount, parseSeedCount } from '../experiments/options.ts';
import {
  configKey,
  plannedRuns,
  readyRuns,
  refuseOwnDivergence,
  type Results,
  type Study,
} from '../experiments/study.ts';
import { Pace } from '../experiments/time-left.ts';
import { ProgressBar } from '../node/progress-bar.ts';
import { contextKey, contextOf } from '../runs/identity.ts';
import { newRecord, type RunContext, type RunRecord } from '../runs/record.ts';
import type { RunConfig } from '../settings/config.ts';
import { countNotJudged } from '../train/report/report.ts';
import { refuseUnusedLoss } from '../train/losses/own.ts';
import type { OpenRun } from './input/open-run.ts';
import { forkedJob, type JobSetup } from './jobs/forked-job.ts';
import { type Job, localJob } from './jobs/job.ts';
import type { RunFolder } from './output/run-folder.ts';

export interface StudyFlags {
  seeds: number;
  jobs: number;
  out?: string;
  json?: true;
}

export function addStudyOptions(command: Command): Command {
  return command
    .option('--seeds <n>', 'how many seeds, counting up from --seed', parseSeedCount, DEFAULT_SEEDS)
    .option('--jobs <n>', 'how many runs train at once; the results are the same', parseJobCount, 1)
    .option(
      '--out <dir>',
      'keep runs, tables and figures there; a run found there is not repeated',
    );
}

interface Options {
  jobs: number;
  code: JobSetup['code'];
  folder?: RunFolder;
  /** Hears of each run once, in the plan's order, whether it was made now or found in the folder. */
  onRun?: (record: RunRecord) => void;
}

/** The first is this process, whose model is loaded already. */
function openJobs(studies: Study[], opened: OpenRun, context: RunContext, options: Options): Job[] {
  const { config, model, data } = opened;
  const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const size = { memoryBytes: model.memoryBytes, footprint: model.footprint };
  const count = Math.min(options.jobs, jobsThatFit(studies, size, machineBytes));
  if (count < options.jobs) {
    console.error(`Memory allows ${count} of the ${options.jobs} jobs, as each holds the model.`);
  }
  const setup: JobSetup = {
    config: { ...config, runtime: model.devices.model },
    data,
    code: options.code,
    contextKey: contextKey(context),
  };
  return [localJob(opened), ...Array.from({ length: count - 1 }, () => forkedJob(setup))];
}

const countSteps = (runs: RunConfig[]): number => sum(runs.map(({ steps }) => steps + 1));

export async function runStudies(
  studies: Study[],
  opened: OpenRun,
  options: Options,
): Promise<Results> {
  const { folder, onRun } = options;
  if (opened.loss?.divergence) studies.forEach(refuseOwnDivergence);
  for (const { config } of studies.flatMap(({ variants }) => variants))
    refuseUnusedLoss(config, opened.loss);
  const context = await contextOf(opened);
  const finished = new Map<string, RunRecord>();
  const recordOf = (config: RunConfig): RunRecord | undefined => {
    const record = finished.get(configKey(config)) ?? folder?.find(config, context);
    if (record) finished.set(configKey(config), record);
    return record;
  };
  const results: Results = (config) => recordOf(config)?.metrics;
  const origin = studies.length === 1 ? studies[0].name : 'experiment';
  const [bar, pace] = [new ProgressBar(), new Pace()];

  let plan = plannedRuns(studies, results);
  let left = plan.filter((config) => !results(config));
  if (left.length < plan.length) {
    console.error(`${plan.length - left.length} of ${plan.length} runs are in the folder already.`);
  }
  const jobs = openJobs(studies, opened, context, options);
  const inHand = new Map<Job, { record: RunRecord; ended: Promise<Job> }>();

  function show(phase?: string): void {
    const live = [...inHand.values()].map(({ record }) => record);
    const wait = pace.secondsLeft(left, live, jobs.length);
    const taken = sum(live.map(({ metrics }) => metrics.length));
    const parts = [
      `run ${plan.length - left.length + 1}/${plan.length}`,
      wait && `about ${formatDuration(wait)} left`,
      live.length > 1 && `${live.length} at once`,
    ];
    const share = 1 - (countSteps(left) - taken) / countSteps(plan);
    bar.show(share, parts.filter(Boolean).join(', '), phase);
  }

  async function train(job: Job, record: RunRecord): Promise<Job> {
    const key = configKey(record.firstConfig);
    const number = plan.findIndex((config) => configKey(config) === key) + 1;
    await job.train(record.firstConfig, (news) => {
      if (news.kind === 'phase') return show(news.phase);
      record.metrics.push(news.metrics);
      record.seconds += news.seconds;
      pace.add(news.metrics, news.seconds);
      show();
    });
    bar.clear();
    const notJudged = sum(record.metrics.map(countNotJudged));
    if (notJudged > 0) console.error(`run ${number}: ${notJudged} not judged, and left out.`);
    finished.set(key, record);
    folder?.keep(record);
    return job;
  }

  function handOut(): void {
    const begun = new Set([...inHand.values()].map(({ record }) => configKey(record.firstConfig)));
    const waiting = readyRuns(studies, results).filter((config) => !begun.has(configKey(config)));
    const idle = jobs.filter((job) => !inHand.has(job));
    for (const [index, job] of idle.slice(0, waiting.length).entries()) {
      const record = newRecord(origin, waiting[index], context);
      inHand.set(job, { record, ended: train(job, record) });
    }
  }

  const endings = (): Promise<Job>[] => [...inHand.values()].map(({ ended }) => ended);
  try {
    // A search settles the rates of later runs, but leaves each run's place in the plan as it was.
    for (let told = 0; ;) {
      for (let next; told < plan.length && (next = recordOf(plan[told])); told++) onRun?.(next);
      handOut();
      if (inHand.size === 0) return results;
      inHand.delete(await Promise.race(endings()));
      plan = plannedRuns(studies, results);
      left = plan.filter((config) => !results(config));
    }
  } finally {
    for (const job of jobs) job.close();
    // The caller releases the model, which no step may then be using.
    await Promise.allSettled(endings());
    bar.clear();
  }
}
