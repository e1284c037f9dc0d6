"""Computes adapter gradients with PyTorch and PEFT, on the dequantised weights of an export.

The request is a JSON object with:
  loraRank, loraAlpha
  sequences      [{prompt, response, teacherPrompt?, referencePrompt?}], as token ids
  adapters       [{node, a, b}], flat and row-major: A is [in, rank] and B is [rank, out]
and either
  logitGradient  one row for each response token: a flat list, or the name of a raw float32 file
or
  objective      {divergence, alpha, rho, topK, tail, temperature, tokenClip}
  teacherAdapters?
  candidates?    each response token's top-K ids, which only settle near ties for the K-th place
The teacher's adapters default to the student's, its prompt to the student's, and the reference's
prompt to the teacher's. The result is {loss, adapters: [{node, aGradient, bGradient}]}, where the
loss is the objective's mean over all response tokens, or sum(logits * logitGradient).
"""

import argparse
import json
from pathlib import Path

import numpy as np
import onnx
import torch
from transformers import AutoConfig

from oracle.adapted import AdaptedModel, Json
from oracle.objective import token_losses
from oracle.projections import find_projections
from oracle.weights import model_from_onnx


def load(path: Path, config: Path, request: Json) -> AdaptedModel:
    graph = onnx.load(path).graph
    model = model_from_onnx(graph, AutoConfig.from_pretrained(config))
    projections = find_projections(graph, model.config.model_type)
    return AdaptedModel(model, projections, request["loraRank"], request["loraAlpha"])


def objective_loss(model: AdaptedModel, request: Json) -> torch.Tensor:
    sequences = request["sequences"]
    taught = [{**each, "prompt": each.get("teacherPrompt", each["prompt"])} for each in sequences]
    anchored = [{**each, "prompt": each.get("referencePrompt", each["prompt"])} for each in taught]
    model.load(request.get("teacherAdapters", request["adapters"]))
    with torch.no_grad():
        teacher = model.all_logits(taught)
        with model.peft.disable_adapter():
            reference = model.all_logits(anchored)
    model.load(request["adapters"])
    student = model.all_logits(sequences)
    settings, candidates = request["objective"], request.get("candidates")
    return token_losses(student, teacher, reference, settings, candidates).mean()


def linear_loss(model: AdaptedModel, request: Json, folder: Path) -> torch.Tensor:
    values = request["logitGradient"]
    if isinstance(values, str):
        values = np.fromfile(folder / values, dtype="<f4")
    model.load(request["adapters"])
    logits = model.all_logits(request["sequences"])
    return (logits * torch.tensor(values, dtype=logits.dtype).view_as(logits)).sum()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("model", type=Path, help="the .onnx file")
    parser.add_argument("config", type=Path, help="the model's config.json")
    parser.add_argument("request", type=Path)
    parser.add_argument("result", type=Path)
    arguments = parser.parse_args()
    request = json.loads(arguments.request.read_text())
    if ("objective" in request) == ("logitGradient" in request):
        parser.error("the request needs exactly one of objective and logitGradient")
    model = load(arguments.model, arguments.config, request)
    if "objective" in request:
        loss = objective_loss(model, request)
    else:
        loss = linear_loss(model, request, arguments.request.parent)
    loss.backward()
    adapters = [
        {"node": node, **{name: values.flatten().tolist() for name, values in gradients.items()}}
        for node, gradients in model.gradients().items()
    ]
    arguments.result.write_text(json.dumps({"loss": loss.item(), "adapters": adapters}))


if __name__ == "__main__":
    main()
