// Measures as tables and heat maps show them: rates in per cent, entropies in nats.
import { chanceOf } from '../../experiments/chance.ts';
import { type MeasureName, MEASURES } from '../../experiments/measures.ts';
import type { Estimate } from '../../experiments/statistics.ts';
import { finishedRuns, type Row } from '../../experiments/summary.ts';

export const MISSING = '–';

export function formatMeasure(name: MeasureName, value: number | undefined): string {
  if (value === undefined || !Number.isFinite(value)) return MISSING;
  const text = MEASURES[name].isRate ? (100 * value).toFixed(1) : value.toFixed(3);
  return text.replace('-', Number(text) === 0 ? '' : '−');
}

export function formatEstimate(name: MeasureName, estimate: Estimate | undefined): string {
  const mean = formatMeasure(name, estimate?.mean);
  return estimate?.margin == null || mean === MISSING
    ? mean
    : `${mean} ± ${formatMeasure(name, estimate.margin)}`;
}

/** What guessing would score, or its range where the rows differ. Undefined where there is no guessing. */
export function formatChance(
  rows: Row[],
  name: MeasureName,
  evaluator?: string,
): string | undefined {
  const { metric } = MEASURES[name];
  const levels = rows.flatMap((row) => chanceOf(finishedRuns(row), metric, evaluator) ?? []);
  if (levels.length === 0) return undefined;
  const ends = [Math.min(...levels), Math.max(...levels)];
  return [...new Set(ends.map((level) => formatMeasure(name, level)))].join(' to ');
}
