// From an export's graph to every graph that training runs.
import { sum } from '../common/lists.ts';
import { activeValues } from './autodiff/backpropagation.ts';
import { type BackwardStage, generateBackward } from './autodiff/backward.ts';
import { GraphBuilder } from './format/builder.ts';
import { type Graph, type Provider, subgraph } from './format/graph.ts';
import { DataType } from './format/tensor.ts';
import { withAlignedBias } from './passes/attention-bias.ts';
import { type CacheUpdate, cacheUpdateFor, returningNewEntries } from './passes/cache-updates.ts';
import { withIndexedConvolutions } from './passes/convolution.ts';
import { type CutModel, cutModel } from './passes/cut.ts';
import { onDistinctTokens } from './passes/distinct-tokens.ts';
import { forFewRows } from './passes/few-rows.ts';
import { forwardGraphs } from './passes/forward.ts';
import { foldLoraScale, fuseLora } from './passes/fuse-lora.ts';
import { insertLora, type LoraSite } from './passes/lora.ts';
import { normalise } from './passes/normalise.ts';
import { divideIntoStages } from './passes/stages.ts';
import { planVocabulary, type VocabularyPlan } from './passes/vocabulary.ts';

/** int32 [rows]: which positions of [batch * sequence] the trunk returns. */
export const SELECTED_POSITIONS = 'sr-opsd/selected-positions';
/** [rows, width] */
export const SELECTED_HIDDEN = 'sr-opsd/selected-hidden';

export interface PlanLimits {
  /** The largest piece of a vocabulary matrix, as float32. */
  chunkBytes: number;
  /** About how many frozen weights one stage of the backward pass covers. */
  weightsPerStage: number;
  /** Up to this many entries, adding the adapter to a matrix is quicker than a branch beside it. */
  largestMerged: number;
  /** The memory that a CPU may spend to be quicker. */
  spareBytes: number;
}

const DEFAULT_LIMITS: PlanLimits = {
  // Half of WebGPU's default limit on a binding.
  chunkBytes: 64 * 2 ** 20,
  // A layer of Qwen3-0.6B.
  weightsPerStage: 12_000_000,
  largestMerged: 128 * 128,
  spareBytes: 0,
};

/** How many tokens' activations must fit beside the weights for a plan to favour speed. */
const SAVED_TOKENS = 1024;

export interface TrainingPlan {
  width: number;
  vocabulary: number;
  sites: LoraSite[];
  /** The weights stay dequantised, and the backward pass repeats no product of the forward pass. */
  favoursSpeed: boolean;
  /** What is left of the limits' spare memory beside such weights. */
  spareBytes: number;
  cacheUpdate: CacheUpdate;
  /** In turn, they yield the selected hidden states, the key-value cache and the saved activations. */
  forward: Graph[];
  /** Stands in for `forward` in a pass of a few tokens. */
  fewRows?: Graph;
  /** Makes the adapter's factors into those that the forward graphs read. */
  fusion?: Graph;
  saved: string[];
  backward: BackwardStage[];
  head: VocabularyPlan;
}

const weightsOf = (sites: LoraSite[]): number =>
  sum(sites.map(({ inputWidth, outputWidth }) => inputWidth * outputWidth));

type Sizes = Pick<TrainingPlan, 'width' | 'vocabulary' | 'sites'>;

/** Every matrix in float32, once for each direction. */
export const floatWeightBytes = ({ width, vocabulary, sites }: Sizes): number =>
  2 * 4 * (weightsOf(sites) + width * vocabulary);

/** One token's outputs of every projection. */
export const savedBytesOf = (sites: LoraSite[]): number =>
  4 * sum(sites.map(({ outputWidth }) => outputWidth));

/** The trunk with the selected hidden states in place of them all, and with `saved` as outputs too. */
function selecting(graph: Graph, { hidden, width }: CutModel, saved: string[]): Graph {
  const builder = new GraphBuilder('select', graph);
  const positions = builder.input(SELECTED_POSITIONS, DataType.INT32, [null]);
  const selected = builder.op('Gather', [builder.reshape(hidden, [-1, width]), positions]);
  const cache = graph.outputs.filter((name) => name !== hidden);
  const outputs = new Set([builder.output(SELECTED_HIDDEN, selected), ...cache, ...saved]);
  return subgraph(builder.graph, [...outputs]);
}

type ForwardPlan = Pick<TrainingPlan, 'forward' | 'fewRows' | 'fusion'>;

/** A GPU's calls do not block, and each more would slow every decoded token. So it is one graph. */
function forwardOnGpu(plain: Graph, sites: LoraSite[], saved: string[]): ForwardPlan {
  const { trunk, fusion } = fuseLora(plain, sites) ?? { trunk: plain };
  const decoded = trunk.outputs.filter((name) => !saved.includes(name));
  return { forward: [trunk], fewRows: forFewRows(subgraph(trunk, decoded)), fusion };
}

/** Throws an InputError that names the node when the graph cannot be trained. */
export function planTraining(
  original: Graph,
  provider: Provider = 'wasm',
  givenLimits: Partial<PlanLimits> = {},
): TrainingPlan {
  const limits = { ...DEFAULT_LIMITS, ...givenLimits };
  const cut = withIndexedConvolutions(withAlignedBias(cutModel(normalise(original))));
  // It adds four dispatches a layer to every decoded token, which is what a GPU's time goes to.
  const model = provider === 'webgpu' ? cut : onDistinctTokens(cut);
  const { hidden, width, vocabulary } = model;
  const { graph, sites } = insertLora(model.trunk, limits.largestMerged);

  const isSmall = weightsOf(sites) <= limits.weightsPerStage;
  const spareBytes = limits.spareBytes - floatWeightBytes({ width, vocabulary, sites });
  const favoursSpeed =
    provider !== 'webgpu' && !isSmall && SAVED_TOKENS * savedBytesOf(sites) <= spareBytes;
  const { stages, saved } = generateBackward(subgraph(graph, [hidden]), sites, {
    hidden,
    width,
    weightsPerStage: limits.weightsPerStage,
    saves: sites.flatMap(({ input, output }) =>
      isSmall ? [input, output] : favoursSpeed ? [output] : [],
    ),
  });

  const cacheUpdate = cacheUpdateFor(graph, provider, isSmall);
  const caching = cacheUpdate === 'new-entries' ? returningNewEntries(graph) : graph;
  const trunk = selecting(caching, model, saved);
  const forwardOnCpu = (): ForwardPlan => {
    const folded = favoursSpeed ? foldLoraScale(trunk, sites) : undefined;
    const whole = folded?.trunk ?? trunk;
    const active = activeValues(
      whole.nodes,
      sites.flatMap(({ a, b }) => [a, b]),
    );
    // Half the backward pass's stages, as a batch of prompts has more tokens than a micro-batch. The
    // native runtime is quicker, and wakes a stage's threads for every decoded token.
    const weightsPerStage = limits.weightsPerStage * (provider === 'native' ? 2 : 0.5);
    const parts = divideIntoStages(whole.nodes, sites, { active, width, weightsPerStage });
    return { forward: forwardGraphs(whole, parts, active), fusion: folded?.fusion };
  };
  return {
    width,
    vocabulary,
    sites,
    favoursSpeed,
    spareBytes,
    cacheUpdate,
    ...(provider === 'webgpu' ? forwardOnGpu(trunk, sites, saved) : forwardOnCpu()),
    saved,
    backward: stages,
    head: planVocabulary(model, limits.chunkBytes, favoursSpeed),
  };
}
