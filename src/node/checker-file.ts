// The ES module of `--checker`.
import { InputError } from '../common/errors.ts';
import { type Checker, ownCheck } from '../tasks/checkers/own.ts';
import type { Check } from '../tasks/task.ts';
import { importUserModule, printingAside, type UserModule } from './user-module.ts';

export type CheckerFile = { check: Check } & Pick<UserModule, 'identity'>;

export async function loadChecker(path: string): Promise<CheckerFile> {
  const name = `The checker ${path}`;
  const { exports, identity } = await importUserModule(path, name);
  const checker = exports.default;
  if (typeof checker !== 'function') {
    throw new InputError(
      `${name} has no function as its default export. Write: export default ({ question, response }) => ({ correct: … })`,
    );
  }
  const check = ownCheck((attempt) => printingAside(() => (checker as Checker)(attempt)), name);
  return { check, identity };
}
