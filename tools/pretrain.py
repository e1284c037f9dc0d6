"""Builds the bundled model from nothing, and prints its accuracy on held-out questions."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import onnx
import torch
from safetensors.torch import save_model
from transformers import GenerationConfig, PreTrainedTokenizerFast, Qwen3ForCausalLM

from exporting.onnx_community import export_onnx_community
from oracle.runtime import runtime_logits
from pretraining.sampling import sample
from pretraining.tokenizer import Row, encode_prompts, write_tokenizer
from pretraining.training import new_model, train

TOOLS = Path(__file__).resolve().parent
BUILD = TOOLS / "build"
# The model is put together here, so a run that fails leaves the bundled one whole.
MODEL = BUILD / "model"
BUNDLED = TOOLS.parent / "public/models/tiny-qwen3"


def run_corpus_script(command: str) -> None:
    subprocess.run(["node", TOOLS / "run-corpus.js", command, BUILD], cwd=TOOLS, check=True)


def read_rows(name: str) -> list[Row]:
    return [json.loads(line) for line in (BUILD / name).read_text().splitlines()]


def save(model: Qwen3ForCausalLM, check_prompt: list[int]) -> None:
    config = model.config
    config.save_pretrained(MODEL)
    GenerationConfig(
        eos_token_id=[config.eos_token_id, config.pad_token_id], pad_token_id=config.pad_token_id
    ).save_pretrained(MODEL)
    exported = export_onnx_community(model, quirks=False)
    onnx.save(exported, MODEL / "onnx/model.onnx")
    expected = model(torch.tensor([check_prompt])).logits[0].detach()
    [actual] = runtime_logits(exported, [check_prompt], config.head_dim)
    np.testing.assert_allclose(actual, expected, atol=1e-3)
    save_model(model, MODEL / "model.safetensors")
    shutil.copytree(MODEL, BUNDLED, dirs_exist_ok=True)


def main() -> None:
    # Sums, and so the weights, depend on how many threads share them.
    torch.set_num_threads(1)
    os.environ["TOKENIZERS_PARALLELISM"] = "false"
    torch.manual_seed(0)
    (MODEL / "onnx").mkdir(parents=True, exist_ok=True)
    run_corpus_script("write")
    corpus, probes = read_rows("corpus.jsonl"), read_rows("probes.jsonl")
    write_tokenizer(corpus, MODEL)
    tokenizer = PreTrainedTokenizerFast.from_pretrained(MODEL)
    model = new_model(tokenizer)
    train(model, tokenizer, corpus)
    save(model, encode_prompts(tokenizer, probes)[1])
    lines = [json.dumps(row) + "\n" for row in sample(model, tokenizer, probes)]
    (BUILD / "samples.jsonl").write_text("".join(lines))
    run_corpus_script("score")


if __name__ == "__main__":
    main()
