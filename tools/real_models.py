"""Writes the exports that are too large to commit, for the tests that run outside CI."""

import argparse
import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import onnx
import torch
from safetensors.torch import save_file
from transformers import (
    AutoModelForCausalLM,
    AutoTokenizer,
    Gemma3TextConfig,
    GenerationConfig,
    Qwen3Config,
    Qwen3ForCausalLM,
)

from exporting.exporters import gemma3_at_4_bits, genai, optimum, quantised_to_4_bits
from exporting.imitations import padding_bias, rewritten
from exporting.onnx_community import export_onnx_community
from exporting.random_models import random_model

END_OF_TEXT, END_OF_TURN = 151643, 151645
GREEDY_PROMPTS = [
    "The capital of France is",
    "Once upon a time, in a small village,",
    "Question: What colour is the sky?\nAnswer:",
    "def add(a, b):",
]
GREEDY_TOKENS = 16
QWEN3_WIDTHS = {"0.6B": 1024, "1.7B": 2048}


def write_qwen3_companions(folder: Path, tokenizer: Path, layers: int, size: str) -> Qwen3Config:
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("tokenizer.json", "tokenizer_config.json"):
        shutil.copy(tokenizer / name, folder)
    config = Qwen3Config(
        architectures=["Qwen3ForCausalLM"],
        vocab_size=151_936,
        hidden_size=QWEN3_WIDTHS[size],
        intermediate_size=3 * QWEN3_WIDTHS[size],
        num_hidden_layers=layers,
        num_attention_heads=16,
        num_key_value_heads=8,
        head_dim=128,
        max_position_embeddings=40_960,
        rope_parameters={"rope_type": "default", "rope_theta": 1e6},
        tie_word_embeddings=True,
        bos_token_id=END_OF_TEXT,
        eos_token_id=END_OF_TURN,
    )
    config.save_pretrained(folder)
    generation = GenerationConfig(eos_token_id=[END_OF_TURN, END_OF_TEXT], pad_token_id=END_OF_TEXT)
    generation.save_pretrained(folder)
    return config


def write_qwen3_checkpoint(folder: Path, tokenizer: Path, size: str) -> None:
    """In bfloat16, and with the tied matrix under both of its names, as the hub has it."""
    config = write_qwen3_companions(folder, tokenizer, 28, size)
    with torch.device("meta"):
        shapes = Qwen3ForCausalLM(config).state_dict()
    torch.manual_seed(0)
    tensors = {
        name: (0.02 * torch.randn(empty.shape) + (empty.dim() == 1)).bfloat16()
        for name, empty in shapes.items()
    }
    tensors["lm_head.weight"] = tensors["model.embed_tokens.weight"].clone()
    save_file(tensors, folder / "model.safetensors")


def write_qwen3(folder: Path, tokenizer: Path, layers: int) -> None:
    model = random_model(write_qwen3_companions(folder, tokenizer, layers, "0.6B"))
    (folder / "onnx").mkdir(exist_ok=True)
    for variant, half in (("q4", False), ("q4f16", True)):
        exported = quantised_to_4_bits(export_onnx_community(model, half))
        onnx.save(exported, folder / f"onnx/model_{variant}.onnx")


def write_gemma3(folder: Path, tokenizer: Path, layers: int, legacy_python: Path) -> None:
    """The last layer attends to everything, as every sixth does."""
    period = min(6, layers)
    config = Gemma3TextConfig(
        vocab_size=262_144,
        hidden_size=640,
        intermediate_size=2048,
        num_hidden_layers=layers,
        num_attention_heads=4,
        num_key_value_heads=1,
        head_dim=256,
        max_position_embeddings=32_768,
        sliding_window=512,
        sliding_window_pattern=period,
    )
    export = rewritten(gemma3_at_4_bits(legacy_python), "model_q4.onnx", padding_bias)
    with TemporaryDirectory() as source:
        random_model(config).save_pretrained(source)
        shutil.copytree(tokenizer, source, dirs_exist_ok=True)
        export(Path(source), folder)
    shutil.copytree(tokenizer, folder, dirs_exist_ok=True)


def write_distilgpt2(folder: Path, legacy_python: Path) -> None:
    """Also writes greedy.json: [{prompt, promptTokens, tokens, text}], from transformers."""
    name = "distilbert/distilgpt2"
    tokenizer = AutoTokenizer.from_pretrained(name)
    model = AutoModelForCausalLM.from_pretrained(name)
    optimum(legacy_python)(Path(name), folder)
    cases = []
    for prompt in GREEDY_PROMPTS:
        ids = tokenizer.encode(prompt)
        output = model.generate(torch.tensor([ids]), do_sample=False, max_new_tokens=GREEDY_TOKENS)
        tokens = output[0, len(ids) :].tolist()
        text = tokenizer.decode(tokens)
        cases.append({"prompt": prompt, "promptTokens": ids, "tokens": tokens, "text": text})
    (folder / "greedy.json").write_text(json.dumps(cases) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    models = parser.add_subparsers(dest="model", required=True)
    qwen3 = models.add_parser("qwen3", help="the shape of Qwen3-0.6B, with random weights")
    gemma3 = models.add_parser("gemma3", help="the shape of Gemma 3 270M, with random weights")
    distilgpt2 = models.add_parser("distilgpt2", help="the pretrained model, exported by optimum")
    checkpoint = models.add_parser("qwen3-checkpoint", help="random safetensors of a Qwen3's shape")
    checkpoint.add_argument("--size", choices=QWEN3_WIDTHS, required=True)
    for each in (qwen3, checkpoint, gemma3, distilgpt2):
        each.add_argument("folder", type=Path)
    for each in (qwen3, checkpoint, gemma3):
        each.add_argument("--tokenizer", type=Path, required=True, help="holds tokenizer.json")
    for each, layers in ((qwen3, 28), (gemma3, 18)):
        each.add_argument("--layers", type=int, default=layers)
    for each in (gemma3, distilgpt2):
        each.add_argument(
            "--legacy-python", type=Path, required=True, help="has requirements-legacy.txt"
        )
    built = models.add_parser("genai", help="a checkpoint, exported by onnxruntime-genai's builder")
    built.add_argument("folder", type=Path)
    built.add_argument("--source", type=Path, required=True, help="holds the checkpoint")
    built.add_argument("--precision", choices=["int4", "fp32"], default="int4")
    arguments = parser.parse_args()
    if arguments.model == "qwen3":
        write_qwen3(arguments.folder, arguments.tokenizer, arguments.layers)
    elif arguments.model == "qwen3-checkpoint":
        write_qwen3_checkpoint(arguments.folder, arguments.tokenizer, arguments.size)
    elif arguments.model == "gemma3":
        write_gemma3(
            arguments.folder, arguments.tokenizer, arguments.layers, arguments.legacy_python
        )
    elif arguments.model == "genai":
        genai(arguments.precision, "cpu")(arguments.source, arguments.folder)
        # Transformers.js needs it.
        shutil.copy(arguments.source / "config.json", arguments.folder)
    else:
        write_distilgpt2(arguments.folder, arguments.legacy_python)


if __name__ == "__main__":
    main()
