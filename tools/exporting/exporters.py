"""Each exporter reads a saved transformers model and fills a folder as it would for a user."""

import json
import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import onnx
from onnxruntime.quantization import quantize_dynamic
from onnxruntime.quantization.matmul_nbits_quantizer import MatMulNBitsQuantizer
from transformers import Qwen3ForCausalLM

from exporting.onnx_community import export_onnx_community

Exporter = Callable[[Path, Path], Path]
"""From the source folder and the target folder to the .onnx file."""


def _run(python: str | Path, module: str, *arguments: str | Path, **environment: str) -> None:
    command = [python, "-m", module, *arguments]
    result = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if result.returncode != 0:
        raise RuntimeError(f"{module} failed:\n{result.stdout}{result.stderr}")


def quantised_to_4_bits(model: onnx.ModelProto) -> onnx.ModelProto:
    """The head stays as it is, because its matrix is a Transpose and not an initializer."""
    logging.getLogger(MatMulNBitsQuantizer.__module__).setLevel(logging.WARNING)
    quantiser = MatMulNBitsQuantizer(model, block_size=32, is_symmetric=True)
    quantiser.process()
    # The quantiser of April 2025 wrote flat scales; today's gives them a row for each output.
    for tensor in quantiser.model.model.graph.initializer:
        if tensor.name.endswith("_scales"):
            tensor.dims[:] = [tensor.dims[0] * tensor.dims[1]]
    return quantiser.model.model


def onnx_community(variant: str = "") -> Exporter:
    """`variant` is the end of the file's name on the hub: fp16, q4, q4f16, int8 or nothing."""

    def export(source: Path, target: Path) -> Path:
        path = target / "onnx" / (f"model_{variant}.onnx" if variant else "model.onnx")
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source / "config.json", target)
        model = export_onnx_community(
            Qwen3ForCausalLM.from_pretrained(source), variant.endswith("16")
        )
        if variant == "int8":
            quantize_dynamic(model, path)
        else:
            onnx.save(quantised_to_4_bits(model) if variant.startswith("q4") else model, path)
        return path

    return export


def genai(
    precision: str, provider: str, *options: str, python: str | Path = sys.executable
) -> Exporter:
    def export(source: Path, target: Path) -> Path:
        with TemporaryDirectory() as cache:
            _run(
                python,
                "onnxruntime_genai.models.builder",
                *("-i", source, "-o", target, "-c", cache, "-p", precision, "-e", provider),
                *("--extra_options", "hf_token=false", *options),
            )
        return target / "model.onnx"

    return export


def with_window_pattern(exporter: Exporter) -> Exporter:
    """The builder of mid-2025 reads which layers slide from an entry that is no longer saved."""

    def export(source: Path, target: Path) -> Path:
        config = json.loads((source / "config.json").read_text())
        config["sliding_window_pattern"] = config["layer_types"].index("full_attention") + 1
        (source / "config.json").write_text(json.dumps(config))
        return exporter(source, target)

    return export


def gemma3_at_4_bits(legacy_python: Path) -> Exporter:
    """The embedding too, as in the exports for browsers."""
    options = "int4_op_types_to_quantize=MatMul/Gather"
    return with_window_pattern(genai("int4", "cpu", options, python=legacy_python))


def optimum(python: str | Path, dtype: str = "fp32", external_data: bool = False) -> Exporter:
    def export(source: Path, target: Path) -> Path:
        _run(
            python,
            "optimum.commands.optimum_cli",
            *("export", "onnx"),
            *("--model", source, "--task", "text-generation-with-past", "--dtype", dtype, target),
            FORCE_ONNX_EXTERNAL_DATA=str(int(external_data)),
        )
        return target / "model.onnx"

    return export
