"""People or homes on the roads: a layer's places, each shared out over its locations."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsGeometry

from ....solver.internal import Lengths, locate_avoiding
from ...common import geometries
from ...common.geometries import Point
from ...common.i18n import tr, trn
from ...common.notes import MOST_NAMES, Given, Measured, few, remark, warning
from ...input_layer import Records
from ...input_layer.lattice import Lattice
from ...input_layer.near_roads import SETBACK
from . import quantities
from .context import RunContext
from .places import (
    PLACES,
    WEIGHT,
    Places,
    area_of,
    as_geojson,
    centres_of,
    far_from_road,
    middle_of,
    read_places,
)
from .streets import Streets, uninhabited
from .within import are_inside, counted_area

# A length of road belongs to the cell that holds its middle, so it is cut to suit the cells.
_LENGTHS_PER_CELL, _SHORTEST = 8, 15.0
_MANY_FAR = 0.01  # of all the people


class Shares(NamedTuple):
    """Each feature has its number in shares, each at one location."""

    owner: np.ndarray  # the feature's row
    location: np.ndarray
    size: np.ndarray  # 1 for a point, or a length of road: it tells even where the number is 0
    number: np.ndarray


@dataclass(frozen=True, eq=False)
class Population:
    """Locations on the roads: first one for each of the `lengths`, and then the points."""

    lengths: Lengths
    locations: Any  # as `isolation` takes its places
    unit: str
    records: Records | None  # None if the roads themselves are counted
    points: np.ndarray  # (points, 2) in the plane, as they were given
    shares: Shares
    given_points: int = 0  # how many of the points are the user's own, and stand for no area
    spares_motorways: bool = False  # some area has one, which got none of its number
    counted_roads: np.ndarray | None = None  # with no records, a mask if not all `lengths` count

    @classmethod
    def of(cls, context: RunContext) -> Population:
        """From the inputs `PLACES` and `WEIGHT`."""
        if context.question[PLACES.name]:
            places = read_places(context, PLACES.name, context.question[WEIGHT.name])
            return cls.of_places(context, places)
        roads, none = _lengths(context, []), np.zeros(0, np.intp)
        shares = Shares(none, none, np.zeros(0), np.zeros(0))
        return cls(roads, roads.locations, quantities.ROAD, None, np.zeros((0, 2)), shares)

    @classmethod
    def of_places(cls, context: RunContext, places: Places) -> Population:
        records = places.records
        records.require_usable()
        if places.lattice:
            return cls._of_cells(context, places, places.lattice)
        areas = [row for row, parts in records.shapes.items() if parts.polygons]
        roads = _lengths(context, [as_geojson(area_of(records, row)) for row in areas])
        has_numbers = places.unit != quantities.PLACES
        streets = Streets(context.roads, roads, places.spreads)
        lived_on = [*map(streets.among, roads.inside)] if has_numbers else roads.inside
        inside = dict(zip(areas, lived_on))
        given = [(row, at) for row, parts in records.shapes.items() for at in parts.points]
        roadless = [row for row in areas if not len(inside[row])]
        points = given + _at_roads(context, places, roadless)
        xy = np.array([at for _, at in points], float).reshape(-1, 2)
        unit = places.unit if has_numbers or given else quantities.ROAD
        shares = _shares(roads, inside, [row for row, _ in points], places.numbers, unit)
        avoided = uninhabited(context.roads, places.spreads)
        locations = roads.locations + locate_avoiding(context.problem.network, xy, avoided)
        spares = sum(map(len, lived_on)) < sum(map(len, roads.inside))
        return cls(roads, locations, unit, records, xy, shares, len(given), spares)

    @classmethod
    def _of_cells(cls, context: RunContext, places: Places, lattice: Lattice) -> Population:
        records, rows = places.records, np.fromiter(places.records.shapes, np.intp)
        roads = _lengths(context, [], max(lattice.width / _LENGTHS_PER_CELL, _SHORTEST))
        streets = Streets(context.roads, roads, spreads=True)
        portions, gaps = streets.of_cells(lattice, centres_of(records), context.progress)
        owner, size = rows[portions.cell], portions.size
        number = places.numbers[owner] * size / np.bincount(owner, size)[owner]
        _note_far_cells(context, places.numbers[rows], gaps, places.unit)
        shares = Shares(owner, portions.length, size, number)
        return cls(roads, roads.locations, places.unit, records, np.zeros((0, 2)), shares, 0, True)

    @property
    def arguments(self) -> tuple[Any, np.ndarray | None]:
        """The solver's `places` and `weights`. Given neither, it measures the roads exactly."""
        if self.counted_roads is not None:
            return self.locations, self.lengths.length * self.counted_roads
        if self.records is None:
            return None, None
        weights = self.weights
        if self.unit == quantities.ROAD:  # a road between two polygons is still one road
            weights = np.minimum(
                weights, np.append(self.lengths.length, np.zeros(len(self.points)))
            )
        return self.locations, weights

    @property
    def weights(self) -> np.ndarray:
        """The sum of the shares at each location."""
        return np.bincount(self.shares.location, self.shares.number, len(self.locations))

    @property
    def is_spread(self) -> bool:
        """Whether an area's number was shared out over its roads, which makes counts estimates."""
        return self.unit != quantities.ROAD and bool(
            (self.shares.location < len(self.lengths.length)).any()
        )

    @property
    def has_names(self) -> bool:
        return self.records is not None and any(self.records.names)

    def numbers_at(self, chosen: np.ndarray) -> np.ndarray:
        """For each feature, its number at the locations that a mask marks."""
        return self._by_feature(chosen, self.shares.number)

    def sizes_at(self, chosen: np.ndarray) -> np.ndarray:
        """Likewise, its size."""
        return self._by_feature(chosen, self.shares.size)

    def names_at(self, locations: np.ndarray) -> str:
        """The named points and the areas with a number at these locations, the greatest first."""
        if (records := self.records) is None:
            return ""
        chosen = np.zeros(len(self.locations), bool)
        chosen[locations] = True
        numbers = self.numbers_at(chosen)
        rows = np.argsort(-numbers, kind="stable")[: np.count_nonzero(numbers)].tolist()
        known = (row for row in rows if records.names[row] or records.shapes[row].polygons)
        totals: dict[str, float] = defaultdict(float)  # homes may carry their district's name
        for row in known:
            totals[records.label(row)] += numbers[row]
        names = sorted(totals, key=totals.__getitem__, reverse=True)
        # A row of codes tells little, so one of them stands for the rest.
        return few(names, MOST_NAMES if records.names[rows[0]] else 1) if names else ""

    def lines(self, context: RunContext, rows: np.ndarray) -> QgsGeometry:
        """These lengths of road, with those that follow each other on one edge as one."""
        segments, edge = self.lengths.segments[rows], self.lengths.row[rows]
        opens = np.append(True, (np.diff(rows) != 1) | (np.diff(edge) != 0))
        ends = np.stack([segments[opens, 0], segments[np.roll(opens, -1), 1]], axis=1)
        return geometries.segments(context.roads.plane.from_plane(ends)).mergeLines()

    def warn_of_far_points(self, context: RunContext, snapped: np.ndarray) -> None:
        """Given where all locations are in the plane."""
        if self.records is None:
            return
        own = slice(len(self.lengths.length), len(self.lengths.length) + self.given_points)
        gaps, limit = np.zeros(len(snapped)), far_from_road(context)
        gaps[own] = np.hypot(*(snapped[own] - self.points[: self.given_points]).T)
        rows = np.flatnonzero(self.numbers_at(gaps > limit)).tolist()
        text = trn(
            "{places} lies up to {most} from a road, and is counted at the nearest.",
            "{places} lie up to {most} from a road, and are counted at the nearest.",
            len(rows),
        )
        numbers, most = self.numbers_at(np.ones(len(gaps), bool)), Measured(gaps.max(initial=0))
        _note_moved(self.records, "far_from_road", text, rows, numbers, most=most)

    def _by_feature(self, chosen: np.ndarray, values: np.ndarray) -> np.ndarray:
        count = 0 if self.records is None else len(self.records.features)
        return np.bincount(self.shares.owner, values * chosen[self.shares.location], count)


