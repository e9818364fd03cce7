"""Kinds of hole. A kind is a row of booleans, true for the routes that the hole hits."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, number_rows

_BATCH = 128


def distinct_kinds(kinds: Array) -> tuple[Array, Array]:
    """The first of each set of equal rows, and which set each row is in."""
    packed = np.packbits(kinds, axis=1)
    words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64).T
    group, first = number_rows(*words[::-1])
    return first, group


def within(kinds: Array, others: Array) -> Array:
    """Whether each kind is a subset of each of the others, (kinds, others)."""
    return kinds.astype(np.float32) @ (~others).T.astype(np.float32) == 0


def largest_kinds(kinds: Array) -> tuple[Array, Array]:
    """One of each row that is a subset of no other, and which set of equal rows each row is in."""
    first, group = distinct_kinds(kinds)
    waiting = first[np.argsort(-kinds[first].sum(axis=1), kind="stable")]
    kept = [waiting[:0]]
    while len(waiting):
        batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
        kept.append(batch[within(kinds[batch], kinds[batch]).sum(axis=1) == 1])
        waiting = waiting[~within(kinds[waiting], kinds[kept[-1]]).any(axis=1)]
    return np.concatenate(kept), group
