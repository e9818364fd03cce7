"""Set cover by depth-first search: can so many of these sets hold all that is left?"""

from __future__ import annotations

from collections.abc import Generator
from functools import reduce
from operator import or_

import numpy as np

from ..base.arrays import Array
from . import work

_STEPS_BETWEEN_REPORTS = 50_000


class Cover:
    """`scipy.optimize.milp` could do this, but older SciPy lacks it and it cannot be paused."""

    def __init__(self, holds: Array) -> None:
        """`holds` is true, (sets, elements), where a set holds an element."""
        # Rare elements get the low bits, and so are settled first.
        self._order = np.argsort(holds.sum(axis=0), kind="stable")
        self._sets = [self._bits(row) for row in holds]
        self._holding = [np.flatnonzero(holds[:, element]).tolist() for element in self._order]
        self._together = [reduce(or_, (self._sets[i] for i in rows), 0) for rows in self._holding]
        self._too_few: dict[int, int] = {}  # for some elements, a number of sets that is not enough
        self._steps = sum(map(len, self._holding)) + 20 * len(holds)

    def search(self, wanted: Array, count: int) -> Generator[float, None, list[int] | None]:
        """At most `count` sets that hold the wanted elements, or None if there are none."""
        chosen = yield from self._extend(self._bits(wanted), count)
        yield work.python_steps(self._steps + 100)
        self._steps = 0
        return chosen

    def _extend(self, left: int, count: int) -> Generator[float, None, list[int] | None]:
        if not left:
            return []
        self._steps += 5 + 3 * count
        if count <= self._too_few.get(left, 0) or count < self._apart(left):
            return None
        if self._steps > _STEPS_BETWEEN_REPORTS:
            yield work.python_steps(self._steps)
            self._steps = 0
        options = {left & ~self._sets[i]: i for i in self._holding[_lowest(left)]}
        self._steps += 3 * len(options)
        for rest in sorted(options, key=lambda rest: bin(rest).count("1")):
            if (chosen := (yield from self._extend(rest, count - 1))) is not None:
                return [options[rest], *chosen]
        self._too_few[left] = count
        return None

    def _apart(self, left: int) -> int:
        """How many of these elements, at least, each need a set of their own."""
        count = 0
        while left:
            left &= (left - 1) & ~self._together[_lowest(left)]
            count += 1
        return count

    def _bits(self, members: Array) -> int:
        return int.from_bytes(
            np.packbits(members[self._order], bitorder="little").tobytes(), "little"
        )


def _lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
