// Says in words what has gone wrong with a run, from its metrics alone.
import { pointsOf } from '../../../experiments/curves.ts';
import { forgetting } from '../../../runs/forgetting.ts';
import type { RunConfig } from '../../../settings/config.ts';
import { hasTeacher, samplesRollouts } from '../../../settings/methods.ts';
import { countNotJudged, type StepMetrics } from '../../../train/report/report.ts';
import { formatNumber, formatRate, plural } from '../../format.ts';
import { scoresOf } from './scores.ts';

export interface Diagnosis {
  title: string;
  advice: string;
}

type Check = (metrics: StepMetrics[], config: RunConfig) => Diagnosis | null;

/** One batch is noisy, so entropy is compared as means of this many steps. */
const WINDOW = 5;
const COLLAPSED_SHARE = 0.1;
/** Well beyond the noise of an evaluation of the default size. */
const ACCURACY_FALL = 0.2;

const collapse: Check = (metrics, config) => {
  // Without sampling, entropy is that on given solutions, and is meant to fall.
  if (!samplesRollouts(config) || metrics.length < 2 * WINDOW) return null;
  const meanEntropy = (steps: StepMetrics[]): number =>
    steps.reduce((sum, { entropy }) => sum + entropy, 0) / steps.length;
  const before = meanEntropy(metrics.slice(0, WINDOW));
  const now = meanEntropy(metrics.slice(-WINDOW));
  if (now >= COLLAPSED_SHARE * before) return null;
  return {
    title: 'Entropy has collapsed.',
    advice: `It fell from ${formatNumber(before)} to ${formatNumber(now)} nats: the student now words each answer in one way, and has stopped exploring. A rho nearer 1 or a lower alpha keeps more variety.`,
  };
};

const divergence: Check = (metrics, config) => {
  const scores = scoresOf(metrics, 'avgAtK');
  if (!scores || scores.best.value - scores.latest.value < ACCURACY_FALL) return null;
  const cause =
    config.feedback === 'shuffled' && hasTeacher(config)
      ? 'That is what this control is for: the teacher sees another question’s feedback, so it teaches wrong answers.'
      : `You can branch from the best step, or download it. ${hasTeacher(config) ? 'If the teacher’s accuracy held up, try' : 'Try'} a lower learning rate.`;
  return {
    title: 'The run is diverging.',
    advice: `Held-out accuracy fell from ${formatRate(scores.best.value)} at step ${scores.best.step} to ${formatRate(scores.latest.value)}. ${cause}`,
  };
};

const nonFinite: Check = (metrics) => {
  const skipped = metrics.filter(({ update }) => update === 'non-finite');
  if (skipped.length === 0) return null;
  return {
    title: 'The gradient was not finite.',
    advice: `The update was skipped in ${plural(skipped.length, 'step')}, first at step ${skipped[0].step}. Try a lower learning rate or a token clip.`,
  };
};

const noFeedback: Check = (metrics, config) => {
  const idle = metrics.filter(({ update }) => update === 'no-feedback');
  if (idle.length === 0) return null;
  const cause =
    config.feedback === 'sibling'
      ? 'Sibling feedback needs a right answer among a question’s rollouts. Sample more rollouts a question, or use the solution as feedback.'
      : 'No rollout had anything to learn from. Sample more questions or rollouts a step.';
  return {
    title: `No feedback in ${idle.length === 1 ? 'one batch' : `${idle.length} batches`}.`,
    advice: `Such a step changes nothing; the latest was step ${idle[idle.length - 1].step}. ${cause}`,
  };
};

const feedbackCut: Check = (metrics, config) => {
  const cut = pointsOf(metrics, 'feedbackCut').reduce((sum, { value }) => sum + value, 0);
  if (cut === 0) return null;
  return {
    title: 'Feedback was cut short.',
    advice: `For ${plural(cut, 'rollout')} it was longer than the feedback budget of ${plural(config.maxFeedbackTokens, 'token')}, so only part of it was used.`,
  };
};

const notJudged: Check = (metrics) => {
  const steps = metrics.filter((step) => countNotJudged(step) > 0);
  if (steps.length === 0) return null;
  const count = steps.reduce((sum, step) => sum + countNotJudged(step), 0);
  return {
    title: `${plural(count, 'response')} could not be judged.`,
    advice: `They are left out of the scores and of training; the latest was at step ${steps[steps.length - 1].step}. Among the rollouts, each is marked “?” and says why.`,
  };
};

export function diagnose(metrics: StepMetrics[], config: RunConfig): Diagnosis[] {
  const checks = [nonFinite, divergence, collapse, notJudged, noFeedback, feedbackCut];
  return [
    ...forgetting(metrics, config).map(({ title, account }) => ({ title, advice: account })),
    ...checks.flatMap((check) => check(metrics, config) ?? []),
  ];
}
