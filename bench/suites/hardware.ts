// Whole runs on this machine's own GPU, beside its CPU.
import { timingOf } from '../../src/common/timing.ts';
import { probeAdapter } from '../../src/gpu/adapter.ts';
import { nodeGpu } from '../../src/node/dawn.ts';
import { serveBuild } from '../../tests/e2e/serve-build.ts';
import { badgeText } from '../../tests/e2e/train-screen.ts';
import { qwen3CheckpointFolder } from '../../tests/real/workshop.ts';
import { timedCommand } from '../command.ts';
import { type Comparison, timeRatio } from '../comparison.ts';
import { visit } from './page.ts';
import { timedRun } from './presets.ts';
import { measureRun } from './train-screen.ts';

const ROUNDS = 3;

async function hardwareAdapter(): Promise<string> {
  const adapter = await probeAdapter(await nodeGpu());
  if (!adapter || adapter.software) throw new Error('This suite needs a hardware GPU.');
  return adapter.description;
}

export async function* hardwareBehaviour(): AsyncIterable<Comparison> {
  const adapter = await hardwareAdapter();
  for (const [runtime, where] of [
    ['webgpu', adapter],
    ['native', 'the CPU'],
  ]) {
    const run = timedRun('behaviour', `--runtime=${runtime}`);
    yield { ...run, name: `${run.name}, on ${where}` };
  }
}

/** With random weights no response ends early, so this is the slowest case. */
export async function* hardwareSanity(): AsyncIterable<Comparison> {
  const adapter = await hardwareAdapter();
  const flags = ['--large', '--task=arithmetic', '--feedback=solution', '--runtime=webgpu'];
  const model = `--model=${qwen3CheckpointFolder('0.6B')}`;
  const { lines, ...time } = timedCommand('sanity', model, ...flags, '--json');
  const { secondsPerStep } = JSON.parse(lines[0]) as { secondsPerStep: number };
  yield {
    name: `sanity --large at Qwen3-0.6B’s shape, on ${adapter}`,
    ...time,
    detail: `${secondsPerStep.toFixed(1)} s a step`,
  };
}

/** `auto` should never be much slower than a choice that the user could have made. */
export async function* hardwareToy(): AsyncIterable<Comparison> {
  await hardwareAdapter();
  const site = await serveBuild();
  try {
    const backends = ['auto', 'webgpu', 'cpu'];
    const times = backends.map((): number[] => []);
    const badges: string[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const [side, backend] of backends.entries()) {
        await visit(async (tab) => {
          const run = await measureRun(tab, `${site.url}#/train?v=1&backend=${backend}`, 'first');
          times[side].push(run.wholeRunMs);
          badges[side] = (await badgeText(tab)).replace(/\s+/g, ' ');
        });
      }
    }
    for (const side of [1, 2]) {
      const ratio = timeRatio([times[0], times[side]].map(timingOf));
      yield {
        name: `The default run on auto, over ${backends[side]}`,
        ...ratio,
        atMost: 1.25,
        detail: `${ratio.detail}. auto: ${badges[0]}`,
      };
    }
  } finally {
    await site.close();
  }
}
