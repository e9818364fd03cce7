"""The indexing tricks that reading lines needs."""

from __future__ import annotations

import numpy as np

from ..arrays import ranges, run_starts


def expand(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index repeated by its count, and the place of every repeat within its run."""
    return ranges(np.zeros_like(counts), counts)


def number_rows(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row, shared by equal rows and rising with them; and each number's row."""
    order = np.lexsort(columns[::-1])
    starts = run_starts(*(column[order] for column in columns))
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(starts) - 1
    return number, order[starts]


def norm(vectors: np.ndarray) -> np.ndarray:
    """The length of each row of an (n, 2) array."""
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