def _lengths(context: RunContext, areas: list[Any], longest: float = np.inf) -> Lengths:
    network, radius = context.problem.network, min(context.scenario.hole_radius, 2 * longest)
    within = counted_area(context)  # no length may cross its outline
    outlines = areas if within is None else [*areas, as_geojson(within)]
    found = Lengths.of(network, radius, outlines, context.progress.part(0, 0.1))
    return replace(found, inside=found.inside[: len(areas)])


def _note_moved(
    records: Records, code: str, text: str, rows: list[int], numbers: np.ndarray, **values: Any
) -> None:
    """Of places that are counted away from where they lie. Too few to matter are a remark."""
    if not rows:
        return
    values.update(names=records.named(rows), layer=records.layer.name, count=len(rows))
    is_named = all(records.names[row] for row in rows[:MOST_NAMES])
    places = values["names"] if is_named else quantities.amount(len(rows), quantities.PLACES)
    share = float(numbers[rows].sum() / (numbers.sum() or 1))
    note = warning if share > _MANY_FAR else remark
    records.note(note(code, text, places=places, share=share, **values))


def _note_far_cells(context: RunContext, numbers: np.ndarray, gaps: np.ndarray, unit: str) -> None:
    """Cells have no names worth giving."""
    limit = far_from_road(context)
    if far := float(numbers[gaps > limit].sum()):
        text = tr(
            "Cells with {amount} lie over {distance} from a street, and count at the nearest."
        )
        note = warning if far > _MANY_FAR * numbers.sum() else remark
        amount = quantities.Amount.of(far, unit)
        context.notes.append(note("far_cells", text, distance=Given(limit), amount=amount))


