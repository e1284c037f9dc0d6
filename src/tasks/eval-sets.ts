// The further evaluation sets of a run, as its setting names them: NAME=FILE on each line.
import { InputError } from '../common/errors.ts';
import { brief } from './verdict.ts';

export interface EvalSet {
  name: string;
  /** A path, a URL, a hub id or a public set. */
  source: string;
}

const LONGEST_NAME = 40;

const shown = (text: string): string => JSON.stringify(brief(text));

/** A name becomes a key of an object, and a part of paths such as `evals.NAME.avgAtK`. */
export function checkEvalName(name: string): void {
  if (!name) throw new InputError('An evaluation set needs a name.');
  const subject = `An evaluation set cannot be named ${shown(name)}`;
  if (name in Object.prototype || name === 'prototype')
    throw new InputError(`${subject}, which JavaScript reserves.`);
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]*$/u.test(name) || name.length > LONGEST_NAME) {
    throw new InputError(
      `${subject}. Use up to ${LONGEST_NAME} letters, digits, - and _, beginning with a letter or a digit.`,
    );
  }
}

function readLine(line: string): EvalSet {
  // A URL may have more of them.
  const at = line.indexOf('=');
  const [name, source] = [line.slice(0, at).trim(), line.slice(at + 1).trim()];
  if (at < 0 || !source) {
    throw new InputError(`also-eval must be NAME=FILE, as in sums=sums.csv; got ${shown(line)}.`);
  }
  checkEvalName(name);
  return { name, source };
}

/** Throws an InputError that names the first bad line. */
export function readEvalSets(text: string): EvalSet[] {
  const lines = text.split('\n').filter((line) => line.trim());
  const sets = lines.map(readLine);
  const names = new Set<string>();
  for (const { name } of sets) {
    if (names.has(name)) throw new InputError(`Two evaluation sets are named ${shown(name)}.`);
    names.add(name);
  }
  return sets;
}

/** The inverse of `readEvalSets`. */
export function writeEvalSets(sets: EvalSet[]): string {
  return sets.map(({ name, source }) => `${name}=${source}`).join('\n');
}
