import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { experimentStudy } from '../../src/experiments/studies.ts';
import { summarise } from '../../src/experiments/summary.ts';
import { sweepStudy } from '../../src/experiments/sweep.ts';
import { drawFigure } from '../../src/runs/figures/figure.ts';
import { heatMapOf } from '../../src/runs/figures/heat-map.ts';
import { drawPlot, PLOT_MARGIN } from '../../src/runs/figures/plot.ts';
import { toSvgFile } from '../../src/runs/figures/svg.ts';
import { toCsv } from '../../src/runs/tables/metrics-csv.ts';
import { studyTables } from '../../src/runs/tables/study-tables.ts';
import { toLatex, toMarkdown, toPlainText } from '../../src/runs/tables/table.ts';
import { drive, gridOf } from '../experiments/made-up.ts';
import { metricsOf } from '../support/metrics.ts';
import { recordOf } from './records.ts';

const tableOf = (text: string) => ({
  title: 'T',
  header: ['a', 'b'],
  rows: [[text, '1']],
  caption: '',
});

test.each(['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '=A1\nnext, "line"', '\tx'])(
  'CSV keeps %j from being a formula',
  (text) => {
    const record = recordOf(
      { systemPrompt: text },
      { metrics: metricsOf(1, () => ({ loss: -0.5 })) },
    );
    const csv = toCsv([{ ...record, model: { name: text, fingerprint: '' } }]);
    expect(Papa.parse(csv, { header: true, skipEmptyLines: true }).data).toMatchObject([
      { modelName: `'${text}`, 'config.systemPrompt': `'${text}`, loss: '-0.5', avgAtK: '' },
    ]);
  },
);

test('LaTeX, Markdown and the terminal get text, not commands', () => {
  expect(toLatex(tableOf('[\\input{x} 5% $_#&~^\n\nρ ±'))).toContain(
    '{[}\\textbackslash{}input\\{x\\} 5\\% \\$\\_\\#\\&\\textasciitilde{}\\textasciicircum{} $\\rho$ $\\pm$ &',
  );
  expect(toMarkdown(tableOf('a|b\n![x](https://e) <i> `*'))).toContain(
    '| a\\|b !\\[x\\](https\\://e) \\<i\\> \\`\\* |',
  );
  expect(toPlainText(tableOf('a\x1b[2Jb\r'))).toContain('a [2Jb ');
});

test('SVG holds labels and captions as text, wrapped within the picture', () => {
  const label = '</text><script>"&\0';
  const plot = { title: label, unit: '', lastStep: 1, curves: [{ label, style: 0, points: [] }] };
  const [short, long] = [label, 'x'.repeat(500)].map((caption) => drawFigure([plot], caption));
  const svg = toSvgFile(short);
  expect(svg).not.toMatch(/<script|\0/);
  expect(svg.split('&#60;/text&#62;&#60;script&#62;&#34;&#38;')).toHaveLength(5);
  expect(long.height).toBeGreaterThan(short.height + 4 * 12);
});

test('a curve and its band lie where the axes say, cut off at their ends', () => {
  const points = [
    { step: 0, value: 0.25, margin: 0.25 },
    { step: 10, value: 0.75, margin: 2 },
  ];
  const plot = {
    title: '',
    unit: '',
    isRate: true,
    lastStep: 20,
    curves: [{ label: '', style: 0, points }],
  };
  const { top, right, bottom, left } = PLOT_MARGIN;
  const shapes = drawPlot(plot, left + 200 + right, top + 100 + bottom);
  const corners = (tag: string) =>
    String(shapes.find((shape) => shape.tag === tag)?.attributes.points)
      .split(' ')
      .map((pair) => pair.split(',').map(Number))
      .map(([x, y]) => `${x - left} ${top + 100 - y}`);
  expect(corners('polyline')).toEqual(['0 25', '100 75']);
  expect(corners('polygon')).toEqual(['0 50', '100 100', '100 0', '0 0']);
});

test('a heat map has alpha down and rho across, and leaves unrun cells blank', () => {
  const study = sweepStudy({}, gridOf({ alpha: [0.2, 0.6], rho: [0.1, 0.2, 0.3] }));
  const { results } = drive([study], ({ alpha, rho }) => alpha + rho, 5);
  const { cells, ends } = heatMapOf(study.axes, summarise(study, results), 'avgAtK');
  expect(cells.map((line) => line.map(({ mean }) => mean))).toEqual([
    ['30.0', '40.0', '50.0'],
    ['70.0', '80.0', '–'],
  ]);
  expect(ends).toEqual(['30.0', '80.0']);
  expect([cells[0][0], cells[1][1], cells[1][2]].map(({ colours }) => colours?.color)).toEqual([
    '#000',
    '#fff',
    undefined,
  ]);
});

test('a heat map of three axes has the last across, and one of a single axis has one row', () => {
  const mapOf = (values) => {
    const study = sweepStudy({}, gridOf(values));
    return heatMapOf(study.axes, summarise(study, drive([study], () => 0.5).results), 'avgAtK');
  };
  const { down, across, cells } = mapOf({ alpha: [0, 1], topK: [5, null], steps: [1, 2, 3] });
  expect(down).toEqual({ name: 'α, top-k', values: ['0, 5', '0, none', '1, 5', '1, none'] });
  expect(across).toEqual({ name: 'steps', values: ['1', '2', '3'] });
  expect(cells[1][2].row.label).toBe('α 0, top-k none, steps 3');
  expect(mapOf({ steps: [1, 2] }).cells.map(({ length }) => length)).toEqual([2]);
});

test.each([
  ['none', false],
  ['auto', true],
])('with rehearse %s, that a caption names the rehearsal’s weight is %s', (rehearse, isNamed) => {
  const study = experimentStudy(
    'entropy',
    { rehearse, rehearsalWeight: 5 },
    { seeds: 1, rates: [0.01] },
  );
  const { results } = drive([study], () => 0.5);
  const [{ caption }] = studyTables(study, summarise(study, results), 'tiny');
  expect(caption.includes('rehearsal-weight 5')).toBe(isNamed);
});

test('an unfinished table says how many seeds each row has, and how it was made', () => {
  const study = experimentStudy('entropy', { topK: 5 }, { seeds: 2, rates: [0.001, 0.01] });
  const { results } = drive(
    [study],
    ({ seed, learningRate }) => learningRate * 50 + (seed % 2) / 50,
    7,
  );
  const [{ header, rows, caption }, search] = studyTables(study, summarise(study, results), 'tiny');
  expect([header, ...rows].map((cells) => cells.slice(0, 4))).toEqual([
    ['Method', 'Rate', 'Seeds', 'Mean Avg@16'],
    ['SR-OPSD', '0.01', '2/2', '51.0 ± 12.7'],
    ['SDPO (reverse KL)', '0.01', '1/2', '50.0'],
  ]);
  expect(caption).toMatch(
    /^Runs of 300 steps: tiny on sort\. Other settings: top-k 5, eval-every 25\./,
  );
  expect(search.rows[0]).toEqual(['SR-OPSD', '5.0', '50.0', '0.01']);
});
