// Which of a folder's files make up each export. Paths have forward slashes, and folders end in one.
import { sum } from '../common/lists.ts';
import { embeddingPathsFor, isSafetensors, type ModelFiles } from '../model/load/files.ts';

const CONFIGS = ['config.json', 'genai_config.json'];
/** A group is taken from one folder: the nearest at or above the graph that has one of its marks. */
const GROUPS = [
  { marks: CONFIGS, others: ['generation_config.json'] },
  { marks: ['tokenizer.json'], others: ['tokenizer_config.json', 'chat_template.jinja'] },
];

/** The graphs of a split export that are not its decoder. */
const OTHER_PARTS = /^(embed_tokens|embed_images|embedding|(vision|audio)_encoder)[._]/;

/** The files besides the graph and its weights that the engine reads. */
export const COMPANIONS = GROUPS.flatMap(({ marks, others }) => [...marks, ...others]);

export interface ListedFile {
  path: string;
  /** Null when a server does not say. */
  size: number | null;
}

export interface Layout<File extends ListedFile> {
  /** The folder that holds all of it. */
  root: string;
  /** The .onnx file; of a checkpoint, its safetensors file or the index of its shards. */
  graph: File;
  /** With the external data, or the shards, that are named after it, and with `embedding`. */
  weights: File[];
  /** Of an export that is split: the embedding's .onnx file, and then its external data. */
  embedding: File[];
  /** By file name. */
  companions: Map<string, File>;
  config?: File;
}

export const isGraph = (path: string): boolean => /\.onnx$/i.test(path);
/** What `transformers` saves, the likelier first. */
export const CHECKPOINT_NAMES = ['model.safetensors', 'model.safetensors.index.json'];
/** Whether `path` names one model, and not a folder. */
export const isModelFile = (path: string): boolean => isGraph(path) || isSafetensors(path);
export const folderOf = (path: string): string => path.replace(/[^/]*$/, '');
export const lastName = (path: string): string => path.split('/').findLast(Boolean) ?? '';
export const parentOf = (folder: string): string => folderOf(folder.slice(0, -1));

/** The embedding's file and size, for an export that is split. */
export function embeddingOf({ embedding }: Layout<ListedFile>): ListedFile | undefined {
  return embedding.length > 0 ? { path: embedding[0].path, size: bytesOf(embedding) } : undefined;
}

export function bytesOf(files: ListedFile[]): number {
  return sum(files.map(({ size }) => size ?? 0));
}

/** The folder that `path` is, or that the graph at `path` is in. */
export function folderAt(path: string): string {
  return isModelFile(path) ? folderOf(path) : path.replace(/(?<=[^/])$/, '/');
}

function layoutOf<File extends ListedFile>(graph: File, files: Map<string, File>): Layout<File> {
  const folders = [folderOf(graph.path)];
  while (folders[folders.length - 1]) folders.push(parentOf(folders[folders.length - 1]));
  const companions = new Map<string, File>();
  let [root] = folders;
  for (const { marks, others } of GROUPS) {
    const folder = folders.find((each) => marks.some((name) => files.has(each + name)));
    if (folder === undefined) continue;
    if (folder.length < root.length) root = folder;
    for (const name of [...marks, ...others]) {
      const file = files.get(folder + name);
      if (file) companions.set(name, file);
    }
  }
  const withData = (file: File): File[] => [
    file,
    ...[...files.values()].filter(
      ({ path }) =>
        path.startsWith(file.path) && /^[._]data(_\d+)?$/.test(path.slice(file.path.length)),
    ),
  ];
  const embedding = embeddingPathsFor(graph.path)
    .flatMap((path) => files.get(path) ?? [])
    .slice(0, 1)
    .flatMap(withData);
  const isShard = ({ path }: File): boolean =>
    folderOf(path) === folders[0] && /^model[^/]*-\d+-of-\d+\.safetensors$/.test(lastName(path));
  return {
    root,
    graph,
    weights: graph.path.endsWith('.json')
      ? [graph, ...[...files.values()].filter(isShard)]
      : [...withData(graph), ...embedding],
    embedding,
    companions,
    config: CONFIGS.map((name) => companions.get(name)).find(Boolean),
  };
}

/** The topmost: a trainer keeps its earlier checkpoints in folders below its last. */
function checkpointsIn<File extends ListedFile>(files: Map<string, File>, folder: string): File[] {
  const folders = new Set(
    [...files.keys()].filter((path) => path.startsWith(folder)).map(folderOf),
  );
  const found = [...folders].flatMap(
    (each) => CHECKPOINT_NAMES.map((name) => files.get(each + name)).find(Boolean) ?? [],
  );
  const depthOf = ({ path }: File): number => path.split('/').length;
  const least = Math.min(...found.map(depthOf));
  return found.filter((file) => depthOf(file) === least);
}

/**
 * The exports in the folder `within`, or its checkpoint if it has none. If `within` names a graph,
 * it and the graphs beside it.
 */
export function layoutsIn<File extends ListedFile>(files: File[], within: string): Layout<File>[] {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const named = byPath.get(within);
  if (isModelFile(within) && !named) return [];
  if (named && isSafetensors(within)) return [layoutOf(named, byPath)];
  const folder = folderAt(within);
  const isWanted = (path: string): boolean =>
    isGraph(within) ? folderOf(path) === folder : path.startsWith(folder);
  const graphs = [...byPath.values()].filter(({ path }) => isGraph(path) && isWanted(path));
  const decoders = graphs.filter(({ path }) => !OTHER_PARTS.test(lastName(path)));
  const models = decoders.length > 0 ? decoders : graphs;
  return (models.length > 0 ? models : checkpointsIn(byPath, folder))
    .sort((a, b) => a.path.localeCompare(b.path, 'en'))
    .map((graph) => layoutOf(graph, byPath));
}

/** The export as the engine expects it. `read` takes the paths of the listing. */
export function filesOf(
  { root, graph, embedding, companions }: Layout<ListedFile>,
  folderName: string,
  read: ModelFiles['read'],
): ModelFiles {
  const graphName = lastName(graph.path);
  return {
    name: ['model.onnx', ...CHECKPOINT_NAMES].includes(graphName)
      ? folderName
      : `${folderName} (${graphName})`,
    graphPath: graph.path.slice(root.length),
    embeddingPath: embedding.at(0)?.path.slice(root.length),
    read(path, signal) {
      const listed = COMPANIONS.includes(path) ? companions.get(path)?.path : root + path;
      return listed === undefined ? Promise.resolve(null) : read(listed, signal);
    },
  };
}

/** Why `files`, which hold neither an export nor a checkpoint, are no model. Follows their name. */
export function whyNoModel(files: ListedFile[]): string {
  const has = (name: RegExp): boolean => files.some(({ path }) => name.test(lastName(path)));
  if (has(/^adapter_config\.json$/)) {
    return 'holds an adapter, and no whole model. Merge it into its base model first.';
  }
  if (has(/-of-\d+\.safetensors$/)) {
    return 'holds shards, but no model.safetensors.index.json. Give the whole checkpoint.';
  }
  return has(/\.(safetensors|bin|gguf|pth?)$/)
    ? 'holds weights, but no .onnx file and no model.safetensors. Save the model as safetensors, or export it to ONNX.'
    : 'holds no .onnx file and no model.safetensors. Give an ONNX export, or a checkpoint with its config.json.';
}
