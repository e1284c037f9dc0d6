// Notices that the teacher is getting worse, which comes before the student's fall.
import { type Point, pointsOf } from '../experiments/curves.ts';
import { type BranchSettings, type RunConfig, whyUnused } from '../settings/config.ts';
import { type StepMetrics, TEACHER_SAMPLES } from '../train/report/report.ts';
import type { RunRecord } from './record.ts';
import { forksOf, latestConfig } from './settings-log.ts';

/** A fall counts when it is at least this, and this many standard errors. */
const LEAST_FALL = 0.05;
const STANDARD_ERRORS = 2;
/**
 * Over the cube of the questions, this is added to a score's variance, so that not even 0 or 1 is exact.
 * Chosen by simulation: it is an error of a whole question in five, and of under half a one in 32.
 */
const FEW_QUESTIONS = 5;

export interface TeacherDecay {
  /** The teacher's accuracy at its best, and now. */
  peak: Point;
  latest: Point;
  /** What to change in a branch. */
  remedy: BranchSettings;
}

export const WHY_TEACHERS_DECAY =
  'The student trains without feedback, so it slowly loses the skill of reading feedback. The teacher is an average of the student, and loses that skill too. The student then imitates a worse teacher.';

/** An older run has no count. Its task made as many as the setting, but a file may have had only one. */
function questionsAt({ teacherQuestions }: StepMetrics, config: RunConfig): number {
  return teacherQuestions ?? (config.data ? 1 : config.evalQuestions);
}

/**
 * Null while the teacher holds up, and for one that cannot decay or is meant to be wrong. A branch
 * answers only for what has happened since its fork.
 */
export function teacherDecay(record: RunRecord): TeacherDecay | null {
  const config = latestConfig(record);
  if (whyUnused('teacherUpdate', config) || config.feedback === 'shuffled') return null;
  const points = pointsOf(record.metrics.slice(forksOf(record).at(-1)?.step), 'teacherAccuracy');
  const latest = points.at(-1);
  if (!latest) return null;
  const questionsOf = ({ step }: Point): number => questionsAt(record.metrics[step], config);
  const sampling = (point: Point): number =>
    (point.value * (1 - point.value)) /
    (questionsOf(point) * Math.min(config.evalSamples, TEACHER_SAMPLES));
  const variance = (point: Point): number =>
    sampling(point) + FEW_QUESTIONS / questionsOf(point) ** 3;
  // The best of many scores is about this many standard errors too high by luck.
  const luck = Math.sqrt(2 * Math.log(Math.max(1, points.length - 1)));
  const clearlyHigher = points.filter((point) => {
    const noise =
      STANDARD_ERRORS * Math.sqrt(variance(point) + variance(latest)) +
      luck * Math.sqrt(sampling(point));
    return point.value - latest.value >= Math.max(LEAST_FALL, noise);
  });
  if (clearlyHigher.length === 0) return null;
  const peak = clearlyHigher.reduce((high, point) => (point.value >= high.value ? point : high));
  const remedy: BranchSettings =
    config.teacherUpdate === 'gated' ? { teacherRate: 0 } : { teacherUpdate: 'gated' };
  return { peak, latest, remedy };
}
