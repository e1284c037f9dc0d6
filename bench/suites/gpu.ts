// What a load and a step take of a GPU and of its host, at Qwen3's shapes, beside an earlier release.
import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { timeInTurns } from '../../src/common/timing.ts';
import { gibibytes } from '../../src/model/load/memory.ts';
import { commitFolder, qwen3CheckpointFolder, qwen3Folder } from '../../tests/real/workshop.ts';
import { type Comparison, timeRatio } from '../comparison.ts';
import type { Counts } from '../in-page/stand-in.ts';
import { type BenchTab, benchTab } from '../tabs.ts';

/** The last release that held weights several times, and read back every token. */
const EARLIER = 'bb6eb1d';
const GIB = 2 ** 30;
/** By then the adapters that are kept for inspection have filled their budget. */
const STEPS = 3;

type Source = [folder: string, graphPath: string];

const exported = (): Source => [basename(qwen3Folder(28)), 'onnx/model_q4.onnx'];
const checkpoint = (size: '0.6B' | '1.7B'): Source => [
  basename(qwen3CheckpointFolder(size)),
  'model.safetensors',
];

/** Its checkout gets today's measuring code. */
function earlierRoot(): string {
  const root = commitFolder(EARLIER);
  for (const name of ['gpu-step', 'stand-in', 'gpu-load']) {
    const path = `bench/in-page/${name}.ts`;
    copyFileSync(path, join(root, path));
  }
  return root;
}

async function peaksOf(source: Source, root?: string): Promise<number[]> {
  await using tab = await benchTab(root);
  await tab.call('gpu-step', 'open', ...source);
  const size = { tokens: 128, responseTokens: 64 };
  return (await tab.call<{ counted: number[] }>('gpu-step', 'peaks', size, STEPS)).counted;
}

async function* buffers(name: string, source: Source, atMost: number): AsyncIterable<Comparison> {
  const ours = await peaksOf(source);
  // It may run out of memory where we do not.
  const theirs = await peaksOf(source, earlierRoot()).catch((error: Error) => error);
  for (const step of [0, STEPS - 1]) {
    const before =
      theirs instanceof Error ? theirs.message.split('\n')[0] : gibibytes(theirs[step]);
    yield {
      name: `GPU buffers after step ${step + 1}: ${name}`,
      value: ours[step] / GIB,
      unit: ' GiB',
      atMost,
      detail: `${EARLIER}: ${before}`,
    };
  }
}

/** On the adapter itself, whose uploads pass through the tab's memory. */
async function tabDuringLoad(root?: string): Promise<number> {
  await using tab = await benchTab(root);
  await tab.call('gpu-load', 'loadUpToTheTests', ...checkpoint('0.6B'));
  return (await tab.memory()).tab.peak;
}

export async function* gpuMemory(): AsyncIterable<Comparison> {
  yield* buffers('0.6B at 4 bits', exported(), 1.5);
  yield* buffers('0.6B from safetensors', checkpoint('0.6B'), 2.5);
  yield {
    name: 'The tab’s peak as it loads them',
    value: (await tabDuringLoad()) / GIB,
    unit: ' GiB',
    atMost: 2,
    detail: `${EARLIER}: ${gibibytes(await tabDuringLoad(earlierRoot()))}`,
  };
  yield* buffers('1.7B from safetensors', checkpoint('1.7B'), 3.5);
}

/** 2 questions of 64 tokens, by 4 rollouts of 128. The stand-in takes no time, so all of it is the host's. */
export async function* gpuStep(): AsyncIterable<Comparison> {
  await using ours = await benchTab();
  await using theirs = await benchTab(earlierRoot());
  const counts = new Map<BenchTab, Counts>();
  const jobs = [ours, theirs].map((tab) => async () => {
    counts.set(tab, await tab.call('gpu-step', 'step', { tokens: 192, responseTokens: 128 }));
  });
  for (const tab of [ours, theirs]) await tab.call('gpu-step', 'open', ...exported());
  await timeInTurns(jobs, 1);
  const name = `The host’s time in a step, against ${EARLIER}`;
  yield { name, ...timeRatio(await timeInTurns(jobs, 5)), atMost: 0.5 };
  const targets = { dispatches: 130_000, readbacks: 60, submissions: undefined };
  for (const [what, atMost] of Object.entries(targets)) {
    const [value, before] = [ours, theirs].map((tab) => counts.get(tab)?.[what] ?? NaN);
    yield { name: `Its ${what}`, value, atMost, detail: `${value}; ${EARLIER}: ${before}` };
  }
}
