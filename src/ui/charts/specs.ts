// What each chart shows. A line has the colour of the role that it measures.
import type { Metric } from '../../experiments/curves.ts';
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
}

export const STUDENT_CHARTS: ChartSpec[] = [
  {
    title: 'Held-out accuracy',
    unit: '% right',
    isRate: true,
    caption:
      'Each question is sampled k times. Avg is the share right, Pass needs one right, and Maj takes a vote.',
    series: [
      { metric: 'avgAtK', label: 'Avg@k', role: 'student' },
      { metric: 'passAtK', label: 'Pass', role: 'student', dash: '5 3' },
      { metric: 'majAtK', label: 'Maj', role: 'student', dash: '1 3' },
    ],
  },
  {
    title: 'Entropy',
    unit: 'nats a token',
    caption: 'How varied the student’s rollouts are. Zero is collapse.',
    series: [{ metric: 'entropy', label: 'Student', role: 'student' }],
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
  },
  {
    title: 'KL to the reference',
    unit: 'nats a token',
    caption:
      'How far the student is from the frozen initial model, which by default sees the feedback.',
    series: [{ metric: 'klToReference', label: 'Batch mean', role: 'reference' }],
  },
];

export const REMEDY_CHARTS = {
  gate: {
    title: 'When the teacher moved',
    unit: '% right',
    isRate: true,
    caption: 'Each tick is a step at which the gate let the teacher follow the student.',
    series: [
      { metric: 'teacherAccuracy', label: 'Teacher', role: 'teacher' },
      { metric: 'teacherMoved', label: 'Moved', role: 'target', shape: 'ticks' },
    ],
  },
  alpha: {
    title: 'Adaptive alpha',
    unit: 'the teacher’s share',
    caption: 'It falls while the teacher is less reliable than the reference.',
    series: [{ metric: 'alpha', label: 'Alpha', role: 'target' }],
  },
} satisfies Record<string, ChartSpec>;
