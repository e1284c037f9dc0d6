// A whole load and whole steps on the stand-in device. It also runs in an earlier commit's checkout,
// so it uses only what both have.
import { scoped } from '../../src/common/scope.ts';
import { peakBytes } from '../../src/model/footprint.ts';
import { urlFiles } from '../../src/model/load/files.ts';
import { type LanguageModel, loadModel } from '../../src/model/load/load.ts';
import { Network } from '../../src/model/network.ts';
import { readTokenizer } from '../../src/model/tokenizer.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import type { Question } from '../../src/tasks/task.ts';
import { promptFor } from '../../src/train/batch/rollouts.ts';
import { Trainer } from '../../src/train/trainer.ts';
import { buffers, type Counts, counter, standIn } from './stand-in.ts';

const ROLLOUTS = 8;

standIn();

export let model: LanguageModel;

/** The stand-in computes nothing, so the load refuses it. The network is taken just before that. */
export async function open(folder: string, graphPath: string): Promise<void> {
  const files = { ...urlFiles(`/real/${folder}/`), graphPath };
  const openNetwork = Network.open.bind(Network);
  let network: Network | undefined;
  Network.open = async (...args) => {
    const opened = await openNetwork(...args);
    if (args[0].gpu) network = Object.assign(opened, { release: () => Promise.resolve() });
    return opened;
  };
  await loadModel(files, { placement: 'webgpu' }).catch((error: unknown) => {
    if (!network) throw error;
  });
  const tokenizer = await readTokenizer(files, []);
  const objectiveBackend = network?.backend;
  model = { network, tokenizer, objectiveBackend, contextLength: 4096 } as LanguageModel;
}

export interface StepSize {
  /** With the response. */
  tokens: number;
  responseTokens: number;
}

function trainerFor({ tokens, responseTokens }: StepSize): Trainer {
  const config = resolveConfig({
    questionsPerStep: 2,
    rolloutsPerQuestion: ROLLOUTS / 2,
    maxResponseTokens: responseTokens,
    feedback: 'solution',
    teacherPrompt: '{question}{feedback}',
  });
  const question = (digit: number): Question => {
    const made: Question = { kind: 'arithmetic', prompt: `${digit}`, answer: '1' };
    const missing = tokens - responseTokens - promptFor({ model, config }, made).tokens.length;
    return { ...made, prompt: made.prompt + ' please'.repeat(missing) };
  };
  return new Trainer(model, config, { batch: () => [1, 2].map(question), heldOut: () => [] });
}

/** The most bytes of buffers since the load began, after each step, and our estimate of them. */
export function peaks(
  size: StepSize,
  steps: number,
): Promise<{ counted: number[]; estimated: number }> {
  return scoped(async (own) => {
    const trainer = own(trainerFor(size));
    const counted = [];
    while (counted.length < steps) {
      await trainer.step(undefined, { evaluates: false });
      counted.push(buffers.peakBytes);
    }
    const run = { tokens: size.tokens, rollouts: ROLLOUTS, rank: 8 };
    return { counted, estimated: peakBytes(model.network.footprint, run) };
  });
}

let timed: Trainer | undefined;

/** The next step of one run. */
export async function step(size: StepSize): Promise<Counts> {
  const counts = counter();
  const { rollouts } = await (timed ??= trainerFor(size)).step(undefined, { evaluates: false });
  const whole = rollouts.filter(({ tokens }) => tokens.length === size.responseTokens);
  if (new Set(whole.map(({ response }) => response)).size < ROLLOUTS) {
    throw new Error('Some rollouts are short or alike, which would spare work.');
  }
  return counts();
}
