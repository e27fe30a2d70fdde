"""Helpers for ragged and counted data in flat NumPy arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array that crosses a module's edge has its shape in a comment or docstring, as in
# "(words,)". Compiled code takes 32-bit numbers, in C order.
Array = NDArray
Ints = NDArray[np.integer]
Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]


def int_table(*columns: Array) -> Array:
    """int32 (n, columns)."""
    return np.stack(columns, axis=1, dtype=np.int32)


def count_pairs(rows: Array, columns: Array) -> Array:
    """int64 (n, 3): each distinct pair, sorted, with how often it occurs."""
    width = int(columns.max(initial=0)) + 1
    pairs, counts = np.unique(rows.astype(np.int64) * width + columns, return_counts=True)
    return np.column_stack([*np.divmod(pairs, width), counts])


def summed_pairs(*tables: Array) -> Array:
    """Several results of `count_pairs` as one."""
    rows = np.concatenate(tables).astype(np.int64)
    pairs, places = np.unique(rows[:, :2], axis=0, return_inverse=True)
    return np.column_stack([pairs, np.bincount(places.ravel(), rows[:, 2]).astype(np.int64)])


def count_matrix(rows: Array, columns: Array, n_rows: int, n_columns: int) -> Array:
    """float64 (n_rows, n_columns): how often each pair of a row and a column occurs."""
    flat = rows.astype(np.int64) * n_columns + columns
    counts = np.bincount(flat, minlength=n_rows * n_columns)
    return counts.reshape(n_rows, n_columns).astype(np.float64)


def aligned(shape: tuple[int, int], dtype: Any) -> Array:
    """An empty array that starts on a cache line, as wide loads want."""
    size = shape[0] * shape[1] * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.__array_interface__["data"][0] % 64
    return raw[start : start + size].view(dtype).reshape(shape)
