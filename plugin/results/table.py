"""The content of one output, apart from any layer, so that any thread can make it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Optional

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..common import compat
from . import memory
from .outputs import Output
from .styling import apply_style

Row = tuple[Optional[QgsGeometry], Sequence[Any]]  # a geometry, and a value for each field


@dataclass(frozen=True, eq=False)
class Table:
    output: Output
    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    rows: tuple[Row, ...]

    @classmethod
    def of(
        cls,
        output: Output,
        geometry_type: str,
        crs: QgsCoordinateReferenceSystem,
        columns: dict[str, type],
        rows: Iterable[Row],
    ) -> Table:
        fields = QgsFields()
        for name, kind in columns.items():
            fields.append(compat.field(name, kind))
        return cls(output, fields, getattr(QgsWkbTypes.Type, geometry_type), crs, tuple(rows))

    def features(self) -> list[QgsFeature]:
        return [self._feature(geometry, values) for geometry, values in self.rows]

    def extent(self) -> QgsRectangle:
        """Of what should be seen. A target without an answer may lie anywhere, so is left out."""
        snap = self.fields.lookupField("snap_m") if self.output is Output.TARGETS else None
        boxes = [
            QgsGeometry.fromRect(geometry.boundingBox())
            for geometry, values in self.rows
            if geometry is not None and (snap is None or values[snap] is not None)
        ]
        return QgsGeometry.collectGeometry(boxes).boundingBox()

    def layer(self) -> QgsVectorLayer:
        """A new, styled layer in memory that belongs to no project."""
        layer = self.empty_layer()
        self.fill(layer)
        apply_style(layer, self.output)
        return layer

    def empty_layer(self) -> QgsVectorLayer:
        layer = memory.new_layer(self.output.title(), self.fields, self.wkb_type, self.crs)
        memory.keep(layer)
        return layer

    def fill(self, layer: QgsVectorLayer) -> None:
        memory.refill(layer, self.fields, self.wkb_type, self.crs, self.features())

    def _feature(self, geometry: QgsGeometry | None, values: Sequence[Any]) -> QgsFeature:
        feature = QgsFeature(self.fields)
        feature.setAttributes(list(values))
        if geometry is not None and not geometry.isNull():
            geometry = QgsGeometry(geometry)
            if QgsWkbTypes.isMultiType(self.wkb_type):
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        return feature
