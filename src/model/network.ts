// A model's graphs, loaded: embedding, trunk, head, and the way back through them.
import type { Backend, Floats } from '../backend/backend.ts';
import type { WebGpuBackend } from '../backend/webgpu.ts';
import type { Job } from '../common/interrupt.ts';
import { type Releasable, scoped } from '../common/scope.ts';
import { GRADIENT_ROWS, HIDDEN_GRADIENT } from '../onnx/autodiff/backward.ts';
import { LEFT_PADDED_COLUMNS } from '../onnx/passes/attention-bias.ts';
import type { CacheUpdate } from '../onnx/passes/cache-updates.ts';
import { EMBEDDINGS } from '../onnx/passes/cut.ts';
import { TOKEN_OF_SLOT } from '../onnx/passes/distinct-tokens.ts';
import type { LoraSite } from '../onnx/passes/lora.ts';
import { SELECTED_HIDDEN, type TrainingPlan } from '../onnx/plan.ts';
import type { Strategy } from '../onnx/strategy.ts';
import type { BoundAdapter } from './adapter.ts';
import { type Budgets, budgetsFor } from './budgets.ts';
import { type KeyValueCache, withoutCache } from './cache.ts';
import type { DecoderInputs, TokenBlock } from './decoder-inputs.ts';
import { type Footprint, footprintOf } from './footprint.ts';
import { Graphs } from './graphs.ts';
import { Head } from './head.ts';
import { withPaddingFirst } from './left-padding.ts';
import { graphLoader } from './runtime/graph-loader.ts';
import { RecordedSession } from './runtime/recorded-session.ts';
import type { Runtime } from './runtime/runtime.ts';
import { type Feeds, type FloatValue, releaseValues, type Runnable } from './runtime/session.ts';
import { SampledActivations } from './sampled-activations.ts';
import { type DistinctTokens, distinctTokens } from './shared-prefixes.ts';
import { blockFeeds, idsOnDevice } from './trunk-feeds.ts';

export interface TrunkRequest {
  block: TokenBlock;
  adapter: BoundAdapter;
  /** The positions of [rows * new tokens] whose hidden states are wanted. */
  selected: number[];
  /** What the rows have read so far. The pass adds the block's tokens to it. */
  cache?: KeyValueCache;
  /** To go backward from the pass. */
  keep?: 'activations';
  /** What sampling with this adapter has computed. A pass that it holds whole is not run. */
  sampled?: SampledActivations;
  /** int32 [rows]: a token for each row, which stands in for the block's own. */
  tokensOnDevice?: Floats;
  /** Runs the pass, in place of the network's own graphs. */
  session?: Runnable;
}

export interface TrunkPass extends Releasable {
  request: TrunkRequest;
  /** [selected, width] */
  hidden: Floats;
  /** The trunk's inputs and its activations, if they were kept. */
  values: Feeds;
  /** Set if the trunk reads each distinct token once. */
  distinct?: DistinctTokens;
  /** A row for each selected position, if they are known from sampling. */
  logits?: Float32Array[];
}

export class Network {
  readonly backend: Backend;
  readonly width: number;
  readonly vocabulary: number;
  readonly sites: LoraSite[];
  readonly strategy: Strategy;
  readonly cacheUpdate: CacheUpdate;
  readonly budgets: Budgets;
  readonly footprint: Footprint;
  readonly head: Head;
  /** Whether it clips values, so that its slope jumps where one reaches a bound. */
  readonly hasCorners: boolean;
  /** What recorded decoding has shown on this device. After a fault it is not tried again. */
  readonly recording: { fault?: string; checkedRows: Set<number> } = { checkedRows: new Set() };
  private readonly saved: string[];
  /** What the forward graphs read, from one another too. */
  private readonly passedOn: Set<string>;
  private readonly sharesPrefixes: boolean;
  /** Whether the trunk needs more of the tokens than their embeddings and their shape. */
  private readonly readsIds: boolean;

  /** Keeps no reference to the plan, which holds every weight. */
  private constructor(
    private readonly runtime: Runtime,
    plan: TrainingPlan,
    readonly inputs: DecoderInputs,
    private readonly graphs: Graphs,
  ) {
    this.backend = runtime.backend;
    this.width = plan.width;
    this.vocabulary = plan.vocabulary;
    this.sites = plan.sites;
    this.strategy = plan.strategy;
    this.cacheUpdate = plan.cacheUpdate;
    this.budgets = budgetsFor(plan, inputs);
    this.footprint = footprintOf(plan, inputs, this.budgets);
    this.head = new Head(
      graphs.head,
      plan.head.embeddingChunks,
      plan.width,
      plan.vocabulary,
      runtime.gpu,
    );
    this.hasCorners = plan.forward.some(({ nodes }) =>
      nodes.some(({ op }) => op === 'Clip' || op === 'Relu'),
    );
    this.saved = plan.saved;
    this.passedOn = new Set(plan.forward.flatMap((graph) => graph.inputs));
    this.sharesPrefixes = this.passedOn.has(TOKEN_OF_SLOT);
    this.readsIds = plan.forward[0].nodes.some(
      ({ op, inputs: read }) => op !== 'Shape' && read.includes('input_ids'),
    );
  }

  /** `job` hears of each graph that has been loaded. */
  static async open(
    runtime: Runtime,
    plan: TrainingPlan,
    inputs: DecoderInputs,
    job?: Job,
    loader = graphLoader(runtime, plan.strategy.weights),
  ): Promise<Network> {
    return new Network(runtime, plan, inputs, await Graphs.open(plan, loader, job));
  }

  /** Whether memory is spent so that no token is computed twice with one adapter. */
  get reusesTokens(): boolean {
    return this.strategy.keepsSampled && this.sharesPrefixes;
  }

