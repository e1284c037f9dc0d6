// What settings need to know of the tasks, without loading their checkers.
import type { FeedbackMode } from './task.ts';

interface TaskSummary {
  description: string;
  /** The feedback that the task is normally trained with. */
  usualFeedback: Exclude<FeedbackMode, 'shuffled'>;
}

const summaries = {
  sort: { description: 'Put a few digits in order.', usualFeedback: 'sibling' },
  choice: {
    description: 'Choose the largest or smallest of four numbers, with a reason.',
    usualFeedback: 'sibling',
  },
  arithmetic: {
    description: 'Solve a word problem and box the answer.',
    usualFeedback: 'solution',
  },
  tools: {
    description: 'Turn a request into a tool call with nested JSON arguments.',
    usualFeedback: 'environment',
  },
  code: {
    description: 'Write a Python function, which is run against tests.',
    usualFeedback: 'environment',
  },
  facts: {
    description: 'Learn a few new facts, and give them when asked in other words.',
    usualFeedback: 'solution',
  },
  behaviour: {
    description: 'Learn a format or a tone from an instruction, on prompts without answers.',
    usualFeedback: 'none',
  },
} satisfies Record<string, TaskSummary>;

export type TaskName = keyof typeof summaries;
export const TASK_SUMMARIES: Record<TaskName, TaskSummary> = summaries;
export const TASK_NAMES = Object.keys(summaries) as TaskName[];

/** The tasks that the bundled model was pretrained for. Each is also a kind of question. */
export type ToyTaskName = Exclude<TaskName, 'facts' | 'behaviour'>;
export const TOY_TASK_NAMES = TASK_NAMES.filter((name) => name !== 'facts' && name !== 'behaviour');

export const KINDS = [...TOY_TASK_NAMES, 'short-answer'] as const;
export type Kind = (typeof KINDS)[number];

/** The task whose questions are of this kind. */
export const taskOfKind = (kind: string): TaskName =>
  kind === 'short-answer' ? 'facts' : (kind as TaskName);
