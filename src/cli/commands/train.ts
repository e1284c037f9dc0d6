import { dirname, resolve } from 'node:path';
import { Command, Option } from 'commander';
import { InputError } from '../../common/errors.ts';
import { BRANCH_KEYS } from '../../runs/branch.ts';
import { keepEarlier } from '../../runs/earlier-checkpoints.ts';
import { nextStep } from '../../runs/saved-run.ts';
import { flagName } from '../../settings/config.ts';
import { isEvaluated } from '../../train/report/progress.ts';
import { addRunOptions, type RunFlags } from '../input/open-run.ts';
import { newTrainer, type OpenTrainer, resumedTrainer } from '../input/open-trainer.ts';
import { givenSettings } from '../input/run-options.ts';
import { prepareEmptyFolder, prepareFolder, writeFiles } from '../output/output-folder.ts';
import { runFileAt, RunStore } from '../output/run-store.ts';
import {
  decayWarning,
  notJudgedWarning,
  summary,
  TrainDisplay,
  warningFor,
} from '../output/train-output.ts';
import { ONNX_HELP, writeOnnx } from '../output/write-onnx.ts';

type Flags = RunFlags & {
  json?: true;
  peft?: string;
  onnx?: string;
  out?: string;
  resume?: string;
  branch?: string;
  at?: string;
};

/** Any other would make it another run. */
const WITH_RESUME = 'resume out json peft onnx steps alpha rho model backend runtime checker'.split(
  ' ',
);
const WITH_BRANCH = [...WITH_RESUME, 'branch', 'at', ...BRANCH_KEYS];
/** As shells report an end by each signal. */
const STOP_CODES = { SIGINT: 130, SIGTERM: 143 };

function refuseChanges({ resume, branch, at }: Flags, command: Command): void {
  if (at !== undefined && branch === undefined) throw new InputError('--at needs --branch.');
  if ((resume ?? branch) === undefined) return;
  const allowed = branch === undefined ? WITH_RESUME : WITH_BRANCH;
  const stray = command.options.find((option) => {
    const name = option.attributeName();
    return command.getOptionValueSource(name) === 'cli' && !allowed.includes(name);
  });
  if (!stray) return;
  const others = '--backend, --runtime and the place of --model can.';
  if (branch !== undefined) {
    const flags = BRANCH_KEYS.map((key) => `--${flagName(key)}`).join(', ');
    throw new InputError(`${stray.long} cannot change in a branch. Only ${flags}, ${others}`);
  }
  const hint = WITH_BRANCH.includes(stray.attributeName()) ? ' Use --branch to change it.' : '';
  throw new InputError(
    `${stray.long} cannot change when a run is resumed. Only --steps, --alpha, --rho, ${others}${hint}`,
  );
}

async function open(flags: Flags, command: Command): Promise<[OpenTrainer, RunStore?]> {
  const { resume, branch, at = 'best', out, peft, onnx } = flags;
  refuseChanges(flags, command);
  if (peft !== undefined) prepareFolder(peft);
  if (onnx !== undefined) prepareEmptyFolder(onnx);
  const given = resume ?? branch;
  const from = given === undefined ? undefined : runFileAt(given);
  const isInPlace =
    from && !branch && (out === undefined || resolve(out) === resolve(dirname(from)));
  let store: RunStore | undefined;
  if (isInPlace) store = new RunStore(from);
  else if (out !== undefined) store = RunStore.inNewFolder(out);
  if (!from) return [await newTrainer(flags), store];
  const run = await resumedTrainer(from, givenSettings(flags), flags, branch && at);
  if (branch) console.error(`Branching from step ${run.trainer.position.step}.`);
  return [run, store];
}

/** The first signal stops the run so that it can be saved, and a second ends the process. */
function stopSignal(): AbortSignal {
  const stop = new AbortController();
  for (const [name, code] of Object.entries(STOP_CODES)) {
    process.once(name, () => {
      process.exitCode = code;
      stop.abort();
    });
  }
  return stop.signal;
}

async function takeSteps(
  run: OpenTrainer,
  store: RunStore | undefined,
  json = false,
): Promise<void> {
  const { trainer, record } = run;
  const save = async (when: 'now' | 'if due'): Promise<void> =>
    store?.keep(run, () => trainer.checkpoint(), when);
  const signal = store && stopSignal();
  const display = new TrainDisplay(record, json);
  let hasWarned = false;
  while (!trainer.finished) {
    const began = performance.now();
    const { step, config } = trainer.position;
    const before = store && isEvaluated(step, config) ? await trainer.checkpoint() : undefined;
    const report = await trainer
      .step(signal, { onProgress: display.beginStep() })
      .catch(async (error: unknown) => {
        display.clear();
        // A step that fails changes nothing, so all before it can be kept.
        if (record.metrics.length > 0) await save('now');
        if (!signal?.aborted) throw error;
      });
    if (!report) return;
    const { metrics } = report;
    record.seconds += (performance.now() - began) / 1000;
    // The last step of a finished run only measured, and is replaced.
    record.metrics[metrics.step] = metrics;
    run.earlier = keepEarlier(run.earlier, record.metrics, before);
    await save('if due');
    display.clear();
    const decay: string | undefined = hasWarned ? undefined : decayWarning(record, store?.file);
    hasWarned ||= decay !== undefined;
    for (const warning of [notJudgedWarning(report), warningFor(metrics), decay])
      if (warning) console.error(warning);
    if (json) console.log(JSON.stringify(metrics));
    display.endStep();
  }
  display.clear();
}

async function train(flags: Flags, command: Command): Promise<void> {
  const [run, store] = await open(flags, command);
  const { trainer, model, record } = run;
  try {
    // A model whose nodes have no module names is refused now, and not after its training.
    if (flags.peft) await trainer.peftFiles();
    await takeSteps(run, store, flags.json);
    if (!trainer.finished) {
      const kept = record.metrics.length > 0 ? ` Go on with: train --resume ${store?.file}` : '';
      return console.error(`Stopped before step ${nextStep(record.metrics)}.${kept}`);
    }
    if (flags.peft) writeFiles(flags.peft, await trainer.peftFiles());
    if (flags.onnx !== undefined) await writeOnnx(flags.onnx, trainer);
    if (!flags.json) console.log(summary(record));
  } finally {
    trainer.release();
    await model.release();
  }
}

export function trainCommand(): Command {
  const command = new Command('train')
    .description('train a model, and score it on held-out questions')
    .option('--json', 'print a JSON line for each step')
    .option('--out <dir>', 'save the run and its checkpoints in this folder while it trains')
    .option('--resume <dir>', 'continue a saved run: a folder that --out wrote, or a run file')
    .addOption(
      new Option(
        '--branch <dir>',
        'start a new run from an earlier step of this saved run',
      ).conflicts('resume'),
    )
    .option('--at <step>', 'the step to branch from: its number, or best (the default)')
    .option('--peft <folder>', 'write the trained adapter there, for Hugging Face PEFT')
    .option('--onnx <folder>', ONNX_HELP);
  return addRunOptions(command).action(train);
}
