// Batched sampling with a key-value cache. A prompt is read once however many samples it has. On a CPU,
// samples that have said the same so far go on sharing a row, and a finished sample costs nothing.
import { Job } from '../common/interrupt.ts';
import { groupBy, maximum, paddedBatches } from '../common/lists.ts';
import { deriveSeed } from '../common/random.ts';
import { scoped } from '../common/scope.ts';
import type { SamplingSettings } from '../objective/settings.ts';
import type { BoundAdapter } from './adapter.ts';
import { cacheTokensWith } from './budgets.ts';
import { KeyValueCache } from './cache.ts';
import { decodeAhead, type Decoding, type Sample } from './decode-ahead.ts';
import { blockAfter, blockFromStart } from './decoder-inputs.ts';
import type { Network, TrunkRequest } from './network.ts';
import type { SampledActivations } from './sampled-activations.ts';

export interface SampleRequest {
  prompt: readonly number[];
  /** With the prompt, decides the response. */
  seed: number;
}

export interface GenerationOptions {
  adapter: BoundAdapter;
  sampling: SamplingSettings;
  maxTokens: number;
  /** Prompt and response together are never longer. */
  contextLength: number;
  endTokens: ReadonlySet<number>;
  /** Takes what is computed, to read the responses with the same adapter afterwards at less cost. */
  keep?: SampledActivations;
  /** The user's limit on the tokens of a pass. */
  passTokens?: number | null;
  job?: Job;
  /** Hears every request's response so far, after each token, or on a GPU after every few. */
  onTokens?: (responses: readonly (readonly number[])[]) => void;
}

/** Roughly what a decoding pass costs besides its rows, in tokens of a prompt. For progress only. */
const PASS_OVERHEAD_TOKENS = 16;

function promptRows(samples: Sample[]): Sample[][] {
  return groupBy(samples, ({ prompt }) => prompt.join());
}

/** Runs the pass, and adds a token to each sample. */
async function drawTokens(
  network: Network,
  request: TrunkRequest,
  samples: Sample[],
  { sampling, keep, job }: Pick<GenerationOptions, 'sampling' | 'keep' | 'job'>,
): Promise<void> {
  const { block } = request;
  const kept = keep?.isOpen ? keep : undefined;
  const tokens = await scoped(async (own) => {
    const { hidden, values, distinct } = own(
      await network.trunk({ ...request, keep: kept && 'activations' }, job),
    );
    const logits = own(await network.head.logits(hidden));
    if (kept && distinct) {
      const rows: number[][] = [];
      for (const { row, prompt, response } of samples) rows[row] ??= [...prompt, ...response];
      await kept.add({ rows, block, distinct, values, hidden, logits });
    }
    return network.backend.sample(
      {
        vocabulary: network.vocabulary,
        logits,
        rows: Uint32Array.from(samples, ({ row }) => row),
        seeds: Uint32Array.from(samples, ({ seed, response }) => deriveSeed(seed, response.length)),
      },
      sampling,
    );
  });
  samples.forEach(({ response }, index) => response.push(tokens[index]));
}

/** Gives each group of samples its row, and returns one sample of each. */
function assignRows(groups: Sample[][]): Sample[] {
  groups.forEach((group, row) => group.forEach((sample) => (sample.row = row)));
  return groups.map(([leader]) => leader);
}

/** A token at a time, each read by the host. */
async function decode(
  network: Network,
  decoding: Decoding,
  keep?: SampledActivations,
): Promise<void> {
  const { adapter, sampling, cache, promptColumns } = decoding;
  for (let running; (running = await decoding.running()).length > 0;) {
    const groups = groupBy(
      running,
      ({ row, response }) => row * network.vocabulary + response[response.length - 1],
    );
    cache.keepRows(groups.map(([{ row }]) => row));
    const block = blockAfter(assignRows(groups), promptColumns);
    const selected = groups.map((_, row) => row);
    await drawTokens(network, { block, adapter, selected, cache }, running, { sampling, keep });
  }
}

async function generateBatch(
  network: Network,
  samples: Sample[],
  options: GenerationOptions,
  job: Job,
  onTokens: () => void,
): Promise<void> {
  const { adapter, sampling, keep, maxTokens, contextLength, endTokens } = options;
  const tokensLeft = ({ prompt, response }: Sample): number =>
    endTokens.has(response[response.length - 1])
      ? 0
      : Math.min(maxTokens, contextLength - prompt.length) - response.length;

  const prompts = assignRows(promptRows(samples)).map(({ prompt }) => prompt);
  const promptColumns = maximum(prompts.map((prompt) => prompt.length));
  const lastTokens = prompts.map((prompt, row) => row * promptColumns + prompt.length - 1);
  const [reading, writing] = job.parts([
    prompts.length * promptColumns,
    maxTokens * (samples.length + PASS_OVERHEAD_TOKENS),
  ]);
  const cache = new KeyValueCache(network, Math.min(promptColumns + maxTokens, contextLength));
  try {
    const first = { block: blockFromStart(prompts), adapter, selected: lastTokens, cache };
    await drawTokens(network, first, samples, { sampling, keep, job: reading });
    const running = async (): Promise<Sample[]> => {
      onTokens();
      const left = samples.filter((sample) => tokensLeft(sample) > 0);
      if (left.length === 0) return left;
      const toWrite = left.length * (maxTokens - left[0].response.length);
      await writing.reach(1 - toWrite / (samples.length * maxTokens));
      return left;
    };
    const decoding = { adapter, sampling, cache, promptColumns, tokensLeft, running };
    const gpu = network.feedsBackOn;
    await (gpu ? decodeAhead(network, gpu, decoding) : decode(network, decoding, keep));
  } finally {
    cache.release();
  }
}

/** A response for each request, with the token that ended it, if one did. */
export async function generate(
  network: Network,
  requests: readonly SampleRequest[],
  options: GenerationOptions,
): Promise<number[][]> {
  const samples = requests.map((request): Sample => ({ ...request, response: [], row: 0 }));
  const { logitRows } = network.budgets;
  const cacheTokens = cacheTokensWith(network.footprint, options.passTokens);
  // A cache is as long as its longest prompt plus its longest response, and must fit the context.
  const isCramped = ({ prompt }: Sample): boolean =>
    prompt.length + options.maxTokens > options.contextLength;
  const costOf = ({ prompt }: Sample): number =>
    Math.max(prompt.length + options.maxTokens, cacheTokens / logitRows);
  const batches = groupBy(samples, (sample) =>
    isCramped(sample) ? sample.prompt.length : 0,
  ).flatMap((group) => paddedBatches(group, costOf, cacheTokens));
  const jobs = (options.job ?? new Job()).parts(batches.map(({ length }) => length));
  const responses = samples.map(({ response }) => response);
  for (const [index, batch] of batches.entries()) {
    await jobs[index].reach(0);
    await generateBatch(network, batch, options, jobs[index], () => options.onTokens?.(responses));
  }
  return responses;
}
