"""A layer of places: which can be used, how many each stands for, and a table of them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ....solver.internal import Lengths
from ...common import lengths
from ...common.i18n import tr
from ...common.notes import Fix, Measured, remark, warning
from ...input_layer import Raster, Records
from ...input_layer.lattice import Lattice
from ...input_layer.near_roads import off_network
from ...input_layer.population_counts import read_counts
from ...input_layer.population_raster import read_cells
from ...input_layer.shapes import UnusableError
from ...layers import Style, Table
from ...model.scenario import SETTINGS
from ...model.setting import Kind, Setting
from . import quantities
from .context import RunContext
from .streets import Streets

_FAR = (100.0, 500.0)  # metres from a road, at least and at most: between them, a hole's radius
_REMOTE = 500.0  # metres from an area's middle to the nearest road
_SCRAP = 0.5  # of that distance: a remote area with less road than this is barely entered

PLACES = Setting(
    "places",
    Kind.LAYER,
    tr("Places"),
    tr(
        "Points, polygons or a raster of people. An area's number is spread over its streets by "
        "length. With no places, the length of road is counted."
    ),
    default="",
    parameter="PLACES",
    shapes=("point", "polygon"),
    or_raster=("POPULATION", tr("Or a raster of people")),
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
    likely=(*quantities.PEOPLE_WORDS, *quantities.HOME_WORDS),
    is_optional=True,
)


class Places(NamedTuple):
    records: Records  # in the plane
    numbers: np.ndarray  # of each row, be it left out. 1 if no field was chosen
    remote: frozenset[int]  # the rows of areas whose middle is far from every road
    unit: str
    spreads: bool
    lattice: Lattice | None = None  # if each point stands for its cell of this


def read_places(context: RunContext, name: str, field: str) -> Places:
    """From the input of that name."""
    if isinstance(raster := context.layers[name], Raster):
        return _of_raster(context, raster)
    records = context.read(name, (0, 2), context.roads.plane.crs)
    numbers = np.ones(len(records.features))
    if field and records.shapes:
        numbers = read_counts(records, field, context.progress)
    context.shapes.near_roads.leave_out_strays(records)
    spreads, unit = context.scenario.spread, quantities.unit_of(field)
    lattice = _lattice(context, records, numbers) if field else None
    if field:
        records.people_in = partial(_people_in, numbers, unit)
    return Places(records, numbers, _check_remote_areas(context, records), unit, spreads, lattice)


def _people_in(numbers: np.ndarray, unit: str, rows: list[int]) -> dict[str, Any]:
    number = float(numbers[rows].sum())
    return {"number": number, "unit": unit, "share": number / (float(numbers.sum()) or 1)}


def _of_raster(context: RunContext, raster: Raster) -> Places:
    roads, stage = context.roads, context.progress.part(0, 0.05)
    cells = read_cells(raster, roads, context.shapes.near_roads, stage)
    records = context.records_of(cells.layer, (0,), roads.plane.crs)
    counts_homes = quantities.unit_of(raster.name) == quantities.HOMES
    unit = quantities.HOMES if counts_homes else quantities.PEOPLE
    return Places(records, cells.numbers, frozenset(), unit, True, cells.lattice)


def centres_of(records: Records) -> np.ndarray:
    """(usable rows, 2) of a layer that has one point for each."""
    return np.array([parts.points[0] for parts in records.shapes.values()], float).reshape(-1, 2)


def _lattice(context: RunContext, records: Records, numbers: np.ndarray) -> Lattice | None:
    """The grid over whose cells the points are to be spread, with a note."""
    shapes, rows = records.shapes.values(), list(records.shapes)
    if not rows or any(parts.polygons or len(parts.points) != 1 for parts in shapes):
        return None
    xy, plane = centres_of(records), context.roads.plane
    lattice = Lattice.find(xy, numbers[rows], partial(plane.from_plane, crs=records.layer.crs))
    if lattice is None:
        return None
    values = {"layer": records.layer.title, "width": Measured(lattice.width)}
    if not context.scenario.spread:
        text = tr("“{layer}” seems to be a grid, but all of a cell's people count at its centre.")
        context.notes.append(warning("grid_as_points", text, **values).fixed_by(spreading_fix()))
        return None
    text = tr(
        "“{layer}” was taken as a grid of cells about {width} wide. To count at its points, turn "
        "off “{setting}”."
    )
    context.notes.append(remark("grid", text, **values, setting=SETTINGS["spread"].title))
    if any(fault.code == "off_network" for fault in records.faults.values()):
        is_served = context.shapes.near_roads.serves(xy, lattice.width)
        for row in np.array(rows)[~is_served].tolist():
            records.leave_out(row, off_network())
    return lattice


def spreading_fix() -> Fix:
    return Fix(SETTINGS["spread"].title, {"spread": True})


def far_from_road(context: RunContext) -> float:
    """The distance from which a place that was moved to its road is worth a note."""
    return float(np.clip(context.scenario.hole_radius, *_FAR))


def area_of(records: Records, row: int) -> QgsGeometry:
    return QgsGeometry.collectGeometry(records.shapes[row].polygons)


def middle_of(records: Records, row: int) -> tuple[float, float]:
    """Of its largest polygon."""
    at = max(records.shapes[row].polygons, key=QgsGeometry.area).centroid().asPoint()
    return (at.x(), at.y())


def as_geojson(geometry: QgsGeometry) -> dict[str, Any]:
    return json.loads(geometry.asJson())


def _check_remote_areas(context: RunContext, records: Records) -> frozenset[int]:
    """Leave out a district beyond the roads: its people do not live on their last scrap."""
    near = context.shapes.near_roads
    rows = [row for row, parts in records.shapes.items() if parts.polygons and not parts.points]
    if not rows:
        return frozenset()
    gaps = near.distances(np.array([middle_of(records, row) for row in rows]))
    remote = {row: float(gap) for row, gap in zip(rows, gaps) if gap > _REMOTE}
    if not remote:
        return frozenset()
    areas = [as_geojson(area_of(records, row)) for row in remote]
    stage = context.progress.part(0, 0)
    roads = Lengths.of(context.roads.network, near.stray_distance, areas, stage)
    reason = tr("The roads barely enter it. Take roads that cover it, or give it as points.")
    # Older scripts put all of a roadless district on the nearest road, which may be a dead end.
    is_strict = context.scenario.spread or context.scenario.count_near
    streets = Streets(context.roads, roads, context.scenario.spread)
    for (row, gap), inside in zip(remote.items(), roads.inside):
        length = float(roads.length[inside].sum())
        is_district = is_strict and area_of(records, row).area() > _REMOTE**2
        if is_district:
            length = float(roads.length[streets.among(inside)].sum())
        if (length or is_district and gap <= near.stray_distance) and length < _SCRAP * gap:
            detail = tr("{length} of road").format(length=lengths.measured(length))
            records.leave_out(row, UnusableError("barely_entered", reason), detail)
        elif not length and gap > near.stray_distance:
            records.leave_out(row, off_network(), lengths.measured(gap))
    return frozenset(remote)


def with_columns(
    context: RunContext,
    style: Style,
    records: Records,
    columns: Mapping[str, type],
    values: Iterable[Sequence[Any]],
    name: str = "",
) -> Table:
    """The user's features, in their own CRS, with further columns."""
    layer = records.layer
    kind, shapes = _of_one_kind(context, records)
    rows = (
        (shape, (*feature.attributes(), *more))
        for shape, feature, more in zip(shapes, records.features, values)
    )
    return Table.of(style, kind, layer.crs, after_own(layer.fields, columns), rows, name)


