// From what the page says of a model to its files.
import { browserDevice } from '../hub/browser-device.ts';
import { browserStore } from '../hub/browser-store.ts';
import { pickedExports } from '../hub/local.ts';
import { remoteExports } from '../hub/remote.ts';
import { chooseExport } from '../hub/variants.ts';
import { type ModelFiles, urlFiles } from '../model/load/files.ts';
import { describeChoice } from './chosen-export.ts';
import type { OpenOptions } from './loaded-models.ts';
import type { ModelSource } from './protocol.ts';

export async function openSource(source: ModelSource, options: OpenOptions): Promise<ModelFiles> {
  if ('url' in source) return urlFiles(source.url);
  const found = await ('files' in source
    ? pickedExports(source.files, source.within)
    : remoteExports(source.remote, {
        ...options,
        hub: { endpoint: source.hub },
        store: browserStore,
      }));
  const device = { ...(await browserDevice(options.placement)), quantise: options.quantise };
  const chosen = chooseExport(found, device, options.onNote);
  options.onChosen?.(describeChoice(chosen, found, device));
  return chosen.open();
}
