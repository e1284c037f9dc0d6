// What a run cannot do when its questions have no answers.
import { InputError } from '../../common/errors.ts';
import { type RunConfig, whyUnused } from '../../settings/config.ts';
import { hasTeacher, lossShares } from '../../settings/methods.ts';
import { teacherWarning } from '../../settings/notes.ts';
import { needsAnswers } from '../../tasks/checkers/match.ts';
import { lacksAnswer } from '../../tasks/questions.ts';
import type { Question } from '../../tasks/task.ts';
import type { StepContext } from './rollouts.ts';

/** The part of a run that goes by verdicts, in words, if any does. */
function goesByVerdicts(config: RunConfig): string | undefined {
  const { feedback, teacherUpdate, alphaSchedule } = config;
  if (lossShares(config).grpo) return 'GRPO';
  if (!hasTeacher(config)) return undefined;
  if (feedback === 'sibling' || feedback === 'environment') return `${feedback} feedback`;
  if (teacherUpdate === 'gated' && !whyUnused('teacherUpdate', config)) return 'the gated teacher';
  return alphaSchedule === 'adaptive' ? 'adaptive alpha' : undefined;
}

/** Throws an InputError that says what to add. It is for runs without a checker of the user's own. */
export function checkTeachable(
  { config, model }: StepContext,
  training: readonly Question[] = [],
): void {
  if (training.length === 0 || !training.every(lacksAnswer)) return;
  const refuse = (why: string): never => {
    throw new InputError(`The questions have no answers, ${why}`);
  };
  const part = needsAnswers(config) && goesByVerdicts(config);
  if (part) {
    refuse(
      `and ${part} needs to know which responses are right. Add answers, a pattern or a checker, or train without it.`,
    );
  }
  if (teacherWarning(config) && !model.teacher) {
    refuse(
      'and the teacher knows no more than the student. Add answers, an instruction, examples or a teacher model. With a pattern or a checker, environment feedback and GRPO also work.',
    );
  }
  const showsSolutions = hasTeacher(config) && ['solution', 'shuffled'].includes(config.feedback);
  if (showsSolutions && !training.some(({ solution }) => solution))
    refuse(`so ${config.feedback} feedback has nothing to show. Set feedback to none.`);
}
