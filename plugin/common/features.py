"""The user's features as places and works, alike for the dock and for Processing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...solver import QueryError
from .crs import Crs, bendable, label, lasting, spans_half_the_globe, transform
from .i18n import tr

Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Features:
    """A layer's features: taken on the layer's thread, and read in any other."""

    name: str  # of the layer, for messages
    fields: QgsFields
    wkb_type: Any
    crs: Crs
    read: Callable[[], Iterable[QgsFeature]]

    @classmethod
    def of(cls, layer: QgsVectorLayer, selected_only: bool = False) -> Features:
        if not layer.crs().isValid():
            message = tr("“{layer}” has no CRS. Set it in the layer's properties.")
            raise QueryError(message.format(layer=layer.name()))
        source, request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        if selected_only:
            request.setFilterFids(layer.selectedFeatureIds())
        layout = layer.fields(), layer.wkbType(), lasting(layer.crs())
        return cls(layer.name(), *layout, lambda: source.getFeatures(request))


class Parts(NamedTuple):
    """The single parts of any geometry, by kind."""

    points: list[Point]
    lines: list[QgsGeometry]
    polygons: list[QgsGeometry]


@dataclass(frozen=True)
class Mover:
    """Takes geometries from one CRS to another. `what` names a geometry in an error."""

    start: Crs
    end: Crs
    context: QgsCoordinateTransformContext

    def parts(self, geometry: QgsGeometry, what: str) -> Parts:
        """A layer of any declared type may hold collections and features of other kinds."""
        parts, kinds = Parts([], [], []), QgsWkbTypes.Type
        for part in _singles(self.whole(geometry, what)):
            if part.wkbType() == kinds.Point:
                parts.points.append((part.constGet().x(), part.constGet().y()))
            elif part.wkbType() == kinds.LineString:
                parts.lines.append(part)
            elif part.wkbType() == kinds.Polygon:
                parts.polygons.append(part)
            else:
                message = tr("{what} is a {kind}. Convert it to points, lines or polygons.")
                raise QueryError(message.format(what=what, kind=part.constGet().geometryType()))
        return parts

    def whole(self, geometry: QgsGeometry, what: str) -> QgsGeometry:
        """A moved copy without curves, Z or M. QGIS's own readers fail without a word."""
        copy = QgsGeometry(geometry.constGet().segmentize())
        copy.get().dropZValue()
        copy.get().dropMValue()
        if copy.isEmpty() or not all(math.isfinite(at.x() + at.y()) for at in copy.vertices()):
            message = tr("{what} has a coordinate that is not a finite number. Correct it.")
            raise QueryError(message.format(what=what))
        if spans_half_the_globe(copy, self.start):
            raise QueryError(too_wide(what))
        if self.start == self.end:
            return copy
        copy = bendable(copy, self.start, self.end)
        if not transform(copy, self.start, self.end, self.context):
            message = tr(
                "{what} cannot be in {crs}, or lies too far from the roads. "
                "Check its coordinates and their CRS."
            )
            raise QueryError(message.format(what=what, crs=label(self.start)))
        return copy


def too_wide(what: str) -> str:
    text = tr("{what} spans over half the globe. Clip it to the region of the roads.")
    return text.format(what=what)


def _singles(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    if not geometry.isMultipart():
        yield geometry
        return
    for part in geometry.asGeometryCollection():
        if not part.isEmpty():
            yield from _singles(part)
