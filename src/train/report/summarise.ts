// From the figures on a step's tokens to its report.
import { mean, sum } from '../../common/lists.ts';
import {
  type Example,
  judged,
  studentFigures,
  type TokenFigures,
  tokensIn,
} from '../batch/examples.ts';
import type { StepContext } from '../batch/rollouts.ts';
import { learningRateAt } from '../parameters.ts';
import type { RunParts } from '../recipe.ts';
import type { StepResult } from '../step.ts';
import type { RolloutReport, StepMetrics, UpdateOutcome } from './report.ts';

const finiteOrNull = (value = NaN): number | null => (Number.isFinite(value) ? value : null);

/** A figure of the recipe's loss at `index`. The loss itself is after the user's own weights. */
function figureOf(
  { inLoss, tokenWeights }: Example,
  name: keyof TokenFigures,
  index = 0,
): Float32Array | undefined {
  const values = inLoss[index]?.[name];
  if (name !== 'loss' || !tokenWeights) return values;
  return values?.map((loss, position) => loss * tokenWeights[position]);
}

function outcomeOf(norms: number[]): UpdateOutcome {
  if (norms.length === 0) return 'no-feedback';
  return norms.every(Number.isFinite) ? 'applied' : 'non-finite';
}

export function stepMetrics(
  { config, recipe: { losses } }: RunParts,
  step: number,
  { examples, norms, teacherMoved }: StepResult,
): StepMetrics {
  /** Undefined when no rollout has the figure. */
  const tokenMean = (name: keyof TokenFigures, index = 0): number | undefined => {
    const rows = examples.map((example) => figureOf(example, name, index));
    const sums = rows.flatMap((row) => (row ? [sum(row)] : []));
    const counted = examples.filter((example) => losses[index].counts(example));
    return sums.length > 0 ? sum(sums) / tokensIn(counted) : undefined;
  };
  const loss = sum(losses.map(({ share }, index) => share * (tokenMean('loss', index) ?? 0)));
  const entropies = examples.map((example) => sum(studentFigures(example)?.entropy ?? [NaN]));
  const sampled = examples.filter(({ given }) => !given);
  const notJudged = sampled.length - judged(sampled).length;
  const update = outcomeOf(norms);
  return {
    step,
    loss: update === 'no-feedback' ? null : finiteOrNull(loss),
    entropy: sum(entropies) / tokensIn(examples),
    accuracy: mean(judged(sampled).map(({ verdict }) => Number(verdict.correct))),
    ...(notJudged > 0 && { notJudged }),
    feedbackCoverage: examples.filter(({ hasSignal }) => hasSignal).length / examples.length,
    feedbackCut: examples.filter(({ feedbackWasCut }) => feedbackWasCut).length,
    klToReference: finiteOrNull(tokenMean('klToReference')),
    targetTailMass: finiteOrNull(tokenMean('targetTailMass')),
    clippedShare: finiteOrNull(tokenMean('clipped')),
    responseLength: tokensIn(examples) / examples.length,
    gradientNorm: update === 'applied' ? mean(norms) : null,
    learningRate: learningRateAt(step, config),
    alpha: config.alpha,
    rho: config.rho,
    update,
    teacherMoved: Number(teacherMoved),
  };
}

export function rolloutReport({ model }: StepContext, example: Example): RolloutReport {
  const { teacherLogProbs, studentLogProbs } = example.inLoss[0] ?? {};
  const loss = figureOf(example, 'loss');
  return {
    question: example.group,
    prompt: example.question.prompt,
    answer: example.question.answer,
    response: example.text,
    verdict: example.verdict,
    ...(example.given && { given: true }),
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
