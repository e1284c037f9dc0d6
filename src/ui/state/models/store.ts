// What the `model` setting stands for on this page, and how its loading goes.
import { create } from 'zustand';
import { InputError } from '../../../common/errors.ts';
import { DEFAULT_HUB, parseAddress, parseWebUrl } from '../../../hub/address.ts';
import { BUNDLED_MODEL_PATH } from '../../../model/load/files.ts';
import type { RunConfig } from '../../../settings/config.ts';
import type { LoadState, LoadStatus, ModelSource } from '../../../worker/protocol.ts';
import { watchLoads } from '../../../worker/remote-run.ts';
import { type Fault, faultOf, type LastLoad } from '../memory/fault.ts';
import { keepAwakeWhile } from '../wake-lock.ts';

export type Underway = Exclude<LoadStatus, { stage: 'loaded' | 'stopped' }>;
export type DialogTab = 'menu' | 'address' | 'folder' | 'cache';

/** Its files' paths begin with its own: `./name/`. */
export interface PickedFolder {
  path: string;
  files: Map<string, Blob>;
}

interface ModelsState {
  dialog: DialogTab | null;
  /** It is not in the link, so that a link cannot pass another server off as the hub. */
  hub: string;
  /** In the order of their picking. */
  folders: PickedFolder[];
  /** By `model` setting. */
  loads: ReadonlyMap<string, LoadState | null>;
  /** By `model` setting. Unlike `loads`, these outlast a worker that dies. */
  lastLoads: ReadonlyMap<string, LastLoad>;
  /** The memory that training takes, by `model` setting, as far as it is known. */
  memory: ReadonlyMap<string, number>;
  /** Why the last load that was not a run's failed. */
  failure: { model: string; fault: Fault } | null;
}

const HUB_KEY = 'sr-opsd-hub';

function storedHub(): string {
  try {
    return localStorage.getItem(HUB_KEY) ?? DEFAULT_HUB;
  } catch {
    return DEFAULT_HUB;
  }
}

export const useModels = create<ModelsState>(() => ({
  dialog: null,
  hub: storedHub(),
  folders: [],
  loads: new Map(),
  lastLoads: new Map(),
  memory: new Map(),
  failure: null,
}));

export function noteMemory(model: string, bytes: number): void {
  useModels.setState(({ memory }) => ({ memory: new Map(memory).set(model, bytes) }));
}

function lastLoadOf({ status, chosen }: LoadState): LastLoad {
  if (status.stage !== 'loaded') return { chosen };
  const { quantisation, footprint } = status;
  return { chosen: chosen && { ...chosen, quantisation }, passTokens: footprint.passTokens };
}

watchLoads((model, load) => {
  useModels.setState(({ loads }) => ({ loads: new Map(loads).set(model, load) }));
  if (!load) return;
  useModels.setState(({ lastLoads }) => ({
    lastLoads: new Map(lastLoads).set(model, lastLoadOf(load)),
  }));
  if (load.status.stage === 'finding') useModels.setState({ failure: null });
  if (load.status.stage === 'loaded') noteMemory(model, load.status.memoryBytes);
});

/** `config` is that of the work that failed. */
export function faultWith(config: RunConfig, error: unknown): Fault {
  return faultOf(error, config, useModels.getState().lastLoads.get(config.model));
}

/** The loads that are underway. The bundled model's is too short to be worth showing. */
export function underway({ loads }: Pick<ModelsState, 'loads'>): [model: string, Underway][] {
  return [...loads].flatMap(([model, load]): [string, Underway][] => {
    const status = load?.status;
    if (!status || model === 'bundled') return [];
    return status.stage === 'loaded' || status.stage === 'stopped' ? [] : [[model, status]];
  });
}

keepAwakeWhile(useModels, (models) => underway(models).length > 0);

export function showDialog(dialog: DialogTab | null): void {
  useModels.setState({ dialog });
}

/** Empty text restores the default. */
export function setHub(typed: string): void {
  const hub = parseWebUrl(typed.trim() || DEFAULT_HUB, 'The hub’s address').href.replace(/\/$/, '');
  useModels.setState({ hub });
  try {
    localStorage.setItem(HUB_KEY, hub);
  } catch {
    // With storage blocked, it lasts until the page is closed.
  }
}

export function modelSourceFor({ model }: Pick<RunConfig, 'model'>): ModelSource {
  const address = parseAddress(model);
  const { hub, folders } = useModels.getState();
  if (address.kind === 'bundled')
    return { url: new URL(BUNDLED_MODEL_PATH, document.baseURI).href };
  if (address.kind !== 'folder') return { remote: address, hub };
  const within = address.path.replace(/^(\.\/)?/, './');
  const pick = folders.findLastIndex(({ path }) => `${within}/`.startsWith(path));
  if (pick < 0) {
    throw new InputError(
      `The model is the folder ${address.path}, which a page cannot open by itself. Choose it under Model.`,
    );
  }
  return { files: folders[pick].files, within, pick };
}
