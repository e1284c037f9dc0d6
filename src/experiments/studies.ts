// Three experiments after the paper's.
import { type Choices, withChanges, without } from '../settings/choices.ts';
import { resolveChoices, type RunConfig } from '../settings/config.ts';
import { METHOD_NAMES, type MethodName, METHODS } from '../settings/methods.ts';
import type { MeasureName } from './measures.ts';
import { seedsFor } from './options.ts';
import type { Study } from './study.ts';

type Settings = Partial<RunConfig>;

type Row = [label: string, settings: Settings];

interface Experiment {
  title: string;
  /** `alpha` is that of the rows with self-reference. */
  rows: (alpha: number) => Row[];
  baseline: { label: string; measure: MeasureName };
  /** In place of a run's usual defaults. The search keeps the usual ones, and so is shared. */
  defaults?: Settings;
}

function methodRow(method: MethodName, alpha: number): Row {
  return [METHODS[method].label, { method, ...(method === 'sr-opsd' && { alpha }) }];
}

const experiments = {
  methods: {
    title: 'Method comparison',
    rows: (alpha) => METHOD_NAMES.map((method) => methodRow(method, alpha)),
    baseline: { label: METHODS['sr-opsd'].label, measure: 'meanAvgAtK' },
  },
  ablation: {
    title: 'Ablation',
    rows: (alpha) => [
      ['JSD', { method: 'sdpo', alpha: 1 }],
      ['JSD + self-reference', { method: 'sdpo', alpha }],
      ['Forward KL', { method: 'opsd', alpha: 1 }],
      ['Forward KL + self-reference', { method: 'opsd', alpha }],
      ['Forward Rényi (ρ 0.95)', { method: 'sr-opsd', alpha: 1, rho: 0.95 }],
      ...[0.5, 0.7, 0.95].map((rho): Row => [
        `SR-OPSD (ρ ${rho})`,
        { method: 'sr-opsd', alpha, rho },
      ]),
    ],
    baseline: { label: 'SR-OPSD (ρ 0.95)', measure: 'meanAvgAtK' },
  },
  entropy: {
    title: 'Entropy over a long run',
    rows: (alpha) => [methodRow('sr-opsd', alpha), methodRow('sdpo-rkl', alpha)],
    baseline: { label: METHODS['sr-opsd'].label, measure: 'lateEntropy' },
    defaults: { steps: 300, evalEvery: 25 },
  },
} satisfies Record<string, Experiment>;

export type ExperimentName = keyof typeof experiments;
export const EXPERIMENT_NAMES = Object.keys(experiments) as ExperimentName[];

export function experimentTitle(name: ExperimentName): string {
  return experiments[name].title;
}

/** Each row of an experiment sets these for itself. */
export const ROW_KEYS = ['method', 'divergence'] as const;

export function experimentStudy(
  name: ExperimentName,
  chosen: Choices,
  { seeds, rates }: { seeds: number; rates: number[] },
): Study {
  const { title, rows, baseline, defaults }: Experiment = experiments[name];
  const given = without(chosen, ROW_KEYS);
  const { config } = resolveChoices(given);
  return {
    name,
    title,
    variants: rows(config.alpha).map(([label, settings]) => ({
      label,
      config: resolveChoices(withChanges(given, settings), defaults).config,
    })),
    varied: ROW_KEYS,
    rates: rates.toSorted((a, b) => a - b),
    baseline,
    ...seedsFor(config, seeds),
  };
}
