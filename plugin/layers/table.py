"""Features apart from any layer, so that any thread can make them and a project can store them."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any, Optional

from qgis.core import (
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt, QVariant

from ...solver import HoleCutError
from ..common import compat
from ..common.crs import Crs, crs_text
from ..common.geometries import from_wkb
from ..common.i18n import tr

# The custom properties by which HoleCut knows its layers and groups in a reopened project.
VERSION = "2"  # of the marks, and of the fields that styles read
KNOWN_VERSIONS = ("1", VERSION)  # version 1 has one group for a scenario, and names no analysis
VERSION_KEY = "holecut/version"
LOOK_KEY = "holecut/output"

Row = tuple[Optional[QgsGeometry], Sequence[Any]]  # a geometry, and a value for each field

_KINDS = {kind.__name__: kind for kind in (bool, int, float, str)}


class Look(Enum):
    """The ways in which a table is drawn, and the fields that each reads. [These] are optional.

    In drawing order, topmost first. The values are stored in projects and GeoPackages.
    """

    ENDS = "ends", tr("Source and target")  # points: role (source or target), [name]
    SUGGESTED_CENTRES = "suggested_centres", tr("Suggested places to protect")  # rank
    NEAR_MISSES = "near_misses", tr("Near misses")
    CROSSINGS = "crossings", tr("Crossings without a junction")
    PIECES = "pieces", tr("Separate pieces")  # piece
    LEFT_OUT = "left_out", tr("Lines left out")  # lines: reason
    WEAK_ZONES = "weak_zones", tr("Weak zones")
    RANKED_HOLES = "ranked_holes", tr("Worst disasters")  # rank, roads, [label]
    HOLES = "holes", tr("Disasters")  # hole, roads
    SELECTION = "selection", tr("Cut off by this disaster")  # anything
    CLOSED_ROADS = "closed_roads", tr("Closed roads")  # name
    PATHS = "paths", tr("Routes")  # path, length_m
    ADDED_ROADS = "added_roads", tr("New roads")  # name
    WORKS = "works", tr("Chosen works")  # lines: name, [kind (protect or build)]
    WORK_AREAS = "work_areas", tr("Chosen protection")  # name
    SUGGESTED_DISKS = "suggested_disks", tr("Suggested protection")  # rank
    PROTECTED_LINES = "protected_lines", tr("Protected roads")  # name
    PLAIN = "plain", tr("Result")  # anything, under the table's title: [name]
    # points or polygons: min_cut, proven, [or_more], [false_comfort], [name]
    TARGETS = "targets", tr("Disasters needed to cut off")
    # points or polygons: state, as in `grades.by_state`
    PLACES_AT_RISK = "places_at_risk", tr("Places that one disaster can cut off")
    # [rank of the disaster that cuts it off], [state (no_route)]
    ROADS_AT_RISK = "roads_at_risk", tr("Roads that one disaster can cut off")
    # kind (end, disk, ground, or safe for an inner ring), name
    PROTECTION = "protection", tr("Protection")
    # role (source, target, or outside for the town's limit), [name]
    END_AREAS = "end_areas", tr("Source and target areas")
    CLOSED_AREAS = "closed_areas", tr("Closed areas")  # name
    HAZARD = "hazard", tr("Hazard zones")
    # under a figure: main, density (millimetres of road in a square one)
    ROADS = "roads", tr("Roads")

    title: str  # of its layer

    def __new__(cls, value: str, title: str = "") -> Look:
        look = object.__new__(cls)
        look._value_, look.title = value, title
        return look

    @property
    def depth(self) -> int:
        return list(Look).index(self)

    @property
    def is_setting(self) -> bool:
        """Whether it may reach far beyond the result, and so has no say in a map's extent."""
        return self in (Look.HAZARD, Look.CLOSED_AREAS, Look.LEFT_OUT)


DISASTERS = (Look.HOLES, Look.RANKED_HOLES)
WORKS = (Look.WORKS, Look.WORK_AREAS)


def sign_of(closure: QgsGeometry) -> QgsGeometry:
    """Where the style of closed roads draws its sign."""
    first = closure.asGeometryCollection()[0]
    return first.interpolate(first.length() / 2)


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(LOOK_KEY))


def look_of(layer: QgsMapLayer) -> Look:
    stored = layer.customProperty(LOOK_KEY)
    return next((look for look in Look if look.value == stored), Look.PLAIN)


