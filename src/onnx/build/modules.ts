// What transformers calls a layer's modules, where that is not what it calls Llama's. Where gate and up
// have one name, they are the halves of one module.
const RENAMED: Record<string, Record<string, string> | undefined> = {
  gemma3_text: { post_attention_layernorm: 'pre_feedforward_layernorm' },
  granitemoehybrid: {
    'mlp.gate_proj': 'shared_mlp.input_linear',
    'mlp.up_proj': 'shared_mlp.input_linear',
    'mlp.down_proj': 'shared_mlp.output_linear',
  },
  lfm2: {
    norm: 'embedding_norm',
    input_layernorm: 'operator_norm',
    post_attention_layernorm: 'ffn_norm',
    'self_attn.q_norm': 'self_attn.q_layernorm',
    'self_attn.k_norm': 'self_attn.k_layernorm',
    'self_attn.o_proj': 'self_attn.out_proj',
    'mlp.gate_proj': 'feed_forward.w1',
    'mlp.up_proj': 'feed_forward.w3',
    'mlp.down_proj': 'feed_forward.w2',
  },
};

/** The module of `modelType` that does the work of Llama's `module`, such as model.layers.0.mlp.up_proj. */
export function moduleOf(modelType: string | undefined, module: string): string {
  return module.replace(
    /^(model\.(?:layers\.\d+\.)?)(.+)$/,
    (_, place: string, role: string) => place + (RENAMED[modelType ?? '']?.[role] ?? role),
  );
}

/** Where a model that also sees keeps the modules that its text model, alone, has under `model`. */
export function textModuleOf(modelType: unknown): string {
  return ['idefics3', 'smolvlm'].includes(String(modelType))
    ? 'model.text_model'
    : 'model.language_model';
}
