// Sweeps that each ask about one mechanism. Their settings were chosen with the bundled model on
// seed 0, and docs/results.md has what other seeds give.
import type { RunConfig } from '../settings/config.ts';
import type { Axis } from './axes.ts';
import type { MeasureName } from './measures.ts';

export interface Focus {
  /** What the heat map shows first. */
  measure: MeasureName;
  /** The curve that is drawn beside the student's accuracy. */
  explains: 'entropy' | 'teacherAccuracy';
}

export interface SweepQuestion extends Focus {
  title: string;
  /** The mechanism, and no claim about the result. */
  text: string;
  /** Down, then across. */
  axes: Axis[];
  /** In place of a run's usual defaults. */
  settings: Partial<RunConfig>;
}

const questions = {
  drift: {
    title: 'Alpha against a drifting teacher',
    text: 'The teacher follows a student that never sees feedback, so it can lose the skill of reading it, and sooner at a higher teacher rate. A lower alpha mixes in more of the frozen reference. How much does it take to hold the student?',
    axes: [
      { key: 'alpha', values: [0.3, 0.6, 0.9, 1] },
      { key: 'teacherRate', values: [0.05, 0.3] },
    ],
    settings: { steps: 100, evalEvery: 20, evalSamples: 8 },
    measure: 'avgAtK',
    explains: 'teacherAccuracy',
  },
  noise: {
    title: 'Rho against noisy feedback',
    text: 'Some rollouts are shown another question’s feedback, and their teacher is sure of a wrong answer. Near rho 1 the student must cover whatever the target says. A low rho lets it pass over what it finds unlikely. Does that protect it?',
    axes: [
      { key: 'rho', values: [0.1, 0.5, 0.95] },
      { key: 'feedbackNoise', values: [0, 0.25, 0.5] },
    ],
    settings: { evalEvery: 20, evalSamples: 8 },
    measure: 'avgAtK',
    explains: 'entropy',
  },
  variety: {
    title: 'Alpha against lost variety',
    text: 'The bundled model opens a right answer in four ways. Shown a solution, its teacher mostly copies that one’s opening, while a reference without feedback keeps all four. Where accuracy is full, the entropy that is left is this variety. Does a lower alpha keep it, and at what cost?',
    axes: [
      { key: 'alpha', values: [0.2, 0.5, 0.9, 1.5] },
      { key: 'rho', values: [0.2, 0.95] },
    ],
    settings: { feedback: 'solution', referenceContext: 'plain', evalEvery: 20, evalSamples: 8 },
    measure: 'lateEntropy',
    explains: 'entropy',
  },
} satisfies Record<string, SweepQuestion>;

export type QuestionName = keyof typeof questions;
export const QUESTIONS: Record<QuestionName, SweepQuestion> = questions;
/** The first is the page's default. */
export const QUESTION_NAMES = Object.keys(questions) as QuestionName[];
