// Decoding on a GPU. Each sampled token is fed back on the device, and the host reads several at once,
// so it prepares the next pass while the GPU still works on the last.
import type { Floats } from '../backend/backend.ts';
import type { WebGpuBackend } from '../backend/webgpu.ts';
import { deriveSeed } from '../common/random.ts';
import { scoped } from '../common/scope.ts';
import type { SamplingSettings } from '../objective/settings.ts';
import type { BoundAdapter } from './adapter.ts';
import type { KeyValueCache } from './cache.ts';
import { blockAfter } from './decoder-inputs.ts';
import type { Network } from './network.ts';
import { RecordedDecoding } from './recorded-decoding.ts';

/** Between two readbacks. Tokens after a response's end are wasted, so a short one has fewer. */
const MOST_AHEAD = 8;
/** Recording costs about as much as this many ordinary tokens, so it waits until a batch has lasted a while. */
const RECORDING_TOKENS = 12;
const TOKENS_BEFORE_RECORDING = 4;
/** Up to here, a row that has ended costs a GPU less than recording again without it. */
const FEW_ROWS = 16;

export interface Sample {
  prompt: readonly number[];
  seed: number;
  response: number[];
  /** Its row in the latest pass. */
  row: number;
}

/** A batch whose prompts are in the cache. */
export interface Decoding {
  adapter: BoundAdapter;
  sampling: SamplingSettings;
  cache: KeyValueCache;
  promptColumns: number;
  /** How many more tokens a sample may have. */
  tokensLeft(sample: Sample): number;
  /** Reports progress, and gives the samples that go on. */
  running(): Promise<Sample[]>;
}

/** [count, rows]: the next tokens of each row. `written` is the length of a response that goes on. */
function drawAhead(
  { network, gpu, recorded }: { network: Network; gpu: WebGpuBackend; recorded?: RecordedDecoding },
  { adapter, sampling, cache, promptColumns }: Decoding,
  rows: Sample[],
  { written, count }: { written: number; count: number },
): Promise<Uint32Array> {
  const { vocabulary } = network;
  const selected = [...rows.keys()];
  return scoped(async (own) => {
    const known = Int32Array.from(rows, ({ response }) => response[response.length - 1]);
    const drawn: Floats[] = [own(gpu.upload(new Float32Array(known.buffer)))];
    for (let length = written; length < written + count; length++) {
      const response = Array<number>(length).fill(0);
      const block = blockAfter(
        rows.map(({ prompt }) => ({ prompt, response })),
        promptColumns,
      );
      const request = { block, adapter, selected, cache, tokensOnDevice: drawn.at(-1) };
      await scoped(async (ownPart) => {
        const { hidden } = ownPart(await (recorded ?? network).trunk(request));
        const logits = ownPart(await network.head.logits(hidden));
        const seeds = Uint32Array.from(rows, ({ seed }) => deriveSeed(seed, length));
        const draws = { vocabulary, logits, rows: Uint32Array.from(selected), seeds };
        drawn.push(own(gpu.sampleOnDevice(draws, sampling)));
      });
    }
    return gpu.downloadTokens(drawn.slice(1), vocabulary);
  });
}

export async function decodeAhead(
  network: Network,
  gpu: WebGpuBackend,
  decoding: Decoding,
): Promise<void> {
  let rows: Sample[] = [];
  let recorded: RecordedDecoding | undefined;
  try {
    for (let running; (running = await decoding.running()).length > 0;) {
      const written = running[0].response.length;
      const left = decoding.tokensLeft(running[0]);
      const isWorthRecording = written >= TOKENS_BEFORE_RECORDING && left >= RECORDING_TOKENS;
      const hasThinned = rows.length > FEW_ROWS && 2 * running.length <= rows.length;
      if (!recorded || (hasThinned && isWorthRecording)) {
        await recorded?.release();
        recorded = undefined;
        decoding.cache.keepRows(running.map(({ row }) => row));
        rows = running;
        rows.forEach((sample, row) => (sample.row = row));
        if (isWorthRecording) recorded = RecordedDecoding.of(network, rows.length);
      }
      const count = Math.min(Math.ceil(written / 2), MOST_AHEAD, left);
      const tokens = await drawAhead({ network, gpu, recorded }, decoding, rows, {
        written,
        count,
      });
      for (const sample of running) {
        for (let i = 0; i < count && decoding.tokensLeft(sample) > 0; i++) {
          sample.response.push(tokens[i * rows.length + sample.row]);
        }
      }
    }
  } finally {
    await recorded?.release();
  }
}
