// From the figures on a step's tokens to its report.
import { mean, sum } from '../../common/lists.ts';
import { distillationShare } from '../../settings/methods.ts';
import {
  type Example,
  hasFeedback,
  hasSignal,
  judged,
  type TokenFigures,
  tokensIn,
} from '../batch/examples.ts';
import type { StepContext } from '../batch/rollouts.ts';
import type { RolloutReport, StepMetrics } from './report.ts';

type BatchMetrics = Pick<
  StepMetrics,
  | 'loss'
  | 'entropy'
  | 'accuracy'
  | 'notJudged'
  | 'feedbackCoverage'
  | 'feedbackCut'
  | 'klToReference'
  | 'targetTailMass'
  | 'clippedShare'
  | 'responseLength'
>;

const finiteOrNull = (value = NaN): number | null => (Number.isFinite(value) ? value : null);

export function batchMetrics(context: StepContext, examples: Example[]): BatchMetrics {
  const share = distillationShare(context.config);
  /** Undefined when no rollout has the figure. */
  const tokenMean = (name: keyof TokenFigures): number | undefined => {
    const rows = examples.flatMap(({ inLoss }) => (inLoss?.[name] ? [inLoss[name]] : []));
    const counted =
      share === 0 || name === 'grpoLoss' ? judged(examples) : examples.filter(hasFeedback);
    return rows.length > 0 ? sum(rows.map(sum)) / tokensIn(counted) : undefined;
  };
  const lossMean = (name: keyof TokenFigures): number | null => finiteOrNull(tokenMean(name));
  const blendedLoss = (): number | null =>
    finiteOrNull(share * (tokenMean('loss') ?? 0) + (1 - share) * (tokenMean('grpoLoss') ?? NaN));
  const entropies = examples.map(({ asSampled, inLoss }) =>
    sum((asSampled ?? inLoss)?.entropy ?? [NaN]),
  );
  const notJudged = examples.length - judged(examples).length;
  return {
    loss: share > 0 && share < 1 ? blendedLoss() : lossMean('loss'),
    entropy: sum(entropies) / tokensIn(examples),
    accuracy: mean(judged(examples).map(({ verdict }) => Number(verdict.correct))),
    ...(notJudged > 0 && { notJudged }),
    feedbackCoverage: examples.filter(hasSignal).length / examples.length,
    feedbackCut: examples.filter(({ feedbackWasCut }) => feedbackWasCut).length,
    klToReference: lossMean('klToReference'),
    targetTailMass: lossMean('targetTailMass'),
    clippedShare: lossMean('clipped'),
    responseLength: tokensIn(examples) / examples.length,
  };
}

export function rolloutReport({ model }: StepContext, example: Example): RolloutReport {
  const { loss, teacherLogProbs, studentLogProbs } = example.inLoss ?? {};
  return {
    question: example.group,
    prompt: example.question.prompt,
    answer: example.question.answer,
    response: example.text,
    verdict: example.verdict,
    teacherContext: example.teacherPrompt?.text ?? null,
    tokens: model.tokenizer.pieces(example.response).map((text, position) => ({
      text,
      loss: finiteOrNull(loss?.[position]),
      logRatio: finiteOrNull(
        teacherLogProbs && studentLogProbs && teacherLogProbs[position] - studentLogProbs[position],
      ),
    })),
  };
}
