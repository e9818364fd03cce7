"""What each map shows: its tables in the working plane, where disks are round and north is up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle
from scipy.spatial import cKDTree

from ...solver import QueryError
from ...solver.internal import Progress
from ..layers import Style, Table, Trait, styles
from ..layers.table import extent_of
from ..layers.work_marks import WORK_MARKS
from ..road_layer import Plane, Roads
from .page import Box

_MARGIN = 7.0  # millimetres round the result, for its labels
_SMALLEST = 200.0  # metres across
_MOST_GROWTH = 1.4  # times the result's own size
_CROWD = 200
_CONTEXT = 15  # disasters' widths: the least that a map without routes shows
_CLUSTER = 0.2  # of the result's size


def in_plane(tables: Sequence[Table], plane: Plane, progress: Progress) -> list[Table]:
    """Topmost first, and none that draws nothing."""
    moved = [_moved(table, plane, progress) for table in tables if table.dimension <= 2]
    return sorted((table for table in moved if table.rows), key=_depth)


def _depth(table: Table) -> int:
    """A few ends lie on top, but many must not hide what was found."""
    is_crowd = table.style is styles.ENDS and len(table.rows) > styles.MOST_NAMED_ENDS
    return (styles.WAYS_OUT if is_crowd else table.style).depth


def spacing(table: Table) -> float:
    """The usual distance between neighbours in a crowd of places, or 0 for any other table."""
    if table.dimension or not table.style.has(Trait.PLACES) or len(table.rows) < _CROWD:
        return 0.0
    points = (shape.vertexAt(0) for shape, _ in table.rows if shape)
    xy = np.unique([(at.x(), at.y()) for at in points], axis=0)
    return float(np.median(cKDTree(xy).query(xy, 2)[0][:, 1])) if len(xy) > 1 else 0.0


def extents(maps: Sequence[Sequence[Table]], roads: Roads, frame: Box) -> list[QgsRectangle]:
    """All at one scale, and the very same ground if they overlap."""
    wanted = [required_extent(tables, roads) for tables in maps]
    if wanted[0].intersects(wanted[-1]):
        wanted = [extent_of(wanted)] * len(maps)
    margin = 2 * min(_MARGIN, frame.width / 12, frame.height / 12)
    metres_per_millimetre = max(
        max(extent.width() / (frame.width - margin), extent.height() / (frame.height - margin))
        for extent in wanted
    )
    size = frame.width * metres_per_millimetre, frame.height * metres_per_millimetre
    spare = margin / 2 * metres_per_millimetre
    return [_over_the_roads(extent.buffered(spare), size, roads) for extent in wanted]


def _over_the_roads(needed: QgsRectangle, size: tuple[float, float], roads: Roads) -> QgsRectangle:
    """Of this size, round what is needed. Its spare room shows roads rather than blank paper."""
    half = np.array(size) / 2
    low, high = np.reshape(needed.toRectF().getCoords(), (2, 2))
    first, last = roads.joined.xy.min(0) + half, roads.joined.xy.max(0) - half
    middle = np.where(first > last, (first + last) / 2, np.clip((low + high) / 2, first, last))
    return QgsRectangle.fromCenterAndSize(
        QgsPointXY(*np.clip(middle, high - half, low + half)), *size
    )


def focus(tables: Sequence[Table], roads: Roads) -> QgsRectangle | None:
    """What needs a close-up: works and the disasters by them, or a cluster of disasters."""
    whole = required_extent(tables, roads)
    disasters = _disaster_boxes(tables)
    if works := [table.extent() for table in tables if table.style.has(Trait.WORKS)]:
        return _around_works(works, disasters, _size(whole))
    if len(disasters) > 1 and _size(extent_of(disasters)) < _CLUSTER * _size(whole):
        return extent_of(disasters)
    return None


def _disaster_boxes(tables: Sequence[Table]) -> list[QgsRectangle]:
    rows = [row for table in tables if table.style.has(Trait.DISASTERS) for row in table.rows]
    return [shape.boundingBox() for shape, _ in rows if shape]


def _around_works(
    works: list[QgsRectangle], disasters: list[QgsRectangle], whole_size: float
) -> QgsRectangle | None:
    near = extent_of(works).buffered(whole_size / 15)
    box = extent_of([*works, *filter(near.intersects, disasters)])
    box = box.buffered(max(0.0, whole_size / 15 - _size(box)) / 2)
    return box if _size(box) < 2 * _CLUSTER * whole_size else None


def close_up(box: QgsRectangle, frame: Box) -> QgsRectangle:
    scale = 1.9 * max(box.width() / frame.width, box.height() / frame.height)
    return QgsRectangle.fromCenterAndSize(box.center(), scale * frame.width, scale * frame.height)


def required_extent(tables: Sequence[Table], roads: Roads) -> QgsRectangle:
    """What must be seen, in the plane: the result, and as much of its ends as costs little room.

    So beside routes or disasters, neither a whole boundary nor a far target shrinks the rest.
    Nor do roads at risk, if the question is about places.
    """
    needed: list[QgsRectangle] = []
    welcome: list[QgsRectangle] = []
    all_roads = QgsRectangle(*np.min(roads.joined.xy, 0), *np.max(roads.joined.xy, 0))
    drawn = {table.style for table in tables if table.rows}
    for table in tables:
        is_ends = table.style in (styles.ENDS, styles.END_AREAS, styles.PROTECTION)
        boxes_of = _end_boxes if is_ends else _result_boxes
        for boxes, is_needed in boxes_of(table, drawn, roads, all_roads):
            (needed if is_needed else welcome).extend(boxes)
    if WORK_MARKS in drawn and len(welcome) > 2 * styles.MOST_NAMED_ENDS:
        welcome = []  # every clinic of a town would shrink the works
    core = extent_of(needed or [all_roads])
    near = [box for box in welcome if _size(extent_of([core, box])) < _MOST_GROWTH * _size(core)]
    found = extent_of([core, *near])
    least = _SMALLEST if styles.PATHS in drawn else max(_SMALLEST, _context(tables, all_roads))
    return found.buffered(max(0.0, least - _size(found)) / 2)


def _context(tables: Sequence[Table], all_roads: QgsRectangle) -> float:
    """Enough of the town round a small disaster for a reader to know where it is."""
    radii = (
        radius or 0
        for it in tables
        if it.style.has(Trait.DISASTERS)
        for radius in it.column("radius_m")
    )
    has_works = any(it.style is WORK_MARKS for it in tables)  # whose names say where they are
    return min((1 if has_works else 2) * _CONTEXT * max(radii, default=0), _size(all_roads))


def _end_boxes(
    table: Table, drawn: set[Style], roads: Roads, all_roads: QgsRectangle
) -> Iterator[tuple[list[QgsRectangle], bool]]:
    """Each feature's box, and whether it must be seen on a map with these styles."""
    needed = ["source", "disk", "ground"]
    has_disasters = any(style.has(Trait.DISASTERS) for style in drawn)
    if drawn.isdisjoint((styles.PATHS, WORK_MARKS)) and not has_disasters:
        needed += ["target", "outside"]
    parts = table.column("kind" if table.style is styles.PROTECTION else "role")
    for (shape, _), part in zip(table.rows, parts):
        boxes = _box_in_plane(shape.boundingBox(), table, roads) if shape else []
        yield _among(boxes, all_roads) if part == "outside" else boxes, part in needed


