"""The features and fields of every output. Those that Processing writes are public for good.

Lengths are metres on the ground. A flow or a cut is NULL where nothing can cut.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
)

from ..common import compat
from .outputs import Cover, Output
from .table import Row, Table

if TYPE_CHECKING:
    from ...solver import Sweep
    from ..analyses import TargetCut
    from ..answer import Answer, ProtectedGround, ProtectiveDisk
    from ..road_layer import Check
    from ..scenario import Point

_NUMBERS = {"max_flow": int, "min_cut": int, "proven": bool}
_RANKS = {"rank": int, "radius_m": float, "min_cut": int}
_MOST_TEXT = 254  # characters: what a Shapefile's field holds


def of_answer(answer: Answer) -> list[Table]:
    """All that an answer puts on the map."""
    crs, end_disks = answer.crs, (answer.source.disk, answer.target.disk)
    cover = protection(crs, end_disks, answer.disks, answer.grounds)
    always = [ends(answer), holes(answer), paths(answer), cover]
    optional = [weak_zones(answer), suggested_disks(answer), protected_lines(crs, answer.grounds)]
    return always + [table for table in optional if table.rows]


def paths(answer: Answer) -> Table:
    rows = ((path.geometry, (n, path.length)) for n, path in enumerate(answer.paths, 1))
    return Table.of(Output.PATHS, "LineString", answer.crs, {"path": int, "length_m": float}, rows)


def holes(answer: Answer) -> Table:
    radius = answer.scenario.hole_radius
    rows = (
        (hole.geometry, (n, radius, _listed(hole.roads))) for n, hole in enumerate(answer.holes, 1)
    )
    columns = {"hole": int, "radius_m": float, "roads": str}
    return Table.of(Output.HOLES, "Polygon", answer.crs, columns, rows)


def ends(answer: Answer) -> Table:
    """The source and the target. They hold the numbers, so that saved layers tell the result."""
    numbers = _numbers(answer)
    rows = [
        (_point(end.point), (role, end.snap_distance, *numbers))
        for role, end in (("source", answer.source), ("target", answer.target))
    ]
    return _ends(answer.crs, rows)


def lone_source(point: Point, crs: QgsCoordinateReferenceSystem) -> Table:
    """The source of many targets."""
    return _ends(crs, [(_point(point), ("source", None, None, None, None))])


def protection(
    crs: QgsCoordinateReferenceSystem,
    end_disks: Sequence[ProtectiveDisk],
    disks: Sequence[ProtectiveDisk],
    grounds: Sequence[ProtectedGround],
) -> Table:
    """Protective disks with their inner rings, and protected polygons."""
    areas = [ground for ground in grounds if not _is_line(ground)]
    rows: list[Row] = [(disk.geometry, (Cover.END.value, "", disk.radius)) for disk in end_disks]
    rows += [(disk.geometry, (Cover.DISK.value, disk.name, disk.radius)) for disk in disks]
    rows += [(area.geometry, (Cover.GROUND.value, area.name, None)) for area in areas]
    rows += [(d.inner, (Cover.SAFE.value, "", None)) for d in (*end_disks, *disks) if d.inner]
    columns = {"kind": str, "name": str, "radius_m": float}
    return Table.of(Output.PROTECTION, "MultiPolygon", crs, columns, rows)


def protected_lines(crs: QgsCoordinateReferenceSystem, grounds: Iterable[ProtectedGround]) -> Table:
    rows = ((ground.geometry, (ground.name,)) for ground in grounds if _is_line(ground))
    return Table.of(Output.PROTECTED_LINES, "MultiLineString", crs, {"name": str}, rows)


def weak_zones(answer: Answer) -> Table:
    rows: list[Row] = []
    if zones := answer.weak_zones:
        notes = zones.resolution, zones.complete
        rows = [(geometry, (n, *notes)) for n, geometry in enumerate(zones.geometries, 1)]
    columns = {"zone": int, "resolution": float, "complete": bool}
    return Table.of(Output.WEAK_ZONES, "MultiPolygon", answer.crs, columns, rows)


def suggested_centres(answer: Answer) -> Table:
    rows = ((_point(disk.centre), values) for disk, values in _ranked(answer))
    return Table.of(Output.SUGGESTED_CENTRES, "Point", answer.crs, _RANKS, rows)


def suggested_disks(answer: Answer) -> Table:
    rows = ((disk.geometry, values) for disk, values in _ranked(answer))
    return Table.of(Output.SUGGESTED_DISKS, "Polygon", answer.crs, _RANKS, rows)


def sweep(found: Sweep) -> Table:
    """`drop` marks the first radius known to have a lower cut than the one before."""
    dropped = {drop.after.hole_radius for drop in found.drops}
    rows = (
        (None, (float(row.hole_radius), *_numbers(row), row.hole_radius in dropped))
        for row in found.rows
    )
    columns = {"radius_m": float, **_NUMBERS, "drop": bool}
    return Table.of(Output.SWEEP, "NoGeometry", QgsCoordinateReferenceSystem(), columns, rows)


def targets(
    features: Iterable[QgsFeature],
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    cuts: Iterable[TargetCut],
) -> Table:
    """The targets with their answers. A field of theirs that has one of our names gets `_in`."""
    added = {**_NUMBERS, "snap_m": float, "problem": str}
    taken = {*added, *(name.lower() for name in fields.names())}
    combined = QgsFields()
    for field in map(QgsField, fields):
        if field.name().lower() in added:
            field.setName(_free_name(field.name(), taken))
        combined.append(field)
    for name, kind in added.items():
        combined.append(compat.field(name, kind))
    rows = tuple(
        (
            feature.geometry(),
            (
                *feature.attributes(),
                *_numbers(target),
                target.snap_distance,
                target.problem or None,
            ),
        )
        for feature, target in zip(features, cuts)
    )
    return Table(Output.TARGETS, combined, wkb_type, crs, rows)


def pieces(check: Check, crs: QgsCoordinateReferenceSystem) -> Table:
    rows = ((p.geometry, (int(p.rank), float(p.length), int(p.segments))) for p in check.pieces)
    columns = {"piece": int, "length_m": float, "segments": int}
    return Table.of(Output.PIECES, "MultiLineString", crs, columns, rows)


def near_misses(check: Check, crs: QgsCoordinateReferenceSystem) -> Table:
    rows = ((miss.geometry, (float(miss.gap),)) for miss in check.near_misses)
    return Table.of(Output.NEAR_MISSES, "LineString", crs, {"gap_m": float}, rows)


def crossings(check: Check, crs: QgsCoordinateReferenceSystem) -> Table:
    rows = ((point, (n,)) for n, point in enumerate(check.crossings, 1))
    return Table.of(Output.CROSSINGS, "Point", crs, {"crossing": int}, rows)


def _ends(crs: QgsCoordinateReferenceSystem, rows: Iterable[Row]) -> Table:
    return Table.of(Output.ENDS, "Point", crs, {"role": str, "snap_m": float, **_NUMBERS}, rows)


def _ranked(answer: Answer) -> list[tuple[ProtectiveDisk, tuple[Any, ...]]]:
    if answer.suggestion is None:
        return []
    found = enumerate(zip(answer.suggestion.disks, answer.suggestion.cuts), 1)
    return [(disk, (rank, float(disk.radius), _count(cut))) for rank, (disk, cut) in found]


def _numbers(found: Any) -> tuple[int | None, int | None, bool]:
    return _count(found.max_flow), _count(found.min_cut), bool(found.proven)


def _count(value: float | None) -> int | None:
    return None if value is None or math.isinf(value) else int(value)


def _listed(names: Sequence[str]) -> str:
    """A large hole cuts hundreds of streets, and some formats refuse the feature for it."""
    text = ", ".join(names)
    return text if len(text) <= _MOST_TEXT else text[: _MOST_TEXT - 3] + "..."


def _free_name(name: str, taken: set[str]) -> str:
    while name.lower() in taken:
        name += "_in"
    return name


def _point(point: Point) -> QgsGeometry:
    return QgsGeometry.fromPointXY(QgsPointXY(*point))


def _is_line(ground: ProtectedGround) -> bool:
    return ground.geometry.constGet().dimension() == 1
