// Further evaluation sets and chance levels, in everything that is made from a run's metrics.
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { summary } from '../../src/cli/output/train-output.ts';
import { chanceLevels } from '../../src/experiments/chance.ts';
import { experimentStudy } from '../../src/experiments/studies.ts';
import { summarise } from '../../src/experiments/summary.ts';
import { sweepStudy } from '../../src/experiments/sweep.ts';
import { drawFigure } from '../../src/runs/figures/figure.ts';
import { heatMapOf } from '../../src/runs/figures/heat-map.ts';
import { drawPlot, PLOT_MARGIN } from '../../src/runs/figures/plot.ts';
import { studyPlots } from '../../src/runs/figures/study-plots.ts';
import { toSvgFile } from '../../src/runs/figures/svg.ts';
import { readRecord, toStored } from '../../src/runs/record.ts';
import { toCsv } from '../../src/runs/tables/metrics-csv.ts';
import { studyTables } from '../../src/runs/tables/study-tables.ts';
import { gridOf } from '../experiments/made-up.ts';
import { metricsOf } from '../support/metrics.ts';
import { recordOf } from './records.ts';

const NAME = '=a,"<b>';
const scores = (avgAtK) => ({ k: 2, avgAtK, passAtK: 0.9, majAtK: 0.6, formatRate: 1 });

/** The held-out score peaks at step 1, and the further set's falls. Only that one has options. */
const metricsFor = ({ alpha, evalSamples }) =>
  metricsOf(3, (step) => {
    const chance = { avgAtK: 0.25, passAtK: 1 - 0.75 ** evalSamples, majAtK: 0.25 };
    return {
      ...scores([0.1, 0.8, 0.7][step]),
      evals: { [NAME]: { ...scores(alpha - step / 10), chance } },
    };
  });

const settings = { alpha: 0.5, evalSamples: 2, steps: 2 };
const record = recordOf(settings, { metrics: metricsFor(settings) });
const rowsOf = (csv) => Papa.parse(csv, { header: true, skipEmptyLines: true });

test('a record keeps them, with a score that nothing was judged for, and refuses a damaged one', () => {
  const stored = JSON.parse(JSON.stringify(toStored(record)));
  expect(readRecord(stored, 'it')).toEqual(record);
  stored.metrics[1].evals[NAME].avgAtK = null;
  expect(readRecord(stored, 'it').metrics[1].evals[NAME].avgAtK).toBeNaN();
  stored.metrics[1].evals[NAME].chance.passAtK = 'high';
  expect(() => readRecord(stored, 'it')).toThrow(/damaged at metrics\.1\.evals\..*chance\.passAtK/);
});

test('the CSV has them after all the columns of a run without them', () => {
  const plain = rowsOf(toCsv([recordOf()])).meta.fields;
  const { meta, data } = rowsOf(toCsv([recordOf(), record]));
  expect(meta.fields.slice(0, plain.length)).toEqual(plain);
  expect(data.map((row) => row[`evals.${NAME}.avgAtK`])).toEqual(['', '', '', '0.5', '0.4', '0.3']);
  expect(data[3]).toMatchObject({
    [`evals.${NAME}.chance.passAtK`]: '0.4375',
    'chance.avgAtK': '',
  });
});

test('the CSV has no rollouts’ accuracy for a run that samples none', () => {
  const metrics = metricsOf(1, () => ({ accuracy: NaN }));
  const { data } = rowsOf(
    toCsv(['sft', 'grpo'].map((method) => recordOf({ method }, { metrics }))),
  );
  expect(data.map(({ accuracy }) => accuracy)).toEqual(['', 'NaN']);
});

test('a summary gives each set at the held-out questions’ best step, and its chance', () => {
  expect(summary(record).split('\n').slice(5)).toEqual([
    '',
    `On “${NAME}”:`,
    '        step  Avg@2  Pass@2  Maj@2',
    'first      0  0.500   0.900  0.600',
    'best       1  0.400   0.900  0.600',
    'final      2  0.300   0.900  0.600',
    'chance     -  0.250   0.438  0.250',
  ]);
});