def _result_boxes(
    table: Table, drawn: set[Style], roads: Roads, all_roads: QgsRectangle
) -> Iterator[tuple[list[QgsRectangle], bool]]:
    """The whole table's box, and whether it must be seen on a map with these styles."""
    if table.box is None or table.style.has(Trait.BACKGROUND):
        return
    boxes = _box_in_plane(table.box, table, roads)
    if table.style.has(Trait.PLACES) and table.dimension == 2:
        boxes = _among(boxes, all_roads)
    has_places = any(style.has(Trait.PLACES) for style in drawn)
    is_beside_places = has_places and table.style.has(Trait.AFFECTED_ROADS)
    yield boxes, not (table.style is styles.PLAIN or is_beside_places)


def _among(boxes: list[QgsRectangle], all_roads: QgsRectangle) -> list[QgsRectangle]:
    """A town or a district may run out to sea."""
    return [box.intersect(all_roads) for box in boxes if box.intersects(all_roads)]


def _box_in_plane(box: QgsRectangle, table: Table, roads: Roads) -> list[QgsRectangle]:
    """Nothing if it has no place there."""
    with suppress(QueryError):
        return [roads.plane.geometry_to_plane(QgsGeometry.fromRect(box), table.crs).boundingBox()]
    return []


def _size(box: QgsRectangle) -> float:
    return max(box.width(), box.height())


def _moved(table: Table, plane: Plane, progress: Progress) -> Table:
    """A feature that is nowhere, or on the far side of the globe, is left off the map."""
    rows = []
    for geometry, values in table.rows:
        progress()
        if geometry is not None and not geometry.isEmpty():
            with suppress(QueryError):
                rows.append((plane.geometry_to_plane(geometry, table.crs), values))
    return replace(table, crs=plane.crs, rows=tuple(rows))
