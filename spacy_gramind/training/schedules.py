"""The batches, and a learning rate for both `spacy train` and `nlp.resume_training()`."""

import random
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import Any

from spacy.language import Language

#: `nlp.update` never advances a schedule, so its first rate must be one that trains.
_FIRST_SHARE = 0.25
_BATCH_BUFFER = 1_000_000


def warmup_linear(rate: float, warmup_steps: int, total_steps: int) -> Iterator[float]:
    """Up to `rate` and down to zero. Without a number of steps, it stays up."""
    for step in count():
        if step < warmup_steps:
            yield rate * (_FIRST_SHARE + (1 - _FIRST_SHARE) * step / warmup_steps)
        elif total_steps <= 0:
            yield rate
        else:
            yield rate * max(total_steps - step, 0) / max(total_steps - warmup_steps, 1)


def settle_optimizer(nlp: Language) -> Language:
    """Fill in the references in the optimizer's block, such as the number of steps.

    `nlp.create_optimizer` reads that block alone, and cannot follow a reference out of it.
    """
    optimizer = nlp.config.interpolate()["training"]["optimizer"]
    nlp.config["training"]["optimizer"] = optimizer
    return nlp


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
