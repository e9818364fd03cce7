"""Features apart from any layer, so that any thread can make them and a project can store them."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import cached_property
from itertools import compress
from typing import Any, Callable, ClassVar, Optional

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
STYLE_KEY = "holecut/output"
TITLE_KEY = "holecut/title"  # the name that HoleCut gave a layer

Row = tuple[Optional[QgsGeometry], Sequence[Any]]  # a geometry, and a value for each field

_CROWD = 500
_KINDS = {kind.__name__: kind for kind in (bool, int, float, str)}


class Trait(Flag):
    """What a figure or the Layers panel must know of a layer, whichever analysis made it."""

    NONE = 0
    DISASTERS = auto()  # numbered, and shown in a close-up if they lie in a heap
    WORKS = auto()  # the news of a plan, which may get a close-up
    PLACES = auto()  # the user's own, which a map must frame
    AFFECTED_ROADS = auto()  # framed only if there are no places
    BACKGROUND = auto()  # it may reach far beyond the result, so has no say in a map's extent
    GIVEN = auto()  # a part of the question, and not of the answer
    OPEN_LEGEND = auto()  # it cannot be read without one
    AREAS_START_OFF = auto()  # if it holds polygons or a crowd, it is unticked at first
    STARTS_OFF = auto()  # it would hide another, so is unticked at first
    LEADS = auto()  # the first in a legend, whatever lies on top of it


@dataclass(frozen=True, eq=False)
class Style:
    """One way to draw a table. To declare one is to make it `known`."""

    key: str  # stored in projects and GeoPackages
    title: str  # of its layer
    depth: int  # the lower, the nearer the top
    symbology: Callable[[Table, bool], Any]  # a `Symbology`, and whether for a second scenario
    traits: Trait = Trait.NONE
    frames: Callable[[Table], Iterable[object]] | None = None  # the rows that a map must show

    known: ClassVar[dict[str, Style]] = {}

    def __post_init__(self) -> None:
        self.known[self.key] = self

    @property
    def legend_place(self) -> tuple[bool, int]:
        """What was found comes before what was given. No work parts a disaster from its harm."""
        place = -2 if self.has(Trait.LEADS) else -1 if self.has(Trait.WORKS) else self.depth
        return self.has(Trait.GIVEN | Trait.BACKGROUND), place

    def has(self, traits: Trait) -> bool:
        """Any of these."""
        return bool(self.traits & traits)


def sign_of(closure: QgsGeometry) -> QgsGeometry:
    """Where the style of closed roads draws its sign."""
    first = closure.asGeometryCollection()[0]
    return first.interpolate(first.length() / 2)


def is_result(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(STYLE_KEY))


@dataclass(eq=False)
class Origin:
    """Shared by a table and those made from it, so that a figure finds what the user changed."""

    layer_id: str = ""  # of the layer that shows it on the canvas, which the user may have removed


@dataclass(frozen=True, eq=False)
class Table:
    style: Style
    name: str  # stored, and its table in a GeoPackage. No two of one result's tables share it
    title: str  # of its layer
    fields: QgsFields
    wkb_type: Any
    crs: Crs
    rows: tuple[Row, ...]
    origin: Origin = field(default_factory=Origin, repr=False)
    is_further: bool = False  # closures have cut some off already, and red is kept for them
    features: list[QgsFeature] = field(init=False, repr=False)
    box: QgsRectangle | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        """These are made at once, so that the worker does it and not the window."""
        object.__setattr__(self, "features", [self._feature(*row) for row in self.rows])
        object.__setattr__(self, "box", self._box())

    @classmethod
    def of(
        cls,
        style: Style,
        geometry_type: Any,
        crs: Crs,
        columns: Mapping[str, type | QgsField],
        rows: Iterable[Row],
        name: str = "",
        title: str = "",
    ) -> Table:
        """`geometry_type` is a WKB type or its name. The name and title default to the style's."""
        fields = QgsFields()
        for column, kind in columns.items():
            made = QgsField(kind) if isinstance(kind, QgsField) else compat.field(column, kind)
            made.setName(column)
            fields.append(made)
        if isinstance(geometry_type, str):
            geometry_type = getattr(QgsWkbTypes.Type, geometry_type)
        name, title = name or style.key, title or style.title
        return cls(style, name, title, fields, geometry_type, crs, tuple(rows))

    @classmethod
    def from_json(cls, stored: Any) -> Table:
        try:
            rows = json.loads(zlib.decompress(base64.b64decode(stored["rows"])))
            table = cls.of(
                Style.known[stored["look"]],
                QgsWkbTypes.parseType(stored["geometry"]),
                Crs(stored["crs"]),
                {name: _KINDS[kind] for name, kind in stored["columns"]},
                ((from_wkb(bytes.fromhex(wkb)) if wkb else None, row) for wkb, *row in rows),
                str(stored["name"]),
                str(stored["title"]),
            )
            return replace(table, is_further=True) if stored.get("further") else table
        except (KeyError, TypeError, ValueError, zlib.error) as error:
            raise HoleCutError(tr("A saved result is damaged. Run it again.")) from error

    def to_json(self) -> dict[str, Any]:
        """Values other than numbers, text and booleans are stored as text."""
        return {
            "look": self.style.key,
            "name": self.name,
            "title": self.title,
            "geometry": QgsWkbTypes.displayString(self.wkb_type),
            "crs": crs_text(self.crs),
            "columns": [[each.name(), _kind(each)] for each in self.fields],
            "rows": self._packed_rows,
            **({"further": True} if self.is_further else {}),
        }

    @property
    def dimension(self) -> int:
        """0 for points, 1 for lines, 2 for polygons, and more if it has no one geometry."""
        kind = QgsWkbTypes.geometryType(self.wkb_type)
        return int(getattr(kind, "value", kind))

    @property
    def starts_off(self) -> bool:
        """Whether its layer is unticked at first, since others tell it better."""
        if self.style.has(Trait.STARTS_OFF):
            return True
        is_in_the_way = self.dimension == 2 or len(self.rows) > _CROWD
        return is_in_the_way and self.style.has(Trait.AREAS_START_OFF)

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
        frames = self.style.frames
        rows = compress(self.rows, frames(self)) if frames else self.rows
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
