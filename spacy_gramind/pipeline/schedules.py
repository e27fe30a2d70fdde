"""A learning rate that serves both `spacy train` and `nlp.resume_training()`."""

from collections.abc import Iterator
from itertools import count

from spacy.language import Language

#: `nlp.update` never advances a schedule, so its first rate must be one that trains.
_FIRST_SHARE = 0.25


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
