// A trainer and its record, either new or where a saved run left off.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../common/errors.ts';
import type { LanguageModel } from '../../model/load/load.ts';
import { openModel } from '../../node/open-model.ts';
import { branchFrom } from '../../runs/branch.ts';
import { bestStep, keptSteps } from '../../runs/earlier-checkpoints.ts';
import { dataFingerprint } from '../../runs/identity.ts';
import { newRecord, type RunContext, type RunRecord, TRAIN_ORIGIN } from '../../runs/record.ts';
import {
  checkpointOf,
  nextStep,
  resumedConfig,
  resumedRecord,
  runtimeAfter,
  type SavedRun,
} from '../../runs/saved-run.ts';
import type { RunConfig } from '../../settings/config.ts';
import { questionsFor } from '../../train/batch/question-source.ts';
import { Trainer } from '../../train/trainer.ts';
import { readRun } from '../output/run-store.ts';
import { openChecker, type OpenRun, openRun, type RunFlags } from './open-run.ts';
import { warnOfUnused } from './run-options.ts';

export interface OpenTrainer extends Omit<SavedRun, 'checkpoint'> {
  trainer: Trainer;
  model: LanguageModel;
}

export async function contextOf(
  run: Pick<OpenRun, 'model' | 'data' | 'checker'>,
): Promise<RunContext> {
  const { name, fingerprint, quantisation, devices } = run.model;
  return {
    model: { name, fingerprint, quantisation },
    ...(run.checker && { checker: run.checker.identity }),
    dataFingerprint: await dataFingerprint(run.data),
    devices,
  };
}

/** So that the run can be resumed from any folder. */
function withWholePath(config: RunConfig): RunConfig {
  const isPath = config.model !== 'bundled' && existsSync(config.model);
  return isPath ? { ...config, model: resolve(config.model) } : config;
}

export async function newTrainer(flags: RunFlags): Promise<OpenTrainer> {
  const run = await openRun(flags);
  const { config, model, data, checker } = run;
  warnOfUnused(flags, config);
  const record = newRecord(TRAIN_ORIGIN, withWholePath(config), await contextOf(run));
  const trainer = new Trainer(model, config, questionsFor(config, data), undefined, checker?.check);
  return { trainer, model, record, data };
}

/** A run file holds no code, so the run's own checker must be given again. It may have been mended. */
async function checkerToResumeWith(
  { checker: before, config }: RunRecord,
  path?: string,
): Promise<OpenRun['checker']> {
  if (before && path === undefined) {
    throw new InputError(
      `This run was judged by the checker ${JSON.stringify(before.name)}, and a run file holds no code. Give it again with --checker.`,
    );
  }
  if (!before && path !== undefined) {
    throw new InputError(
      '--checker cannot be added when a run is resumed: this one began without.',
    );
  }
  const checker = await openChecker(config, path);
  if (checker?.identity.fingerprint !== before?.fingerprint) {
    console.error('The checker has changed since the run’s last step.');
  }
  return checker;
}

/** A step's number, or `best`. */
function stepNamed(text: string, { record: { metrics }, earlier }: SavedRun): number {
  if (text === 'best') return bestStep(metrics, keptSteps(metrics, earlier));
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InputError(`--at must be a step’s number or best; got ${JSON.stringify(text)}.`);
}

/** With `at`, the run is a new branch from that step of the file's. */
export async function resumedTrainer(
  file: string,
  changes: Partial<RunConfig>,
  judging: { checker?: string } | 'not needed',
  at?: string,
): Promise<OpenTrainer> {
  const read = await readRun(file);
  checkpointOf(read, file);
  const { run: saved, config } =
    at === undefined
      ? { run: read, config: resumedConfig(read.record, changes) }
      : branchFrom(read, stepNamed(at, read), changes, file);
  const { data, checkpoint, earlier } = saved;
  const step = nextStep(saved.record.metrics);
  if (config.steps < step) {
    throw new InputError(
      `steps must be at least the ${step} that ${file} has taken; got ${config.steps}.`,
    );
  }
  const checker =
    judging === 'not needed' ? undefined : await checkerToResumeWith(saved.record, judging.checker);
  const model = await openModel({ ...config, runtime: runtimeAfter(saved.record, config) });
  const trainer = new Trainer(
    model,
    config,
    questionsFor(config, data),
    checkpoint,
    checker?.check,
  );
  const record = resumedRecord(saved.record, await contextOf({ model, data, checker }));
  const { alpha, rho } = record.config;
  return {
    trainer,
    model,
    data,
    earlier,
    record: { ...record, config: withWholePath({ ...config, alpha, rho }) },
  };
}