test('a summary counts the samples of a further set that were not judged', () => {
  const evals = { more: { ...scores(0.5), heldOutNotJudged: 3 } };
  const metrics = metricsOf(1, () => ({ ...scores(0.5), heldOutNotJudged: 1, evals }));
  expect(summary({ ...record, metrics })).toContain('Not judged, and left out: 4.');
});

test('a sweep has them in its table, its heat map and its figure', () => {
  const study = sweepStudy({}, gridOf({ alpha: [0.5, 0.9], evalSamples: [1, 2] }));
  const rows = summarise(study, metricsFor);
  const [{ header, rows: lines, caption }] = studyTables(study, rows, 'tiny');
  expect([header, ...lines].map((cells) => cells.at(-1))).toEqual([
    `Final Avg@k on “${NAME}”`,
    ...['30.0', '30.0', '70.0', '70.0', '25.0'],
  ]);
  expect(lines.at(-1).slice(0, 3)).toEqual(['Chance', '–', '–']);
  expect(caption).toContain(`On the further set “${NAME}” it starts at 50.0.`);

  const { cells } = heatMapOf(study.axes, rows, 'meanAvgAtK', NAME);
  expect(cells.map(([{ mean }]) => mean)).toEqual(['40.0', '80.0']);
  expect(heatMapOf(study.axes, rows, 'passAtK', NAME).title).toMatch(/\(chance 25.0 to 43.8\)$/);

  const plots = studyPlots(study, rows);
  expect(plots.map(({ title }) => title)).toEqual(['Held-out Avg@k', `“${NAME}” Avg@k`, 'Entropy']);
  const svg = toSvgFile(drawFigure(plots, ''));
  expect(svg.match(/>chance 25\.0%</g)).toHaveLength(1);
  expect(svg).not.toContain('<b>');
});

test('a line of chance lies at its level, and says whose it is unless it is everyone’s', () => {
  const lines = [
    { label: 'Avg', chance: 0.25 },
    { label: 'Pass', chance: 0.99 },
    { label: 'Maj', chance: 0.25 },
  ];
  const labelsOf = (some) => chanceLevels(some).map(({ label }) => label);
  expect(labelsOf(lines)).toEqual(['chance 25.0% (Avg, Maj)', 'chance 99.0% (Pass)']);
  expect(labelsOf([lines[0], { label: 'sort' }])).toEqual(['chance 25.0% (Avg)']);

  const curves = [{ ...lines[0], style: 0, points: [] }];
  const { top, bottom } = PLOT_MARGIN;
  const shapes = drawPlot({ unit: '', isRate: true, lastStep: 1, curves }, 300, top + 100 + bottom);
  const dashed = shapes.filter(
    ({ tag, attributes }) => tag === 'path' && attributes.strokeDasharray,
  );
  expect(dashed.map(({ attributes }) => attributes.d)).toEqual([`M54 ${top + 75}H286`]);
});

test('supervised training is a row like the others, and is not drawn with a teacher', () => {
  const study = experimentStudy('methods', {}, { seeds: 1, rates: [0.001, 0.01] });
  const rows = summarise(study, ({ method, learningRate }) =>
    metricsOf(2, () => scores(method === 'sft' ? 10 * learningRate : 0.5)),
  );
  const [results, search] = studyTables(study, rows, 'tiny');
  expect(results.rows.at(-1).slice(0, 3)).toEqual(['Supervised (SFT)', '0.01', '10.0']);
  expect(search.rows.at(-1)).toEqual(['Supervised (SFT)', '1.0', '10.0', '0.01']);
  const legend = toSvgFile(drawFigure(studyPlots(study, rows), '')).match(/h28" [^>]*/g);
  expect(new Set(legend.map((swatch) => /stroke="(#\w+)"/.exec(swatch)[1])).size).toBe(7);

  const sweep = sweepStudy({ method: 'sft' }, gridOf({ steps: [1, 2] }));
  const plots = studyPlots(sweep, summarise(sweep, metricsFor), 'teacherAccuracy');
  expect(plots.at(-1).title).toBe('Entropy');
});
