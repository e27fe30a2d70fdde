"""Agglomerative clustering of bracket types by their contexts."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..grammar.grammar import Merge
from . import similarity
from .contexts import select_contexts
from .settings import AcquisitionSettings


class _Groups:
    """The groups of one clustering. A merged group takes its first member's row."""

    def __init__(
        self, counts: Array, columns: Array, n_tags: int, settings: AcquisitionSettings
    ) -> None:
        self.settings, self.n_tags = settings, n_tags
        self.counts = counts[:, columns]
        self.type_totals = counts.sum(axis=1)
        self.totals = self.type_totals.copy()
        self.members = [[row] for row in range(len(counts))]
        if settings.similarity == "bayesian":
            self.overlap = similarity.context_overlap(self.counts)
            self.containment = np.array([self._containment(m) for m in self.members])
        else:
            self.smoothed = self._smoothed(slice(None))

    def _smoothed(self, rows: int | slice) -> Array:
        counts, totals = self.counts[rows], self.totals[rows]
        weight = self.settings.smoothing
        return similarity.smoothed(counts, totals, self.n_tags, weight).astype(np.float32)

    def _containment(self, group: list[int]) -> float:
        return similarity.log_self_containment(self.overlap, self.type_totals, group)

    def distances(self, row: int, others: Array) -> Array:
        """How unlike one group is to each of the others; the smallest merges."""
        if self.settings.similarity == "bayesian":
            joint = [self._containment(self.members[row] + self.members[o]) for o in others]
            return self.containment[row] + self.containment[others] - np.array(joint)
        distances = similarity.divergence(self.smoothed[row], self.smoothed[others])
        if self.settings.weighted:
            return distances * similarity.size_weight(self.totals[row], self.totals[others])
        return distances

    def merge(self, kept: int, absorbed: int) -> None:
        self.counts[kept] += self.counts[absorbed]
        self.totals[kept] += self.totals[absorbed]
        self.members[kept] += self.members[absorbed]
        if self.settings.similarity == "bayesian":
            self.containment[kept] = self._containment(self.members[kept])
        else:
            self.smoothed[kept] = self._smoothed(kept)


def cluster(
    counts: Array, n_tags: int, settings: AcquisitionSettings, n_fixed: int = 0
) -> list[Merge]:
    """Merge the rows of N(c, e) until no pair is left, the most alike first.

    The first `n_fixed` rows are categories from earlier rounds: others may join
    them, but they never join each other.
    """
    columns = select_contexts(counts, settings.contexts)
    groups = _Groups(counts, columns, n_tags, settings)
    size, total = len(counts), counts.sum()
    counts = counts.copy()
    distances = np.full((size, size), np.inf)
    for row in range(n_fixed, size):
        distances[:row, row] = groups.distances(row, np.arange(row))
    numbers, alive, merges = list(range(size)), np.ones(size, bool), []
    while alive.sum() > max(n_fixed, 1):
        kept, absorbed = divmod(int(distances.argmin()), size)
        step = similarity.differential_entropy(counts[kept], counts[absorbed], total)
        merges.append(Merge(numbers[kept], numbers[absorbed], step))
        numbers[kept] = size + len(merges) - 1
        counts[kept] += counts[absorbed]
        groups.merge(kept, absorbed)
        alive[absorbed] = False
        distances[absorbed] = distances[:, absorbed] = np.inf
        others = np.flatnonzero(alive)
        others = others[(others != kept) & (np.maximum(others, kept) >= n_fixed)]
        fresh = groups.distances(kept, others)
        distances[np.minimum(others, kept), np.maximum(others, kept)] = fresh
    return merges


def entropy_stop(merges: Sequence[Merge], threshold: float) -> int:
    """How many merges come before the first whose differential entropy is over the threshold."""
    peaks = (step for step, merge in enumerate(merges) if merge.entropy_step > threshold)
    return next(peaks, len(merges))


def groups_after(merges: Sequence[Merge], n_leaves: int, steps: int) -> list[int]:
    """Each leaf's group after some merges. Groups are numbered by their first leaves."""
    members = {leaf: [leaf] for leaf in range(n_leaves)}
    for step, (first, second, _) in enumerate(merges[:steps]):
        members[n_leaves + step] = members.pop(first) + members.pop(second)
    groups = [0] * n_leaves
    for number, leaves in enumerate(sorted(members.values(), key=min)):
        for leaf in leaves:
            groups[leaf] = number
    return groups
