// The run file that `train --out` keeps up to date, and `--resume` and `export` read.
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../../common/errors.ts';
import { isFinished } from '../../runs/record.ts';
import type { RunStore } from '../../runs/recorder.ts';
import {
  LARGEST_RUN_BYTES,
  readRunFile,
  RUN_FILE_EXTENSION,
  writeRunFile,
} from '../../runs/run-file.ts';
import type { SavedRun } from '../../runs/saved-run.ts';
import { prepareFolder, writeFiles } from './output-folder.ts';

export const FILE_IN_FOLDER = `run${RUN_FILE_EXTENSION}`;
/** Steps are left unsaved when saving each would take more than this share of the time. */
const SAVING_SHARE = 0.1;

/** `path` is a run file, or a folder of `--out`. */
export function runFileAt(path: string): string {
  if (!existsSync(path)) throw new InputError(`There is no file or folder ${path}.`);
  const file = statSync(path).isDirectory() ? join(path, FILE_IN_FOLDER) : path;
  if (existsSync(file)) return file;
  throw new InputError(`${path} holds no ${FILE_IN_FOLDER}. Give a folder that train --out wrote.`);
}

export function readRun(file: string): Promise<SavedRun> {
  if (statSync(file).size > LARGEST_RUN_BYTES) throw new InputError(`${file} is over 2 GB.`);
  try {
    return readRunFile(readFileSync(file), file);
  } catch (error) {
    throw new InputError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks. A container may give this process the id of the one that was killed.
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Holds a run file for this process, until it exits. */
export class DiskStore implements RunStore {
  private unsaved?: SavedRun;
  private nextSaveAt = 0;

  constructor(readonly file: string) {
    prepareFolder(dirname(file));
    const lock = `${file}.lock`;
    const holder = existsSync(lock) ? Number(readFileSync(lock, 'utf8')) : 0;
    if (isRunning(holder)) {
      throw new InputError(
        `Process ${holder} is training ${file}. Wait for it, or delete ${lock} if it is something else.`,
      );
    }
    writeFileSync(lock, String(process.pid));
    process.once('exit', () => rmSync(lock, { force: true }));
  }

  /** Refuses to overwrite a run. */
  static inNewFolder(folder: string): DiskStore {
    const file = join(folder, FILE_IN_FOLDER);
    if (!existsSync(file)) return new DiskStore(file);
    throw new InputError(
      `${folder} holds a run already. Go on with it by --resume ${folder}, or give --out another folder.`,
    );
  }

  async save(run: SavedRun): Promise<void> {
    this.unsaved = run;
    if (performance.now() >= this.nextSaveAt || isFinished(run.record)) await this.close();
  }

  async close(): Promise<void> {
    if (!this.unsaved) return;
    const began = performance.now();
    writeFiles(dirname(this.file), { [basename(this.file)]: await writeRunFile(this.unsaved) });
    this.unsaved = undefined;
    this.nextSaveAt = began + (performance.now() - began) / SAVING_SHARE;
  }
}
