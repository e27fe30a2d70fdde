"""Checks on stored data, and on arrays before compiled code, which checks no bounds, sees them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .arrays import Array
from .errors import GramindError, ModelError


def check(condition: object, what: str) -> None:
    """For the arguments of a call. Stored data is checked with `require`."""
    if not condition:
        raise GramindError(f"The {what} given to gramind's compiled code do not fit together")


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever goes wrong in decoding stored data into one clear error."""
    try:
        yield
    except GramindError:
        raise
    except Exception as error:
        raise _damaged(f"{type(error).__name__}: {error}"[:200]) from error


def require(condition: object, what: str) -> None:
    if not condition:
        raise _damaged(f"bad {what}")


def _damaged(detail: str) -> ModelError:
    return ModelError(f"The gramind model is damaged ({detail}). Copy or train it again.")


def checked_table(stored: Any, limits: tuple[int, ...], what: str) -> Array:
    """An integer table in which each column lies between 0 and below its limit."""
    table = np.asarray(stored)
    require(table.dtype.kind == "i" and table.shape[1:] == (len(limits),), what)
    require(((table >= 0) & (table < limits)).all(), what)
    return table.astype(np.int64)
