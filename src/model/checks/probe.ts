// A short fixed input, on which ways of running a model are compared.
import { maximum } from '../../common/lists.ts';
import { Random } from '../../common/random.ts';
import { scoped } from '../../common/scope.ts';
import { windowOf } from '../../onnx/passes/packed-attention.ts';
import { AdapterLayout } from '../adapter.ts';
import { blockFromStart, type DecoderInputs } from '../decoder-inputs.ts';
import type { ModelExport } from '../load/export.ts';
import type { Network } from '../network.ts';
import { logitsOf, readResponses, type Sequence } from '../responses.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { Session } from '../runtime/session.ts';

/** Those that have logits. */
const PROBE_TOKENS = 8;
/** With them, enough that the runtime takes the attention kernels of a real prompt. */
const PROMPT_TOKENS = 28;
/** The default, so that a GPU takes the kernels that it takes in training. */
const RANK = 8;
const B_SCALE = 0.025;

export function probeSequence(vocabulary: number): Sequence {
  const random = new Random(0);
  // The last tenth of a vocabulary may be padding, which was never trained.
  const tokens = (length: number): number[] =>
    Array.from({ length }, () => random.integer(0, Math.floor(0.9 * vocabulary)));
  return { prompt: tokens(PROMPT_TOKENS), response: tokens(PROBE_TOKENS) };
}

export const randomSign = (random: Random): number => (random.next() < 0.5 ? -1 : 1);

/** An adapter that moves the model a little, as in training. */
export function probeAdapter(
  { sites }: Network,
  random = new Random(1),
): { layout: AdapterLayout; values: Float32Array } {
  const layout = new AdapterLayout(sites, RANK, RANK);
  const values = layout.initialValues(random).map((value) => value || B_SCALE * randomSign(random));
  return { layout, values };
}

/** [probe tokens, vocabulary] */
export function probeLogits(
  network: Network,
  layout: AdapterLayout,
  adapter: Float32Array,
): Promise<Float32Array> {
  const { backend, vocabulary } = network;
  return scoped(async (own) => {
    const bound = own(layout.bind(backend, own(backend.upload(adapter))));
    const pass = own(await readResponses(network, bound, [probeSequence(vocabulary)]));
    return backend.download(own(await logitsOf(network, pass, { start: 0, end: PROBE_TOKENS })));
  });
}

/** The same from the export as it came. `runtime` is on the CPU. */
export async function untouchedLogits(
  runtime: Runtime,
  exported: ModelExport,
  { inputs, vocabulary }: { inputs: DecoderInputs; vocabulary: number },
): Promise<Float32Array> {
  const { prompt, response } = probeSequence(vocabulary);
  const session = await Session.open(runtime, await exported.untouched(), 'the untouched export', {
    packsWeights: false,
    optimises: false,
  });
  try {
    const block = blockFromStart([[...prompt, ...response.slice(0, -1)]]);
    // Attention that keeps its window's keys in a ring cannot grow its cache.
    const rings = exported.graph.nodes.filter(({ attributes }) => attributes.sliding_window_cache);
    const room = maximum([0, ...rings.map((node) => windowOf(node) + block.tokens.length)]);
    const cache = inputs.untouchedCache(room);
    const feeds = { ...inputs.tokenFeeds(block), ...cache };
    const { logits } = await session.run(feeds, ['logits']);
    return (await runtime.backend.download(logits.data)).slice(-PROBE_TOKENS * vocabulary);
  } finally {
    await session.release();
  }
}

/** The largest difference, as a share of the largest expected entry; NaN if any is not a number. */
export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (actual.length !== expected.length) return NaN;
  let [difference, largest] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    difference = Math.max(difference, Math.abs(actual[i] - expected[i]));
    largest = Math.max(largest, Math.abs(expected[i]));
  }
  return difference === 0 ? 0 : difference / largest;
}
