"""How alike bracket types are in their contexts (Theeramunkong & Okumura 1996).

`counts` is N(c, e), with a row for each bracket type or group of them and a
column for each context.
"""

import numpy as np

from ..arrays import Array
from ..maths import entropy_in_nats


def smoothed(counts: Array, totals: Array, n_tags: int, weight: float) -> Array:
    """p(e|c) = λ·N(c,e)/N(c) + (1−λ)/tags², with λ as `weight`."""
    return weight * counts / totals[..., None] + (1 - weight) / n_tags**2


def divergence(p: Array, q: Array) -> Array:
    """D(p‖q) + D(q‖p) in bits, along the last axis."""
    return ((p - q) * (np.log2(p) - np.log2(q))).sum(axis=-1)


def size_weight(first: Array, second: Array) -> Array:
    """√(n₁n₂/(n₁+n₂)): it keeps rare outliers from holding categories of their own."""
    return np.sqrt(first * second / (first + second))


def context_overlap(counts: Array) -> Array:
    """Σₑ P(e|c)·P(e|c′)/P(e), for each pair of types."""
    given_type = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    overall = np.maximum(counts.sum(axis=0), 1) / max(counts.sum(), 1)
    return (given_type / overall) @ given_type.T


def log_self_containment(overlap: Array, totals: Array, group: list[int]) -> float:
    """log SC(g) = Σ over c in g of log Σₑ P(e|c)·P(e|g)/P(e)."""
    shares = totals[group] / totals[group].sum()
    return float(np.log(overlap[np.ix_(group, group)] @ shares + 1e-300).sum())


def entropy(counts: Array) -> float:
    """H(e|c) in bits."""
    return entropy_in_nats(counts) / np.log(2)


def differential_entropy(first: Array, second: Array, total: float) -> float:
    """p(c₃)·H(e|c₃) − p(c₁)·H(e|c₁) − p(c₂)·H(e|c₂), where c₃ merges c₁ and c₂."""
    merged, one, other = (c.sum() * entropy(c) for c in (first + second, first, second))
    return float((merged - one - other) / total)
