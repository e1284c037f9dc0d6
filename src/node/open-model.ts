import { existsSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { InputError } from '../common/errors.ts';
import { DEFAULT_HUB, parseAddress } from '../hub/address.ts';
import { type RemoteOptions, remoteExports } from '../hub/remote.ts';
import { formatBytes } from '../hub/sizes.ts';
import { chooseExport, type Device, type FoundExport } from '../hub/variants.ts';
import type { OpenOptions } from '../model/checks/checked-network.ts';
import type { ModelFiles } from '../model/load/files.ts';
import { type LanguageModel, loadModel } from '../model/load/load.ts';
import { machineFor } from '../model/runtime/machine.ts';
import type { Placement, RuntimeChoice } from '../model/runtime/placement.ts';
import type { RunConfig } from '../settings/config.ts';
import { nodeGpu, offerGpuAsBrowsersDo } from './dawn.ts';
import { diskExports } from './disk-folder.ts';
import { diskStore } from './disk-store.ts';
import { idleGpuHint } from './gpu-hint.ts';
import { nativeRuntimeFor } from './native-runtime.ts';
import { BUNDLED_FOLDER } from './package-folders.ts';
import { ProgressBar } from './progress-bar.ts';

function exportsAt(source: string, options: RemoteOptions): Promise<FoundExport[]> {
  const address = parseAddress(source);
  if (address.kind === 'bundled') return diskExports(BUNDLED_FOLDER);
  if (existsSync(source)) return diskExports(source);
  if (address.kind === 'folder') {
    throw new InputError(
      `There is no file or folder ${source}. A model is "bundled", a path, a hub id (owner/name) or a URL.`,
    );
  }
  // A slip in a relative path should not be sent to the hub.
  if (existsSync(source.split('/')[0])) {
    throw new InputError(`There is no file or folder ${source}. For the hub, write hf://${source}`);
  }
  return remoteExports(address, options);
}

export type ModelSettings = Pick<RunConfig, 'model' | 'backend' | 'runtime' | 'quantise'>;

const STAGES = {
  reading: 'Reading the weights',
  checking: 'Checking the model',
  preparing: 'Preparing the graphs',
  testing: 'Testing the GPU',
};

/** It is quicker on wasm, where its figures are also the page's. */
function isBundled(source: string): boolean {
  const folder = (path: string): string => realpathSync(path) + sep;
  if (parseAddress(source).kind === 'bundled') return true;
  return existsSync(source) && folder(source).startsWith(folder(BUNDLED_FOLDER));
}

async function placementFor(
  backend: Placement,
  runtime: RuntimeChoice,
): Promise<Pick<OpenOptions, 'placement' | 'nodeGpu'>> {
  if (runtime !== 'webgpu') {
    return { placement: backend, nodeGpu: backend === 'webgpu' ? await nodeGpu() : undefined };
  }
  if (backend === 'cpu') {
    throw new InputError(
      'The runtime webgpu runs everything on the GPU, and the back end cpu forbids that. Set one of them to auto.',
    );
  }
  await offerGpuAsBrowsersDo();
  return { placement: 'webgpu' };
}

/** Finds the model and its runtime, and hands them to `open`. All of it shows on standard error. */
export async function withModelFiles<T>(
  { model: source, backend, runtime, quantise }: ModelSettings,
  open: (files: ModelFiles, options: OpenOptions) => Promise<T>,
): Promise<T> {
  const { HF_ENDPOINT, HF_TOKEN } = process.env;
  const store = diskStore();
  const bar = new ProgressBar({ quietSeconds: 2 });
  const said = new Set<string>();
  const onNote = (note: string): void => {
    bar.clear();
    if (!said.has(note)) console.error(note);
    said.add(note);
  };
  try {
    const placed = await placementFor(backend, runtime);
    const found = await exportsAt(source, {
      hub: { endpoint: HF_ENDPOINT || DEFAULT_HUB, token: HF_TOKEN?.trim() },
      store,
      onNote,
      onProgress: ({ path, bytes, totalBytes }) =>
        bar.show(
          bytes / (totalBytes || 1),
          `${formatBytes(bytes)} of ${formatBytes(totalBytes)}, ${path}`,
        ),
    });
    const choice = runtime === 'auto' && isBundled(source) ? 'wasm' : runtime;
    const native = await nativeRuntimeFor(choice, onNote);
    const device: Device = {
      ...(await machineFor({ ...placed, native })),
      freeBytes: await store.freeBytes(),
      quantise,
    };
    return await open(await chooseExport(found, device, onNote).open(), {
      ...placed,
      native,
      quantise,
      onNote,
      onProgress: ({ stage, done }) => bar.show(done, STAGES[stage]),
    });
  } finally {
    bar.clear();
  }
}

/** Loads the run's model, and says on standard error where it runs. */
export async function openModel(settings: ModelSettings): Promise<LanguageModel> {
  const mayWantGpu =
    settings.runtime === 'auto' && settings.backend !== 'cpu' && !isBundled(settings.model);
  const [model, hint] = await Promise.all([
    withModelFiles(settings, loadModel),
    mayWantGpu && idleGpuHint(),
  ]);
  const { devices } = model;
  console.error(
    `${model.name}: model on ${devices.model} (threads: ${devices.threads}), objective on ${devices.adapter ?? 'the CPU'}.`,
  );
  if (hint) console.error(hint);
  return model;
}
