"""The works that a plan chooses from. A set of them is a whole number with a bit for each."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ...base.errors import LimitError, NetworkError, QueryError
from ...base.limits import MAX_COORDINATE, MAX_OPTIONS
from ...base.progress import paced
from ...model.protection import Protection
from ...model.query import Query
from ...network.edits import edited
from ...network.geojson import is_geometry
from ...network.prepared import Prepared


@dataclass(frozen=True, eq=False)
class Protect:
    """An option for `plan`: protect some ground.

    Parameters
    ----------
    ground : (x, y, radius), a polygon or a line, or a list of those
        As in `protected` for `solve`.
    cost : float
    """

    ground: Any
    cost: float = 1


@dataclass(frozen=True, eq=False)
class Build:
    """An option for `plan`: build a road.

    Parameters
    ----------
    line : a line, or a list of (x, y)
        As one of `added` in `Network.edited`.
    cost : float
    """

    line: Any
    cost: float = 1


def members_of(works: int) -> Iterator[int]:
    """The bits of a set, lowest first."""
    while works:
        yield (works & -works).bit_length() - 1
        works &= works - 1


def set_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in set(map(int, members)))


def size_of(works: int) -> int:
    return bin(works).count("1")


def amount(value: Any, name: str) -> float:
    """A cost or a budget."""
    is_number = isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool)
    try:
        number = float(value) if is_number else math.nan
    except (OverflowError, ValueError):
        number = math.nan
    if not 0 <= number <= MAX_COORDINATE:
        raise QueryError(f"The {name} is {value!r}. Give a finite number, 0 or more.")
    return number


class Options:
    """The caller's options, checked, and numbered from the cheapest up."""

    def __init__(self, options: Any, query: Query) -> None:
        given = _listed(options)
        costs = [amount(option.cost, f"cost of option {n}") for n, option in enumerate(given, 1)]
        self._query = query
        self._index = sorted(range(len(given)), key=costs.__getitem__)
        self.costs = [costs[index] for index in self._index]
        self.grounds: dict[int, Protection] = {}  # of the works that are no roads
        self._lines: dict[int, Any] = {}
        for work, index in enumerate(paced(self._index)):
            option = given[index]
            if isinstance(option, Protect):
                self.grounds[work] = _read_ground(option.ground, index + 1, query)
            else:
                line = option.line
                self._lines[work] = list(line) if isinstance(line, Iterator) else line
        self.every = (1 << len(given)) - 1
        self.builds = set_of(self._lines)
        self._last_built = 0, query.network
        self.all_built = self._built(self.builds) if self.builds else query.network

    def indices(self, works: int) -> list[int]:
        """The places of these works in the caller's list, sorted."""
        return sorted(self._index[work] for work in members_of(works))

    def in_order(self, works: int) -> list[int]:
        """These works in the caller's order."""
        return sorted(members_of(works), key=self._index.__getitem__)

    def cost_of(self, works: int) -> float:
        return math.fsum(self.costs[work] for work in members_of(works))

    def network_with(self, works: int) -> Prepared:
        builds = works & self.builds
        if not builds:
            return self._query.network
        if builds == self.builds:
            return self.all_built
        if builds != self._last_built[0]:
            self._last_built = builds, self._built(builds)
        return self._last_built[1]

    def _built(self, builds: int) -> Prepared:
        lines = [self._lines[work] for work in self.in_order(builds)]
        try:
            return edited(self._query.network, (), lines)
        except NetworkError as error:
            raise QueryError(self._renumbered(str(error), builds)) from None

    def protection_with(self, works: int) -> Protection:
        grounds = [self.grounds[work] for work in members_of(works & ~self.builds)]
        return self._query.protection.plus(grounds)

    def _renumbered(self, message: str, builds: int) -> str:
        """An error about the added roads, in terms of the options."""
        indices = self.indices(builds)
        return re.sub(
            r"added item (\d+)", lambda n: f"road of option {indices[int(n[1]) - 1] + 1}", message
        )


def _listed(options: Any) -> list[Protect | Build]:
    fix = "Give a list of Protect(ground, cost) and Build(line, cost)."
    if isinstance(options, (Protect, Build)):
        return [options]
    if not isinstance(options, Iterable):
        raise QueryError(f"The options are {options!r}. {fix}")
    given = list(options)
    if len(given) > MAX_OPTIONS:
        raise LimitError(f"There are {len(given):,} options. List {MAX_OPTIONS:,} or fewer.")
    for number, option in enumerate(given, 1):
        if not isinstance(option, (Protect, Build)):
            raise QueryError(f"The option {number} is a {type(option).__name__}. {fix}")
    return given


def _read_ground(ground: Any, number: int, query: Query) -> Protection:
    if isinstance(ground, Iterable) and not is_geometry(ground):
        ground = list(ground)
        ground = [ground] if ground and all(map(np.isscalar, ground)) else ground
    try:
        read = Protection.read(ground, query.network.coordinates.points_in)
    except (QueryError, LimitError) as error:
        message = re.sub(r"protected (item \d+|ground)", "ground", str(error))
        raise type(error)(f"Option {number} cannot be protected. {message}") from None
    if not (len(read.radii) or read.areas or read.lines):
        raise QueryError(f"Option {number} protects nothing. Give a disk, a polygon or a line.")
    return read
