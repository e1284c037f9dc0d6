// The JSON files beside a model's graph.
import { z } from 'zod';
import { InputError, messageOf } from '../../common/errors.ts';
import { textModuleOf } from '../../onnx/build/modules.ts';
import type { ModelFiles, SideFiles } from './files.ts';
import { decoderEntries, whyUnsupported } from './unsupported.ts';

const count = z.number().int().positive().nullish();
const tokenIds = z.union([z.number(), z.array(z.number())]).nullish();

const configSchema = z.object({
  model_type: z.string().nullish(),
  eos_token_id: tokenIds,
  max_position_embeddings: count,
  n_positions: count,
  head_dim: count,
  hidden_size: count,
  n_embd: count,
  num_attention_heads: count,
  n_head: count,
  num_key_value_heads: count,
  sliding_window: z.unknown().optional(),
  use_sliding_window: z.unknown().optional(),
});

const genaiSchema = z.object({
  model: z.object({
    type: z.string().nullish(),
    eos_token_id: tokenIds,
    context_length: count,
    decoder: z.object({ head_size: count, num_key_value_heads: count }),
  }),
});

export interface ModelMetadata {
  endTokens: number[];
  contextLength?: number;
  kvHeads?: number;
  headSize?: number;
  /** What transformers calls the text model's family. */
  modelType?: string;
  /** Of a model that also sees: the module that is its text model. */
  textModule?: string;
  /** Whether some layers attend to the latest tokens only. */
  hasWindow?: boolean;
}

/** Python writes Infinity for what has no limit, which is not JSON. */
export function parseConfig(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(/(?<=[:,[]\s*)Infinity(?=\s*[,\]}])/g, 'null'));
  }
}

export async function readJson<T>(
  files: SideFiles,
  path: string,
  schema: z.ZodType<T>,
  signal?: AbortSignal,
): Promise<T | undefined> {
  const text = await (await files.read(path, signal))?.text();
  if (text === undefined) return undefined;
  try {
    return schema.parse(parseConfig(text));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause =
      error instanceof z.ZodError ? z.prettifyError(error).replace(/\s+/g, ' ') : messageOf(error);
    throw new InputError(
      `${path} of ${files.name} cannot be read (${cause}). Download or export it again.`,
    );
  }
}

/** Passes a configuration on, unless it shows that the model cannot be trained. */
function supported(json: unknown): unknown {
  const refusal = whyUnsupported(json);
  if (refusal) throw new InputError(refusal);
  return json;
}

/** From config.json, or from genai_config.json, which the genai builder writes in its place. */
export async function readMetadata(
  files: ModelFiles,
  signal?: AbortSignal,
): Promise<ModelMetadata> {
  const ofDecoder = z.preprocess((json) => decoderEntries(supported(json)), configSchema);
  const config = await readJson(files, 'config.json', ofDecoder, signal);
  if (!config) {
    const schema = z.preprocess(supported, genaiSchema);
    const { model } = (await readJson(files, 'genai_config.json', schema, signal)) ?? {};
    if (!model) {
      throw new InputError(
        `${files.name} has neither config.json nor genai_config.json. Give the whole folder of the export.`,
      );
    }
    return {
      endTokens: [model.eos_token_id ?? []].flat(),
      contextLength: model.context_length ?? undefined,
      kvHeads: model.decoder.num_key_value_heads ?? undefined,
      headSize: model.decoder.head_size ?? undefined,
      modelType: model.type ?? undefined,
    };
  }
  const whole = await readJson(files, 'config.json', z.looseObject({}), signal);
  const generation = await readJson(files, 'generation_config.json', configSchema, signal);
  const heads = config.num_attention_heads ?? config.n_head ?? undefined;
  const width = config.hidden_size ?? config.n_embd;
  return {
    endTokens: [config.eos_token_id ?? [], generation?.eos_token_id ?? []].flat(),
    contextLength: config.max_position_embeddings ?? config.n_positions ?? undefined,
    kvHeads: config.num_key_value_heads ?? heads,
    headSize: config.head_dim ?? (width && heads ? width / heads : undefined),
    modelType: config.model_type ?? undefined,
    textModule: whole?.text_config ? textModuleOf(whole.model_type) : undefined,
    hasWindow: Boolean(config.sliding_window) && config.use_sliding_window !== false,
  };
}
