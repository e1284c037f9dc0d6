// Exports among files that are at hand: on disk, or picked in a browser.
import { InputError } from '../common/errors.ts';
import {
  bytesOf,
  embeddingOf,
  filesOf,
  lastName,
  layoutsIn,
  type ListedFile,
  whyNoModel,
} from './layout.ts';
import { shapeIn, type FoundExport } from './variants.ts';

export interface LocalFolder {
  files: ListedFile[];
  /** The folder or graph that the user named, as `files` would spell it. */
  within: string;
  read: (path: string) => Promise<Blob | null>;
}

export async function localExports({ files, within, read }: LocalFolder): Promise<FoundExport[]> {
  const layouts = layoutsIn(files, within);
  if (layouts.length === 0) throw new InputError(`${within} ${whyNoModel(files)}`);
  return Promise.all(
    layouts.map(async (layout) => ({
      address: layout.graph.path,
      path: layout.graph.path.slice(layout.root.length),
      bytes: bytesOf(layout.weights),
      embedding: embeddingOf(layout),
      cachedBytes: null,
      ...(await shapeIn(layout.config ? await read(layout.config.path) : null, layout.graph.path)),
      isNamed: layout.graph.path === within,
      sideFiles: filesOf(layout, lastName(layout.root), read),
      open: () => Promise.resolve(filesOf(layout, lastName(layout.root), read)),
    })),
  );
}

/** `files` are by their paths. */
export function pickedExports(files: Map<string, Blob>, within: string): Promise<FoundExport[]> {
  return localExports({
    files: [...files].map(([path, { size }]) => ({ path, size })),
    within,
    read: (path) => Promise.resolve(files.get(path) ?? null),
  });
}
