"""Pairs the projection nodes of an export with the modules of the transformers model."""

import re
from dataclasses import dataclass

import onnx

OPERATORS = {"MatMul", "MatMulNBits", "Gemm"}
NAME = re.compile(
    r"/(model/layers|transformer/h)\.(\d+)/(attn|self_attn|mlp|conv)/(\w+_proj|c_attn|c_fc)/"
)
# The genai builder gives every model Llama's names. Granite 4 has gate and up in one module.
MODULES = {
    "lfm2": {
        "self_attn.o_proj": "self_attn.out_proj",
        "mlp.gate_proj": "feed_forward.w1",
        "mlp.up_proj": "feed_forward.w3",
        "mlp.down_proj": "feed_forward.w2",
    },
    "granitemoehybrid": {
        "mlp.gate_proj": "shared_mlp.input_linear.gate",
        "mlp.up_proj": "shared_mlp.input_linear.up",
        "mlp.down_proj": "shared_mlp.output_linear",
    },
}


@dataclass(frozen=True)
class Projection:
    node: onnx.NodeProto
    modules: list[str]
    """In the order of the node's output columns; three when Q, K and V are packed."""


def find_projections(graph: onnx.GraphProto, model_type: str = "") -> list[Projection]:
    renames = MODULES.get(model_type, {})
    projections = []
    for node in graph.node:
        match = NAME.match(node.name)
        if not match or node.op_type not in OPERATORS:
            continue
        stack, layer, block, role = match.groups()
        if stack == "model/layers" and block == "attn":
            block = "self_attn"
        roles = ["q_proj", "k_proj", "v_proj"] if role == "qkv_proj" else [role]
        prefix = f"{stack.replace('/', '.')}.{layer}"
        names = [renames.get(f"{block}.{name}", f"{block}.{name}") for name in roles]
        projections.append(Projection(node, [f"{prefix}.{name}" for name in names]))
    return projections
