// Saved runs to and from files.
import { InputError } from '../../../common/errors.ts';
import { withNewId } from '../../../runs/branch.ts';
import { nextStep } from '../../../runs/saved-run.ts';
import { saveFile } from '../../save-file.ts';
import { findRun, flushRuns, saveRun } from './store.ts';

export async function downloadRun(id: string): Promise<void> {
  const { RUN_FILE_EXTENSION, writeRunFile } = await import('../../../runs/run-file.ts');
  const run = await findRun(id);
  const { firstConfig: config, metrics } = run.record;
  const name = `${config.method}-seed-${config.seed}-step-${nextStep(metrics)}`;
  saveFile(name + RUN_FILE_EXTENSION, new Blob([await writeRunFile(run)]));
}

/** Adds a file's run to the saved ones, and returns its id. */
export async function importRun(file: File): Promise<string> {
  const { LARGEST_RUN_BYTES, readRunFile } = await import('../../../runs/run-file.ts');
  if (file.size > LARGEST_RUN_BYTES) throw new InputError(`${file.name} is over 2 GB.`);
  const run = await readRunFile(new Uint8Array(await file.arrayBuffer()), file.name);
  // The run that it was exported from may have gone on since, and must not be overwritten.
  const record = withNewId(run.record);
  saveRun({ ...run, record });
  await flushRuns();
  return record.id;
}
