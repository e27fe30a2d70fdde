"""A second core for training, where our own kernels multiply. NumPy's BLAS has its own threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .kernels.product import HAS_BFLOAT

Result = TypeVar("Result")
#: Less work than this, in multiply-adds, is not worth a thread.
_LEAST_WORK = 50_000_000


def may_use_threads() -> bool:
    return HAS_BFLOAT and os.environ.get("OMP_NUM_THREADS") != "1" and (os.cpu_count() or 1) > 1


def both_sides(work: Callable[[int], Result], size: int) -> tuple[Result, Result]:
    """`work(0)` and `work(1)`, which must not depend on each other. Each has about `size`."""
    if size < _LEAST_WORK or not may_use_threads():
        return work(0), work(1)
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(work, 1)
        return work(0), second.result()
