"""Models with seeded random weights, in which every part has a visible effect on the logits."""

from typing import Any

import torch
from transformers import AutoConfig, AutoModelForCausalLM, PretrainedConfig, PreTrainedModel

# Shorter than every sequence of the fixtures.
WINDOW = 4
_GEMMA = {
    "sliding_window": WINDOW,
    "layer_types": ["sliding_attention", "full_attention"],
    "query_pre_attn_scalar": 12,
    "pad_token_id": 0,
}
_GRANITE = {
    "embedding_multiplier": 3.0,
    "attention_multiplier": 0.3,
    "residual_multiplier": 0.7,
    "logits_scaling": 0.8,
}
_TRAITS: dict[str, dict[str, Any]] = {
    "gemma2": _GEMMA | {"attn_logit_softcapping": 2.0, "final_logit_softcapping": 3.0},
    "gemma3": _GEMMA,
    "granite": _GRANITE,
    # Granite 4 without its recurrent layers and experts, as granite-4.0-350m is.
    "granitemoehybrid": _GRANITE
    | {
        "layer_types": ["attention", "attention"],
        "num_local_experts": 0,
        "num_experts_per_tok": 0,
        "shared_intermediate_size": 48,
        "position_embedding_type": "rope",
        "mamba_n_heads": 4,
    },
    "lfm2": {
        "num_hidden_layers": 3,
        "layer_types": ["conv", "full_attention", "conv"],
        "block_auto_adjust_ff_dim": False,
    },
}


def tiny_config(architecture: str, width: int) -> PretrainedConfig:
    """Two layers with grouped KV heads. Qwen3's queries are wider than its hidden state."""
    tied = architecture != "llama"
    shared = {"vocab_size": 72, "bos_token_id": 0, "eos_token_id": 1, "tie_word_embeddings": tied}
    if architecture == "gpt2":
        return AutoConfig.for_model(
            "gpt2", n_embd=width, n_head=2, n_layer=2, n_positions=64, **shared
        )
    heads = width // 16 + (2 if architecture == "qwen3" else 0)
    sizes = {
        "hidden_size": width,
        "intermediate_size": 96 if width > 32 else 48,
        "num_hidden_layers": 2,
        "num_attention_heads": heads,
        "num_key_value_heads": min(2, heads // 2),
        "head_dim": 16,
        "max_position_embeddings": 64,
    }
    model_type = "gemma3_text" if architecture == "gemma3" else architecture
    return AutoConfig.for_model(model_type, **sizes | shared | _TRAITS.get(architecture, {}))


def norm_offset(config: PretrainedConfig) -> int:
    """What the model adds to a norm's stored weights."""
    return int(config.model_type.startswith("gemma"))


def random_model(config: PretrainedConfig) -> PreTrainedModel:
    """Projections keep their input's scale, so attention is far from uniform."""
    torch.manual_seed(0)
    model = AutoModelForCausalLM.from_config(config, dtype=torch.float32).eval()
    with torch.no_grad():
        for name, parameter in model.named_parameters():
            if name.endswith("bias"):
                parameter.normal_(0, 0.3)
            elif parameter.ndim == 1:
                parameter.uniform_(0.6, 1.6).sub_(norm_offset(config))
            elif parameter.ndim == 3:
                parameter.normal_(0, 0.6)
            else:
                parameter.normal_(0, 1.2 * config.hidden_size**-0.5)
        if config.model_type.startswith(("gemma", "granite")):
            # Otherwise the head, being tied to a scaled embedding, would repeat the last token.
            weight, offset = model.model.norm.weight, norm_offset(config)
            weight[::2] = -(weight[::2] + offset) - offset
    return model
