// A study's results and its search, as tables whose captions say how they were made.
import { plural } from '../../common/plural.ts';
import { commonestOf } from '../../experiments/chance.ts';
import { BUILT_IN_SETS, evaluatorLabel, pointsOf } from '../../experiments/curves.ts';
import {
  measurable,
  measureLabel,
  type MeasureName,
  MEASURES,
  measuresFor,
} from '../../experiments/measures.ts';
import { estimate } from '../../experiments/statistics.ts';
import { samplesOf, type Study } from '../../experiments/study.ts';
import {
  evaluatorsIn,
  finishedIn,
  finishedRuns,
  measureOf,
  type Row,
} from '../../experiments/summary.ts';
import { type SettingKey, whyUnused } from '../../settings/config.ts';
import { METHODS, samplesRollouts } from '../../settings/methods.ts';
import { changedKeys, describeSetting } from '../labels.ts';
import { formatChance, formatEstimate, formatMeasure, MISSING } from './numbers.ts';
import type { Table } from './table.ts';

/** The caption or a column gives these in its own words. */
const STATED: SettingKey[] = ['model', 'task', 'data', 'method', 'steps', 'seed', 'learningRate'];

/** The settings that were changed from their defaults, other than by a row itself, and that some row uses. */
function changedSettings({ variants, varied, baseline }: Study): string[] {
  const { config } = variants.find(({ label }) => label === baseline?.label) ?? variants[0];
  return changedKeys(config)
    .filter((key) => !STATED.includes(key) && !varied.includes(key))
    .filter((key) => variants.some((variant) => !whyUnused(key, variant.config)))
    .map((key) => describeSetting(config, key));
}

/** What was trained on what, in a sentence or two. */
function describeStudy(study: Study, modelName: string): string {
  const { method, task, data, steps } = study.variants[0].config;
  const subject = study.varied.includes('method') ? '' : `${METHODS[method].label}, `;
  const changed = changedSettings(study);
  const settings = changed.length > 0 ? ` Other settings: ${changed.join(', ')}.` : '';
  const length = study.varied.includes('steps') ? 'several lengths' : plural(steps, 'step');
  return `Runs of ${length}: ${subject}${modelName} on ${data || task}.${settings}`;
}

function describeSeeds({ seeds }: Study, rows: Row[]): string {
  const [done, wanted] = [finishedIn(rows).length, rows.length * seeds.length];
  if (done < wanted) {
    return `Unfinished, with ${done} of its ${wanted} runs. Each mean is over the seeds that have finished, and has a 95% t-interval from two on.`;
  }
  return seeds.length === 1
    ? `One seed (${seeds[0]}), so there are no intervals.`
    : `Means with 95% t-intervals over ${seeds.length} seeds (${seeds[0]} to ${seeds.at(-1)}).`;
}

export function figureCaption(study: Study, rows: Row[], modelName: string): string {
  return `${study.title}. ${describeStudy(study, modelName)} ${describeSeeds(study, rows)}`;
}

/** The first row's Avg@k before any training; undefined until it has a run. */
function startOf([row]: Row[], evaluator?: string): string | undefined {
  const firsts = finishedRuns(row).flatMap((run) => pointsOf(run, 'avgAtK', evaluator).slice(0, 1));
  const start = estimate(firsts.map(({ value }) => value));
  return start && formatEstimate('avgAtK', start);
}

