// What a user should know of some settings together.
import { type RunConfig, whyUnused } from './config.ts';
import { isInstructed } from './unused.ts';

/** How the other settings change what alpha does, unless it does nothing. */
export function alphaNote(config: RunConfig): string | undefined {
  if (whyUnused('alpha', config)) return undefined;
  if (config.alphaSchedule === 'adaptive') {
    return 'Alpha is adaptive, so this is its upper limit. It falls as the teacher becomes less reliable than the reference.';
  }
  if (config.teacherModel) return 'Alpha blends the separate teacher with the initial student.';
  if (config.feedback === 'none' && !isInstructed(config)) return undefined;
  return config.referenceContext === 'feedback'
    ? 'Alpha has no effect at step 0: the reference sees the feedback too, so it equals the teacher until the teacher has moved. Alpha 0 is a frozen teacher.'
    : 'The reference sees no feedback, so alpha 0 tells the student to stay where it started.';
}

/** Set when the teacher has no advantage over the student. */
export function teacherWarning(config: RunConfig): string | undefined {
  const { feedback, teacherModel, teacherThinking, thinking } = config;
  const knowsMore =
    feedback !== 'none' || isInstructed(config) || teacherModel || (teacherThinking && !thinking);
  if (knowsMore || whyUnused('divergence', config)) return undefined;
  return 'Without feedback the teacher knows no more than the student, so it has nothing to teach. Choose feedback, an instruction, examples or a teacher model, or let only the teacher think.';
}
