"""Scenarios as versioned JSON. `docs/scenario-file.md` describes the format."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes

from ...solver import HoleCutError
from ..common.files import replacing
from ..common.i18n import tr
from ..road_layer import RoadSettings
from ..scenario import Disk, Ground, HoleShape, Point, Scenario, ShapeKind
from .ranges import ASPECT, BEARING, MAX_DISKS, RADIUS, TIME_BUDGET
from .stored_json import Fields, StorageError

FORMAT = "holecut-scenarios"
VERSION = 1
MAX_BYTES = 50_000_000  # a file picked by mistake must not hold up QGIS

_GROUND_TYPES = (
    QgsWkbTypes.Type.LineString,
    QgsWkbTypes.Type.MultiLineString,
    QgsWkbTypes.Type.Polygon,
    QgsWkbTypes.Type.MultiPolygon,
)


def write_scenarios(path: Path, scenarios: Iterable[Scenario]) -> None:
    """Write the whole file, or leave what was there."""
    stored = {"format": FORMAT, "version": VERSION, "scenarios": list(map(encode, scenarios))}
    content = (json.dumps(stored, indent=2, ensure_ascii=False) + "\n").encode()
    with replacing(path, ".json") as draft:
        draft.write_bytes(content)


def read_scenarios(path: Path) -> list[Scenario]:
    """All the scenarios of a file, or a `StorageError` and none."""
    try:
        return _decode_file(_content_of(path))
    except HoleCutError as error:
        message = tr("Nothing was imported from {file}. {reason}")
        raise StorageError(message.format(file=path.name, reason=error)) from error


def encode(scenario: Scenario) -> dict[str, Any]:
    return {
        "name": scenario.name,
        "crs": scenario.crs,
        "source": scenario.source,
        "target": scenario.target,
        "hole_radius": scenario.hole_radius,
        "protection_radius": scenario.protection_radius,
        "disks": [asdict(disk) for disk in scenario.disks],
        "grounds": [asdict(ground) for ground in scenario.grounds],
        "shape": {**asdict(scenario.shape), "kind": scenario.shape.kind.value},
        "time_budget": scenario.time_budget,
        "roads": scenario.roads.to_json(),
    }


def decode(fields: Fields) -> Scenario:
    default = Scenario()
    fields.allow_only(*encode(default))
    fields.child("roads").allow_only(*default.roads.to_json())
    scenario = Scenario(
        name=fields.text("name", ""),
        crs=fields.text("crs"),
        source=_decode_point(fields, "source"),
        target=_decode_point(fields, "target"),
        hole_radius=fields.number("hole_radius", *RADIUS),
        protection_radius=fields.number("protection_radius", *RADIUS),
        disks=tuple(map(_decode_disk, fields.children("disks"))),
        grounds=tuple(map(_decode_ground, fields.children("grounds"))),
        shape=_decode_shape(fields.child("shape")),
        time_budget=fields.number("time_budget", *TIME_BUDGET, default.time_budget),
        roads=RoadSettings.from_json(fields.raw("roads", {})),
    )
    if scenario.crs and not scenario.reference_system().isValid():
        raise fields.damaged("crs", tr("a CRS that QGIS knows, such as EPSG:4326"))
    return scenario


def _content_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        message = tr("It cannot be opened: {reason}.")
        raise StorageError(message.format(reason=error.strerror)) from error
    if len(content) > MAX_BYTES:
        raise StorageError(tr("It is too large to be a scenario file."))
    return content


def _decode_file(content: bytes) -> list[Scenario]:
    fields = Fields.parse(content)
    fields.expect_format(FORMAT, VERSION)
    scenarios = list(map(decode, fields.children("scenarios")))
    if not scenarios:
        raise fields.damaged("scenarios", tr("a list of at least one scenario"))
    if any(len(scenario.disks) > MAX_DISKS for scenario in scenarios):
        message = tr("A scenario has over {most} disks. Give so many to Processing, as a layer.")
        raise StorageError(message.format(most=MAX_DISKS))
    return scenarios


def _decode_point(fields: Fields, name: str) -> Point | None:
    if fields.raw(name) is None:
        return None
    x, y = fields.numbers(name, 2)
    return (x, y)


def _decode_disk(fields: Fields) -> Disk:
    fields.allow_only("x", "y", "radius", "name", "enabled")
    return Disk(
        fields.number("x"),
        fields.number("y"),
        fields.number("radius", *RADIUS),
        fields.text("name", ""),
        fields.flag("enabled", True),
    )


def _decode_ground(fields: Fields) -> Ground:
    fields.allow_only("wkt", "name", "enabled")
    geometry = QgsGeometry.fromWkt(fields.text("wkt"))
    if geometry.isEmpty() or geometry.wkbType() not in _GROUND_TYPES:
        raise fields.damaged("wkt", tr("lines or polygons in two dimensions, as WKT"))
    return Ground(fields.text("wkt"), fields.text("name", ""), fields.flag("enabled", True))


def _decode_shape(fields: Fields) -> HoleShape:
    default = HoleShape()
    fields.allow_only("kind", "aspect", "bearing")
    kinds = [kind.value for kind in ShapeKind]
    kind = fields.text("kind", default.kind.value)
    if kind not in kinds:
        raise fields.damaged("kind", tr("one of {kinds}").format(kinds=", ".join(kinds)))
    return HoleShape(
        ShapeKind(kind),
        fields.number("aspect", *ASPECT, default.aspect),
        fields.number("bearing", *BEARING, default.bearing),
    )
