// The worker's entry point.
import { expose, proxy, transferHandlers } from 'comlink';
import { warmUpRuntime } from '../model/runtime/warm-up.ts';
import { reportUsedFiles } from '../offline/used-files.ts';
import { LongRowsError } from '../train/batch/long-rows.ts';
import { RunHost } from './host.ts';
import { loadSource } from './open-source.ts';
import type { WorkerApi } from './protocol.ts';

reportUsedFiles();

// Of an error, Comlink sends only the name, the message and the stack.
const thrown = transferHandlers.get('throw')!;
transferHandlers.set('throw', {
  ...thrown,
  serialize(caught: { value: unknown }) {
    const sent = thrown.serialize(caught) as [{ value: object }, Transferable[]];
    const { value: error } = caught;
    if (error instanceof LongRowsError) Object.assign(sent[0].value, { longRows: error.longRows });
    return sent;
  },
});

const api: WorkerApi = {
  runs: proxy(
    new RunHost((source, options) => {
      const isTiny = 'url' in source && !source.teacher;
      if (isTiny) void warmUpRuntime(options.placement);
      return loadSource(source, { ...options, isTiny });
    }),
  ),
  holdLock: (name) =>
    new Promise((held, refused) => {
      const holdForEver = (): Promise<never> => new Promise(() => held());
      navigator.locks.request(name, holdForEver).catch(refused);
    }),
};

expose(api);
