import { existsSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { InputError } from '../common/errors.ts';
import { DEFAULT_HUB, parseAddress } from '../hub/address.ts';
import { type RemoteOptions, remoteExports } from '../hub/remote.ts';
import { formatBytes } from '../hub/sizes.ts';
import { type Listeners, loadWithTeacher, type PairOptions } from '../hub/teacher.ts';
import { chooseExport, type Device, type FoundExport } from '../hub/variants.ts';
import type { OpenOptions } from '../model/checks/checked-network.ts';
import type { ModelFiles } from '../model/load/files.ts';
import { type LanguageModel, loadModel } from '../model/load/load.ts';
import { machineFor } from '../model/runtime/machine.ts';
import type { Placement, RuntimeChoice } from '../model/runtime/placement.ts';
import type { RunConfig } from '../settings/config.ts';
import { separateTeacher } from '../settings/methods.ts';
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

type OneModel = Pick<RunConfig, 'model' | 'backend' | 'runtime' | 'quantise'>;
type ModelSettings = OneModel & Pick<RunConfig, 'method' | 'teacherModel' | 'teacherQuantise'>;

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

type Options = Omit<PairOptions, 'teacherQuantise'>;
type Find = (source: string, listeners: Listeners) => Promise<FoundExport[]>;

/** Finds the model's exports and its runtime. All of it shows on standard error. */
async function withExports<T>(
  { model: source, backend, runtime, quantise }: OneModel,
  use: (found: FoundExport[], options: Options, find: Find) => Promise<T>,
): Promise<T> {
  const { HF_ENDPOINT, HF_TOKEN } = process.env;
  const hub = { endpoint: HF_ENDPOINT || DEFAULT_HUB, token: HF_TOKEN?.trim() };
  const store = diskStore();
  const bar = new ProgressBar({ quietSeconds: 2 });
  const said = new Set<string>();
  const listeners: Listeners = {
    onNote(note) {
      bar.clear();
      if (!said.has(note)) console.error(note);
      said.add(note);
    },
    onProgress(progress) {
      const whose = progress.ofTeacher ? 'Teacher: ' : '';
      if (progress.stage !== 'downloading')
        return bar.show(progress.done, whose + STAGES[progress.stage]);
      const { path, bytes, totalBytes } = progress;
      const share = `${formatBytes(bytes)} of ${formatBytes(totalBytes)}`;
      bar.show(bytes / (totalBytes || 1), `${whose}${share}, ${path}`);
    },
  };
  const find: Find = (text, listening) => exportsAt(text, { hub, store, ...listening });
  try {
    const placed = await placementFor(backend, runtime);
    const found = await find(source, listeners);
    const choice = runtime === 'auto' && isBundled(source) ? 'wasm' : runtime;
    const native = await nativeRuntimeFor(choice, listeners.onNote);
    const device: Device = {
      ...(await machineFor({ ...placed, native })),
      freeBytes: await store.freeBytes(),
      quantise,
    };
    return await use(found, { ...placed, ...listeners, native, quantise, device }, find);
  } finally {
    bar.clear();
  }
}

/** Hands one model's files and its runtime to `open`. */
export function withModelFiles<T>(
  settings: OneModel,
  open: (files: ModelFiles, options: OpenOptions) => Promise<T>,
): Promise<T> {
  return withExports(settings, async (found, options) =>
    open(await chooseExport(found, options.device, options.onNote).open(), options),
  );
}

function load(settings: ModelSettings): Promise<LanguageModel> {
  const teacher = separateTeacher(settings);
  if (!teacher) return withModelFiles(settings, loadModel);
  const { teacherQuantise } = settings;
  return withExports(settings, (found, options, find) =>
    loadWithTeacher(found, (listeners) => find(teacher, listeners), {
      ...options,
      teacherQuantise,
    }),
  );
}

/** Loads the run's model with its teacher, and says on standard error where they run. */
export async function openModel(settings: ModelSettings): Promise<LanguageModel> {
  const mayWantGpu =
    settings.runtime === 'auto' && settings.backend !== 'cpu' && !isBundled(settings.model);
  const [model, hint] = await Promise.all([load(settings), mayWantGpu && idleGpuHint()]);
  const { devices, teacher } = model;
  console.error(
    `${model.name}: model on ${devices.model} (threads: ${devices.threads}), objective on ${devices.adapter ?? 'the CPU'}.`,
  );
  if (teacher) console.error(`${teacher.name}: teacher on ${teacher.devices.model}, frozen.`);
  if (hint) console.error(hint);
  return model;
}
