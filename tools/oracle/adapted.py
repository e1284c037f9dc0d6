"""A transformers model with PEFT's LoRA, whose factors are addressed by ONNX node."""

from typing import Any

import torch
from peft import LoraConfig, get_peft_model
from transformers import PreTrainedModel

from oracle.projections import Projection

Json = dict[str, Any]


class _Halves(torch.nn.Module):
    """A module of gate and up together, as two that can each have an adapter."""

    def __init__(self, whole: torch.nn.Linear) -> None:
        super().__init__()
        self.gate, self.up = (torch.nn.Linear(whole.in_features, 1, bias=False) for _ in range(2))
        for half, weight in zip((self.gate, self.up), whole.weight.data.chunk(2), strict=True):
            half.weight.data, half.out_features = weight, len(weight)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return torch.cat([self.gate(x), self.up(x)], dim=-1)


class AdaptedModel:
    """Factors are flat and row-major: A is [in, rank] and B is [rank, out]."""

    def __init__(
        self, model: PreTrainedModel, projections: list[Projection], rank: int, alpha: float
    ) -> None:
        self.rank = rank
        targets = [name for projection in projections for name in projection.modules]
        for whole in [name.removesuffix(".gate") for name in targets if name.endswith(".gate")]:
            model.set_submodule(whole, _Halves(model.get_submodule(whole)))
        config = LoraConfig(
            r=rank,
            lora_alpha=alpha,
            target_modules=targets,
            fan_in_fan_out=model.config.model_type == "gpt2",
        )
        self.peft = get_peft_model(model, config).eval()
        self.factors: dict[str, tuple[torch.Tensor, list[torch.Tensor]]] = {}
        for projection in projections:
            layers = [model.get_submodule(name) for name in projection.modules]
            # A packed projection has one A: sharing it makes autograd sum the three gradients.
            a = layers[0].lora_A["default"].weight
            for layer in layers:
                layer.lora_A["default"].weight = a
            b_parts = [layer.lora_B["default"].weight for layer in layers]
            self.factors[projection.node.name] = (a, b_parts)

    def widths(self) -> dict[str, tuple[int, int]]:
        """Each node's input and output width."""
        return {
            node: (a.shape[1], sum(len(b) for b in b_parts))
            for node, (a, b_parts) in self.factors.items()
        }

    @torch.no_grad()
    def load(self, adapters: list[Json]) -> None:
        unmatched = self.factors.keys() ^ {adapter["node"] for adapter in adapters}
        if unmatched:
            raise ValueError(f"The adapters and the projections differ in {sorted(unmatched)}.")
        for adapter in adapters:
            a, b_parts = self.factors[adapter["node"]]
            a.copy_(torch.tensor(adapter["a"], dtype=a.dtype).view(-1, self.rank).T)
            b = torch.tensor(adapter["b"], dtype=a.dtype).view(self.rank, -1).T
            for part, values in zip(b_parts, b.split([len(p) for p in b_parts]), strict=True):
                part.copy_(values)

    def gradients(self) -> dict[str, dict[str, torch.Tensor]]:
        return {
            node: {"aGradient": a.grad.T, "bGradient": torch.cat([b.grad for b in b_parts]).T}
            for node, (a, b_parts) in self.factors.items()
        }

    def logits(self, prompt: list[int], response: list[int]) -> torch.Tensor:
        """[response, vocabulary]: the rows that predict the response's tokens."""
        tokens = torch.tensor([prompt + response[:-1]])
        return self.peft(input_ids=tokens, logits_to_keep=len(response)).logits[0]

    def all_logits(self, sequences: list[Json]) -> torch.Tensor:
        return torch.cat([self.logits(each["prompt"], each["response"]) for each in sequences])

    @torch.no_grad()
    def greedy(self, prompt: list[int], count: int) -> tuple[list[int], float]:
        """The greedy tokens, and the least lead that any of them had over the runner-up."""
        tokens: list[int] = []
        leads = []
        for _ in range(count):
            best = self.logits(prompt + tokens, [0])[0].topk(2)
            tokens.append(int(best.indices[0]))
            leads.append(float(best.values[0] - best.values[1]))
        return tokens, min(leads)
