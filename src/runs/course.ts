// How a run left its first settings, in words.
import { LIVE_KEYS } from '../settings/config.ts';
import { describeSetting } from './labels.ts';
import { configAt, COURSE_KEYS, forksOf, type SettingsLog } from './settings-log.ts';

const MOST_DESCRIBED = 2;

const DRAGGED_KEYS = COURSE_KEYS.filter((key) => LIVE_KEYS.some((live) => live === key));

interface Mark {
  step: number;
  label: string;
}

/** Where alpha or rho changed. A drag over consecutive steps is one change, with its last value. */
function dragsIn({ firstConfig, log }: SettingsLog): Mark[] {
  const drags: Mark[] = [];
  let [from, now, lastStep] = [firstConfig, firstConfig, -Infinity];
  for (const { step, changes } of log) {
    const moved = DRAGGED_KEYS.filter((key) => key in changes);
    if (moved.length === 0) continue;
    const begun = step === lastStep + 1 ? drags.pop() : undefined;
    [from, now, lastStep] = [begun ? from : now, { ...now, ...changes }, step];
    const net = DRAGGED_KEYS.filter((key) => now[key] !== from[key]);
    const words = (net.length > 0 ? net : moved).map((key) => describeSetting(now, key));
    drags.push({ step: begun?.step ?? step, label: words.join(', ') });
  }
  return drags;
}

/** What a chart marks, in order of step: each change of alpha or rho, and each other fork. */
export function marksOf(run: SettingsLog): Mark[] {
  const drags = dragsIn(run);
  const forks = forksOf(run).filter((fork) => !drags.some(({ step }) => step === fork.step));
  const marks = [...drags, ...forks.map(({ step }) => ({ step, label: 'fork' }))];
  return marks.sort((a, b) => a.step - b.step);
}

/** Such as "teacher-update gated from step 60" and "α 0.3 from step 80". */
export function describeCourse(run: SettingsLog): string[] {
  const drags = dragsIn(run);
  const ofForks = forksOf(run).flatMap(({ step, changes }) => {
    const keys = COURSE_KEYS.filter((key) => key in changes && !DRAGGED_KEYS.includes(key));
    const words = keys.map((key) => describeSetting(configAt(run, step), key));
    if (words.length > 0) return [`${words.join(', ')} from step ${step}`];
    return drags.some((drag) => drag.step === step) ? [] : [`branched at step ${step}`];
  });
  if (drags.length > MOST_DESCRIBED) return [...ofForks, `${drags.length} changes of α or ρ`];
  return [...ofForks, ...drags.map(({ step, label }) => `${label} from step ${step}`)];
}
