// A model's graphs, loaded: embedding, trunk, head, and the way back through them.
import type { Backend, Floats } from '../backend/backend.ts';
import type { Job } from '../common/interrupt.ts';
import { type Releasable, scoped } from '../common/scope.ts';
import { GRADIENT_ROWS, HIDDEN_GRADIENT } from '../onnx/autodiff/backward.ts';
import type { Graph } from '../onnx/format/graph.ts';
import { LEFT_PADDED_COLUMNS } from '../onnx/passes/attention-bias.ts';
import type { CacheUpdate } from '../onnx/passes/cache-updates.ts';
import { EMBEDDINGS } from '../onnx/passes/cut.ts';
import { TOKEN_OF_SLOT } from '../onnx/passes/distinct-tokens.ts';
import { FEW_ROWS } from '../onnx/passes/few-rows.ts';
import type { LoraSite } from '../onnx/passes/lora.ts';
import { SELECTED_HIDDEN, SELECTED_POSITIONS, type TrainingPlan } from '../onnx/plan.ts';
import type { BoundAdapter } from './adapter.ts';
import { type Budgets, budgetsFor } from './budgets.ts';
import { type KeyValueCache, withoutCache } from './cache.ts';
import type { DecoderInputs, TokenBlock } from './decoder-inputs.ts';
import { type Footprint, footprintOf } from './footprint.ts';
import { Head } from './head.ts';
import { historyFeeds } from './history.ts';
import { leftPaddedFeeds, withPaddingFirst } from './left-padding.ts';
import type { Runtime } from './runtime/runtime.ts';
import {
  type Feeds,
  type FloatValue,
  releaseValues,
  Session,
  type SessionOptions,
} from './runtime/session.ts';
import { SampledActivations } from './sampled-activations.ts';
import { type DistinctTokens, distinctTokens } from './shared-prefixes.ts';

export interface TrunkRequest {
  block: TokenBlock;
  adapter: BoundAdapter;
  /** The positions of [rows * new tokens] whose hidden states are wanted. */
  selected: number[];
  /** What the rows have read so far. The pass adds the block's tokens to it. */
  cache?: KeyValueCache;
  /** To go backward from the pass. */
  keep?: 'activations';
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

interface BackwardSession {
  session: Session;
  adapterGradient: string;
  firstSite: number;
}

export class Network {
  readonly backend: Backend;
  readonly width: number;
  readonly vocabulary: number;
  readonly sites: LoraSite[];
  readonly favoursSpeed: boolean;
  readonly cacheUpdate: CacheUpdate;
  readonly budgets: Budgets;
  readonly footprint: Footprint;
  readonly head: Head;
  private readonly saved: string[];
  /** What the forward graphs read, from one another too. */
  private readonly passedOn: Set<string>;
  private readonly sharesPrefixes: boolean;
  private readonly headSessions: Session[] = [];
  private readonly backwardSessions: BackwardSession[] = [];
  private readonly forwardSessions: Session[] = [];
  private fewRowsSession?: Session;
  private fusionSession?: Session;

  /** Keeps no reference to the plan, which holds every weight. */
  private constructor(
    runtime: Runtime,
    plan: TrainingPlan,
    readonly inputs: DecoderInputs,
  ) {
    this.backend = runtime.backend;
    this.width = plan.width;
    this.vocabulary = plan.vocabulary;
    this.sites = plan.sites;
    this.favoursSpeed = plan.favoursSpeed;
    this.cacheUpdate = plan.cacheUpdate;
    this.budgets = budgetsFor(runtime, plan, inputs);
    this.footprint = footprintOf(plan, inputs, this.budgets);
    this.head = new Head(this.headSessions, plan.head.embeddingChunks, plan.width, plan.vocabulary);
    this.saved = plan.saved;
    this.passedOn = new Set(plan.forward.flatMap((graph) => graph.inputs));
    this.sharesPrefixes = this.passedOn.has(TOKEN_OF_SLOT);
  }

