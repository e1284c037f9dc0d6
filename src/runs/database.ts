// Saved runs in the browser. A record and its checkpoint are written in one transaction, so they
// are always of the same step. Questions are kept once, however many runs use them.
import { type IDBPDatabase, type IDBPObjectStore, type IDBPTransaction, openDB } from 'idb';
import { InputError, messageOf } from '../common/errors.ts';
import { interruptionPoint } from '../common/interrupt.ts';
import type { QuestionSets } from '../tasks/questions.ts';
import type { StepAnswers } from './answers.ts';
import { readRecord, type RunRecord, toStored } from './record.ts';
import type { EarlierCheckpoint, SavedRun } from './saved-run.ts';

const NAME = 'sr-opsd-runs';
const VERSION = 1;
const RUNS = 'runs';
/**
 * The latest by the run's id, and earlier ones by [id, step]. Answers are here too, since a new store
 * would take a new version, which an older page in another tab could not open.
 */
const CHECKPOINTS = 'checkpoints';
/** By their fingerprint, on which the runs have an index of this name. */
const QUESTIONS = 'questions';
const STORES = [RUNS, CHECKPOINTS, QUESTIONS];

export interface Unreadable {
  id: string;
  problem: string;
}

const stepsOf = (name: string): IDBKeyRange => IDBKeyRange.bound([name, 0], [name, Infinity]);
const answersOf = (id: string): string => `${id}/answers`;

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
    for await (const { key, value } of transaction.objectStore(CHECKPOINTS).iterate(stepsOf(id))) {
      earlier.push({ step: (key as [string, number])[1], checkpoint: value as Uint8Array });
    }
    const answers = await transaction.objectStore(CHECKPOINTS).getAll(stepsOf(answersOf(id)));
    return { record, checkpoint, earlier, data, answers: answers as StepAnswers[] };
  });
  return stored.record && { ...stored, record: readRecord(stored.record, `Saved run ${id}`) };
}

/** Empty when the run has none. */
export function loadAnswers(id: string): Promise<StepAnswers[]> {
  return using(
    (database) => database.getAll(CHECKPOINTS, stepsOf(answersOf(id))) as Promise<StepAnswers[]>,
  );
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

/** Leaves just these under [name, step]. A step's value never changes, so each is written once. */
async function keepSteps(
  store: IDBPObjectStore<unknown, string[], typeof CHECKPOINTS, 'readwrite'>,
  name: string,
  values: [step: number, value: unknown][],
): Promise<void> {
  const keys = (await store.getAllKeys(stepsOf(name))) as [string, number][];
  const stale = new Set(keys.map(([, step]) => step));
  const added = values.filter(([step]) => !stale.delete(step));
  for (const step of stale) await store.delete([name, step]);
  for (const [step, value] of added) await store.put(value, [name, step]);
}

export async function storeRun(run: SavedRun): Promise<void> {
  const { record, checkpoint, earlier = [], data, answers = [] } = run;
  await writing(async (transaction) => {
    await transaction.objectStore(RUNS).put(toStored(record));
    const checkpoints = transaction.objectStore(CHECKPOINTS);
    if (checkpoint) await checkpoints.put(checkpoint, record.id);
    await keepSteps(
      checkpoints,
      record.id,
      earlier.map((each) => [each.step, each.checkpoint]),
    );
    await keepSteps(
      checkpoints,
      answersOf(record.id),
      answers.map((each) => [each.step, each]),
    );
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
        checkpoints.delete(stepsOf(id)),
        checkpoints.delete(stepsOf(answersOf(id))),
      ]),
    );
    for (const key of await questions.getAllKeys()) {
      if ((await runs.index(QUESTIONS).count(key)) === 0) await questions.delete(key);
    }
  });
}
