"""A layer's lines as arrays, gathered batch by batch from well-known binary."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCurve,
    QgsGeometry,
    QgsGeometryCollection,
    QgsPointXY,
)

from ...solver import NetworkError
from ...solver.internal import MAX_COORDINATE, check_size, ranges
from ..common import geometries
from ..common.geometries import from_wkb, line
from ..common.i18n import tr
from .tags import Column

# Metres by which straight segments may leave a curve: well within the default tolerance, so that
# a road that ends on the curve still joins it.
_CURVE_ERROR = 0.002


@dataclass(frozen=True)
class Linework:
    """The lines of the features that were read, in the layer's CRS."""

    xy: np.ndarray  # (n, 2) line after line
    z: np.ndarray | None  # (n,) in metres, NaN for a line without; None if no line has any
    sizes: np.ndarray  # (k,) the vertices of each line
    feature: np.ndarray  # (k,) the row of each line's feature in what follows
    columns: dict[str, Column]  # by their keys as tags
    levels: np.ndarray  # by the level expression
    passes: np.ndarray  # the expression is true, or there is none
    is_null: np.ndarray  # the expression is NULL
    has_osm_fields: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def without_lines(self) -> int:
        """The number of features that pass, but gave no line."""
        return int(np.sum(self.passes & (np.bincount(self.feature, None, len(self.passes)) == 0)))

    def only(self, rows: np.ndarray) -> Linework:
        """The same features with just these lines, in this order."""
        if np.array_equal(rows, np.arange(len(self.sizes))):
            return self
        vertices = ranges(spans_of(self.sizes)[0][rows], self.sizes[rows])[1]
        z = None if self.z is None else self.z[vertices]
        xy = self.xy.take(vertices.astype(np.intp, copy=False), axis=0)
        return replace(self, xy=xy, z=z, sizes=self.sizes[rows], feature=self.feature[rows])

    def digest(self) -> bytes:
        """Equal only for equal lines, attributes and warnings."""
        texts = {key: column.texts for key, column in self.columns.items()}
        state = hashlib.sha256(ascii((texts, self.has_osm_fields, self.warnings)).encode())
        arrays = [self.xy, self.z, self.sizes, self.feature, self.levels, self.passes, self.is_null]
        for values in (*arrays, *(column.codes for column in self.columns.values())):
            state.update(b"" if values is None else np.ascontiguousarray(values).data)
        return state.digest()


@dataclass
class Batch:
    """Some features, as a reader hands them over."""

    data: bytes  # their geometries
    spans: tuple[np.ndarray, np.ndarray]  # where each starts and ends in `data`
    ids: Sequence[int] | np.ndarray
    texts: Mapping[str, Sequence[str]]  # by the key of their tag
    levels: Sequence[float] = ()
    verdicts: Sequence[bool | None] = ()  # of the expression; None for NULL


class LineworkBuilder:
    """Takes features in batches, and refuses as soon as they are too many or unusable."""

    def __init__(self, metres_per_unit: float, z_unit: float) -> None:
        self._curve_error, self._z_unit = _CURVE_ERROR / metres_per_unit, z_unit
        self._xy, self._z = [np.empty((0, 2))], [np.empty(0)]
        self._sizes, self._feature = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
        self._levels, self._verdicts = [np.empty(0)], [np.empty(0)]
        self._texts: dict[str, tuple[dict[str, int], list[tuple[int, np.ndarray]]]] = {}
        self._count = self._segment_count = 0

    def add(self, batch: Batch, decoded: geometries.Decoded | None = None) -> None:
        """Add these features. A reader that has decoded them already says so."""
        starts, ends = batch.spans
        count = len(starts)
        decoded = decoded or geometries.decode(batch.data, starts, ends)
        verdicts = np.array(batch.verdicts, float) if batch.verdicts else np.ones(count)
        self._keep(decoded, decoded.owner, batch, verdicts == 1)
        parts, owners = [], []
        for row in decoded.others.tolist():
            geometry = from_wkb(batch.data[starts[row] : ends[row]])
            for part in _straight_parts(geometry.constGet(), self._curve_error):
                parts.append(part)
                owners.append(row)
                check_size(self._segment_count + len(part) // 16)
        if parts:
            straight = geometries.decode(b"".join(parts), *spans_of([len(part) for part in parts]))
            self._keep(straight, np.array(owners)[straight.owner], batch, verdicts == 1)
        for key, texts in batch.texts.items():
            known, runs = self._texts.setdefault(key, ({"": 0}, []))
            codes = [known.setdefault(text, len(known)) for text in texts]
            runs.append((self._count, np.array(codes, np.int32)))
        self._levels.append(np.array(batch.levels) if batch.levels else np.zeros(count))
        self._verdicts.append(verdicts)
        self._count += count

    def linework(self) -> Linework:
        columns = {}
        for key, (known, runs) in sorted(self._texts.items()):
            columns[key] = Column(list(known), np.zeros(self._count, np.int32))
            for start, codes in runs:
                columns[key].codes[start : start + len(codes)] = codes
        z, verdicts = np.concatenate(self._z), np.concatenate(self._verdicts)
        linework = Linework(
            np.concatenate(self._xy),
            None if np.isnan(z).all() else z * self._z_unit,
            np.concatenate(self._sizes),
            np.concatenate(self._feature),
            columns,
            np.concatenate(self._levels),
            verdicts == 1,
            np.isnan(verdicts),
        )
        # Curves came at the end of their batch.
        return linework.only(np.argsort(linework.feature, kind="stable"))

    def _keep(
        self, decoded: geometries.Decoded, owner: np.ndarray, batch: Batch, passes: np.ndarray
    ) -> None:
        xy, z, sizes = decoded.xy, decoded.z, decoded.sizes.astype(np.intp)
        self._segment_count += int(np.sum(sizes[passes[owner]] - 1))
        check_size(self._segment_count)
        if not (usable := np.abs(xy) <= MAX_COORDINATE).all():
            broken = np.repeat(owner, sizes)[~usable.all(axis=1)]
            if passes[broken].any():
                message = tr("Feature {id} has a NaN or infinite coordinate. Mend or delete it.")
                raise NetworkError(message.format(id=batch.ids[broken[passes[broken]][0]]))
            kept = ~np.isin(owner, broken)
            xy, z = xy[np.repeat(kept, sizes)], z[np.repeat(kept, sizes)]
            sizes, owner = sizes[kept], owner[kept]
        self._xy.append(xy)
        self._z.append(z)
        self._sizes.append(sizes)
        self._feature.append((owner + self._count).astype(np.intp))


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
        is_sound = np.isfinite(drawn).all()
        if not (is_sound and shape.hasCurvedSegments()):
            yield bytes(shape.curveToLine().asWkb()) if is_sound else bytes(line(drawn).asWkb())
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
