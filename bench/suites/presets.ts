// SmolLM2-135M-Instruct learns facts and a behaviour, on the command line.
// Each time is of a whole command, with the model's load and without its download.
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import type { StepMetrics } from '../../src/train/report/report.ts';
import { checkpointFolder } from '../../tests/real/workshop.ts';
import { timedCommand } from '../command.ts';
import type { Comparison } from '../comparison.ts';

/** The presets were chosen on seed 0. */
export const SEED = 1;

const timed = (command: string, ...flags: string[]): ReturnType<typeof timedCommand> =>
  timedCommand(
    command,
    `--model=${checkpointFolder(SMOLLM2_135M)}`,
    `--seed=${SEED}`,
    '--json',
    ...flags,
  );

/** The targets for learning are for the mean of five seeds, so one seed's scores have none. */
export function timedRun(preset: string, ...flags: string[]): Comparison {
  const { lines, ...time } = timed('train', `--preset=${preset}`, ...flags);
  const [first, last] = [lines[0], lines[lines.length - 1]].map(
    (line) => JSON.parse(line) as StepMetrics,
  );
  const others = Object.entries(last.evals ?? {}).map(([set, { avgAtK }]) => `${set}: ${avgAtK}`);
  const detail = [`learnt: from ${first.avgAtK} to ${last.avgAtK}`, ...others].join('; ');
  return { name: `A run of the ${preset} preset`, ...time, detail };
}

export async function* facts(): AsyncIterable<Comparison> {
  yield { ...timedRun('facts'), atMost: 8 };
  const {
    lines: [report],
    ...time
  } = timed('sanity', '--preset=facts');
  yield { name: 'Its sanity check', ...time, atMost: 2, detail: JSON.parse(report).verdict };
}

export async function* behaviour(): AsyncIterable<Comparison> {
  yield { ...timedRun('behaviour'), atMost: 3 };
}

export async function* wholeVocabulary(): AsyncIterable<Comparison> {
  const [some, whole] = ['1000', 'none'].map(
    (topK) =>
      timed('train', '--preset=facts', '--steps=8', '--kept=false', `--top-k=${topK}`).value,
  );
  yield {
    name: 'A run with --top-k none, over one with 1000',
    value: whole / some,
    unit: 'x',
    atMost: 1.3,
    detail: `${whole.toFixed(2)} min against ${some.toFixed(2)} min`,
  };
}
