// How each family's config.json differs from Llama's. The defaults are those of transformers.
import { z } from 'zod';

export type LayerKind = 'full_attention' | 'sliding_attention' | 'conv';

/** What Llama and Qwen do not have. */
export interface Traits {
  /** By layer; without it, all have full attention. */
  kinds?: LayerKind[];
  /** Of the layers that slide. */
  window?: { size: number; ropeTheta: number };
  convolution?: { taps: number; hasBias: boolean };
  usesGelu?: boolean;
  /** Norms scale by 1 + weight, and each block's output has one too. */
  hasGemmaNorms?: boolean;
  scales?: { embedding: number; scores: number; residual: number; logits: number };
}

export interface Family {
  /** Entries of Llama's configuration that mean the same as the family's own. */
  asLlama: Record<string, unknown>;
  traits: Traits;
  normsHeads?: boolean;
  /** Entries that must be absent, false or zero. */
  unused?: string[];
}

const count = z.int().positive();
const factor = z.number().positive();
const layers = { num_hidden_layers: count };
const eachLayer = <T>(config: { num_hidden_layers: number }, of: (layer: number) => T): T[] =>
  Array.from({ length: config.num_hidden_layers }, (_, layer) => of(layer));

const gemmaSchema = z.looseObject({
  ...layers,
  hidden_size: count,
  hidden_activation: z.literal('gelu_pytorch_tanh').optional(),
  query_pre_attn_scalar: factor.default(256),
  sliding_window: count.default(4096),
  sliding_window_pattern: count.default(6),
  layer_types: z.array(z.enum(['full_attention', 'sliding_attention'])).nullish(),
  rope_local_base_freq: factor.default(10_000),
  rope_parameters: z
    .object({
      full_attention: z.unknown(),
      sliding_attention: z.object({ rope_type: z.literal('default'), rope_theta: factor }),
    })
    .nullish(),
});

function gemma3(json: unknown): Family {
  const config = gemmaSchema.parse(json);
  const { sliding_window_pattern: period, rope_parameters: ropes } = config;
  const kindOf = (layer: number): LayerKind =>
    (layer + 1) % period ? 'sliding_attention' : 'full_attention';
  const defaults = { head_dim: 256, num_key_value_heads: 4, tie_word_embeddings: true };
  return {
    asLlama: {
      ...{ ...defaults, rope_theta: 1e6, max_position_embeddings: 131_072 },
      ...config,
      ...{ rope_parameters: ropes?.full_attention, hidden_act: 'silu' },
    },
    normsHeads: true,
    unused: ['attn_logit_softcapping', 'final_logit_softcapping', 'use_bidirectional_attention'],
    traits: {
      kinds: config.layer_types ?? eachLayer(config, kindOf),
      window: {
        size: config.sliding_window,
        ropeTheta: ropes?.sliding_attention.rope_theta ?? config.rope_local_base_freq,
      },
      usesGelu: true,
      hasGemmaNorms: true,
      scales: {
        embedding: Math.sqrt(config.hidden_size),
        scores: 1 / Math.sqrt(config.query_pre_attn_scalar),
        residual: 1,
        logits: 1,
      },
    },
  };
}

const graniteSchema = z.looseObject({
  embedding_multiplier: factor.default(1),
  attention_multiplier: factor.default(1),
  residual_multiplier: factor.default(1),
  logits_scaling: factor.default(1),
});

function granite(json: unknown): Family {
  const config = graniteSchema.parse(json);
  const scales = {
    embedding: config.embedding_multiplier,
    scores: config.attention_multiplier,
    residual: config.residual_multiplier,
    logits: 1 / config.logits_scaling,
  };
  return { asLlama: { max_position_embeddings: 2048, ...config }, traits: { scales } };
}

const granite4Schema = z.object({
  layer_types: z.array(z.enum(['attention', 'full_attention'])),
  position_embedding_type: z.literal('rope'),
  num_local_experts: z.literal(0),
  shared_intermediate_size: count.default(1024),
});

/** Its models with neither recurrent layers nor experts. */
function granite4(json: unknown): Family {
  const { asLlama, traits } = granite(json);
  const { shared_intermediate_size: width } = granite4Schema.parse(json);
  return { asLlama: { ...asLlama, intermediate_size: width, layer_types: null }, traits };
}

const lfm2Schema = z.looseObject({
  ...layers,
  layer_types: z.array(z.enum(['full_attention', 'conv'])).nullish(),
  full_attn_idxs: z.array(z.int()).nullish(),
  conv_L_cache: z.int().min(2).default(3),
  conv_bias: z.boolean().default(false),
  norm_eps: factor.default(1e-5),
  intermediate_size: count.default(12_288),
  block_ff_dim: count.optional(),
  block_auto_adjust_ff_dim: z.boolean().default(true),
  block_ffn_dim_multiplier: factor.nullable().default(1),
  block_multiple_of: count.default(256),
});

function lfm2MlpWidth(config: z.infer<typeof lfm2Schema>): number {
  const { block_ffn_dim_multiplier: multiplier, block_multiple_of: step } = config;
  const given = config.block_ff_dim ?? config.intermediate_size;
  if (!config.block_auto_adjust_ff_dim) return given;
  const gated = Math.floor((2 * given) / 3);
  return multiplier === null ? gated : step * Math.ceil(Math.floor(multiplier * gated) / step);
}

function lfm2(json: unknown): Family {
  const config = lfm2Schema.parse(json);
  const kindOf = (layer: number): LayerKind =>
    (config.full_attn_idxs?.includes(layer) ?? true) ? 'full_attention' : 'conv';
  return {
    asLlama: {
      ...{ rope_theta: 1e6, num_key_value_heads: 8, max_position_embeddings: 128_000 },
      ...config,
      intermediate_size: lfm2MlpWidth(config),
      rms_norm_eps: config.norm_eps,
      tie_word_embeddings: config.tie_embedding ?? config.tie_word_embeddings ?? true,
    },
    normsHeads: true,
    traits: {
      kinds: config.layer_types ?? eachLayer(config, kindOf),
      convolution: { taps: config.conv_L_cache, hasBias: config.conv_bias },
    },
  };
}

const llama = (json: unknown): Family => ({ asLlama: z.looseObject({}).parse(json), traits: {} });

/** By model_type. Each throws a ZodError for an entry that it cannot use. */
export const FAMILIES = new Map<unknown, (json: unknown) => Family>([
  ['llama', llama],
  ['qwen2', llama],
  ['qwen3', (json) => ({ ...llama(json), normsHeads: true })],
  ['gemma3_text', gemma3],
  ['granite', granite],
  ['granitemoehybrid', granite4],
  ['lfm2', lfm2],
]);
