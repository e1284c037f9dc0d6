import { InputError } from '../common/errors.ts';
import { groupBy } from '../common/lists.ts';
import { deriveSeed, Random } from '../common/random.ts';
import type { QuestionSource } from '../tasks/questions.ts';
import type { Question } from '../tasks/task.ts';

const HELD_OUT_SHARE = 1 / 8;

export interface DatasetQuestions extends QuestionSource {
  /** Every row that is trained on. */
  training: readonly Question[];
  /** Of distinct questions, so neither count depends on the seed. */
  trainingCount: number;
  heldOutCount: number;
  /** What was left out, and why. Show them to the user. */
  notes: string[];
}

/** Two rows are one question if they differ only in case, spacing or their system message. */
export function identity({ history = [], prompt }: Question): string {
  const turns = [...history.map(({ content }) => content), prompt];
  return turns.join(' ').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** Batches that walk through shuffled epochs, so that every question comes once before any twice. */
export function epochBatches(training: readonly Question[]): QuestionSource['batch'] {
  let current: { seed: number; order: Question[] } | undefined;
  return (runSeed, step, count) =>
    Array.from({ length: count }, (_, index) => {
      const position = step * count + index;
      const seed = deriveSeed(runSeed, 'epoch', Math.floor(position / training.length));
      if (current?.seed !== seed) current = { seed, order: new Random(seed).shuffled(training) };
      return current.order[position % training.length];
    });
}

/** A run's questions from a data set. Unless `heldOut` is given, the seed picks an eighth of them. */
export function datasetQuestions(
  questions: readonly Question[],
  { heldOut: given, seed }: { heldOut?: readonly Question[]; seed: number },
): DatasetQuestions {
  // Rows that repeat a question stay together, on one side.
  const groups = groupBy(questions, identity);
  const shuffled = new Random(deriveSeed(seed, 'split')).shuffled(
    given ? groupBy(given, identity) : groups,
  );
  const heldOut = shuffled
    .slice(0, given ? undefined : Math.ceil(groups.length * HELD_OUT_SHARE))
    .map(([first]) => first);
  const hidden = new Set(heldOut.map(identity));
  const training = groups.filter(([first]) => !hidden.has(identity(first)));
  if (training.length === 0 || heldOut.length === 0) {
    throw new InputError(
      given
        ? 'Every question is also in the held-out set, so none is left to train on.'
        : 'Training needs at least two different questions, since one is held out.',
    );
  }

  const shared = given ? groups.length - training.length : 0;
  const repeats = questions.length - groups.length + (given ? given.length - heldOut.length : 0);
  const notes: string[] = [];
  if (shared > 0) notes.push(`Questions not trained on because they are also held out: ${shared}.`);
  if (repeats > 0) {
    notes.push(
      `Rows that repeat a question: ${repeats}. Training keeps repeats; evaluation does not.`,
    );
  }
  const trainingRows = training.flat();
  return {
    training: trainingRows,
    batch: epochBatches(trainingRows),
    heldOut: (count) => heldOut.slice(0, count),
    trainingCount: training.length,
    heldOutCount: heldOut.length,
    notes,
  };
}
