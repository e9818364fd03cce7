"""A layer's look, as a value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsPalLayerSettings, QgsVectorLayer, QgsVectorLayerSimpleLabeling

from ..common import compat
from .symbols import Rule, renderer


@dataclass(frozen=True)
class Style:
    rules: list[Rule]
    labels: QgsPalLayerSettings | None = None
    is_obstacle: bool = True  # whether labels keep off the features

    def put_on(self, layer: QgsVectorLayer) -> None:
        """Hand the symbols over to the layer. A style serves once."""
        layer.setRenderer(renderer(self.rules))
        if self.labels is not None:
            self.labels.obstacleSettings().setIsObstacle(self.is_obstacle)
            layer.setLabeling(QgsVectorLayerSimpleLabeling(self.labels))
        layer.setLabelsEnabled(self.labels is not None)


def values(layer: QgsVectorLayer, *fields: str) -> list[tuple[Any, ...]]:
    """The given fields of every feature, with None for NULL."""
    return [
        tuple(None if compat.is_null(feature[name]) else feature[name] for name in fields)
        for feature in layer.getFeatures()
    ]
