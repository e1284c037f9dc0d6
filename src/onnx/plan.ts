// From an export's graph to every graph that training runs.
import { sum } from '../common/lists.ts';
import { activeValues } from './autodiff/backpropagation.ts';
import { type BackwardStage, generateBackward } from './autodiff/backward.ts';
import { GraphBuilder } from './format/builder.ts';
import { type Graph, producersOf, type Provider, subgraph } from './format/graph.ts';
import { DataType } from './format/tensor.ts';
import { withAlignedBias } from './passes/attention-bias.ts';
import {
  attentionOwnsCache,
  type CacheUpdate,
  returningNewEntries,
} from './passes/cache-updates.ts';
import { withIndexedConvolutions } from './passes/convolution.ts';
import { type CutModel, cutModel } from './passes/cut.ts';
import { onDistinctTokens } from './passes/distinct-tokens.ts';
import { forFewRows } from './passes/few-rows.ts';
import { forwardGraphs } from './passes/forward.ts';
import { foldLoraScale, fuseLora } from './passes/fuse-lora.ts';
import { withFusedAttention } from './passes/fuse-attention.ts';
import { withGivenLengths } from './passes/given-lengths.ts';
import { insertLora, type LoraSite } from './passes/lora.ts';
import { normalise } from './passes/normalise.ts';
import { asProjection } from './passes/projection.ts';
import { divideIntoStages } from './passes/stages.ts';
import { planVocabulary, type VocabularyPlan } from './passes/vocabulary.ts';
import {
  chooseStrategy,
  DEFAULT_LIMITS,
  type ModelSize,
  type PlanLimits,
  type Strategy,
} from './strategy.ts';

/** int32 [rows]: which positions of [batch * sequence] the trunk returns. */
export const SELECTED_POSITIONS = 'sr-opsd/selected-positions';
/** [rows, width] */
export const SELECTED_HIDDEN = 'sr-opsd/selected-hidden';

export interface TrainingPlan {
  width: number;
  vocabulary: number;
  sites: LoraSite[];
  strategy: Strategy;
  cacheUpdate: CacheUpdate;
  /** In turn, they yield the selected hidden states, the key-value cache and the saved activations. */
  forward: Graph[];
  /**
   * Where graphs share their weights, each kind of pass has its own, so that it holds no output which
   * it does not need. `forward` then serves passes with a cache, and saves nothing.
   */
  variants: Partial<Record<'reading' | 'saving' | 'fewRows', Graph>>;
  /** Makes the adapter's factors into those that the forward graphs read. */
  fusion?: Graph;
  saved: string[];
  backward: BackwardStage[];
  head: VocabularyPlan;
}

/** The trunk with the selected hidden states in place of them all, and with `saved` as outputs too. */
function selecting(graph: Graph, { hidden, width }: CutModel, saved: string[]): Graph {
  const builder = new GraphBuilder('select', graph);
  const positions = builder.input(SELECTED_POSITIONS, DataType.INT32, [null]);
  const selected = builder.op('Gather', [builder.reshape(hidden, [-1, width]), positions]);
  const cache = graph.outputs.filter((name) => name !== hidden);
  const outputs = new Set([builder.output(SELECTED_HIDDEN, selected), ...cache, ...saved]);
  return subgraph(builder.graph, [...outputs]);
}

function sizeOf({ trunk, width, vocabulary }: CutModel, { constants }: Graph): ModelSize {
  const producers = producersOf(trunk.nodes);
  const sites = trunk.nodes.flatMap((node) => asProjection(trunk, producers, node) ?? []);
  const storedBytes = sum([...constants.values()].map(({ bytes }) => bytes.length));
  return { width, vocabulary, sites, storedBytes };
}

type ForwardPlan = Pick<TrainingPlan, 'forward' | 'variants'>;

function byKindOfPass(plain: Graph, saved: string[]): ForwardPlan {
  const trunk = withGivenLengths(withFusedAttention(plain));
  const caching = subgraph(
    trunk,
    trunk.outputs.filter((name) => !saved.includes(name)),
  );
  const variants = {
    reading: subgraph(trunk, [SELECTED_HIDDEN]),
    saving: saved.length > 0 ? subgraph(trunk, [SELECTED_HIDDEN, ...saved]) : undefined,
    fewRows: forFewRows(caching),
  };
  return { forward: [caching], variants };
}

function inStages(
  trunk: Graph,
  sites: LoraSite[],
  width: number,
  weightsPerStage: number,
): ForwardPlan {
  const active = activeValues(
    trunk.nodes,
    sites.flatMap(({ a, b }) => [a, b]),
  );
  const parts = divideIntoStages(trunk.nodes, sites, { active, width, weightsPerStage });
  return { forward: forwardGraphs(trunk, parts, active), variants: {} };
}

const LORA_FORMS = { branches: () => undefined, folded: foldLoraScale, fused: fuseLora };

/** Throws an InputError that names the node when the graph cannot be trained. */
export function planTraining(
  original: Graph,
  provider: Provider = 'wasm',
  givenLimits: Partial<PlanLimits> = {},
): TrainingPlan {
  const limits = { ...DEFAULT_LIMITS, ...givenLimits };
  const normal = normalise(original);
  const cut = withIndexedConvolutions(withAlignedBias(cutModel(normal)));
  const strategy = chooseStrategy(provider, sizeOf(cut, normal), limits);
  const model = strategy.sharesPrefixes ? onDistinctTokens(cut) : cut;
  const { hidden, width, vocabulary } = model;
  const { graph, sites } = insertLora(model.trunk, limits.largestMerged);
  const { stages, saved } = strategy.trains
    ? generateBackward(subgraph(graph, [hidden]), sites, {
        hidden,
        width,
        weightsPerStage: limits.weightsPerStage,
        saves: sites.flatMap((site) => strategy.saves.map((side) => site[side])),
        savesSums: strategy.savesSums,
      })
    : { stages: [], saved: [] };

  const cacheUpdate = attentionOwnsCache(graph) ? strategy.cacheUpdate : 'whole';
  const caching = cacheUpdate === 'new-entries' ? returningNewEntries(graph) : graph;
  const plain = selecting(caching, model, saved);
  const { trunk, fusion } = LORA_FORMS[strategy.lora](plain, sites) ?? { trunk: plain };
  return {
    width,
    vocabulary,
    sites,
    strategy,
    cacheUpdate,
    ...(strategy.weights === 'shared'
      ? byKindOfPass(trunk, saved)
      : inStages(trunk, sites, width, strategy.weightsPerForwardStage)),
    fusion,
    saved,
    backward: stages,
    head: planVocabulary(model, strategy),
  };
}
