"""What some failures destroy once every new road is built, and which works may prevent that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...base import polygons
from ...base.arrays import NO_INDICES, Array, distinct, matches
from ...base.geometry import NO_POINTS, norm
from ...base.tolerances import CHECK, LINE_MARGIN
from ...model.hole import make_hole
from ...model.listed import ListQuery, by_edge, hits, protected_stretches, unprotected
from ...model.query import HoleQuery, Query
from ...network.closures import Stretches
from ...network.edge_list import Revision
from ...network.failures import Failures
from .options import Options, set_of


class Damage(ABC):
    """For the options of one plan."""

    @staticmethod
    def under(options: Options, query: Query) -> Damage:
        if isinstance(query, HoleQuery):
            return _ByHoles(options, query)
        return ByList(options, cast(ListQuery, query))

    @abstractmethod
    def of(self, failures: Array, query: Query, parts: Revision) -> tuple[Array, int]:
        """True for each of the parts that these leave standing; and the works that may save more.

        The query has the protection under which the failures were found. The parts are of the
        network with every road built.
        """


class _ByHoles(Damage):
    def __init__(self, options: Options, query: HoleQuery) -> None:
        self._options, self._query = options, query

    def of(self, failures: Array, query: Query, parts: Revision) -> tuple[Array, int]:
        return self._query.hole.standing(failures, parts.roads), self._barring(failures)

    def _barring(self, centres: Array) -> int:
        """The works that may bar one of these centres, alone or with others that they adjoin."""
        query, (disks, sides) = self._query, self._disks_and_sides
        slack = CHECK * query.hole_radius + query.network.slack
        wider = make_hole(query.hole_radius, query.corners, 2 * LINE_MARGIN)
        found: list[int] = []
        for centre in centres:
            found += disks[0][norm(disks[1] - centre) < disks[2] + slack].tolist()
            found += sides[0][wider.hits(centre, sides[1], sides[2])[0]].tolist()
            for work, area, (west, south, east, north) in self._areas:
                x, y = centre.real, centre.imag
                in_box = max(west - x, x - east, south - y, y - north) <= slack
                if in_box and polygons.distance(area, centre) <= slack:
                    found.append(work)
        return set_of(found)

    @cached_property
    def _disks_and_sides(self) -> tuple[list[Array], list[Array]]:
        """The columns (work, centre, radius), and (work, start, end)."""
        disks = [(NO_INDICES, NO_POINTS, np.zeros(0))]
        sides = [(NO_INDICES, NO_POINTS, NO_POINTS)]
        for work, ground in self._options.grounds.items():
            disks.append((np.full(len(ground.radii), work), ground.centres, ground.radii))
            sides += [(np.full(len(line) - 1, work), line[:-1], line[1:]) for line in ground.lines]
        return [*map(np.concatenate, zip(*disks))], [*map(np.concatenate, zip(*sides))]

    @cached_property
    def _areas(self) -> list[tuple[int, Any, tuple[float, ...]]]:
        """Each with its work and its box."""
        grounds = self._options.grounds.items()
        return [(work, area, area.bounds) for work, ground in grounds for area in ground.areas]


class ByList(Damage):
    """A work may prevent the damage if it protects any length of it."""

    def __init__(self, options: Options, query: ListQuery) -> None:
        self._options, self._network = options, options.all_built
        self._failures = query.failures.on(self._network)

    def of(self, failures: Array, query: Query, parts: Revision) -> tuple[Array, int]:
        lost = self.failures_left(failures, query).stretches
        rows = np.flatnonzero(np.isin(parts.parent, lost.edge))
        hit = hits(self._network, by_edge(lost), parts.parent[rows], *parts.roads.segments(rows))[0]
        standing = np.ones(len(parts.roads), bool)
        standing[rows[hit]] = False
        return standing, self.protecting(lost)

    def failures_left(self, failures: Array, query: Query) -> Failures:
        """Only these failures, less what the query protects."""
        stretches = self._failures.stretches
        chosen = replace(self._failures, stretches=stretches[np.isin(stretches.item, failures)])
        ends = query.source, query.target
        return unprotected(self._network, chosen, query.protection, ends, query.protection_radius)

    def protecting(self, lost: Stretches) -> int:
        """The works that protect some of these stretches."""
        safe = self._protected
        row, other = matches(safe.edge, lost.edge)
        overlaps = (safe.low[other] < lost.high[row]) & (lost.low[row] < safe.high[other])
        return set_of(safe.item[other[overlaps]])

    @cached_property
    def _protected(self) -> Stretches:
        """What each work protects, with the work as its item."""
        grounds, edges = self._options.grounds, distinct(self._failures.stretches.edge)
        found = protected_stretches(self._network, list(grounds.values()), edges)
        return by_edge(replace(found, item=np.array(list(grounds), np.intp)[found.item]))
