// Models that no export makes trainable here, as far as their configuration shows it.
import { z } from 'zod';
import { USE_INSTEAD } from '../../onnx/format/graph.ts';

const RECURRENT_LAYER = /linear_attention|mamba|recurrent|hybrid/;
/** Some configurations do not list their layers, and only give the size of a recurrent state. */
const RECURRENT_SIZES = ['linear_num_value_heads', 'mamba_d_state', 'ssm_state_size', 'state_size'];
const EXPERT_COUNTS = ['num_local_experts', 'num_experts', 'n_routed_experts'];

const entries = z.looseObject({}).optional().catch(undefined);

/** The text model's entries: models that also see nest them, and so does genai_config.json. */
export function decoderEntries(json: unknown): Record<string, unknown> {
  const top = entries.parse(json);
  const genai = entries.parse(top?.model);
  const text = entries.parse(top?.text_config);
  const eos_token_id = top?.eos_token_id ?? text?.eos_token_id;
  return { ...top, ...text, eos_token_id, ...genai, ...entries.parse(genai?.decoder) };
}

function missingPart(config: Record<string, unknown>): string | undefined {
  const shown = (key: string): string => `${key} ${JSON.stringify(config[key])}`;
  const kinds = z.array(z.string()).safeParse(config.layer_types ?? config.block_types).data;
  const recurrent = kinds?.find((kind) => RECURRENT_LAYER.test(kind));
  if (recurrent) return `recurrent layers (of type "${recurrent}")`;
  const stateSize = kinds ? undefined : RECURRENT_SIZES.find((key) => config[key]);
  if (stateSize) return `recurrent layers (${shown(stateSize)})`;
  const experts = EXPERT_COUNTS.find((key) => Number(config[key]) > 1);
  if (experts) return `layers of experts (${shown(experts)})`;
  return config.is_encoder_decoder === true ? 'an encoder and cross-attention' : undefined;
}

/** The refusal of the model that config.json or genai_config.json describes, if there is one. */
export function whyUnsupported(json: unknown): string | undefined {
  const part = missingPart(decoderEntries(json));
  return (
    part && `Cannot train this model: it has ${part}, which are not implemented. ${USE_INSTEAD}`
  );
}
