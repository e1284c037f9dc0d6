"""Loads an adapter's folder with PEFT, on an export's weights, and prints logits as a flat list.

Standard input is a JSON list of token ids.
"""

import argparse
import json
import sys
from pathlib import Path

import onnx
import torch
from peft import PeftModel
from transformers import AutoConfig, AutoModelForImageTextToText

from exporting.random_models import tiny_config
from oracle.weights import model_from_onnx


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="the .onnx file")
    parser.add_argument(
        "config",
        type=Path,
        help="the model's config.json, or a fixture's architecture, such as lfm2",
    )
    parser.add_argument("adapter", type=Path, help="the PEFT folder")
    arguments = parser.parse_args()
    graph = onnx.load(arguments.model).graph
    if arguments.config.suffix:
        config = AutoConfig.from_pretrained(arguments.config)
    else:
        # The genai builder writes no config.json.
        written = json.loads((arguments.model.parent / "genai_config.json").read_text())
        config = tiny_config(arguments.config.name, written["model"]["decoder"]["hidden_size"])
    base = model_from_onnx(graph, config.get_text_config())
    if hasattr(config, "vision_config"):
        text, base = base, AutoModelForImageTextToText.from_config(config)
        base.model.language_model, base.lm_head = text.model, text.lm_head
    model = PeftModel.from_pretrained(base, arguments.adapter).eval()
    with torch.no_grad():
        logits = model(input_ids=torch.tensor([json.load(sys.stdin)])).logits
    print(json.dumps(logits.flatten().tolist()))


if __name__ == "__main__":
    main()
