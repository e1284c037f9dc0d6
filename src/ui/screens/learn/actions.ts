import type { Choices } from '../../../settings/choices.ts';
import { openLink } from '../../state/address-bar.ts';
import { useInspectedToken } from '../../state/inspected-token.ts';
import { writeLink } from '../../state/link.ts';
import { reset, train } from '../../state/run/actions.ts';
import type { LessonName } from '../../state/view.ts';
import { LESSONS } from './lessons.ts';

export function lessonLink(name: LessonName, change: Choices = {}): string {
  const { screen, settings } = LESSONS[name];
  return writeLink(screen, { ...settings, ...change }, { 'learn.lesson': name });
}

/** Sets every control, and clears what the lesson's screen still shows from before. */
export function startLesson(name: LessonName, change?: Choices): void {
  if (LESSONS[name].screen === 'train') reset();
  else useInspectedToken.setState({ inspected: null });
  openLink(lessonLink(name, change));
}

/** Does a trial's task for the reader. */
export function demonstrate(name: LessonName, change: Choices): void {
  startLesson(name, change);
  if (LESSONS[name].screen === 'train') train();
}
