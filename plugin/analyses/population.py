"""The user's places, and how many people or homes each stands for."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsPoint

from ...solver import QueryError
from ...solver.internal import Lengths, spots_at
from ..common import compat, lengths
from ..common.features import Mover
from ..common.i18n import tr
from ..model.setting import Kind, Setting
from ..road_layer import name_of
from . import sentences
from .inquiry import Inquiry

# What is counted, if not a field whose name says nothing.
ROAD, FEATURES, PEOPLE, HOMES = "/road", "/places", "/people", "/homes"

_PEOPLE = ("people", "pop", "inhabit", "resident", "person", "einwohner", "habitant")
_HOMES = ("home", "hous", "dwelling")
_PLAIN_NUMBER = re.compile(r"\s*\+?\d+(\.\d+)?\s*")  # "1,200" is 1.2 in half the world
_CODE_FIELD = re.compile(r"(^|_|geo|object|^f)(id|code)\d*$", re.IGNORECASE)
_FAR = (100.0, 500.0)  # metres from a road, at least and at most: between them, a hole's radius

PLACES = Setting(
    "places",
    Kind.LAYER,
    tr("Places"),
    tr(
        "Points or polygons where people live. A polygon's number is spread over its roads by "
        "length. With no places, the length of road is counted."
    ),
    default="",
    parameter="PLACES",
    shapes=("point", "polygon"),
    is_optional=True,
)
WEIGHT = Setting(
    "weight",
    Kind.FIELD,
    tr("People or homes"),
    tr("The field that has each place's number."),
    default="",
    parameter="WEIGHT",
    of=PLACES.name,
    likely=(*_PEOPLE, *_HOMES),
    is_optional=True,
)


@dataclass(frozen=True, eq=False)
class Population:
    """Spots on the roads: first one for each of the `lengths`, and then the points."""

    lengths: Lengths
    spots: Any  # as `isolation` takes its places
    unit: str
    features: list[QgsFeature]
    points: np.ndarray  # (points, 2) in the plane, as they were given
    # Each feature has its number in shares, each at one spot.
    owner: np.ndarray  # (shares,) the feature
    spot: np.ndarray
    number: np.ndarray
    size: np.ndarray  # 1 for a point, or a length of road: it tells even where the number is 0
    roadless: frozenset[int]  # the areas that are counted at one spot, as the user has been told
    spares_motorways: bool  # some area has one, which got none of its number

    @classmethod
    def of(cls, inquiry: Inquiry) -> Population:
        """From the inputs `PLACES` and `WEIGHT`."""
        network, radius = inquiry.network, inquiry.scenario.hole_radius
        features = inquiry.features(PLACES.name) if inquiry.question[PLACES.name] else []
        field = inquiry.question[WEIGHT.name] if features else ""
        shapes = shapes_of(inquiry, PLACES.name, features) if features else []
        bad = [(_name(each), why) for each, why in zip(features, shapes) if isinstance(why, str)]
        if bad and len(bad) == len(features):
            raise QueryError(tr("No place can be used. {why}").format(why=bad[0][1]))
        leave_out(inquiry, bad)
        points = [(i, xy) for i, s in enumerate(shapes) if not isinstance(s, str) for xy in s[0]]
        areas = {i: s[1] for i, s in enumerate(shapes) if not isinstance(s, str) and s[1]}
        geojson = [as_geojson(polygons) for polygons in areas.values()]
        roads = Lengths.of(network, radius, geojson, inquiry.progress.part(0, 0.1))
        lived_on = _off_motorways(inquiry, roads) if field else roads.inside
        spares = sum(map(len, lived_on)) < sum(map(len, roads.inside))
        inside = dict(zip(areas, lived_on))
        roadless = [i for i, rows in inside.items() if not len(rows)]
        for index in roadless:
            middle = areas[index][0].centroid().asPoint()
            points.append((index, (middle.x(), middle.y())))
        xy = np.array([at for _, at in points], float).reshape(-1, 2)
        spots = roads.spots + spots_at(network, xy)

        counts = [*map(len, inside.values()), *[1] * len(points)]
        owner = np.repeat(np.array([*inside, *(i for i, _ in points)], np.intp), counts)
        spot = np.concatenate([*inside.values(), len(roads.length) + np.arange(len(xy))])
        size = np.append(roads.length, np.ones(len(xy)))[spot]
        if field:
            numbers = np.nan_to_num(numbers_of(inquiry, PLACES.name, features, field))
        else:
            numbers = np.ones(len(features))
        number = numbers[owner] * size / np.bincount(owner, size, len(features))[owner]
        unit = unit_of(field) if field or points[: len(points) - len(roadless)] else ROAD
        if unit == ROAD:
            number = np.where(spot < len(roads.length), size, 0)
        text = tr("No road runs through {names}: counted at the road nearest the middle.")
        _doubt(inquiry, text, [features[index] for index in roadless if numbers[index]])
        shares = owner, spot, number, size
        return cls(roads, spots, unit, features, xy, *shares, frozenset(roadless), spares)

    @property
    def weights(self) -> np.ndarray:
        """Of each spot."""
        if not self.features:
            return self.lengths.length
        weights = np.bincount(self.spot, self.number, len(self.spots))
        if self.unit == ROAD:  # a road between two polygons is still one road
            return np.minimum(weights, np.append(self.lengths.length, np.zeros(len(self.points))))
        return weights

    @property
    def is_spread(self) -> bool:
        """Whether an area's number was shared out over its roads, which makes counts estimates."""
        return self.unit != ROAD and bool((self.spot < len(self.lengths.length)).any())

    def by_feature(self, chosen: np.ndarray, values: np.ndarray) -> np.ndarray:
        """For each feature, the sum of `number` or `size` over the spots that a mask marks."""
        return np.bincount(self.owner, values * chosen[self.spot], len(self.features))

    def names_at(self, spots: np.ndarray) -> str:
        """The named points and the areas that have a number at these spots, the greatest first."""
        chosen = np.zeros(len(self.spots), bool)
        chosen[spots] = True
        numbers = self.by_feature(chosen, self.number)
        order = np.argsort(-numbers, kind="stable")[: np.count_nonzero(numbers)]
        some = (self.features[index] for index in order)
        names = dict.fromkeys(_name(f) if f.geometry().area() > 0 else name_of(f) for f in some)
        shown = [name for name in names if name]
        return _few(shown, self.features[order[0]]) if shown else ""

    def doubt_snaps(self, inquiry: Inquiry, snapped: np.ndarray) -> None:
        """Warn of the points that had far to go, given where all spots are in the plane."""
        first, limit = len(self.lengths.length), far(inquiry)
        is_far = np.zeros(len(snapped), bool)
        is_far[first:] = np.hypot(*(snapped[first:] - self.points).T) > limit
        moved = np.flatnonzero(self.by_feature(is_far, self.number))
        text = tr("More than {distance} from a road, and counted at the nearest: {names}.")
        features = [self.features[index] for index in moved if index not in self.roadless]
        _doubt(inquiry, text, features, distance=lengths.given(limit))


