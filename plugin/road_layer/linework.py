"""A layer's lines as arrays, gathered batch by batch from well-known binary."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCurve,
    QgsGeometry,
    QgsGeometryCollection,
    QgsPointXY,
)

from ...solver import NetworkError
from ...solver.internal import MAX_COORDINATE, check_size, ranges, wkb
from ..common.geometries import from_wkb, line
from ..common.i18n import tr

# Metres by which straight segments may leave a curve: well within the default tolerance, so that
# a road that ends on the curve still joins it.
_CURVE_ERROR = 0.002


@dataclass(frozen=True)
class Linework:
    """The lines of the chosen features, in the layer's CRS."""

    xy: np.ndarray  # (n, 2) line after line
    sizes: np.ndarray  # (k,) the vertices of each line
    feature: np.ndarray  # (k,) the row of each line's feature in `names` and `levels`
    names: list[str]
    levels: np.ndarray
    without_lines: int  # the number of features that gave no line

    def digest(self) -> bytes:
        """Equal only for equal lines, names and levels."""
        state = hashlib.sha256("\0".join(self.names).encode(errors="replace"))
        for values in (self.xy, self.sizes, self.feature, self.levels):
            state.update(np.ascontiguousarray(values).data)
        return state.digest()


class LineworkBuilder:
    """Takes features in batches, and refuses as soon as they are too many or unusable."""

    def __init__(self, metres_per_unit: float) -> None:
        self._curve_error = _CURVE_ERROR / metres_per_unit
        self._xy = [np.empty((0, 2))]
        self._sizes = [np.empty(0, np.int64)]
        self._feature = [np.empty(0, np.int64)]
        self._levels = [np.empty(0)]
        self._names: list[str] = []
        self._segment_count = 0

    def add(
        self,
        data: bytes,
        spans: tuple[np.ndarray, np.ndarray],
        ids: np.ndarray,
        names: Sequence[str],
        levels: Sequence[float] = (),
    ) -> None:
        """Add features whose geometries lie between the starts and the ends in `spans`."""
        starts, ends = spans
        decoded = wkb.decode(data, starts, ends)
        self._keep(decoded, decoded.owner, ids)
        parts, owners = [], []
        for row in decoded.others.tolist():
            geometry = from_wkb(data[starts[row] : ends[row]])
            for part in _straight_parts(geometry.constGet(), self._curve_error):
                parts.append(part)
                owners.append(row)
                check_size(self._segment_count + len(part) // 16)
        if parts:
            straight = wkb.decode(b"".join(parts), *spans_of([len(part) for part in parts]))
            self._keep(straight, np.array(owners)[straight.owner], ids)
        self._names += names
        self._levels.append(np.array(levels) if levels else np.zeros(len(ids)))

    def linework(self) -> Linework:
        xy, sizes = np.concatenate(self._xy), np.concatenate(self._sizes)
        feature = np.concatenate(self._feature)
        if (np.diff(feature) < 0).any():  # curves came at the end of their batch
            order = np.argsort(feature, kind="stable")
            xy = xy[ranges(spans_of(sizes)[0][order], sizes[order])[1]]
            sizes, feature = sizes[order], feature[order]
        without_lines = len(self._names) - int(np.count_nonzero(np.bincount(feature)))
        return Linework(
            xy, sizes, feature, self._names, np.concatenate(self._levels), without_lines
        )

    def _keep(self, decoded: wkb.Decoded, row_of_line: np.ndarray, ids: np.ndarray) -> None:
        self._segment_count += len(decoded.xy) - len(decoded.sizes)
        check_size(self._segment_count)
        usable = np.abs(decoded.xy) <= MAX_COORDINATE
        if not usable.all():
            row = np.repeat(row_of_line, decoded.sizes)[np.argmin(usable) // 2]
            message = tr("Feature {id} has a NaN or infinite coordinate. Mend or delete it.")
            raise NetworkError(message.format(id=ids[row]))
        self._xy.append(decoded.xy)
        self._sizes.append(decoded.sizes)
        self._feature.append(row_of_line + len(self._names))


def spans_of(sizes: Sequence[int] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where items of these sizes start and end, when laid end to end."""
    ends = np.cumsum(sizes, dtype=np.int64)
    return ends - np.asarray(sizes, np.int64), ends


def _straight_parts(shape: QgsAbstractGeometry | None, error: float) -> Iterator[bytes]:
    """The lines in any geometry, as plain LineStrings. Points and polygons hold none."""
    if isinstance(shape, QgsGeometryCollection):
        for index in range(shape.numGeometries()):
            yield from _straight_parts(shape.geometryN(index), error)
    elif isinstance(shape, QgsCurve) and not shape.isEmpty():
        drawn = np.array([(point.x(), point.y()) for point in shape.points()])
        if not shape.hasCurvedSegments() or not np.isfinite(drawn).all():
            yield wkb.encode_line(drawn)
        else:
            yield bytes(_straightened(shape, drawn, error).asWkb())


def _straightened(curve: QgsCurve, drawn: np.ndarray, error: float) -> QgsGeometry:
    """Short segments along a curve, through every drawn vertex, since any may be a junction."""
    # The floor bounds the number of segments, also when a wrong CRS makes an arc enormous.
    error = max(error, 1e-7 * curve.length())
    by_distance = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
    straight = QgsGeometry(curve.curveToLine(error, by_distance))
    if straight.isEmpty():
        return line(drawn)
    for x, y in drawn[1:-1].tolist():
        after = straight.closestSegmentWithContext(QgsPointXY(x, y), 0)[2]
        straight.insertVertex(x, y, after)
    return straight
