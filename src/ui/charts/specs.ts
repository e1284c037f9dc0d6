// What each chart shows. A line has the colour of the role that it measures.
import { BUILT_IN_SETS, evaluatorLabel, type Metric } from '../../experiments/curves.ts';
import { type RunConfig, whyUnused } from '../../settings/config.ts';
import { hasTeacher, samplesRollouts } from '../../settings/methods.ts';
import type { ChartSeries } from './series.ts';

export interface Series {
  metric: Metric;
  /** "@k" stands for the run's number of samples. */
  label: string;
  role: 'student' | 'teacher' | 'reference' | 'target';
  /** An SVG dash pattern, which tells apart lines of one role. */
  dash?: string;
  shape?: ChartSeries['shape'];
}

export interface ChartSpec {
  title: string;
  /** The vertical axis's label. */
  unit: string;
  /** Whether values are in [0, 1], to be shown as percentages. */
  isRate?: boolean;
  caption: string;
  series: Series[];
  /** The further evaluation set whose scores these are. */
  evaluator?: string;
  /** Whether a run measures it. By default, every run does. */
  appliesTo?: (config: RunConfig) => boolean;
}

export function accuracyChart(evaluator?: string): ChartSpec {
  const builtIn = BUILT_IN_SETS.get(evaluator);
  if (builtIn) {
    const series: Series[] = [{ metric: 'avgAtK', label: 'Greedy', role: 'student' }];
    return {
      title: builtIn.label,
      unit: '% of questions',
      isRate: true,
      caption: builtIn.about,
      series,
      evaluator,
    };
  }
  return {
    title: `${evaluatorLabel(evaluator)} accuracy`,
    unit: '% right',
    isRate: true,
    caption:
      evaluator === undefined
        ? 'Each question is sampled k times. Avg is the share right, Pass needs one right, and Maj takes a vote.'
        : 'A further set, scored in the same way and never trained on.',
    series: [
      { metric: 'avgAtK', label: 'Avg@k', role: 'student' },
      { metric: 'passAtK', label: 'Pass', role: 'student', dash: '5 3' },
      { metric: 'majAtK', label: 'Maj', role: 'student', dash: '1 3' },
    ],
    evaluator,
  };
}

export function teacherKlChart(evaluator?: string): ChartSpec {
  return {
    title: `${evaluatorLabel(evaluator)} KL to the teacher`,
    unit: 'nats a token',
    caption:
      'How far the student’s responses are from those of the teacher that it began with. Lower is better.',
    series: [{ metric: 'teacherKl', label: 'Student', role: 'student' }],
    evaluator,
  };
}

export const STUDENT_CHARTS: ChartSpec[] = [
  {
    title: 'Entropy',
    unit: 'nats a token',
    caption: 'How varied the student’s rollouts are. Zero is collapse.',
    series: [{ metric: 'entropy', label: 'Student', role: 'student' }],
    appliesTo: samplesRollouts,
  },
  {
    title: 'Entropy',
    unit: 'nats a token',
    caption: 'How unsure the student is along the given solutions.',
    series: [{ metric: 'entropy', label: 'Student', role: 'student' }],
    appliesTo: (config) => !samplesRollouts(config),
  },
  {
    title: 'Loss',
    unit: 'nats a token',
    caption: 'What each step minimises, on its own batch.',
    series: [{ metric: 'loss', label: 'Batch mean', role: 'target' }],
  },
];

export const TEACHER_CHARTS: ChartSpec[] = [
  {
    title: 'Teacher’s accuracy',
    unit: '% right',
    isRate: true,
    caption: 'On held-out questions, with feedback. The student learns from the teacher’s lead.',
    series: [
      { metric: 'teacherAccuracy', label: 'Teacher', role: 'teacher' },
      { metric: 'avgAtK', label: 'Student', role: 'student', dash: '5 3' },
    ],
    appliesTo: hasTeacher,
  },
  {
    title: 'Feedback coverage',
    unit: '% of rollouts',
    isRate: true,
    caption: 'A rollout without feedback takes no part in the loss.',
    series: [
      { metric: 'feedbackCoverage', label: 'With feedback', role: 'teacher' },
      { metric: 'accuracy', label: 'Right', role: 'student', dash: '5 3' },
    ],
    appliesTo: samplesRollouts,
  },
  {
    title: 'KL to the reference',
    unit: 'nats a token',
    caption:
      'How far the student is from the frozen initial model, which by default sees the feedback.',
    series: [{ metric: 'klToReference', label: 'Batch mean', role: 'reference' }],
    appliesTo: hasTeacher,
  },
];

export const REMEDY_CHARTS: ChartSpec[] = [
  {
    title: 'KL on rehearsed prompts',
    unit: 'nats a token',
    caption: 'How far the student is from the initial model where it should not change.',
    series: [{ metric: 'rehearsalKl', label: 'Batch mean', role: 'reference' }],
    appliesTo: ({ rehearse }) => rehearse !== 'none',
  },
  {
    title: 'When the teacher moved',
    unit: '% right',
    isRate: true,
    caption: 'Each tick is a step at which the gate let the teacher follow the student.',
    series: [
      { metric: 'teacherAccuracy', label: 'Teacher', role: 'teacher' },
      { metric: 'teacherMoved', label: 'Moved', role: 'target', shape: 'ticks' },
    ],
    appliesTo: (config) => config.teacherUpdate === 'gated' && !whyUnused('teacherUpdate', config),
  },
  {
    title: 'Adaptive alpha',
    unit: 'the teacher’s share',
    caption: 'It falls while the teacher is less reliable than the reference.',
    series: [{ metric: 'alpha', label: 'Alpha', role: 'target' }],
    appliesTo: (config) =>
      config.alphaSchedule === 'adaptive' && !whyUnused('alphaSchedule', config),
  },
];
