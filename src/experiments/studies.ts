// Three experiments after the paper's.
import { type Choices, withChanges, without } from '../settings/choices.ts';
import { resolveChoices, type RunConfig } from '../settings/config.ts';
import { METHOD_NAMES, type MethodName, METHODS, samplesRollouts } from '../settings/methods.ts';
import type { Question } from '../tasks/task.ts';
import type { MeasureName } from './measures.ts';
import { seedsFor } from './options.ts';
import type { Study } from './study.ts';

type Settings = Partial<RunConfig>;

type Row = [label: string, settings: Settings];

interface Experiment {
  title: string;
  /** The given `alpha` is that of the rows with self-reference. */
  rows: (given: RunConfig) => Row[];
  baseline: { label: string; measure: MeasureName };
  /** In place of a run's usual defaults. The search keeps the usual ones, and so is shared. */
  defaults?: Settings;
}

function methodRow(method: MethodName, given: RunConfig): Row {
  const { alpha, updatesPerBatch, questionsPerStep } = given;
  const own: Partial<Record<MethodName, Settings>> = {
    'sr-opsd': { alpha },
    // Its batch has only one response a question.
    sft: { updatesPerBatch: Math.min(updatesPerBatch, questionsPerStep) },
  };
  return [METHODS[method].label, { method, ...own[method] }];
}

const experiments = {
  methods: {
    title: 'Method comparison',
    rows: (given) => METHOD_NAMES.map((method) => methodRow(method, given)),
    baseline: { label: METHODS['sr-opsd'].label, measure: 'meanAvgAtK' },
  },
  ablation: {
    title: 'Ablation',
    rows: ({ alpha }) => [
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
    rows: (given) => [methodRow('sr-opsd', given), methodRow('sdpo-rkl', given)],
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

interface Options {
  seeds: number;
  rates: number[];
  /** The user's own, if the runs train on those. */
  questions?: readonly Question[];
}

export function experimentStudy(
  name: ExperimentName,
  chosen: Choices,
  { seeds, rates, questions = [] }: Options,
): Study {
  const { title, rows, baseline, defaults }: Experiment = experiments[name];
  const given = without(chosen, ROW_KEYS);
  const { config } = resolveChoices(given);
  const all = rows(config).map(([label, settings]) => ({
    label,
    config: resolveChoices(withChanges(given, settings), defaults).config,
  }));
  const areSolved = questions.every(({ solution, answer }) => solution || answer);
  const variants = all.filter(({ config }) => areSolved || samplesRollouts(config));
  return {
    name,
    title,
    variants,
    ...(variants.length < all.length && {
      omission: 'Supervised training is left out, as some questions have no solution or answer.',
    }),
    varied: ROW_KEYS,
    rates: rates.toSorted((a, b) => a - b),
    baseline,
    ...seedsFor(config, seeds),
  };
}
