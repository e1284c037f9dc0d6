// Why a setting may have no effect, given the others. Each row of the table lists its own reasons.
import type { Divergence } from '../objective/settings.ts';
import type { FeedbackMode } from '../tasks/task.ts';
import { hasTeacher, type MethodName, samplesRollouts } from './methods.ts';

/** Spelt out, as the type of a whole configuration is derived from the rows that hold these rules. */
interface Others {
  method: MethodName;
  distillationWeight: number;
  divergence: Divergence;
  alpha: number;
  topK: number | null;
  teacherModel: string;
  teacherRate: number;
  feedback: FeedbackMode;
  instruction: string;
  examples: string;
  updatesPerBatch: number;
  rehearse: string;
  task: string;
  data: string;
}

/** Gives the reason where it holds. */
export type Reason = (others: Others) => string | false;

/** Whether the teacher is told anything before the question. */
export const isInstructed = (run: Partial<Pick<Others, 'instruction' | 'examples'>>): boolean =>
  Boolean(run.instruction || run.examples);

export const noSampling: Reason = (others) =>
  !samplesRollouts(others) &&
  'supervised training imitates one given solution a question, at temperature 1';

export const noTeacher: Reason = (others) =>
  !hasTeacher(others) &&
  (samplesRollouts(others)
    ? 'GRPO follows rewards, not a teacher'
    : 'supervised training imitates solutions, not a teacher');

export const noTarget: Reason = (others) =>
  noTeacher(others) ||
  (others.distillationWeight === 0 && 'a distillation weight of 0 leaves only GRPO');

export const noFeedback: Reason = (others) =>
  noTeacher(others) ||
  (others.feedback === 'none' &&
    `the teacher sees ${isInstructed(others) ? 'no feedback' : 'only the question'}`);

export const nothingToSee: Reason = (others) => !isInstructed(others) && noFeedback(others);

/** Supervised training has no feedback, but cuts its solutions to the same budget. */
export const nothingToCut: Reason = (others) => samplesRollouts(others) && noFeedback(others);

export const frozenModel: Reason = ({ teacherModel }) =>
  teacherModel !== '' && 'a separate teacher is frozen';

export const noTeacherModel: Reason = ({ teacherModel }) =>
  teacherModel === '' && 'there is no separate teacher';

export const frozenTeacher: Reason = ({ teacherRate }) =>
  teacherRate === 0 && 'a teacher rate of 0 freezes the teacher';

export const shuffledFeedback: Reason = ({ feedback }) =>
  feedback === 'shuffled' && 'shuffled feedback is always another question’s';

export const noOrder: Reason = ({ divergence }) =>
  !divergence.startsWith('renyi') && 'only the Rényi divergences have an order';

export const referenceInTarget: Reason = ({ alpha }) =>
  alpha !== 1 && 'the target needs the reference unless alpha is 1, so its KL costs nothing';

export const wholeVocabulary: Reason = ({ topK }) =>
  topK === null && 'the whole vocabulary leaves no tail';

export const oneUpdate: Reason = ({ updatesPerBatch }) =>
  updatesPerBatch === 1 && 'with one update a batch, every token’s weight is 1';

export const noRehearsal: Reason = ({ rehearse }) => rehearse === 'none' && 'nothing is rehearsed';

export const noFacts: Reason = ({ task, data }) =>
  (task !== 'facts' || data !== '') && 'only the facts task words its own questions';