  /** The device on which tokens can be fed back. A bias may be made from the tokens, by the host. */
  get feedsBackOn(): WebGpuBackend | undefined {
    return this.passedOn.has(LEFT_PADDED_COLUMNS) ? undefined : this.runtime.gpu;
  }

  /** For decoding `rows` with one adapter and one cache. Undefined where a shape changes with each token. */
  recordedSession(rows: number): RecordedSession | undefined {
    const { runtime, inputs, width } = this;
    const source = this.graphs.forwardFor(rows, { hasCache: true })[0].source;
    const isFixed =
      this.cacheUpdate === 'in-place' &&
      inputs.states.length === 0 &&
      !this.passedOn.has('attention_mask');
    if (!runtime.gpu || !this.feedsBackOn || !source || !isFixed || this.recording.fault)
      return undefined;
    const dims = { [SELECTED_HIDDEN]: [rows, width] };
    return new RecordedSession(
      { ...runtime, gpu: runtime.gpu },
      source,
      [EMBEDDINGS, 'input_ids'],
      dims,
    );
  }

  /** A place for what sampling computes, if this network keeps it. */
  sampledActivations(): SampledActivations | undefined {
    if (!this.reusesTokens) return undefined;
    return new SampledActivations(this.backend, this.saved, this.budgets.passTokens);
  }

  async trunk(request: TrunkRequest, job?: Job): Promise<TrunkPass> {
    const { adapter, cache, keep, sampled, tokensOnDevice } = request;
    const padsOnLeft = cache && this.inputs.padsCacheOnLeft;
    const { block, selected } = padsOnLeft
      ? withPaddingFirst(request.block, request.selected)
      : request;
    const sessions = request.session
      ? [request.session]
      : this.graphs.forwardFor(block.tokens.length, { hasCache: cache !== undefined, keep });
    if (this.graphs.fusion) adapter.fused ??= await this.graphs.fusion.run(adapter.feeds);
    const held: Record<string, FloatValue> = {};
    const release = (): void => releaseValues(held);
    const distinct = this.sharesPrefixes ? distinctTokens(block) : undefined;
    const newTokens = distinct?.newTokens ?? block;
    try {
      if (this.passedOn.has(EMBEDDINGS)) {
        const { tokens, rows } = newTokens;
        const data = await this.head.embed(tokensOnDevice ?? tokens);
        held[EMBEDDINGS] = {
          data,
          dims: [rows, tokens.length / rows, data.length / tokens.length],
        };
      }
      if (tokensOnDevice && this.readsIds && this.runtime.gpu) {
        const type = this.inputs.types.get('input_ids');
        held.input_ids = idsOnDevice(this.runtime.gpu, tokensOnDevice, type);
      }
      const past = cache?.useFor(block) ?? withoutCache(this.inputs, block.rows);
      // An adapter has hundreds of factors, and merging them all in would slow every decoded token.
      const feeds: Feeds[] = [
        held,
        adapter.feeds,
        adapter.fused ?? {},
        past.feeds,
        ...blockFeeds(this.inputs, this.passedOn, { block, selected, distinct }),
      ];
      const wanted = new Set([SELECTED_HIDDEN, ...past.fetched, ...(keep ? this.saved : [])]);
      const recalled = distinct && sampled?.recall(block, distinct, selected);
      const { values: known, logits } = recalled || {};
      Object.assign(held, known);
      for (const [index, session] of known ? [] : sessions.entries()) {
        const outputs = session.outputs.filter(
          (name) => wanted.has(name) || this.passedOn.has(name),
        );
        Object.assign(held, await session.run(feeds, outputs, past.into));
        await job?.reach((index + 1) / sessions.length);
      }
      past.take(held);
      const hidden = held[SELECTED_HIDDEN].data;
      const pass = { request, hidden, distinct, logits };
      if (keep) return { ...pass, values: Object.assign({}, ...feeds) as Feeds, release };
      // The teacher's pass outlives this call, and what crossed between its stages need not.
      delete held[SELECTED_HIDDEN];
      release();
      return { ...pass, values: {}, release: () => hidden.release() };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Adds to `total` the adapter's gradient, given the gradient by the pass's hidden states. */
  async backward(pass: TrunkPass, hiddenGradient: Floats, total: Floats, job?: Job): Promise<void> {
    const { block, adapter, selected } = pass.request;
    const rowOfPosition = new Int32Array(block.tokens.length).fill(selected.length);
    selected.forEach((position, row) => (rowOfPosition[position] = row));
    const seeds: Feeds = {
      [HIDDEN_GRADIENT]: { data: hiddenGradient, dims: [selected.length, this.width] },
      [GRADIENT_ROWS]: {
        data: rowOfPosition,
        dims: [block.rows, block.tokens.length / block.rows],
      },
    };
    const inFlight: Record<string, FloatValue> = {};
    await scoped(async (own) => {
      own({ release: () => releaseValues(inFlight) });
      for (const [index, stage] of this.graphs.backward.entries()) {
        Object.assign(inFlight, await stage.session.run([inFlight, seeds, pass.values]));
        const offset = adapter.layout.offsets[stage.firstSite];
        this.backend.accumulate(total, inFlight[stage.adapterGradient].data, offset);
        const later = this.graphs.backward.slice(index + 1);
        for (const name of Object.keys(inFlight)) {
          if (later.some(({ session }) => session.inputs.includes(name))) continue;
          inFlight[name].data.release();
          delete inFlight[name];
        }
        await job?.reach((index + 1) / this.graphs.backward.length);
      }
    });
  }

  release(): Promise<void> {
    return this.graphs.release();
  }
}
