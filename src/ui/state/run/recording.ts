// The Train screen's run in storage. Only one tab at a time may write a run.
import { InputError } from '../../../common/errors.ts';
import { withNewId } from '../../../runs/branch.ts';
import { keepEarlier } from '../../../runs/earlier-checkpoints.ts';
import { newRecord, type RunContext, TRAIN_ORIGIN } from '../../../runs/record.ts';
import { resumedRecord, type SavedRun } from '../../../runs/saved-run.ts';
import type { RunConfig } from '../../../settings/config.ts';
import type { QuestionSets } from '../../../tasks/questions.ts';
import type { StepMetrics } from '../../../train/report/report.ts';
import { findRun, flushRuns, saveRun } from '../saved-runs/store.ts';
import { rememberLastRun } from './last-run.ts';

/** Long enough for a tab that is closing to let go. */
const LOCK_WAIT_MS = 1000;

type Unlock = () => void;

/** Null where there are no Web Locks: on plain HTTP, or with storage blocked. */
function lock(id: string): Promise<Unlock | null> {
  if (!navigator.locks) return Promise.resolve(null);
  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(LOCK_WAIT_MS);
    navigator.locks
      .request(`sr-opsd-run-${id}`, { signal }, () => new Promise<void>((done) => resolve(done)))
      .catch(() => {
        if (!signal.aborted) return resolve(null);
        reject(
          new InputError('This run is open in another tab. Close that tab, or press Reset there.'),
        );
      });
  });
}

interface Progress {
  metrics: StepMetrics[];
  seconds: number;
  checkpoint?: Uint8Array;
  /** How many are wanted, which can change on the way. */
  steps: number;
}

export class Recording {
  private constructor(
    public run: SavedRun,
    private readonly unlock: Unlock | null,
  ) {}

  static begin(config: RunConfig, context: RunContext, data?: QuestionSets): Promise<Recording> {
    return Recording.ofNew({ record: newRecord(TRAIN_ORIGIN, config, context), data });
  }

  /** For a run that no other tab can know of yet. */
  static async ofNew(run: SavedRun): Promise<Recording> {
    return new Recording(run, await lock(run.record.id).catch(() => null));
  }

  /** Reads the run only once it is ours, since another tab may have gone on with it. */
  static async reopen(id: string): Promise<Recording> {
    const unlock = await lock(id);
    try {
      const run = await findRun(id);
      // Without a lock, a copy is the only way to keep out of another tab's way.
      const record = unlock ? run.record : withNewId(run.record);
      return new Recording({ ...run, record }, unlock);
    } catch (error) {
      unlock?.();
      throw error;
    }
  }

  /** The size of a pass is kept, or the next resumption would run out of memory again. */
  goOnIn(context: RunContext, { microBatchTokens }: RunConfig): void {
    const record = resumedRecord(this.run.record, context);
    this.run = {
      ...this.run,
      record: { ...record, config: { ...record.config, microBatchTokens } },
    };
  }

  /** Returns the run's id. */
  save({ metrics, seconds, checkpoint, steps }: Progress): string {
    const { record, data } = this.run;
    const config = { ...record.config, steps };
    const earlier = keepEarlier(this.run.earlier, metrics, this.run.checkpoint);
    this.run = { record: { ...record, config, metrics, seconds }, checkpoint, earlier, data };
    saveRun(this.run);
    rememberLastRun(record.id);
    return record.id;
  }

  /** The next tab to open the run finds all of it. */
  async close(): Promise<void> {
    await flushRuns();
    this.unlock?.();
  }
}
