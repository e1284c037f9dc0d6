// The Train screen's run in storage. Only one tab at a time may write a run.
import { InputError } from '../../../common/errors.ts';
import { withNewId } from '../../../runs/branch.ts';
import { Recorder, type RunStore } from '../../../runs/recorder.ts';
import type { SavedRun } from '../../../runs/saved-run.ts';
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

function browserStore(unlock: Unlock | null): RunStore {
  return {
    save(run) {
      saveRun(run);
      rememberLastRun(run.record.id);
    },
    // The next tab to open the run finds all of it.
    close: () => flushRuns().then(unlock),
  };
}

/** For a run that no other tab can know of yet. */
export async function recordNew(run: SavedRun): Promise<Recorder> {
  return new Recorder(run, browserStore(await lock(run.record.id).catch(() => null)));
}

/** Reads the run only once it is ours, since another tab may have gone on with it. */
export async function recordSaved(id: string): Promise<Recorder> {
  const unlock = await lock(id);
  try {
    const run = await findRun(id);
    // Without a lock, a copy is the only way to keep out of another tab's way.
    const record = unlock ? run.record : withNewId(run.record);
    return new Recorder({ ...run, record }, browserStore(unlock));
  } catch (error) {
    unlock?.();
    throw error;
  }
}