@dataclass(frozen=True, eq=False)
class Table:
    look: Look
    name: str  # stored, and its table in a GeoPackage. No two of one result's tables share it
    title: str  # of its layer
    fields: QgsFields
    wkb_type: Any
    crs: Crs
    rows: tuple[Row, ...]
    features: list[QgsFeature] = field(init=False, repr=False)
    box: QgsRectangle | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        """These are made at once, so that the worker does it and not the window."""
        object.__setattr__(self, "features", [self._feature(*row) for row in self.rows])
        object.__setattr__(self, "box", self._box())

    @classmethod
    def of(
        cls,
        look: Look,
        geometry_type: Any,
        crs: Crs,
        columns: Mapping[str, type | QgsField],
        rows: Iterable[Row],
        name: str = "",
        title: str = "",
    ) -> Table:
        """`geometry_type` is a WKB type or its name. The name and title default to the look's."""
        fields = QgsFields()
        for column, kind in columns.items():
            made = QgsField(kind) if isinstance(kind, QgsField) else compat.field(column, kind)
            made.setName(column)
            fields.append(made)
        if isinstance(geometry_type, str):
            geometry_type = getattr(QgsWkbTypes.Type, geometry_type)
        name, title = name or look.value, title or look.title
        return cls(look, name, title, fields, geometry_type, crs, tuple(rows))

    @classmethod
    def from_json(cls, stored: Any) -> Table:
        try:
            rows = json.loads(zlib.decompress(base64.b64decode(stored["rows"])))
            return cls.of(
                Look(stored["look"]),
                QgsWkbTypes.parseType(stored["geometry"]),
                Crs(stored["crs"]),
                {name: _KINDS[kind] for name, kind in stored["columns"]},
                ((from_wkb(bytes.fromhex(wkb)) if wkb else None, row) for wkb, *row in rows),
                str(stored["name"]),
                str(stored["title"]),
            )
        except (KeyError, TypeError, ValueError, zlib.error) as error:
            raise HoleCutError(tr("A saved result is damaged. Run it again.")) from error

    def to_json(self) -> dict[str, Any]:
        """Values other than numbers, text and booleans are stored as text."""
        return {
            "look": self.look.value,
            "name": self.name,
            "title": self.title,
            "geometry": QgsWkbTypes.displayString(self.wkb_type),
            "crs": crs_text(self.crs),
            "columns": [[each.name(), _kind(each)] for each in self.fields],
            "rows": self._packed_rows,
        }

    @property
    def dimension(self) -> int:
        """0 for points, 1 for lines, 2 for polygons, and more if it has no one geometry."""
        kind = QgsWkbTypes.geometryType(self.wkb_type)
        return int(getattr(kind, "value", kind))

    def column(self, name: str) -> list[Any]:
        """With None for NULL, and throughout if there is no such field."""
        index = self.fields.lookupField(name)
        if index < 0:
            return [None] * len(self.rows)
        values = [row[index] for _, row in self.rows]
        if QVariant in set(map(type, values)):
            return [None if compat.is_null(value) else value for value in values]
        return values

    def extent(self) -> QgsRectangle:
        """Of what should be seen. Null if there is nothing."""
        return QgsRectangle() if self.box is None else QgsRectangle(self.box)

    @cached_property
    def _packed_rows(self) -> str:
        rows = [
            [bytes(shape.asWkb()).hex() if shape else "", *values] for shape, values in self.rows
        ]
        return base64.b64encode(
            zlib.compress(json.dumps(rows, default=_plain).encode(), 1)
        ).decode()

    def _box(self) -> QgsRectangle | None:
        """A place without an answer may lie anywhere, so is left out."""
        rows: Iterable[Row] = self.rows
        if self.look is Look.TARGETS:
            answers = zip(rows, self.column("min_cut"), self.column("proven"))
            rows = [row for row, cut, proven in answers if cut is not None or proven]
        boxes = [shape.boundingBox() for shape, _ in rows if shape and not shape.isEmpty()]
        return extent_of(boxes) if boxes else None

    def _feature(self, geometry: QgsGeometry | None, values: Sequence[Any]) -> QgsFeature:
        feature = QgsFeature(self.fields)
        feature.setAttributes(list(values))
        if geometry is not None and not geometry.isNull():
            if QgsWkbTypes.isMultiType(self.wkb_type) and not geometry.isMultipart():
                geometry = QgsGeometry(geometry)
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        return feature


def extent_of(boxes: Iterable[QgsRectangle]) -> QgsRectangle:
    """QGIS's own union would take a point at the origin for no box at all."""
    sides = [(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()) for box in boxes]
    west, south, east, north = zip(*sides)
    return QgsRectangle(min(west), min(south), max(east), max(north))


def _kind(column: QgsField) -> str:
    names = (
        name for name, kind in _KINDS.items() if compat.field("", kind).type() == column.type()
    )
    return next(names, "float" if column.isNumeric() else "str")


def _plain(value: Any) -> Any:
    if compat.is_null(value):
        return None
    if hasattr(value, "toString") and hasattr(value, "isValid"):  # a date or a time
        return value.toString(Qt.DateFormat.ISODate)
    return value.item() if hasattr(value, "item") else str(value)  # NumPy's numbers have `item`