  /** `job` hears of each graph that has been loaded. */
  static async open(
    runtime: Runtime,
    plan: TrainingPlan,
    inputs: DecoderInputs,
    job?: Job,
  ): Promise<Network> {
    const network = new Network(runtime, plan, inputs);
    const { head, forward, fewRows, fusion, backward, favoursSpeed: keepsFloats } = plan;
    const graphs = head.graphs.length + forward.length + backward.length + (fewRows ? 1 : 0);
    let opened = 0;
    const open = async (
      graph: Graph,
      label: string,
      options?: SessionOptions,
    ): Promise<Session> => {
      await job?.reach(opened++ / graphs);
      return Session.open(runtime, graph, label, { keepsFloats, ...options });
    };
    try {
      for (const { graph, packsWeights } of head.graphs) {
        network.headSessions.push(await open(graph, 'the head', { packsWeights }));
      }
      for (const graph of forward) network.forwardSessions.push(await open(graph, 'the model'));
      if (fewRows) network.fewRowsSession = await open(fewRows, 'the model');
      // For a small model on wasm, the optimiser lengthens the load and shortens no step.
      const optimises = runtime.gpu !== undefined || backward.length > 1;
      for (const { graph, ...stage } of backward) {
        const session = await open(graph, 'the backward pass', { optimises });
        network.backwardSessions.push({ ...stage, session });
      }
      if (fusion) network.fusionSession = await open(fusion, 'the adapter');
      return network;
    } catch (error) {
      await network.release();
      throw error;
    }
  }

  /** Whether memory is spent so that no token is computed twice with one adapter. */
  get reusesTokens(): boolean {
    return this.favoursSpeed && this.sharesPrefixes;
  }

  /** A place for what sampling computes, if this network keeps it. */
  sampledActivations(): SampledActivations | undefined {
    if (!this.reusesTokens) return undefined;
    return new SampledActivations(this.backend, this.saved, this.budgets.passTokens);
  }

  async trunk(request: TrunkRequest, job?: Job): Promise<TrunkPass> {
    const { adapter, cache, keep } = request;
    const padsOnLeft = cache && this.inputs.padsCacheOnLeft;
    const { block, selected } = padsOnLeft
      ? withPaddingFirst(request.block, request.selected)
      : request;
    const isFew = cache && block.tokens.length <= FEW_ROWS;
    const sessions = isFew && this.fewRowsSession ? [this.fewRowsSession] : this.forwardSessions;
    if (sessions.length === 0) throw new Error('The model has been released.');
    if (this.fusionSession) adapter.fused ??= await this.fusionSession.run(adapter.feeds);
    const held: Record<string, FloatValue> = {};
    const release = (): void => releaseValues(held);
    const distinct = this.sharesPrefixes ? distinctTokens(block) : undefined;
    const newTokens = distinct?.newTokens ?? block;
    try {
      if (this.passedOn.has(EMBEDDINGS)) {
        const { tokens, rows } = newTokens;
        const data = await this.head.embed(tokens);
        held[EMBEDDINGS] = {
          data,
          dims: [rows, tokens.length / rows, data.length / tokens.length],
        };
      }
      const past = cache?.useFor(block) ?? withoutCache(this.inputs, block.rows);
      // An adapter has hundreds of factors, and merging them all in would slow every decoded token.
      const feeds: Feeds[] = [
        held,
        adapter.feeds,
        adapter.fused ?? {},
        past.feeds,
        this.inputs.tokenFeeds(block, newTokens),
        distinct?.feeds ?? {},
        this.passedOn.has(LEFT_PADDED_COLUMNS) ? leftPaddedFeeds(this.inputs, block) : {},
        historyFeeds(block, this.inputs.stateDepth, distinct),
        { [SELECTED_POSITIONS]: { data: Int32Array.from(selected), dims: [selected.length] } },
      ];
      const wanted = new Set([SELECTED_HIDDEN, ...past.fetched, ...(keep ? this.saved : [])]);
      const recalled = distinct && !cache && adapter.sampled?.recall(block, distinct, selected);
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
      for (const [index, stage] of this.backwardSessions.entries()) {
        Object.assign(inFlight, await stage.session.run([inFlight, seeds, pass.values]));
        const offset = adapter.layout.offsets[stage.firstSite];
        this.backend.accumulate(total, inFlight[stage.adapterGradient].data, offset);
        const later = this.backwardSessions.slice(index + 1);
        for (const name of Object.keys(inFlight)) {
          if (later.some(({ session }) => session.inputs.includes(name))) continue;
          inFlight[name].data.release();
          delete inFlight[name];
        }
        await job?.reach((index + 1) / this.backwardSessions.length);
      }
    });
  }

  async release(): Promise<void> {
    const sessions = [
      ...this.headSessions.splice(0),
      ...this.forwardSessions.splice(0),
      ...this.backwardSessions.splice(0).map(({ session }) => session),
      this.fewRowsSession,
      this.fusionSession,
    ];
    this.fewRowsSession = this.fusionSession = undefined;
    for (const session of sessions) await session?.release();
  }
}
