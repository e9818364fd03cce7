"""Set cover by depth-first search: can so many of these sets hold every element?"""

from __future__ import annotations

from functools import reduce
from operator import or_

import numpy as np

from ..arrays import Array
from . import work

_STEPS_BETWEEN_REPORTS = 50_000


class Cover:
    """`scipy.optimize.milp` could do this, but older SciPy lacks it and it cannot be paused."""

    def __init__(self, holds: Array, count: int) -> None:
        """`holds` is true, (sets, elements), where a set holds an element."""
        # Rare elements get the low bits, and so are settled first.
        holds = holds[:, np.argsort(holds.sum(axis=0), kind="stable")]
        packed = np.packbits(holds, axis=1, bitorder="little")
        self._sets = [int.from_bytes(row.tobytes(), "little") for row in packed]
        self._holding = [np.flatnonzero(column).tolist() for column in holds.T]
        self._together = [reduce(or_, (self._sets[i] for i in rows), 0) for rows in self._holding]
        self._count = count
        self.chosen: list[int] | None = None

    def search(self) -> work.Search:
        """Afterwards `chosen` lists the sets of a cover, or is None if there is no cover."""
        steps = sum(map(len, self._holding))
        stack: list[tuple[int, list[int]]] = [((1 << len(self._holding)) - 1, [])]
        fewest: dict[int, int] = {}
        while stack and all(self._holding):
            left, chosen = stack.pop()
            if not left:
                self.chosen = chosen
                break
            steps += 5 * self._count
            if fewest.get(left, self._count) <= len(chosen):
                continue
            fewest[left] = len(chosen)
            if len(chosen) + self._apart(left) <= self._count:
                options = {left & ~self._sets[i]: i for i in self._holding[_lowest(left)]}
                by_promise = sorted(options, key=lambda rest: -bin(rest).count("1"))
                stack.extend((rest, [*chosen, options[rest]]) for rest in by_promise)
                steps += 5 * len(options)
            if steps > _STEPS_BETWEEN_REPORTS:
                yield work.python_steps(steps)
                steps = 0
        yield work.python_steps(steps + 1000)

    def _apart(self, left: int) -> int:
        """How many of these elements, at least, each need a set of their own."""
        count = 0
        while left:
            left &= ~self._together[_lowest(left)]
            count += 1
        return count


def _lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
