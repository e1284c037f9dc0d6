// A trained model as an ordinary ONNX export, laid out as Transformers.js expects one.
import { z } from 'zod';
import { InputError } from '../common/errors.ts';
import type { Job } from '../common/interrupt.ts';
import type { Graph } from '../onnx/format/graph.ts';
import { DataType } from '../onnx/format/tensor.ts';
import { writeModel } from '../onnx/format/write.ts';
import { embedAdapter, type Factors } from '../onnx/passes/embed-adapter.ts';
import { normalise } from '../onnx/passes/normalise.ts';
import { withoutFusedConvolutions } from '../onnx/passes/plain-convolution.ts';
import type { AdapterLayout } from './adapter.ts';
import { readExport } from './load/export.ts';
import type { ModelFiles } from './load/files.ts';
import type { LanguageModel } from './load/load.ts';
import { readJson, readMetadata } from './load/metadata.ts';

/** Each file's bytes in pieces, by its path. Weights are too large to be joined. */
export type PiecedFiles = Record<string, Uint8Array[]>;

const GRAPH_NAME = 'model.onnx';
/** A browser reads a file into one buffer, and allows none much larger. */
const LARGEST_DATA_FILE = 2 ** 30;
/** Weights that are mapped from their file must be aligned. */
const ALIGNMENT = 64;

const anyObject = z.looseObject({});
const jsonFile = (value: object): Uint8Array[] => [
  new TextEncoder().encode(`${JSON.stringify(value, null, 2)}\n`),
];

function factorsOf(layout: AdapterLayout, adapter: Float32Array): Map<string, Factors> {
  const { sites, offsets, rank, loraAlpha } = layout;
  return new Map(
    sites.map(({ output, inputWidth }, site) => {
      const middle = offsets[site] + inputWidth * rank;
      const b = adapter
        .subarray(middle, offsets[site + 1])
        .map((value) => (value * loraAlpha) / rank);
      return [output, { a: adapter.subarray(offsets[site], middle), b, rank }];
    }),
  );
}

function graphFiles(graph: Graph): PiecedFiles {
  const files: PiecedFiles = {};
  let [path, length, count] = ['', Infinity, 0];
  const model = writeModel(graph, (bytes) => {
    if (length + bytes.length > LARGEST_DATA_FILE) {
      [path, length] = [`${GRAPH_NAME}_data${count > 0 ? `_${count}` : ''}`, 0];
      files[`onnx/${path}`] = [];
      count++;
    }
    const offset = length;
    const padding = new Uint8Array(-bytes.length & (ALIGNMENT - 1));
    files[`onnx/${path}`].push(bytes, padding);
    length += bytes.length + padding.length;
    return { path, offset };
  });
  return { ...files, [`onnx/${GRAPH_NAME}`]: [model] };
}

const genaiSchema = z.object({ model: z.looseObject({ decoder: anyObject }) });

/** The genai builder writes no config.json, so the entries that a decoder needs are taken from its own file. */
async function configOf(files: ModelFiles): Promise<object> {
  const config = await readJson(files, 'config.json', anyObject);
  const genai = config ? undefined : await readJson(files, 'genai_config.json', genaiSchema);
  // Of a model that also sees, only the text model is written.
  const { eos_token_id: ends, text_config: text } = config ?? {};
  if (text) return { ...text, ...(ends !== undefined && { eos_token_id: ends }) };
  if (!genai) return { ...config };
  const { type, context_length, vocab_size, bos_token_id, eos_token_id, pad_token_id, decoder } =
    genai.model;
  const { hidden_size, num_hidden_layers, num_attention_heads, num_key_value_heads } = decoder;
  const { layer_types, conv_cache_size: earlierTaps } = decoder;
  return {
    model_type: type,
    max_position_embeddings: context_length,
    head_dim: decoder.head_size,
    ...{ vocab_size, bos_token_id, eos_token_id, pad_token_id },
    ...{ hidden_size, num_hidden_layers, num_attention_heads, num_key_value_heads },
    ...(typeof earlierTaps === 'number' && { layer_types, conv_L_cache: earlierTaps + 1 }),
  };
}

async function companions(files: ModelFiles, dataFiles: number): Promise<PiecedFiles> {
  const copied: PiecedFiles = {};
  for (const name of ['tokenizer.json', 'chat_template.jinja']) {
    const file = await files.read(name);
    if (file) copied[name] = [new Uint8Array(await file.arrayBuffer())];
  }
  const template = await (await files.read('chat_template.jinja'))?.text();
  return {
    ...copied,
    // Transformers.js refuses a local folder without it.
    'generation_config.json': jsonFile({
      eos_token_id: (await readMetadata(files)).endTokens,
      ...(await readJson(files, 'generation_config.json', anyObject)),
    }),
    // The tokenizers of Transformers.js look for the template here alone.
    'tokenizer_config.json': jsonFile({
      ...(await readJson(files, 'tokenizer_config.json', anyObject)),
      ...(template !== undefined && { chat_template: template }),
    }),
    'config.json': jsonFile({
      ...(await configOf(files)),
      'transformers.js_config': { dtype: 'fp32', use_external_data_format: dataFiles },
    }),
  };
}

/** The graph is the one that was trained: float32 activations, and quantised weights as they were. */
export async function trainedExport(
  { files, quantisation, fingerprint, network }: LanguageModel,
  layout: AdapterLayout,
  adapter: Float32Array,
  job: Job,
): Promise<PiecedFiles> {
  const [reading, merging] = job.parts([1, 1]);
  // The runtime cannot give its weights back, so they are read again.
  const base = await readExport(files, {
    quantise: quantisation ?? 'auto',
    limit: { runsOn: 'native' },
    afterEach: (share) => reading.reach(share),
  });
  if (base.fingerprint !== fingerprint) {
    throw new InputError(
      `The files of ${files.name} have changed since it was loaded. Put the earlier ones back.`,
    );
  }
  const graph = await embedAdapter(
    withoutFusedConvolutions(normalise(base.graph, Infinity)),
    factorsOf(layout, adapter),
    (share) => merging.reach(share),
  );
  // Transformers.js makes the first, empty cache from these, and takes any other name as size 0.
  for (const { input, heads, headSize } of network.inputs.cache) {
    const dims = ['batch_size', heads, 'past_sequence_length', headSize];
    graph.types.set(input, { type: DataType.FLOAT, dims });
  }
  const written = graphFiles(graph);
  return { ...written, ...(await companions(files, Object.keys(written).length - 1)) };
}
