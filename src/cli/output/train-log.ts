// The JSON Lines of `train --log`. Each begins with its run and its step, which tells a log from any other file.
import { appendFileSync, createReadStream, openSync, statSync, truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../../common/errors.ts';
import type { RunRecord } from '../../runs/record.ts';
import { RUN_FILE_EXTENSION } from '../../runs/run-file.ts';
import { nextStep } from '../../runs/saved-run.ts';
import type { StepReport } from '../../train/report/report.ts';
import { prepareFolder } from './output-folder.ts';
import { jsonLine } from './printable.ts';
import { responseLine } from './responses.ts';

function linesOf({ answers = [], rollouts, rehearsal }: StepReport): object[] {
  return [
    ...answers.flatMap(({ set, responses, ...question }) =>
      responses.map(({ text, verdict }) => ({
        ...(set === undefined ? { kind: 'held-out' } : { kind: 'evaluation', set }),
        ...responseLine(question, text, verdict),
      })),
    ),
    ...rollouts.map(({ response, verdict, given, teacherContext, ...question }) => ({
      kind: given ? 'solution' : 'rollout',
      ...responseLine(question, response, given ? undefined : verdict),
      teacherContext,
    })),
    ...(rehearsal?.responses ?? []).map(({ prompt, response }) => ({
      kind: 'rehearsal',
      ...responseLine({ prompt }, response),
    })),
  ];
}

function writingTo<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw new InputError(`Cannot write the log ${path}: ${messageOf(error)}`);
  }
}

/** A pipe or a terminal holds nothing that could be lost. */
function holdsAnything(path: string): boolean {
  const found = writingTo(path, () => statSync(path, { throwIfNoEntry: false }));
  if (found?.isDirectory()) throw new InputError(`${path} is a folder. Give --log a file.`);
  return found !== undefined && found.isFile() && found.size > 0;
}

const notOurs = (path: string): InputError =>
  new InputError(
    `${path} exists, and is not the log of this run. Give --log a new file, so that nothing is overwritten.`,
  );

/** The bytes of the lines before `step`. Throws unless every line is of the run `id`. */
async function lengthBefore(path: string, id: string, step: number): Promise<number> {
  // In Latin-1 a character is a byte.
  const start = Buffer.from(`{"run":${jsonLine(id)},"step":`).toString('latin1');
  let [read, kept, rest] = [0, 0, ''];
  for await (const chunk of createReadStream(path, 'latin1')) {
    const lines = (rest + (chunk as string)).split('\n');
    rest = lines.pop() ?? '';
    // A killed process may have left the start of a line.
    const isOurs = start.startsWith(rest.slice(0, start.length));
    if (!isOurs || !lines.every((line) => line.startsWith(start))) throw notOurs(path);
    for (const line of lines) {
      read += line.length + 1;
      if (parseInt(line.slice(start.length)) < step) kept = read;
    }
  }
  if (read === 0 && rest.length < start.length) throw notOurs(path);
  return kept;
}

/** Refuses what it can before a model has loaded. Only a resumed run can have a log already. */
export function prepareLog(path: string, isResumed: boolean): void {
  if (path === '') throw new InputError('--log needs the name of a file.');
  if (path.endsWith(RUN_FILE_EXTENSION))
    throw new InputError(`${path} is the name of a run file. Give --log another.`);
  if (holdsAnything(path) && !isResumed) throw notOurs(path);
  if (!statSync(path, { throwIfNoEntry: false })) prepareFolder(dirname(path));
}

/** Returns what logs a step. Steps that the run will take again are dropped, so each is there once. */
export async function openLog(
  path: string,
  { id, metrics }: RunRecord,
): Promise<(report: StepReport) => void> {
  const file = writingTo(path, () => openSync(path, 'a'));
  if (holdsAnything(path)) {
    const length = await lengthBefore(path, id, nextStep(metrics));
    writingTo(path, () => truncateSync(path, length));
  }
  return (report) => {
    const { step } = report.metrics;
    for (const line of linesOf(report))
      writingTo(path, () => appendFileSync(file, `${jsonLine({ run: id, step, ...line })}\n`));
  };
}
