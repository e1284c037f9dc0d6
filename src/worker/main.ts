// The worker's entry point.
import { expose, proxy } from 'comlink';
import { warmUpRuntime } from '../model/runtime/warm-up.ts';
import { RunHost } from './host.ts';
import { loadSource } from './open-source.ts';
import type { WorkerApi } from './protocol.ts';

const api: WorkerApi = {
  runs: proxy(
    new RunHost((source, options) => {
      const isBundled = 'url' in source;
      if (isBundled) void warmUpRuntime(options.placement);
      return loadSource(source, options);
    }),
  ),
  holdLock: (name) =>
    new Promise((held, refused) => {
      const holdForEver = (): Promise<never> => new Promise(() => held());
      navigator.locks.request(name, holdForEver).catch(refused);
    }),
};

expose(api);