def _off_motorways(inquiry: Inquiry, lengths: Lengths) -> list[np.ndarray]:
    """Each area's lengths on which people can live. As drawn, no road's class counts."""
    roads = inquiry.roads
    if not roads.settings.profile:
        return lengths.inside
    is_street = ~roads.ways.is_motorway[roads.feature_of_edge[lengths.row]]
    return [rows[is_street[rows]] if is_street[rows].any() else rows for rows in lengths.inside]


def amount(number: float, unit: str) -> str:
    """Such as "3,140 people"."""
    count = figures(number, unit)
    if unit == ROAD:
        return tr("{length} of road").format(length=count)
    one, many = {
        FEATURES: (tr("1 place"), tr("{count} places")),
        PEOPLE: (tr("1 person"), tr("{count} people")),
        HOMES: (tr("1 home"), tr("{count} homes")),
    }.get(unit, [tr("{count} of “{field}”")] * 2)
    return (one if count == "1" else many).format(count=count, field=unit)


def figures(number: float, unit: str) -> str:
    """Such as "3,140", or "5.3 km"."""
    if unit == ROAD:
        return lengths.measured(number)
    is_whole = number >= (1 if unit in (PEOPLE, HOMES) else 10) or number == round(number)
    return f"{number:,.0f}" if is_whole else f"{number:.2g}"


def percent(part: float, whole: float) -> str:
    share = part / whole if whole else 0
    if 0 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return tr("under 1%") if share < 0.5 else tr("over 99%")
    return f"{share:.0%}"


def unit_of(field: str) -> str:
    for unit, words in ((HOMES, _HOMES), (PEOPLE, _PEOPLE)):
        if any(word in field.lower() for word in words):
            return unit
    return field or FEATURES


def far(inquiry: Inquiry) -> float:
    return float(np.clip(inquiry.scenario.hole_radius, *_FAR))