function resultNotes(study: Study, rows: Row[]): string[] {
  const evalSamples = samplesOf(rows);
  const runs = finishedIn(rows);
  const start = startOf(rows);
  const unstable = runs.filter((metrics) => metrics.some(({ update }) => update === 'non-finite'));
  const { baseline } = study;
  const commonest = commonestOf(runs);
  return [
    `Scores are in per cent on held-out questions${start ? `, where Avg@${evalSamples} starts at ${start}` : ''}.`,
    commonest !== undefined &&
      `Always giving the commonest answer would score ${formatMeasure('avgAtK', commonest)}.`,
    ...evaluatorsIn(rows).map((name) => {
      const builtIn = BUILT_IN_SETS.get(name);
      if (builtIn) return `${builtIn.label}: ${builtIn.about}`;
      const first = startOf(rows, name);
      return first && `On the further set ${evaluatorLabel(name)} it starts at ${first}.`;
    }),
    `Mean Avg@${evalSamples} is over the whole run; the other scores are final.`,
    'Late entropy is in nats a token, over the last tenth of the run.',
    study.omission,
    rows.some(({ config }) => !samplesRollouts(config)) &&
      'Supervised training samples nothing, so its entropy is along the given solutions.',
    baseline &&
      `Δ is a row’s ${measureLabel(measurable(baseline.measure, runs), evalSamples)} less that of ${baseline.label}, paired by seed.`,
    study.rates.length > 1 &&
      `Each row’s learning rate was chosen from ${study.rates.join(', ')} on another seed.`,
    study.rates.length === 1 &&
      `The learning rate is ${study.rates[0]} throughout, without a search.`,
    unstable.length > 0 &&
      `In ${unstable.length} of the runs, a gradient that was not finite cost an update.`,
  ].filter((note) => typeof note === 'string');
}

function resultsTable(study: Study, rows: Row[], modelName: string): Table {
  const evalSamples = samplesOf(rows);
  const { baseline, seeds } = study;
  const columns: { title: string; cell: (row: Row) => string; chance?: string }[] = [
    { title: baseline ? 'Method' : 'Cell', cell: ({ label }) => label },
  ];
  const columnOf = (name: MeasureName, evaluator?: string): (typeof columns)[number] => ({
    title: measureLabel(name, evalSamples, evaluator),
    cell: (row) => formatEstimate(name, measureOf(row, name, evaluator)),
    chance: formatChance(rows, name, evaluator),
  });
  if (study.rates.length > 1) {
    columns.push({ title: 'Rate', cell: ({ search }) => String(search.rate ?? MISSING) });
  }
  if (rows.some((row) => finishedRuns(row).length < seeds.length)) {
    columns.push({ title: 'Seeds', cell: (row) => `${finishedRuns(row).length}/${seeds.length}` });
  }
  const runs = finishedIn(rows);
  for (const name of measuresFor(runs)) {
    columns.push(columnOf(name));
    if (!baseline || name !== measurable(baseline.measure, runs)) continue;
    columns.push({ title: 'Δ', cell: ({ difference }) => formatEstimate(name, difference) });
  }
  for (const evaluator of evaluatorsIn(rows))
    columns.push(columnOf(measurable('avgAtK', runs, evaluator), evaluator));
  const lines = rows.map((row) => columns.map(({ cell }) => cell(row)));
  const chances = columns.slice(1).map(({ chance }) => chance);
  if (chances.some(Boolean)) lines.push(['Chance', ...chances.map((text) => text ?? MISSING)]);
  const notes = [
    describeStudy(study, modelName),
    describeSeeds(study, rows),
    ...resultNotes(study, rows),
  ];
  return {
    title: study.title,
    header: columns.map(({ title }) => title),
    rows: lines,
    caption: notes.join(' '),
  };
}

function searchTable(study: Study, rows: Row[]): Table {
  const { seed, steps } = study.searchSettings;
  const { measure } = rows[0].search;
  const label = measureLabel(measure, study.variants[0].config.evalSamples);
  const [unit, winner] = MEASURES[measure].isRate
    ? ['per cent', 'highest']
    : ['nats a token', 'lowest'];
  return {
    title: `${study.title}: the search for learning rates`,
    header: ['Method', ...study.rates.map(String), 'Chosen'],
    rows: rows.map(({ label, search }) => [
      label,
      ...search.scores.map((score) => formatMeasure(search.measure, score)),
      String(search.rate ?? MISSING),
    ]),
    caption: `${label}, in ${unit}, of one run of ${plural(steps, 'step')} at each rate, on seed ${seed}, which is not among those reported. The ${winner} wins, and a tie goes to the lower rate.`,
  };
}

/** The results, and the search if there was one. */
export function studyTables(study: Study, rows: Row[], modelName: string): Table[] {
  const results = resultsTable(study, rows, modelName);
  return study.rates.length <= 1 ? [results] : [results, searchTable(study, rows)];
}
