// What a setting means, given the others.
import type { RunConfig, SettingKey } from '../../settings/config.ts';
import { distillationShare, METHODS } from '../../settings/methods.ts';

const DISTILLATION_ONLY: SettingKey[] = [
  'divergence',
  'alpha',
  'rho',
  'topK',
  'tail',
  'tokenClip',
  'alphaSchedule',
  'teacherUpdate',
  'feedbackNoise',
  'referenceKl',
];

/** Why a setting has no effect, or undefined when it has one. */
export function whyUnused(key: SettingKey, config: RunConfig): string | undefined {
  const isGrpo = METHODS[config.method].loss === 'grpo';
  if (isGrpo && (DISTILLATION_ONLY.includes(key) || key === 'distillationWeight')) {
    return 'Not used: GRPO follows rewards, not a target.';
  }
  if (distillationShare(config) === 0 && DISTILLATION_ONLY.includes(key)) {
    return 'Not used: a distillation weight of 0 leaves only GRPO.';
  }
  if (key === 'teacherUpdate' && config.teacherRate === 0) {
    return 'Not used: a teacher rate of 0 freezes the teacher.';
  }
  if (key === 'feedbackNoise' && config.feedback === 'shuffled') {
    return 'Not used: shuffled feedback is always another question’s.';
  }
  if (key === 'rho' && !config.divergence.startsWith('renyi')) {
    return 'Not used: only the Rényi divergences have an order.';
  }
  if (key === 'referenceKl' && config.alpha !== 1) {
    return 'Not used: the target needs the reference unless alpha is 1, so its KL costs nothing.';
  }
  if (key === 'tail' && config.topK === null) {
    return 'Not used: the whole vocabulary leaves no tail.';
  }
  return undefined;
}

/** How the reference's context changes what alpha does. */
export function alphaNote({ referenceContext, alphaSchedule }: RunConfig): string {
  if (alphaSchedule === 'adaptive') {
    return 'Alpha is adaptive, so this is its upper limit. It falls as the teacher becomes less reliable than the reference.';
  }
  return referenceContext === 'feedback'
    ? 'Alpha has no effect at step 0: the reference sees the feedback too, so it equals the teacher until the teacher has moved. Alpha 0 is a frozen teacher.'
    : 'The reference sees no feedback, so alpha 0 tells the student to stay where it started.';
}
