// Rollouts as the loss sees them, and the figures that it leaves on each of their tokens.
import { mean, sum } from '../../common/lists.ts';
import { deriveSeed } from '../../common/random.ts';
import type { Sequence } from '../../model/responses.ts';
import { distillationShare } from '../../settings/methods.ts';
import { isJudged } from '../../tasks/verdict.ts';
import { chooseFeedback } from './feedback.ts';
import { type Prompt, promptFor, type Rollout, type StepContext } from './rollouts.ts';
import { teacherPromptFor } from './teacher-prompt.ts';

export const TOKEN_FIGURES = [
  'loss',
  'entropy',
  'clipped',
  'studentLogProbs',
  'teacherLogProbs',
  'klToReference',
  'targetTailMass',
  // In a blend, where `loss` is distillation's.
  'grpoLoss',
] as const;

/** Each has an entry for every token of a response. */
export type TokenFigures = Partial<Record<(typeof TOKEN_FIGURES)[number], Float32Array>>;

export interface Example extends Rollout {
  /** The index of its question in the batch. */
  group: number;
  /** Null under GRPO, and without feedback. */
  teacherPrompt: Prompt | null;
  feedbackWasCut: boolean;
  /** With GRPO in the loss, its reward less the mean of its group's judged rollouts; otherwise 0. */
  advantage: number;
  /** Under the student that sampled it. */
  asSampled?: TokenFigures;
  /** From the loss; absent when it took no part. */
  inLoss?: TokenFigures;
  /** Under the adapter that a rule of reliability.ts last compared with the teacher. */
  asProbed?: TokenFigures;
}

export const hasFeedback = ({ teacherPrompt }: Example): boolean => teacherPrompt !== null;

export const tokensIn = (examples: Example[]): number =>
  sum(examples.map(({ response }) => response.length));

export function hasSignal({ teacherPrompt, advantage }: Example): boolean {
  return teacherPrompt !== null || advantage !== 0;
}

export const judged = <T extends Rollout>(rollouts: T[]): T[] =>
  rollouts.filter(({ verdict }) => isJudged(verdict));

export function toExamples(context: StepContext, groups: Rollout[][], step: number): Example[] {
  const { config } = context;
  const share = distillationShare(config);
  const noise = { chance: config.feedbackNoise, seed: deriveSeed(config.seed, 'noise', step) };
  const feedback = share > 0 ? chooseFeedback(groups, config.feedback, noise) : undefined;
  return groups.flatMap((rollouts, group) =>
    rollouts.map((rollout, index) => {
      const { prompt, wasCut } = teacherPromptFor(
        context,
        rollout,
        feedback?.[group][index] ?? null,
      );
      // The mean of differences is exactly 0 when all rewards are equal, whatever they are.
      const advantage =
        share === 1 || !isJudged(rollout.verdict)
          ? 0
          : mean(judged(rollouts).map(({ verdict }) => rollout.verdict.reward - verdict.reward));
      return { ...rollout, group, teacherPrompt: prompt, feedbackWasCut: wasCut, advantage };
    }),
  );
}

export function studentSequence({ prompt, response }: Example): Sequence {
  return { prompt: prompt.tokens, response };
}

export function teacherSequence({ teacherPrompt, prompt, response }: Example): Sequence {
  return { prompt: (teacherPrompt ?? prompt).tokens, response };
}

export function referenceSequence(context: StepContext, example: Example): Sequence {
  const { referenceContext, teacherThinking } = context.config;
  if (referenceContext === 'feedback') return teacherSequence(example);
  if (!teacherThinking) return studentSequence(example);
  const { question, response } = example;
  return { prompt: promptFor(context, question, question.prompt, true).tokens, response };
}
