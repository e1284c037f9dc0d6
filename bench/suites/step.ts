// One training step of SmolLM2-135M-Instruct at 4 bits, beside an earlier commit's and beside TRL's.
import { execFileSync } from 'node:child_process';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { timeInTurns } from '../../src/common/timing.ts';
import { SMOLLM2_135M } from '../../src/hub/pinned.ts';
import type * as Library from '../../src/library/index.ts';
import { resolveConfig } from '../../src/settings/config.ts';
import { arithmeticTask } from '../../src/tasks/arithmetic.ts';
import { promptWithFeedback } from '../../src/tasks/feedback.ts';
import { generatedQuestions } from '../../src/tasks/questions.ts';
import {
  checkpointFolder,
  commitFolder,
  smolLm2Q4Folder,
  trlPython,
} from '../../tests/real/workshop.ts';
import { BASELINE, type Comparison, requireAgreement, speedUp } from '../comparison.ts';
import { pythonPeer } from '../python-peer.ts';
import { benchTab } from '../tabs.ts';

export const ROUNDS = 3;

/** Step 0, which also evaluates one answer, is the warm-up. Every round takes step 1 anew. */
export const SETTINGS = {
  task: 'arithmetic',
  feedback: 'solution',
  questionsPerStep: 2,
  rolloutsPerQuestion: 4,
  maxResponseTokens: 64,
  learningRate: 1e-4,
  evalEvery: 1000,
  evalQuestions: 1,
  evalSamples: 1,
} satisfies Partial<Library.Settings>;

export type Step = () => Promise<Library.StepReport>;

/** It also runs in the page, from its source, so it refers to nothing outside itself. */
export async function warmedUp(
  { createTrainer }: typeof Library,
  model: Library.Model,
  settings: Parameters<typeof createTrainer>[1],
  count: number,
): Promise<Step> {
  const first = createTrainer(model, settings);
  await first.step();
  const checkpoint = await first.checkpoint();
  first.release();
  // Made now, since reading a checkpoint is no part of a step.
  const trainers = Array.from({ length: count }, () =>
    createTrainer(model, settings, { checkpoint }),
  );
  return () => {
    const [trainer] = trainers.splice(0, 1);
    return trainer.step().finally(() => trainer.release());
  };
}

/** With the library of the checkout at `root`. The baseline has no setting `runtime`. */
async function inNode(
  root: string,
  runtime?: 'native' | 'wasm',
  settings: Partial<Library.Settings> = {},
): Promise<{ step: Step } & AsyncDisposable> {
  execFileSync(process.execPath, ['scripts/cli.js', '--help'], { cwd: root });
  const url = pathToFileURL(join(resolve(root), 'dist/node/library.js')).href;
  const library = (await import(url)) as typeof Library;
  const model = await library.loadModel(smolLm2Q4Folder(), {
    backend: 'cpu',
    ...(runtime && { runtime }),
  });
  const step = await warmedUp(library, model, { ...SETTINGS, ...settings }, 1 + ROUNDS);
  return { step, [Symbol.asyncDispose]: () => model.release() };
}

async function inChromium(root: string): Promise<{ step: Step } & AsyncDisposable> {
  const tab = await benchTab(root);
  const url = new URL(`/real/${basename(smolLm2Q4Folder())}/model.onnx`, tab.page.url()).href;
  await tab.page.evaluate(`import('/src/library/index.ts').then(async (library) => {
    const model = await library.loadModel('${url}', { backend: 'cpu' });
    window.step = await (${warmedUp.toString()})(library, model, ${JSON.stringify(SETTINGS)}, ${ROUNDS});
  })`);
  return { step: () => tab.page.evaluate('step()'), [Symbol.asyncDispose]: tab.close };
}

/** The speed-up of each side over the last. All must sample the same text, and find the same loss. */
export async function overBaseline(sides: { step: Step }[]): Promise<ReturnType<typeof speedUp>[]> {
  const reports = sides.map((): Library.StepReport[] => []);
  const jobs = sides.map(
    ({ step }, side) =>
      async () =>
        reports[side].push(await step()),
  );
  const timings = await timeInTurns(jobs, ROUNDS);
  for (const side of reports) {
    side.forEach(({ metrics, rollouts }, index) => {
      const expected = reports[sides.length - 1][index];
      const others = rollouts.filter(
        ({ response }, i) => response !== expected.rollouts[i].response,
      );
      requireAgreement('In number, the responses', others.length, 0);
      const ratio = (metrics.loss ?? NaN) / (expected.metrics.loss ?? NaN);
      requireAgreement('The losses', Math.abs(ratio - 1), 1e-3);
    });
  }
  return timings.slice(0, -1).map((timing) => speedUp([timing, timings[sides.length - 1]]));
}

export async function* stepInNode(): AsyncIterable<Comparison> {
  await using native = await inNode('.', 'native');
  await using wasm = await inNode('.', 'wasm');
  await using baseline = await inNode(commitFolder(BASELINE));
  const [ofNative, ofWasm] = await overBaseline([native, wasm, baseline]);
  yield { name: `The step, native, over ${BASELINE} on wasm`, ...ofNative, atLeast: 4 };
  yield { name: `The step, wasm in Node, over ${BASELINE}`, ...ofWasm, atLeast: 1.6 };
}

export async function* stepInChromium(): AsyncIterable<Comparison> {
  await using ours = await inChromium('.');
  await using baseline = await inChromium(commitFolder(BASELINE));
  const [gain] = await overBaseline([ours, baseline]);
  yield { name: `The step, wasm in Chromium, over ${BASELINE}`, ...gain, atLeast: 1.6 };
}

/** TRL has the original weights in float32, its fastest on a CPU. Neither side runs a reference. */
export async function* trl(): AsyncIterable<Comparison> {
  const sdpo = { method: 'sdpo', referenceKl: false } as const;
  const config = resolveConfig({ ...SETTINGS, ...sdpo });
  const batch = generatedQuestions(arithmeticTask)
    .batch(config.seed, 1, config.questionsPerStep)
    .map(({ prompt, solution = '' }) => [
      prompt,
      promptWithFeedback(prompt, { kind: 'solution', text: solution }),
    ]);
  const questions = Array.from({ length: 1 + ROUNDS }, () => batch).flat();
  await using native = await inNode('.', 'native', sdpo);
  await using wasm = await inNode('.', 'wasm', sdpo);
  using peer = pythonPeer(trlPython(), ['trl_step.py']);
  await peer.ask({ model: checkpointFolder(SMOLLM2_135M), config, questions });

  let lengths: number[] = [];
  const lengthsOf = async ({ step }: { step: Step }): Promise<number[]> =>
    (await step()).rollouts.map(({ tokens }) => tokens.length);
  const likeNative = (other: number[]): void =>
    requireAgreement('The lengths', Number(other.join() !== lengths.join()), 0);
  const jobs = [
    async () => (lengths = await lengthsOf(native)),
    async () => likeNative(await lengthsOf(wasm)),
    async () => likeNative(await peer.ask(lengths)),
  ];
  await timeInTurns([jobs[0], jobs[2]], 1);
  const [onNative, onWasm, theirs] = await timeInTurns(jobs, ROUNDS);
  yield { name: 'An SDPO step, native, over TRL’s', ...speedUp([onNative, theirs]), atLeast: 2 };
  yield { name: 'An SDPO step, wasm, over TRL’s', ...speedUp([onWasm, theirs]), atLeast: 1 };
}
