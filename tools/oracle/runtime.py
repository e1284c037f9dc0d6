"""Runs an export with ONNX Runtime on the CPU."""

from typing import Any

import numpy as np
import onnx
import onnxruntime
from numpy.typing import NDArray


def runtime_logits(
    model: onnx.ModelProto, sequences: list[list[int]], head_size: int
) -> list[NDArray[Any]]:
    """Each sequence's [tokens, vocabulary] logits, from an empty cache."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(
        model.SerializeToString(), options, providers=["CPUExecutionProvider"]
    )

    def feed(value: Any, tokens: NDArray[np.int64]) -> NDArray[Any]:
        dtype = np.float16 if value.type == "tensor(float16)" else np.float32
        if value.name.startswith("past_key_values"):
            # A window's keys may be kept in a ring, which must be there from the start.
            room = tokens.size if value.shape[2] == "past_sliding_length" else 0
            return np.zeros((1, value.shape[1], room, head_size), dtype)
        if value.name.startswith("past"):
            return np.zeros((1, *value.shape[1:]), dtype)
        return {
            "input_ids": tokens,
            "attention_mask": np.ones_like(tokens),
            "position_ids": np.arange(tokens.size, dtype=np.int64)[None],
        }[value.name]

    rows = [np.array([tokens], dtype=np.int64) for tokens in sequences]
    return [
        session.run(["logits"], {v.name: feed(v, row) for v in session.get_inputs()})[0][0]
        for row in rows
    ]
