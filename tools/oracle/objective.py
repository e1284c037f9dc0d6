"""The self-distillation loss written plainly in float64, for autograd to differentiate."""

import math
from collections.abc import Callable

import torch

from oracle.adapted import Json

# The tolerance of logits, as a share of the largest.
NEAR_TIE = 1e-4


def _kl(log_p: torch.Tensor, log_q: torch.Tensor) -> torch.Tensor:
    return (log_p.exp() * (log_p - log_q)).sum(-1)


def _renyi(log_p: torch.Tensor, log_q: torch.Tensor, rho: float) -> torch.Tensor:
    if rho == 1:
        return _kl(log_p, log_q)
    return (rho * log_p + (1 - rho) * log_q).logsumexp(-1) / (rho - 1)


def _divergence(target: torch.Tensor, student: torch.Tensor, settings: Json) -> torch.Tensor:
    match settings["divergence"]:
        case "renyi-forward":
            return _renyi(target, student, settings["rho"])
        case "renyi-reverse":
            return _renyi(student, target, settings["rho"])
        case "kl-forward":
            return _kl(target, student)
        case "kl-reverse":
            return _kl(student, target)
        case "jsd":
            mixture = torch.logaddexp(target, student) - math.log(2)
            return (_kl(target, mixture) + _kl(student, mixture)) / 2
    raise ValueError(f"There is no divergence {settings['divergence']}.")


def _ranking(student: torch.Tensor, candidates: list[list[int]] | None) -> torch.Tensor:
    """Token ids by falling logit. Among logits that float32 cannot rank, candidates come first."""
    logits = student.detach()
    if candidates is None:
        return logits.argsort(dim=-1, descending=True, stable=True)
    is_candidate = torch.zeros_like(logits).scatter(-1, torch.tensor(candidates), 1.0)
    favour = is_candidate * NEAR_TIE * logits.abs().max()
    return (logits + favour).argsort(dim=-1, descending=True, stable=True)


def token_losses(
    student: torch.Tensor,
    teacher: torch.Tensor,
    reference: torch.Tensor,
    settings: Json,
    candidates: list[list[int]] | None = None,
    divergence: Callable[[torch.Tensor, torch.Tensor, Json], torch.Tensor] = _divergence,
) -> torch.Tensor:
    """One loss for each row of finite logits. `settings` is the product's ObjectiveSettings."""
    order = _ranking(student, candidates)
    count = settings["topK"] or student.shape[-1]

    def bucketed(logits: torch.Tensor) -> torch.Tensor:
        ranked = logits.gather(-1, order) / settings["temperature"]
        buckets, rest = ranked[:, :count], ranked[:, count:]
        if settings["tail"] and rest.numel() > 0:
            buckets = torch.cat([buckets, rest.logsumexp(-1, keepdim=True)], -1)
        return buckets.log_softmax(-1)

    alpha = settings["alpha"]
    target = (alpha * bucketed(teacher) + (1 - alpha) * bucketed(reference)).log_softmax(-1)
    losses = divergence(target.detach(), bucketed(student), settings)
    return losses.clamp(max=settings["tokenClip"] or math.inf)
