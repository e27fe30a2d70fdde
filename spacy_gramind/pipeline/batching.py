"""The batcher for training."""

import random
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

_BATCH_BUFFER = 1_000_000


def batch_by_length(examples: Iterable[Any], size: int) -> Iterator[list[Any]]:
    """Batches of about `size` words in random order, each of Docs of similar length."""
    remaining = iter(examples)
    while buffer := list(islice(remaining, _BATCH_BUFFER)):
        buffer.sort(key=lambda example: (len(example) + 3) * random.uniform(0.7, 1.3))
        batches: list[list[Any]] = []
        words = size
        for example in buffer:
            if words >= size:
                batches.append([])
                words = 0
            batches[-1].append(example)
            words += len(example)
        random.shuffle(batches)
        yield from batches
