"""Between arrays and QGIS geometry, by way of well-known binary."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry

from . import wkb


def from_wkb(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry


def line(xy: np.ndarray) -> QgsGeometry:
    return from_wkb(wkb.encode_line(xy))


def vertices(geometry: QgsGeometry) -> np.ndarray:
    """The inverse of `line`."""
    return wkb.line_vertices(bytes(geometry.asWkb())).copy()
