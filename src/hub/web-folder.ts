// A folder on a plain web server. It has no listing, so the names that exporters use are tried.
import { InputError } from '../common/errors.ts';
import { embeddingPathsFor } from '../model/load/files.ts';
import { decodePath, encodePath } from './address.ts';
import {
  failureOf,
  type Reply,
  request,
  type RequestOptions,
  shownUrl,
  Unreachable,
} from './http.ts';
import {
  CHECKPOINT_NAMES,
  COMPANIONS,
  folderAt,
  folderOf,
  isGraph,
  isModelFile,
  lastName,
  parentOf,
} from './layout.ts';
import type { RemoteFile, RemoteFolder } from './remote-folder.ts';

const usualGraphs = (name: string): string[] =>
  ['', 'onnx/'].flatMap((folder) =>
    ['', '_q4f16', '_q4', '_fp16'].map((precision) => `${folder}${name}${precision}.onnx`),
  );
/** The first group of which the server has a file is taken. */
const USUAL_NAMES = [
  usualGraphs('model'),
  CHECKPOINT_NAMES,
  usualGraphs('decoder_model_merged'),
  usualGraphs('decoder'),
];
/** A server that answers every name must not be asked for ever. */
const MOST_DATA_FILES = 64;

function sizeIn({ status, headers }: Reply): number | null {
  if (status === 416) return 0;
  if (headers.has('content-encoding')) return null;
  const size = headers.get('content-range')?.split('/')[1] ?? headers.get('content-length') ?? '';
  return /^\d+$/.test(size) ? Number(size) : null;
}

export class Prober {
  constructor(
    private readonly urlOf: (path: string) => string,
    private readonly options: RequestOptions,
  ) {}

  async find(path: string): Promise<RemoteFile | null> {
    const found = await this.probe(path);
    return found instanceof InputError ? null : found;
  }

  /** The graphs at `within`, with their data, and the companions beside them or a folder up. */
  async list(within: string): Promise<RemoteFile[]> {
    const folder = folderAt(within);
    const graphs = await this.graphsAt(within);
    const folders = new Set([folder, ...graphs.map(({ path }) => folderOf(path))]);
    const companions = await this.companionsIn([...folders]);
    if (folder && !companions.some(({ path }) => lastName(path) === 'tokenizer.json')) {
      companions.push(...(await this.companionsIn([parentOf(folder)])));
    }
    const embeddings = new Set(graphs.flatMap(({ path }) => embeddingPathsFor(path)));
    graphs.push(...(await this.findAll([...embeddings])));
    const data = await Promise.all(
      graphs.filter(({ path }) => isGraph(path)).map(({ path }) => this.dataOf(path)),
    );
    return [...graphs, ...data.flat(), ...companions];
  }

  /** The file, or why it is not there. */
  private probe(path: string): Promise<RemoteFile | InputError> {
    const url = this.urlOf(path);
    // Not HEAD, which signed URLs refuse. A range turns compression off, so the length is the file's.
    const headers = { ...this.options.headers, Range: 'bytes=0-' };
    return request(url, { ...this.options, headers }, (reply) => {
      const isEmpty = reply.status === 416;
      if (!isEmpty && (reply.status >= 300 || reply.isWebPage)) {
        const failure = failureOf(url, reply);
        if (failure instanceof Unreachable) throw failure;
        return failure;
      }
      const size = sizeIn(reply);
      const marks = ['etag', 'last-modified'].flatMap((name) => reply.headers.get(name) ?? []);
      return { path, size, url, version: marks.length > 0 ? [size, ...marks].join(' ') : null };
    });
  }

  private async findAll(paths: string[]): Promise<RemoteFile[]> {
    const found = await Promise.all(paths.map((path) => this.find(path)));
    return found.filter((file) => file !== null);
  }

  private async graphsAt(within: string): Promise<RemoteFile[]> {
    if (isModelFile(within)) {
      const found = await this.probe(within);
      if (found instanceof InputError) throw found;
      return [found];
    }
    for (const names of USUAL_NAMES) {
      const found = await this.findAll(names.map((name) => folderAt(within) + name));
      if (found.length > 0) return found;
    }
    throw new InputError(
      `${shownUrl(this.urlOf(within))} serves no model.onnx, onnx/model.onnx or model.safetensors. Give the URL of the file itself.`,
    );
  }

  private companionsIn(folders: string[]): Promise<RemoteFile[]> {
    return this.findAll(folders.flatMap((folder) => COMPANIONS.map((name) => folder + name)));
  }

  private async dataOf(graph: string): Promise<RemoteFile[]> {
    const files = await this.findAll([`${graph}.data`, `${graph}_data`]);
    while (files.length > 0 && files.length < MOST_DATA_FILES) {
      const next = await this.find(`${graph}_data_${files.length}`);
      if (!next) break;
      files.push(next);
    }
    return files;
  }
}

export function webFolder(url: string): RemoteFolder {
  const { origin, host, pathname, search } = new URL(url);
  // The query goes with every file, since it may be what grants access to the folder.
  const urlOf = (path: string): string => `${origin}/${encodePath(path)}${search}`;
  const within = decodePath(pathname.slice(1));
  return {
    id: origin,
    within,
    isFixed: false,
    addressOf: urlOf,
    nameOf: (root) => lastName(root) || host,
    list: (signal) => new Prober(urlOf, { signal }).list(within),
    find: (path, signal) => new Prober(urlOf, { signal }).find(path),
  };
}
