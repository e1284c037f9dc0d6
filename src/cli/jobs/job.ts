// A job trains a study's runs, one after another on one loaded model.
import { setImmediate } from 'node:timers/promises';
import type { RunConfig } from '../../settings/config.ts';
import { describePhase, SLOW_STEP_MS } from '../../train/report/progress.ts';
import type { StepMetrics } from '../../train/report/report.ts';
import type { OpenRun } from '../input/open-run.ts';
import { trainerFor } from '../input/open-trainer.ts';

export type RunNews =
  | { kind: 'step'; metrics: StepMetrics; seconds: number }
  /** From within a slow step. */
  | { kind: 'phase'; phase: string };

export interface Job {
  train(config: RunConfig, onNews: (news: RunNews) => void): Promise<void>;
  /** A run in hand rejects. */
  close(): void;
}

/** A job in this process. */
export function localJob(run: Omit<OpenRun, 'config' | 'given'>): Job {
  const closed = new AbortController();
  return {
    async train(config, onNews) {
      const trainer = trainerFor({ ...run, config });
      try {
        while (!trainer.finished) {
          const began = performance.now();
          const { metrics } = await trainer.step(closed.signal, {
            onProgress(progress) {
              if (performance.now() - began <= SLOW_STEP_MS) return;
              onNews({ kind: 'phase', phase: describePhase(progress) });
            },
          });
          onNews({ kind: 'step', metrics, seconds: (performance.now() - began) / 1000 });
          // Messages between processes wait for the event loop.
          await setImmediate();
        }
      } finally {
        trainer.release();
      }
    },
    close: () => closed.abort(),
  };
}
