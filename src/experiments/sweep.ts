// A sweep trains at every combination of some settings' values.
import { InputError } from '../common/errors.ts';
import type { Choices } from '../settings/choices.ts';
import { flagName, resolveChoices, whyUnused } from '../settings/config.ts';
import { type Axis, cellLabel, cellsOf } from './axes.ts';
import { seedsFor } from './options.ts';
import type { Study } from './study.ts';
import type { Focus, SweepQuestion } from './sweep-questions.ts';

/** Two axes of the longest lists. */
const MAX_CELLS = 400;

export interface Sweep extends Study, Focus {
  /** The variants are `cellsOf` these, in that order. */
  axes: Axis[];
}

export interface Grid {
  axes: Axis[];
  seeds: number;
  /** Its settings lie under the given ones. */
  question?: SweepQuestion;
}

/** Whether the axes are the question's own, with any values. */
export function asksQuestion(axes: Axis[], question: Pick<SweepQuestion, 'axes'>): boolean {
  return String(axes.map(({ key }) => key)) === String(question.axes.map(({ key }) => key));
}

export function sweepTitle({ axes, question }: Omit<Grid, 'seeds'>): string {
  if (question && asksQuestion(axes, question)) return question.title;
  const names = axes.map(({ key }) => flagName(key)).join(' × ');
  return `${names[0].toUpperCase()}${names.slice(1)} sweep`;
}

export function refuseLargeGrid(axes: Axis[]): void {
  const count = axes.reduce((product, { values }) => product * values.length, 1);
  if (count <= MAX_CELLS) return;
  throw new InputError(`A sweep can have at most ${MAX_CELLS} cells; these lists make ${count}.`);
}

export function sweepStudy(given: Choices, grid: Grid): Sweep {
  const { axes, seeds, question } = grid;
  refuseLargeGrid(axes);
  const variants = cellsOf(axes).map((cell) => ({
    label: cellLabel(axes, cell),
    config: resolveChoices({ ...given, ...cell }, question?.settings).config,
  }));
  const [{ config }] = variants;
  const varied = axes.map(({ key }) => key);
  return {
    name: 'sweep',
    title: sweepTitle(grid),
    axes,
    variants,
    varied,
    rates: varied.includes('learningRate') ? [] : [config.learningRate],
    ...seedsFor(config, seeds),
    measure: question?.measure ?? 'meanAvgAtK',
    explains: question?.explains ?? 'entropy',
  };
}

/** Why some of a sweep's cells would repeat others, or undefined when none would. */
export function whySweepIsFlat({ axes, variants }: Sweep): string | undefined {
  const notes = axes.flatMap(({ key, values }) => {
    const reasons = variants.map(({ config }) => whyUnused(key, config));
    const isFlat = values.length > 1 && reasons.every(Boolean);
    return isFlat ? `The values of ${flagName(key)} will make no difference. ${reasons[0]}` : [];
  });
  return notes.join(' ') || undefined;
}
