"""Turns an inventory of bridges into structures on the roads, and lists what matches nothing."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from ...solver import LimitError, QueryError
from ...solver.internal import Progress, limits
from ..common import lengths
from ..common.crs import Crs
from ..common.i18n import tr, trn
from ..common.notes import Given, Names, Note, remark, warning
from .inventory_fields import Description, describe, unit_of
from .map_matching import USUAL_LENGTH, MapMatcher, Match
from .marked_structures import kind_of
from .roads import Roads
from .structure_names import Namer
from .structures import Kind, Structure, Structures

_ANOTHER_REGION = 1000.0  # metres from the roads to the nearest record


class Unmatched(NamedTuple):
    """A record that carries none of the roads."""

    record: int
    name: str
    distance: float  # metres to the nearest road; infinite if it has no place on the map


@dataclass(frozen=True)
class Inventory:
    """Each record is among either the `structures` or the `unmatched`, in its order."""

    structures: Structures
    unmatched: list[Unmatched]
    notes: tuple[Note, ...]


class _Record(NamedTuple):
    shapes: list[np.ndarray]  # in the plane: (1, 2) for a point, (n, 2) for a line
    description: Description
    label: str  # for a list, even if it has no name


def match_inventory(
    roads: Roads, features: Iterable[QgsFeature], crs: Crs, layer_name: str, progress: Progress
) -> Inventory:
    """Match each record to the road that it carries, with both carriageways.

    Parameters
    ----------
    roads : Roads
    features : iterable of QgsFeature
        Points or lines. An outline counts as the line down its middle.
    crs : QgsCoordinateReferenceSystem
        That of the features.
    layer_name : str
        For messages.
    progress : Progress

    Raises
    ------
    QueryError
        If no record matches a road.
    """
    records, length_field = _read(roads, features, crs, progress.part(0, 0.2))
    matcher, matches, unmatched = MapMatcher(roads), {}, []
    for number, record in enumerate(records):
        progress(0.2 + 0.75 * number / len(records))
        if match := _match(matcher, record):
            matches[number] = match
        else:
            middles = (_middle(shape) for shape in record.shapes)
            distance = min(map(roads.graph.index.distance, middles), default=math.inf)
            unmatched.append(Unmatched(number, record.label, distance))
    if not matches:
        raise QueryError(_why_none(unmatched, layer_name))
    structures = _structures(roads, records, matches)
    notes = (
        *_of_matches(structures, matches, unmatched, layer_name),
        *_of_names(matcher, records, matches),
        *_of_lengths(roads, records, matches, length_field),
    )
    progress(1)
    return Inventory(structures, unmatched, notes)


def _read(
    roads: Roads, features: Iterable[QgsFeature], crs: Crs, progress: Progress
) -> tuple[list[_Record], str]:
    """Return the records, and the field of their lengths."""
    shapes, errors = [], []
    ids: list[int] = []
    columns: dict[str, list[Any]] = defaultdict(list)
    for feature in features:
        progress()
        if len(ids) == limits.MAX_FAILURES:
            message = tr("The inventory has over {most:,} records. Filter it to these roads.")
            raise LimitError(message.format(most=limits.MAX_FAILURES))
        try:
            shapes.append(list(_shapes(roads.plane.geometry_to_plane(feature.geometry(), crs))))
        except QueryError as error:
            shapes.append([])
            errors.append(str(error))
        for field, value in zip(feature.fields().names(), feature.attributes()):
            columns[field] += [None] * (len(ids) - len(columns[field])) + [value]
        ids.append(feature.id())
    if errors and not any(shapes):
        raise QueryError(errors[0])
    padded = {name: values + [None] * (len(ids) - len(values)) for name, values in columns.items()}
    descriptions, length_field = describe(padded, len(ids))
    labels = (each.name or tr("Feature {id}").format(id=n) for each, n in zip(descriptions, ids))
    return list(map(_Record, shapes, descriptions, labels)), length_field


def _shapes(geometry: QgsGeometry) -> Iterator[np.ndarray]:
    if geometry.isEmpty():
        return
    if geometry.isMultipart():
        for part in geometry.asGeometryCollection():
            yield from _shapes(part)
        return
    straight = QgsGeometry(geometry.constGet().segmentize())
    is_outline = straight.constGet().dimension() == 2
    if is_outline:
        straight = straight.orientedMinimumBoundingBox()[0]
    xy = np.array([(vertex.x(), vertex.y()) for vertex in straight.vertices()])
    if is_outline and len(xy) == 5:
        sides = (xy[:-1] + xy[1:]) / 2
        xy = max(sides[::2], sides[1::2], key=lambda axis: math.dist(*axis))
    if len(xy):
        yield xy


def _middle(shape: np.ndarray) -> np.ndarray:
    return (shape[len(shape) // 2] + shape[(len(shape) - 1) // 2]) / 2


def _match(matcher: MapMatcher, record: _Record) -> Match | None:
    found = [
        matcher.match_line(shape, record.description)
        if len(shape) > 1
        else matcher.match_point(shape[0], record.description)
        for shape in record.shapes
    ]
    matches = [match for match in found if match]
    stretches = [each for match in matches for each in match.stretches if each[1] < each[2]]
    if not stretches:
        return None
    return Match(stretches, matches[0].edge, any(match.is_doubtful for match in matches))


def _structures(roads: Roads, records: list[_Record], matches: dict[int, Match]) -> Structures:
    stretches = [each for match in matches.values() for each in match.stretches]
    graph, spans = roads.graph.split(np.array(stretches))
    ends = np.cumsum([len(match.stretches) for match in matches.values()])
    namer, found = Namer(roads.graph, roads.rivers), []
    for (number, match), own in zip(matches.items(), np.split(spans, ends[:-1])):
        edges = np.unique(np.concatenate([np.arange(*span) for span in own]))
        description = records[number].description
        kind = Kind.TUNNEL if description.is_tunnel else kind_of(roads.graph, match.edge)
        own_name = description.name
        if not own_name and roads.ways.structure[roads.graph.feature[match.edge]]:
            own_name = roads.structures.on_edge(match.edge).own_name
        name = own_name or namer.describe(np.array([match.edge]), kind)
        found.append(Structure(graph, edges, kind, name, own_name, number))
    namer.tell_apart(found)
    return Structures(found)


def _why_none(unmatched: list[Unmatched], layer_name: str) -> str:
    nearest = min((each.distance for each in unmatched), default=math.inf)
    if nearest == math.inf:
        text = tr("“{layer}” has no points or lines. Choose a layer that holds the bridges.")
        return text.format(layer=layer_name)
    if nearest > _ANOTHER_REGION:
        text = tr(
            "The nearest bridge of “{layer}” is {distance} from the roads, so it seems to be an "
            "inventory of another region. Choose the one for these roads, or check its CRS."
        )
    else:
        text = tr(
            "No bridge of “{layer}” carries any of these roads. The nearest is {distance} from "
            "one. Check the region and the CRS of both layers, and what the profile leaves out."
        )
    return text.format(layer=layer_name, distance=lengths.measured(nearest))


def _of_matches(
    structures: Structures, matches: dict[int, Match], unmatched: list[Unmatched], layer_name: str
) -> Iterator[Note]:
    if count := len(unmatched):
        text = trn(
            "One bridge of “{layer}” carries none of the roads, and was left out: {names}.",
            "{count:,} bridges of “{layer}” carry none of the roads, and were left out: {names}.",
            count,
        )
        names = Names(map(_with_distance, sorted(unmatched, key=lambda each: each.distance)))
        yield warning("unmatched_bridges", text, count=count, layer=layer_name, names=names)
    doubtful = [each.name for each, match in zip(structures, matches.values()) if match.is_doubtful]
    if count := len(doubtful):
        text = trn(
            "One bridge lies where two roads cross, and may carry the other: {names}. To settle "
            "it, name its road in a field “carried”, or draw it as a line.",
            "{count:,} bridges lie where two roads cross, and may carry the other: {names}. To "
            "settle it, name their roads in a field “carried”, or draw them as lines.",
            count,
        )
        yield warning("doubtful_bridges", text, count=count, names=Names(doubtful))


def _of_names(
    matcher: MapMatcher, records: list[_Record], matches: dict[int, Match]
) -> Iterator[Note]:
    names = [
        records[number].label
        for number, match in matches.items()
        if matcher.has_another_name(match.edge, records[number].description)
    ]
    if count := len(names):
        text = trn(
            "One bridge was put on a road of another name than its record gives: {names}. Check "
            "that it is in the right place.",
            "{count:,} bridges were put on roads of other names than their records give: {names}. "
            "Check that they are in the right places.",
            count,
        )
        yield warning("bridges_on_other_roads", text, count=count, names=Names(names))


def _of_lengths(
    roads: Roads, records: list[_Record], matches: dict[int, Match], field: str
) -> Iterator[Note]:
    """Say how long the bridges were taken to be that are a point on an unmarked road."""
    on_structure = roads.on_structure
    given = [
        records[number].description.length
        for number, match in matches.items()
        if len(records[number].shapes[0]) == 1 and not on_structure[match.edge]
    ]
    if any(given):
        text = tr("The bridges' lengths are from “{field}”, in units of {unit}.")
        yield remark("bridge_lengths", text, field=field, unit=Given(unit_of(field)))
    if count := given.count(None):
        text = trn(
            "One bridge has no length, and was given {length}.",
            "{count:,} bridges have no length, and were given {length} each.",
            count,
        )
        yield remark("usual_bridge_length", text, count=count, length=Given(USUAL_LENGTH))


def _with_distance(record: Unmatched) -> str:
    if record.distance == math.inf:
        return tr("{name} (not on the map)").format(name=record.name)
    text = tr("{name} ({distance} from the nearest)")
    return text.format(name=record.name, distance=lengths.measured(record.distance))
