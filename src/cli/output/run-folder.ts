// The folder that `--out` names: a study's finished runs, and its tables and figures.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../../common/errors.ts';
import { runKey } from '../../runs/identity.ts';
import { readRecord, type RunContext, type RunRecord, toStored } from '../../runs/record.ts';
import type { RunConfig } from '../../settings/config.ts';
import { prepareFolder, writeFiles } from './output-folder.ts';

const RUNS = 'runs';

/** The runs that a folder holds already. One that cannot be read is reported when it is needed. */
export function runsIn(folder?: string): RunRecord[] {
  const runs = folder === undefined ? '' : join(folder, RUNS);
  return (existsSync(runs) ? readdirSync(runs) : []).flatMap((name) => {
    try {
      return [readRecord(JSON.parse(readFileSync(join(runs, name), 'utf8')), name)];
    } catch {
      return [];
    }
  });
}

export class RunFolder {
  constructor(private readonly folder: string) {
    prepareFolder(join(folder, RUNS));
  }

  find(config: RunConfig, context: RunContext): RunRecord | undefined {
    const path = join(this.folder, RUNS, `${runKey(config, context)}.json`);
    if (!existsSync(path)) return undefined;
    try {
      return readRecord(JSON.parse(readFileSync(path, 'utf8')), path);
    } catch (error) {
      const cause =
        error instanceof InputError
          ? error.message
          : `${path} cannot be read (${messageOf(error)}).`;
      throw new InputError(`${cause} Delete the file to make that run again.`);
    }
  }

  keep(record: RunRecord): void {
    const name = `${runKey(record.firstConfig, record)}.json`;
    this.write(join(RUNS, name), `${JSON.stringify(toStored(record))}\n`);
  }

  write(name: string, text: string): void {
    writeFiles(this.folder, { [name]: text });
  }
}
