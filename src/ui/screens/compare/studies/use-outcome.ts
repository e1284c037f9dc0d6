import { useMemo } from 'react';
import { useStore } from 'zustand';
import { configKey, plannedRuns, type Study } from '../../../../experiments/study.ts';
import { type Row, summarise } from '../../../../experiments/summary.ts';
import { withOwnLoss } from '../../../../runs/labels.ts';
import type { RunRecord } from '../../../../runs/record.ts';
import { figureCaption, studyTables } from '../../../../runs/tables/study-tables.ts';
import type { Table } from '../../../../runs/tables/table.ts';
import { type Job, resultsOf } from './job.ts';
import type { Plan } from './plans.ts';

export interface Outcome {
  rows: Row[];
  /** In the plan's order, whichever finished first. */
  records: RunRecord[];
  tables: Table[];
  /** For its figure. */
  caption: string;
}

/** What the job has found so far. It changes when a run ends, not at every step. */
export function useOutcome<Kind extends Study>(job: Job<Kind>, { study }: Plan<Kind>): Outcome {
  const finished = useStore(job.store, (state) => state.finished);
  const loaded = useStore(
    job.store,
    ({ context }) => context && withOwnLoss(context.model.name, context.loss),
  );
  return useMemo(() => {
    const results = resultsOf(finished);
    const rows = summarise(study, results);
    const modelName = loaded ?? study.variants[0].config.model;
    return {
      rows,
      records: plannedRuns([study], results).flatMap((run) => finished.get(configKey(run)) ?? []),
      tables: studyTables(study, rows, modelName),
      caption: figureCaption(study, modelName),
    };
  }, [study, finished, loaded]);
}
