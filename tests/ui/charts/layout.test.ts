import { expect, test } from 'vitest';
import { layOut } from '../../../src/ui/charts/layout.ts';
import { readingsAt } from '../../../src/ui/charts/readings.ts';

const series = (label, values, look = {}) => ({
  label,
  colour: 'red',
  points: Object.entries(values).map(([step, value]) => ({ step: Number(step), value })),
  ...look,
});
const chart = (all, rest = {}) => ({ title: '', unit: '', lastStep: 100, series: all, ...rest });
const drawn = ({ rows }, index) =>
  Object.fromEntries(
    rows.filter(({ values }) => index in values).map(({ step, values }) => [step, values[index]]),
  );

const BRANCHED = chart([
  series('parent', { 0: 1, 30: 2, 60: 9 }, { muted: true }),
  series('branch', { 30: 2, 61: 3, 100: 4 }),
]);

test('series of different ranges share rows, each with its own steps only', () => {
  const layout = layOut(BRANCHED, [0, 100]);
  expect(drawn(layout, 0)).toEqual({ 0: 1, 30: 2, 60: 9 });
  expect(drawn(layout, 1)).toEqual({ 30: 2, 61: 3, 100: 4 });
  const said = (step) => readingsAt(BRANCHED, step).map(({ series, text }) => [series.label, text]);
  expect(said(29)).toEqual([['parent', '1.00']]);
  expect(said(70)).toEqual([
    ['branch', '3.00'],
    ['parent', '9.00'],
  ]);
});

test('a zoom keeps the lines that cross it, and fits the axes and marks to them', () => {
  const marks = [70, 30, 65].map((step) => ({ step, label: '' }));
  const layout = layOut({ ...BRANCHED, marks }, [63, 83]);
  expect(drawn(layout, 0)).toEqual({});
  expect(drawn(layout, 1)).toEqual({ 61: 3, 100: 4 });
  expect(layout.stepTicks).toEqual([65, 70, 75, 80]);
  expect(layout.valueTicks.at(-1)).toBe(4);
  expect(layout.marks.map(({ step }) => step)).toEqual([65, 70]);
});

test('zooming into a long run brings back the steps that were thinned away', () => {
  const long = chart([series('', { ...Array.from({ length: 2001 }, (_, step) => step % 7) })]);
  expect(layOut(long, [0, 2000]).rows.length).toBeLessThan(250);
  expect(Object.keys(drawn(layOut(long, [900, 1000]), 0))).toHaveLength(101);
});

test('a band is the interval, cut off at the axis, and a muted series has none', () => {
  const points = [{ step: 0, value: 0.75, margin: 0.5 }];
  const content = chart([series('', {}, { points }), series('', {}, { points, muted: true })], {
    isRate: true,
  });
  const layout = layOut(content, [0, 100]);
  expect(layout.rows[0].bands[0]).toEqual([0.25, 1]);
  expect(layout.series.map(({ hasBand }) => hasBand)).toEqual([true, false]);
  expect(readingsAt(content, 5)[0].text).toBe('75.0% ± 50.0%');
});

test('ticks stand at the foot where a series is 1, and leave the axis alone', () => {
  const moved = series('moved', { 0: 1, 1: 0, 2: 1 }, { shape: 'ticks' });
  const content = chart([series('', { 0: -0.02, 2: 0.05 }), moved]);
  const layout = layOut(content, [0, 100]);
  expect(layout.valueTicks).toEqual([-0.02, 0, 0.02, 0.04, 0.06]);
  expect(drawn(layout, 1)).toEqual({ 0: -0.02, 2: -0.02 });
  expect([1, 2].map((step) => readingsAt(content, step)[1].text)).toEqual(['no', 'yes']);
});
