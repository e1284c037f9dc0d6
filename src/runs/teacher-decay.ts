// Notices that the teacher is getting worse, which comes before the student's fall.
import { type Point, pointsOf } from '../experiments/curves.ts';
import type { BranchSettings } from '../settings/config.ts';
import { TEACHER_SAMPLES } from '../train/evaluate.ts';
import type { RunRecord } from './record.ts';
import { forksOf, latestConfig } from './settings-log.ts';

/** A fall counts when it is at least this, and this many standard errors. */
const LEAST_FALL = 0.05;
const STANDARD_ERRORS = 2;

export interface TeacherDecay {
  /** The teacher's accuracy at its best, and now. */
  peak: Point;
  latest: Point;
  /** What to change in a branch. */
  remedy: BranchSettings;
}

export const WHY_TEACHERS_DECAY =
  'The student trains without feedback, so it slowly loses the skill of reading feedback. The teacher is an average of the student, and loses that skill too. The student then imitates a worse teacher.';

/**
 * Null while the teacher holds up, and for one that cannot decay or is meant to be wrong. A branch
 * answers only for what has happened since its fork.
 */
export function teacherDecay(record: RunRecord): TeacherDecay | null {
  const config = latestConfig(record);
  if (config.teacherRate === 0 || config.feedback === 'shuffled') return null;
  const points = pointsOf(record.metrics.slice(forksOf(record).at(-1)?.step), 'teacherAccuracy');
  if (points.length === 0) return null;
  const peak = points.reduce((high, point) => (point.value >= high.value ? point : high));
  const latest = points[points.length - 1];
  const samples = config.evalQuestions * Math.min(config.evalSamples, TEACHER_SAMPLES);
  const variance = ({ value }: Point): number => (value * (1 - value)) / samples;
  const noise = STANDARD_ERRORS * Math.sqrt(variance(peak) + variance(latest));
  if (peak.value - latest.value < Math.max(LEAST_FALL, noise)) return null;
  const remedy: BranchSettings =
    config.teacherUpdate === 'gated' ? { teacherRate: 0 } : { teacherUpdate: 'gated' };
  return { peak, latest, remedy };
}
