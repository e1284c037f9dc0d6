import { expect, test } from 'vitest';
import { panned, scaled, showing, stepsInView, zoomedTo } from '../../../src/ui/charts/zoom.ts';

test('a zoom stays within the run, and is none once it covers it', () => {
  expect(zoomedTo(40, 10, 60)).toEqual([10, 40]);
  expect(zoomedTo(60, 60, 60)).toEqual([58, 60]);
  expect(zoomedTo(0, 60, 60)).toBeNull();
  expect(panned([10, 40], 25, 60)).toEqual([30, 60]);
  expect(panned([10, 40], -25, 60)).toEqual([0, 30]);
  expect(showing([10, 40], 41, 60)).toEqual([11, 41]);
  expect(showing([10, 40], 20, 60)).toEqual([10, 40]);
  expect(stepsInView([100, 120], 60)).toEqual([40, 60]);
  expect(stepsInView([100, 200], 60)).toEqual([0, 60]);
  expect(stepsInView(null, 0)).toEqual([0, 1]);
});

test('scaling holds the cursor in place, or else the middle', () => {
  expect(scaled(null, 0.5, 80, 100)).toEqual([40, 90]);
  expect(scaled([40, 80], 0.5, 10, 100)).toEqual([50, 70]);
  expect(scaled([40, 90], 2, 80, 100)).toBeNull();
  expect(scaled([4, 6], 0.5, null, 100)).toEqual([4, 6]);
});
