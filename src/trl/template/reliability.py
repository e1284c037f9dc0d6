"""The gated teacher and adaptive alpha. Both go by the batch's right rollouts that had feedback."""

import math

from torch import Tensor

# The gate opens for a student that is at least this reliable.
GATE = 0.98
# How far trust moves in a step.
TRUST_RATE = 0.2
# Makes trust steep: a teacher whose reliability is 0.92 earns half of it.
TRUST_POWER = 8
# A token that neither the student nor the reference gave more than this is a free choice.
FREE_CHOICE = 0.5


def reliabilities(own: Tensor, reference: Tensor, sampled: Tensor) -> Tensor:
    """2p / (p + p_reference) of each rollout, from log-probabilities [rollouts, tokens]."""
    is_free = sampled.maximum(reference) <= math.log(FREE_CHOICE)
    return 2 * (own - reference).masked_fill(is_free | (own == reference), 0).sum(-1).sigmoid()


def next_trust(trust: float, reliability: float, had_right_rollout: bool) -> float:
    """Alpha is its setting times the trust. The teacher's reliability is NaN without evidence."""
    if not had_right_rollout:
        # The student may have collapsed, and the teacher goes on averaging it in.
        return trust**2
    if math.isnan(reliability):
        return trust
    return trust + TRUST_RATE * (min(1, reliability) ** TRUST_POWER - trust)
