// What one decoded token asks of the stand-in device, ours and the untouched export's.
import { readFreeable } from '../../src/common/freeable.ts';
import { AdapterLayout } from '../../src/model/adapter.ts';
import { blockAfter, blockFromStart, DecoderInputs } from '../../src/model/decoder-inputs.ts';
import { generate } from '../../src/model/generate.ts';
import { urlFiles } from '../../src/model/load/files.ts';
import { readMetadata } from '../../src/model/load/metadata.ts';
import { startRuntime } from '../../src/model/runtime/runtime.ts';
import { type Feeds, Session } from '../../src/model/runtime/session.ts';
import { readGraph } from '../../src/onnx/format/read.ts';
import { writeGraph } from '../../src/onnx/format/write.ts';
import { model } from './gpu-step.ts';
import { type Counts, counter, FEWEST_WORKGROUPS } from './stand-in.ts';

const ROWS = 8;
const TOKENS = 128;

const someTokens = (length: number, row: number): number[] =>
  Array.from({ length }, (_, i) => 1000 + 37 * i + row);

/** 8 rollouts of 128 tokens, after prompts of up to 300. A token's counts are the mean of the second half's. */
export async function decoding(): Promise<{ passes: number; token: Counts }> {
  const { network } = model;
  const layout = new AdapterLayout(network.sites, 8, 16);
  const adapter = layout.bind(network.backend, network.backend.zeros(layout.length));
  const requests = Array.from({ length: ROWS }, (_, seed) => ({
    prompt: someTokens(300 - 10 * seed, seed),
    seed,
  }));
  const trunk = network.trunk.bind(network);
  let passes = 0;
  network.trunk = (...args) => (passes++, trunk(...args));
  let [counts, counted] = [counter(), 0];
  await generate(network, requests, {
    adapter,
    contextLength: 4096,
    endTokens: new Set(),
    sampling: { temperature: 1, topK: null, topP: 1 },
    maxTokens: TOKENS,
    onTokens([{ length }]) {
      if (length <= TOKENS / 2) [counts, counted] = [counter(), TOKENS - length];
    },
  });
  const means = Object.entries(counts()).map(([name, total]): [string, number] => [
    name,
    name === FEWEST_WORKGROUPS ? total : total / counted,
  ]);
  return { passes, token: Object.fromEntries(means) };
}

/** One token of 8 rows by the export as it came, without a sampler. */
export async function untouchedToken(folder: string, graphPath: string): Promise<Counts> {
  const files = { ...urlFiles(`/real/${folder}/`), graphPath };
  const bytes = await readFreeable((await files.read(graphPath)) ?? new Blob());
  const graph = await readGraph(bytes, graphPath, () => Promise.resolve(null));
  const inputs = new DecoderInputs(graph, await readMetadata(files));
  const runtime = await startRuntime({ placement: 'webgpu' });
  const session = await Session.open(runtime, writeGraph(graph), 'the untouched export');
  const rows = Array.from({ length: ROWS }, (_, row) => ({
    prompt: someTokens(32, row),
    response: [row],
  }));
  const first = blockFromStart(rows.map(({ prompt }) => prompt));
  const present = await session.run([inputs.tokenFeeds(first), inputs.emptyCache(ROWS)]);
  const past: Feeds = Object.fromEntries(
    inputs.cache.map(({ input, output }) => [input, present[output]]),
  );
  const token = counter();
  await session.run([inputs.tokenFeeds(blockAfter(rows, 32)), past]);
  return token();
}
