// The other branches of the run on the screen, which its charts draw beside it.
import { useMemo } from 'react';
import { familyOf, firstOwnSteps } from '../../../runs/branch.ts';
import { describeCourse } from '../../../runs/course.ts';
import { dashOf } from '../../../runs/figures/plot.ts';
import type { RunRecord } from '../../../runs/record.ts';
import { forksOf } from '../../../runs/settings-log.ts';
import { useShallow } from 'zustand/react/shallow';
import { useSavedRuns } from '../saved-runs/store.ts';
import { useRun } from './store.ts';

/** More lines could not be told apart. */
const MOST_RELATIVES = 6;

export interface Relative {
  record: RunRecord;
  label: string;
  dash?: string;
  /** Up to here its line is another's. */
  firstStep: number;
}

export const branchLabel = (record: RunRecord): string =>
  forksOf(record).length > 0 ? describeCourse(record).join(', ') : 'the first run';

/** The latest few, oldest first. */
export function useRelatives(): Relative[] {
  const id = useRun(({ record }) => record?.id);
  const family = useRun(({ record }) => record && familyOf(record));
  const others = useSavedRuns(
    useShallow(({ records }) =>
      records.filter((record) => record.id !== id && familyOf(record) === family),
    ),
  );
  return useMemo(() => {
    // Its steps up to the fork are all that matter here, and they do not change.
    const own = useRun.getState().record;
    const records = others.slice(0, MOST_RELATIVES).reverse();
    const [, ...firstSteps] = own ? firstOwnSteps([own, ...records]) : [];
    return records.map((record, index) => ({
      record,
      label: branchLabel(record),
      dash: dashOf(index),
      firstStep: firstSteps[index] ?? 0,
    }));
  }, [others]);
}