def after_own(fields: QgsFields, columns: Mapping[str, type]) -> dict[str, Any]:
    """The user's fields, and then these. One of theirs with such a name gets `_in` added."""
    taken = {*columns, *(name.lower() for name in fields.names())}
    own = {}
    for field in fields:
        free = field.name()
        while free.lower() in (columns if free == field.name() else taken):
            free += "_in"
        own[free] = field
    return {**own, **columns}


def _writable_shapes(records: Records) -> list[QgsGeometry | None]:
    """Some formats refuse a polygon that has no area."""
    has_no_area = {row for row, fault in records.faults.items() if fault.code == "no_area"}
    return [
        None if row in has_no_area or not feature.hasGeometry() else feature.geometry()
        for row, feature in enumerate(records.features)
    ]


def _of_one_kind(context: RunContext, records: Records) -> tuple[Any, list[QgsGeometry | None]]:
    """A type of geometry that a new layer can have, and each feature's geometry in it."""
    shapes = _writable_shapes(records)
    kinds = {QgsWkbTypes.flatType(shape.wkbType()) for shape in shapes if shape}
    declared = QgsWkbTypes.flatType(records.layer.wkb_type)
    if kinds <= {declared} and declared != QgsWkbTypes.Type.GeometryCollection:
        return records.layer.wkb_type, shapes
    several = set(map(QgsWkbTypes.multiType, kinds))
    if len(several) == 1 and QgsWkbTypes.Type.GeometryCollection not in several:
        return several.pop(), shapes
    text = tr("“{layer}” mixes kinds of geometry, so the result shows each feature as a point.")
    context.notes.append(remark("shown_as_points", text, layer=records.layer.name))
    points = [shape and (shape.pointOnSurface() or shape.centroid()) for shape in shapes]
    return QgsWkbTypes.Type.Point, points
