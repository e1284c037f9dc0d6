"""Writes a Qwen3 model with the operators and names of onnx-community/Qwen3-0.6B-ONNX."""

from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto
from transformers import Qwen3ForCausalLM

from exporting.graph import GraphWriter, Shape

TOKENS = ["batch_size", "sequence_length"]
EMBEDDING = "model.embed_tokens.weight"


def export_onnx_community(
    model: Qwen3ForCausalLM, half: bool = False, quirks: bool = True
) -> onnx.ModelProto:
    """With `half`, everything but the logits is float16.

    The hub's graph has two quirks: it reshapes position_ids, and it declares a wrong shape. Which
    value has that shape is not known; here the queries' heads are declared as one a token.
    """
    if not model.config.tie_word_embeddings or model.config.attention_bias:
        raise ValueError("Only a Qwen3 model with tied embeddings and no biases can be written.")
    return _Exporter(model, TensorProto.FLOAT16 if half else TensorProto.FLOAT, quirks).export()


def _array(module: Any) -> NDArray[np.float32]:
    return module.weight.detach().float().numpy()


def _per_token(width: int) -> Shape:
    return [*TOKENS, width]


class _Exporter(GraphWriter):
    def __init__(self, source: Qwen3ForCausalLM, float_type: int, quirks: bool) -> None:
        super().__init__(float_type)
        self.quirks = quirks
        self.decoder = source.model
        self.config = source.config
        self.hidden = _per_token(self.config.hidden_size)

    def export(self) -> onnx.ModelProto:
        self.input("input_ids", TOKENS, TensorProto.INT64)
        self.input("attention_mask", ["batch_size", "total_sequence_length"], TensorProto.INT64)
        self.input("position_ids", TOKENS, TensorProto.INT64)
        self.output("logits", _per_token(self.config.vocab_size), TensorProto.FLOAT)
        self.rotary_caches()
        self.positions = self.reformatted_positions() if self.quirks else "position_ids"
        lengths = self.lengths()
        self.weight(EMBEDDING, _array(self.decoder.embed_tokens))
        residual = self.apply(
            "/model/embed_tokens", "Gather", [EMBEDDING, "input_ids"], self.hidden
        )
        update = None
        for index, layer in enumerate(self.decoder.layers):
            normed, residual = self.norm(index, "input", layer.input_layernorm, residual, update)
            update = self.attention(index, layer.self_attn, normed, lengths)
            normed, residual = self.norm(
                index, "post_attention", layer.post_attention_layernorm, residual, update
            )
            update = self.mlp(f"/model/layers.{index}/mlp", layer.mlp, normed)
        last = len(self.decoder.layers)
        self.head(self.norm(last, "final_norm", self.decoder.norm, residual, update)[0])
        return self.model

    def rotary_caches(self) -> None:
        positions = np.arange(self.config.max_position_embeddings, dtype=np.float32)
        angles = np.outer(positions, self.decoder.rotary_emb.inv_freq.float().numpy())
        self.weight("cos_cache", np.cos(angles))
        self.weight("sin_cache", np.sin(angles))

    def reformatted_positions(self) -> str:
        """position_ids, reshaped to [-1, the length of input_ids]."""
        scope, int64 = "/model/pos_ids_reformat", TensorProto.INT64
        shape = self.apply(scope, "Shape", ["input_ids"], [2], int64)
        length = self.apply(scope, "Gather", [shape, self.integers(1)], [], int64, axis=0)
        vector = self.apply(scope, "Unsqueeze", [length, self.integers([0])], [1], int64)
        dims = self.apply(scope, "Concat", [self.integers([-1]), vector], [2], int64, axis=0)
        return self.apply(scope, "Reshape", ["position_ids", dims], None, int64)

    def lengths(self) -> list[str]:
        """Each row's last position, from the mask's row sums, and the mask's width."""
        scope = "/model/attn_mask_reformat/attn_mask_subgraph"
        int32, int64 = TensorProto.INT32, TensorProto.INT64
        column: Shape = ["batch_size", 1]
        one = self.integers([1])
        sums = self.apply(scope, "ReduceSum", ["attention_mask", one], column, int64)
        last = self.apply(scope, "Sub", [sums, one], column, int64)
        shape = self.apply(scope, "Shape", ["attention_mask"], [2], int64)
        width = self.apply(scope, "Gather", [shape, self.integers(1)], [], int64, axis=0)
        return [
            self.apply(f"{scope}/Sub", "Cast", [last], column, int32, to=int32),
            self.apply(f"{scope}/Gather", "Cast", [width], None, int32, to=int32),
        ]

    def norm(
        self, index: int, place: str, module: Any, residual: str, update: str | None
    ) -> tuple[str, str]:
        """Returns the norm of `residual + update`, and that sum."""
        scope = f"/model/layers.{index}/{place}_layernorm"
        weight = self.weight(f"model.layers.{index}.{place}_layernorm.weight", _array(module))
        epsilon = self.config.rms_norm_eps
        normed = self.value(f"{scope}/output_0", self.hidden)
        if update is None:
            self.node(
                "SimplifiedLayerNormalization",
                f"{scope}/LayerNorm",
                [residual, weight],
                [normed],
                epsilon=epsilon,
                axis=-1,
                stash_type=1,
            )
            return normed, residual
        total = "" if place == "final_norm" else self.value(f"{scope}/output_3", self.hidden)
        self.node(
            "SkipSimplifiedLayerNormalization",
            f"{scope}/SkipLayerNorm",
            [residual, update, weight],
            [normed, "", "", total] if total else [normed],
            epsilon=epsilon,
        )
        return normed, total

    def project(self, scope: str, module: Any, value: str) -> str:
        weight = self.weight(f"{scope[1:].replace('/', '.')}.MatMul.weight", _array(module).T)
        return self.apply(scope, "MatMul", [value, weight], _per_token(module.out_features))

    def rotated(self, index: int, role: str, attention: Any, value: str) -> str:
        """The queries or keys: projected, normalised head by head, and rotated."""
        scope = f"/model/layers.{index}/attn/{role}"
        projection = getattr(attention, f"{role}_proj")
        size, width = self.config.head_dim, projection.out_features
        count = "num_attention_heads" if role == "q" else "num_key_value_heads"
        heads: Shape = ["batch_size", f"sequence_length * {count}", size]
        if self.quirks and role == "q":
            heads = _per_token(size)
        weight = self.weight(
            f"model.layers.{index}.attn.{role}_norm.layernorm.weight",
            _array(getattr(attention, f"{role}_norm")),
        )
        value = self.project(f"{scope}_proj", projection, value)
        value = self.apply(
            f"{scope}_norm", "Reshape", [value, self.integers([0, -1, size])], heads, suffix="_1"
        )
        value = self.apply(
            f"{scope}_norm",
            "SimplifiedLayerNormalization",
            [value, weight],
            heads,
            epsilon=self.config.rms_norm_eps,
            axis=-1,
            stash_type=1,
        )
        merged = [value, self.integers([0, -1, width])]
        value = self.apply(f"{scope}_norm", "Reshape", merged, _per_token(width), suffix="_2")
        return self.apply(
            f"{scope}_rotary",
            "RotaryEmbedding",
            [value, self.positions, "cos_cache", "sin_cache"],
            _per_token(width),
            interleaved=0,
            num_heads=0,
            rotary_embedding_dim=0,
        )

    def attention(self, index: int, module: Any, value: str, lengths: list[str]) -> str:
        scope = f"/model/layers.{index}/attn"
        size, kv_heads = self.config.head_dim, self.config.num_key_value_heads
        projected = [self.rotated(index, role, module, value) for role in "qk"]
        projected.append(self.project(f"{scope}/v_proj", module.v_proj, value))
        past, present = [], []
        for part in ("key", "value"):
            shape = ["batch_size", kv_heads, "past_sequence_length", size]
            past.append(self.input(f"past_key_values.{index}.{part}", shape))
            shape = ["batch_size", kv_heads, "total_sequence_length", size]
            present.append(self.output(f"present.{index}.{part}", shape))
        name = f"{scope}/GroupQueryAttention"
        mixed = self.value(f"{name}/output_0", _per_token(module.o_proj.in_features))
        self.node(
            "GroupQueryAttention",
            name,
            [*projected, *past, *lengths, "", ""],
            [mixed, *present],
            num_heads=self.config.num_attention_heads,
            kv_num_heads=kv_heads,
            scale=size**-0.5,
            local_window_size=-1,
            softcap=0.0,
            do_rotary=0,
            rotary_interleaved=0,
        )
        return self.project(f"{scope}/o_proj", module.o_proj, mixed)

    def mlp(self, scope: str, module: Any, value: str) -> str:
        wide = _per_token(self.config.intermediate_size)
        gate = self.project(f"{scope}/gate_proj", module.gate_proj, value)
        up = self.project(f"{scope}/up_proj", module.up_proj, value)
        sigmoid = self.apply(f"{scope}/act_fn", "Sigmoid", [gate], wide)
        silu = self.apply(f"{scope}/act_fn", "Mul", [gate, sigmoid], wide)
        gated = self.apply(scope, "Mul", [silu, up], wide)
        return self.project(f"{scope}/down_proj", module.down_proj, gated)

    def head(self, value: str) -> None:
        vocabulary = self.config.vocab_size
        shape = [self.config.hidden_size, vocabulary]
        matrix = self.apply("/lm_head", "Transpose", [EMBEDDING], shape, perm=[1, 0])
        if self.float_type == TensorProto.FLOAT:
            self.node("MatMul", "/lm_head/MatMul", [value, matrix], ["logits"])
        else:
            logits = self.apply("/lm_head", "MatMul", [value, matrix], _per_token(vocabulary))
            self.node("Cast", "/lm_head/Cast", [logits], ["logits"], to=TensorProto.FLOAT)
