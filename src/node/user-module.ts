// An ES module that the user names with a flag.
import { AsyncLocalStorage } from 'node:async_hooks';
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeFingerprint } from '../common/digest.ts';
import { InputError, messageOf } from '../common/errors.ts';

export interface UserModule {
  exports: Record<string, unknown>;
  /** What a saved run keeps of it. Neither is enough to find or to run it. */
  identity: { name: string; fingerprint: string };
}

let inUsersCode: AsyncLocalStorage<true> | undefined;

/** What `work` prints goes to standard error, also after it has awaited: standard output is for results. */
export function printingAside<T>(work: () => T): T {
  if (!inUsersCode) {
    const { stdout, stderr } = process;
    const [toResults, toLog] = [stdout, stderr].map((stream) => stream.write.bind(stream));
    stdout.write = (...args: unknown[]) =>
      Reflect.apply(inUsersCode?.getStore() ? toLog : toResults, undefined, args) as boolean;
    inUsersCode = new AsyncLocalStorage();
  }
  return inUsersCode.run(true, work);
}

/** `name` is for messages. */
export async function importUserModule(path: string, name: string): Promise<UserModule> {
  try {
    const identity = { name: basename(path), fingerprint: codeFingerprint(await readFile(path)) };
    const url = pathToFileURL(resolve(path)).href;
    const exports: unknown = await printingAside(() => import(/* @vite-ignore */ url));
    return { exports: exports as UserModule['exports'], identity };
  } catch (error) {
    throw new InputError(`${name} cannot be loaded: ${messageOf(error)}`);
  }
}