def _at_roads(context: RunContext, places: Places, rows: list[int]) -> list[tuple[int, Point]]:
    """The points at which areas that have no road are counted: on the roads beside them."""
    records, near = places.records, context.shapes.near_roads
    points: list[tuple[int, Point]] = []
    apart = []
    for row in rows:
        context.progress()
        entrances, gap = near.entrances(area_of(records, row))
        if row in places.remote or not entrances:
            entrances, gap = [middle_of(records, row)], np.inf
        points += ((row, at) for at in entrances)
        if gap > SETBACK and places.numbers[row]:
            apart.append(row)
    if apart and (within := counted_area(context)) is not None:
        middles = np.array([middle_of(records, row) for row in apart])
        apart = np.array(apart)[are_inside(within, middles)].tolist()
    text = trn(
        "{places} has no road, and is counted at the nearest.",
        "{places} have no road, and are counted at the nearest.",
        len(apart),
    )
    _note_moved(records, "roadless", text, apart, places.numbers)
    return points


def _shares(
    roads: Lengths,
    inside: dict[int, np.ndarray],
    of_point: list[int],
    numbers: np.ndarray,
    unit: str,
) -> Shares:
    """`inside` has the lengths in each area, and `of_point` the row that each point stands for."""
    counts = [*map(len, inside.values()), *(1 for _ in of_point)]
    owner = np.repeat(np.array([*inside, *of_point], np.intp), counts)
    location = np.concatenate([*inside.values(), len(roads.length) + np.arange(len(of_point))])
    size = np.append(roads.length, np.ones(len(of_point)))[location]
    if unit == quantities.ROAD:
        return Shares(owner, location, size, np.where(location < len(roads.length), size, 0))
    whole = np.bincount(owner, size, len(numbers))[owner]
    return Shares(owner, location, size, numbers[owner] * size / whole)
