"""Batches of sentences of like length."""

from collections.abc import Sequence


def by_length(sizes: Sequence[float], budget: int) -> list[list[int]]:
    """The positions of `sizes`, in batches of like size that hold about `budget` in all."""
    batches: list[list[int]] = []
    for position in sorted(range(len(sizes)), key=sizes.__getitem__):
        if not batches or len(batches[-1]) * sizes[position] > budget:
            batches.append([])
        batches[-1].append(position)
    return batches