def numbers_of(
    inquiry: Inquiry, layer: str, features: Sequence[QgsFeature], field: str
) -> np.ndarray:
    """Each feature's number, or NaN, of which the user is told. Raises if none has one."""
    column = inquiry.column(layer, field)
    read = [_number(feature[column]) for feature in features]
    numbers = np.array([math.nan if isinstance(each, str) else each for each in read])
    faults: dict[str, list[QgsFeature]] = {}
    for feature, each in zip(features, read):
        if isinstance(each, str):
            faults.setdefault(each, []).append(feature)
    if not np.nansum(numbers):
        message = tr("“{field}” is {fault} for every place. Choose a field of numbers above 0.")
        fault = tr(" or ").join([*faults, *["0"] * bool((numbers == 0).any())])
        raise QueryError(message.format(field=field, fault=fault))
    for fault, some in faults.items():
        text = tr("“{field}” is {fault} for {names}. Nobody is counted there: correct the numbers.")
        _doubt(inquiry, text, some, field=field, fault=fault)
    if not inquiry.layers[layer].fields.at(column).isNumeric():
        text = tr("“{field}” is a field of text. Its plain numbers, such as 1200, were read.")
        inquiry.warn(text.format(field=field))
    return numbers


def shapes_of(
    inquiry: Inquiry, layer: str, features: Sequence[QgsFeature]
) -> list[tuple[list[Any], list[QgsGeometry]] | str]:
    """Each feature's points and polygons in the plane, or the reason why it has none."""
    crs, plane = inquiry.layers[layer].crs, inquiry.roads.plane
    mover = Mover(crs, crs, plane.context)
    found: list[Any] = []
    for feature in features:
        inquiry.progress()
        geometry = feature.geometry()
        at = geometry.constGet()
        if isinstance(at, QgsPoint) and math.isfinite(at.x() + at.y()):  # many times quicker
            found.append(([(at.x(), at.y())], []))
            continue
        try:
            if geometry.isEmpty():
                raise QueryError(tr("The place has no geometry. Give it a point or a polygon."))
            parts = mover.parts(geometry, tr("The place"))
            if parts.lines:
                raise QueryError(tr("The place is a line. Give it a point or a polygon."))
            polygons = [plane.geometry_to_plane(polygon, crs) for polygon in parts.polygons]
            found.append((parts.points, polygons))
        except QueryError as error:
            found.append(str(error))
    _move_points(inquiry, crs, found, [i for i, f in enumerate(found) if not isinstance(f, str)])
    return found


def as_geojson(polygons: list[QgsGeometry]) -> dict[str, Any]:
    return json.loads(QgsGeometry.collectGeometry(polygons).asJson())


def _move_points(inquiry: Inquiry, crs: Any, shapes: list[Any], some: list[int]) -> None:
    """Into the plane, all at once. If one of them cannot go, the rest go in halves."""
    try:
        xy = inquiry.roads.plane.to_plane([at for index in some for at in shapes[index][0]], crs)
    except QueryError as error:
        if len(some) == 1:
            shapes[some[0]] = str(error)
        else:
            _move_points(inquiry, crs, shapes, some[: len(some) // 2])
            _move_points(inquiry, crs, shapes, some[len(some) // 2 :])
        return
    moved = map(tuple, xy.tolist())
    for index in some:
        shapes[index][0][:] = [next(moved) for _ in shapes[index][0]]


def leave_out(inquiry: Inquiry, faults: Sequence[tuple[str, str]]) -> None:
    """Warn of features that cannot be used, each given by its name and the reason."""
    for why in dict.fromkeys(why for _, why in faults):
        names = sentences.few([name for name, its in faults if its == why])
        inquiry.warn(tr("Left out: {names}. {why}").format(names=names, why=why))


def _number(value: Any) -> float | str:
    """Or what it is instead."""
    if compat.is_null(value) or (isinstance(value, str) and not value.strip()):
        return tr("empty")
    if isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not math.isfinite(value):
        return tr("not a plain number")
    return tr("negative") if value < 0 else float(value)


def _doubt(inquiry: Inquiry, text: str, features: Sequence[QgsFeature], **more: str) -> None:
    if first := features[: sentences.MOST_NAMES]:  # to name each of thousands takes time
        names = [*map(_name, first), *[""] * (len(features) - len(first))]
        inquiry.warn(text.format(names=_few(names, first[0]), **more))


def _few(names: list[str], first: QgsFeature) -> str:
    """A row of codes tells little, so one of them stands for the rest."""
    return sentences.few(names, sentences.MOST_NAMES if name_of(first) else 1)


def _name(feature: QgsFeature) -> str:
    """Or else what finds it in the attribute table, such as "geoid 060014216002"."""
    if name := name_of(feature):
        return name
    for field in sorted(feature.fields().names(), key=lambda name: name.lower() == "fid"):
        if _CODE_FIELD.search(field) and not compat.is_null(feature[field]):
            return f"{field} {feature[field]}"
    return tr("a place with no name ($id {id})").format(id=feature.id())
