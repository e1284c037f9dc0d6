// Saved runs in the browser. A record and its checkpoint are written in one transaction, so they
// are always of the same step. Questions are kept once, however many runs use them.
import { type IDBPDatabase, type IDBPTransaction, openDB } from 'idb';
import { InputError, messageOf } from '../common/errors.ts';
import { interruptionPoint } from '../common/interrupt.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import { readRecord, type RunRecord, toStored } from './record.ts';
import type { EarlierCheckpoint, SavedRun } from './saved-run.ts';

const NAME = 'sr-opsd-runs';
const VERSION = 1;
const RUNS = 'runs';
/** The latest by the run's id, and earlier ones by [id, step]. */
const CHECKPOINTS = 'checkpoints';
/** By their fingerprint, on which the runs have an index of this name. */
const QUESTIONS = 'questions';
const STORES = [RUNS, CHECKPOINTS, QUESTIONS];

export interface Unreadable {
  id: string;
  problem: string;
}

const earlierOf = (id: string): IDBKeyRange => IDBKeyRange.bound([id, 0], [id, Infinity]);

let connection: Promise<IDBPDatabase> | undefined;

function forget(): void {
  void connection?.then((database) => database.close()).catch(() => undefined);
  connection = undefined;
}

function explain(error: unknown): string {
  const name = error instanceof Error ? error.name : '';
  if (name === 'QuotaExceededError') {
    return 'The browser’s storage for this site is full. Delete some saved runs or cached models.';
  }
  if (name === 'VersionError') {
    return `The saved runs are in a newer layout than version ${VERSION}, which this page reads. Reload the page.`;
  }
  return `The browser’s storage is unavailable (${messageOf(error) || name}). Allow this site to store data, or leave private browsing.`;
}

function createStores(database: IDBPDatabase): void {
  database.createObjectStore(RUNS, { keyPath: 'id' }).createIndex(QUESTIONS, 'dataFingerprint');
  database.createObjectStore(CHECKPOINTS);
  database.createObjectStore(QUESTIONS);
}

/** Rejects with an InputError that says what to do. */
async function using<T>(work: (database: IDBPDatabase) => Promise<T>): Promise<T> {
  try {
    connection ??= openDB(NAME, VERSION, {
      upgrade: createStores,
      // A newer page in another tab is waiting to upgrade.
      blocking: forget,
      terminated: forget,
    });
    return await work(await connection);
  } catch (error) {
    forget();
    throw new InputError(explain(error));
  }
}

/** A record that cannot be read is reported and left as it is. */
export async function loadRuns(): Promise<{ records: RunRecord[]; unreadable: Unreadable[] }> {
  const stored = await using((database) => database.getAll(RUNS) as Promise<{ id: string }[]>);
  const records: RunRecord[] = [];
  const unreadable: Unreadable[] = [];
  for (const value of stored) {
    try {
      records.push(readRecord(value, `Saved run ${value.id}`));
    } catch (error) {
      unreadable.push({ id: value.id, problem: messageOf(error) });
    }
    await interruptionPoint();
  }
  return { records, unreadable };
}

/** Undefined when there is no such run. */
export async function loadRecord(id: string): Promise<RunRecord | undefined> {
  const stored = await using((database): Promise<unknown> => database.get(RUNS, id));
  return stored === undefined ? undefined : readRecord(stored, `Saved run ${id}`);
}

/** Undefined when there is no such run. */
export async function loadRun(id: string): Promise<SavedRun | undefined> {
  const stored = await using(async (database) => {
    const transaction = database.transaction(STORES);
    const get = <T>(store: string, key: string): Promise<T | undefined> =>
      transaction.objectStore(store).get(key) as Promise<T | undefined>;
    const record = await get<RunRecord>(RUNS, id);
    const checkpoint = await get<Uint8Array>(CHECKPOINTS, id);
    const data = await get<QuestionSets>(QUESTIONS, record?.dataFingerprint ?? '');
    const earlier: EarlierCheckpoint[] = [];
    for await (const { key, value } of transaction
      .objectStore(CHECKPOINTS)
      .iterate(earlierOf(id))) {
      earlier.push({ step: (key as [string, number])[1], checkpoint: value as Uint8Array });
    }
    return { record, checkpoint, earlier, data };
  });
  return stored.record && { ...stored, record: readRecord(stored.record, `Saved run ${id}`) };
}

/** All of `changes`, or none. */
function writing(
  changes: (transaction: IDBPTransaction<unknown, string[], 'readwrite'>) => Promise<void>,
): Promise<unknown> {
  return using((database) => {
    const transaction = database.transaction(STORES, 'readwrite');
    const made = changes(transaction).catch((error: unknown) => {
      // A request that fails aborts its transaction, but one that throws at once does not.
      if (!transaction.error) transaction.abort();
      throw error;
    });
    return Promise.all([made, transaction.done]);
  });
}

export async function storeRun(run: SavedRun): Promise<void> {
  const { record, checkpoint, earlier = [], data } = run;
  await writing(async (transaction) => {
    await transaction.objectStore(RUNS).put(toStored(record));
    const checkpoints = transaction.objectStore(CHECKPOINTS);
    if (checkpoint) await checkpoints.put(checkpoint, record.id);
    // An earlier checkpoint never changes, so each is written once.
    const keys = (await checkpoints.getAllKeys(earlierOf(record.id))) as [string, number][];
    const stale = new Set(keys.map(([, step]) => step));
    const added = earlier.filter(({ step }) => !stale.delete(step));
    for (const step of stale) await checkpoints.delete([record.id, step]);
    for (const each of added) await checkpoints.put(each.checkpoint, [record.id, each.step]);
    const [questions, key] = [transaction.objectStore(QUESTIONS), record.dataFingerprint];
    if (data && key && (await questions.count(key)) === 0) await questions.put(data, key);
  });
}

export async function eraseRuns(ids: string[]): Promise<void> {
  await writing(async (transaction) => {
    const [runs, checkpoints, questions] = STORES.map((name) => transaction.objectStore(name));
    await Promise.all(
      ids.flatMap((id) => [
        runs.delete(id),
        checkpoints.delete(id),
        checkpoints.delete(earlierOf(id)),
      ]),
    );
    for (const key of await questions.getAllKeys()) {
      if ((await runs.index(QUESTIONS).count(key)) === 0) await questions.delete(key);
    }
  });
}
