// What Qwen3-0.6B's shape asks of a GPU. A software adapter's times would say little about that.
import { basename } from 'node:path';
import { gibibytes } from '../../src/model/load/memory.ts';
import { qwen3Folder } from '../../tests/real/workshop.ts';
import type { Comparison } from '../comparison.ts';
import type { Counts } from '../in-page/stand-in.ts';
import { type BenchTab, benchTab } from '../tabs.ts';

const LENGTHS = [128, 512, 1024, 2048];

const source = (): string[] => [basename(qwen3Folder(28)), 'onnx/model_q4.onnx'];

/** In a new tab each time, since the runtime keeps buffers that it has used. */
async function ofOurs<Result>(work: (tab: BenchTab) => Promise<Result>): Promise<Result> {
  await using tab = await benchTab();
  await tab.call('gpu-step', 'open', ...source());
  return await work(tab);
}

async function ofUntouched(): Promise<Counts> {
  await using tab = await benchTab();
  return await tab.call('counts', 'untouchedToken', ...source());
}

/** The first batch of a size has one more pass, which checks its replay. */
async function secondBatch(tab: BenchTab): Promise<{ passes: number; token: Counts }> {
  await tab.call('counts', 'decoding');
  return tab.call('counts', 'decoding');
}

export async function* counts(): AsyncIterable<Comparison> {
  const { passes, token } = await ofOurs(secondBatch);
  yield { name: 'Passes for 8 rollouts of 128 tokens', value: passes, atMost: 128 };
  const untouched = await ofUntouched();
  yield {
    name: 'Dispatches of a decoded token against the untouched export’s',
    value: token.dispatches / untouched.dispatches,
    unit: 'x',
    atMost: 1.8,
  };
  for (const [name, value] of Object.entries(token)) {
    const detail = `${value} against the untouched export’s ${untouched[name] ?? 0}`;
    yield { name: `A decoded token of 8 rows: ${name}`, value, detail };
  }
  for (const tokens of LENGTHS) {
    const peaks = await ofOurs<{ counted: number[]; estimated: number }>((tab) =>
      tab.call('gpu-step', 'peaks', { tokens, responseTokens: 64 }, 1),
    );
    const [{ estimated }, [counted]] = [peaks, peaks.counted];
    yield {
      name: `Error of the memory estimate at ${tokens} tokens`,
      value: 100 * Math.abs(estimated / counted - 1),
      unit: '%',
      atMost: 15,
      detail: `${gibibytes(estimated)} estimated, ${gibibytes(counted)} counted`,
    };
  }
}
