"""Between arrays and QGIS geometry, for many lines at once, by well-known binary."""

from __future__ import annotations

import struct
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry

from ...solver.internal import arrays

Array = np.ndarray
Point = tuple[float, float]

_LINE, _MULTILINE = 2, 5
_HEADER = 9  # bytes: the byte order, the type, and a count of vertices or parts
# Doubles a vertex, by what Z and M add to the type: in the ISO spelling, and in the older "2.5D".
_DIMENSIONS = {0: 2, 1000: 3, 2000: 3, 3000: 4, 0x80000000: 3}
_M_ALONE = 2000


@dataclass(frozen=True)
class Decoded:
    """The straight lines of a batch of geometries."""

    xy: Array  # (n, 2) line after line
    z: Array  # (n,) NaN where a line has none
    sizes: Array  # (k,) the vertices of each line: at least 2
    owner: Array  # (k,) the geometry that each line is part of, in rising order
    others: Array  # the geometries left out: curves, other types, big-endian or damaged


def decode(data: bytes, starts: Array, ends: Array) -> Decoded:
    """Read the geometries `data[start:end]`. One of no bytes is a null, and is passed over."""
    data += bytes(2 * _HEADER)  # so that a header can be read wherever a geometry starts
    present = np.flatnonzero(ends > starts)
    start, end = starts[present], ends[present]
    is_multi, _, part_count = _headers(data, start, _MULTILINE)
    start = start + _HEADER * (is_multi & (part_count == 1))
    is_line, stride, size = _headers(data, start, _LINE)
    is_line &= start + _HEADER + stride * size == end
    rows = [np.column_stack([present, start + _HEADER, stride, size])[is_line]]
    others = present[~is_line & ~is_multi].tolist()
    for index in present[~is_line & is_multi].tolist():
        parts = _parts(data, int(starts[index]), int(ends[index]))
        if parts is None:
            others.append(index)
        elif parts:
            rows.append(np.array([(index, *part) for part in parts], np.int64))
    table = np.vstack(rows)
    table = table[table[:, 3] > 1]
    owner, first, stride, size = table[np.argsort(table[:, 0], kind="stable")].T
    part, place = arrays.ranges(np.zeros_like(size), size)
    offset = first[part] + place * stride[part]
    doubles = _at_every_byte(data, "<f8")
    xy = np.column_stack([doubles[offset], doubles[offset + 8]])
    kind = _at_every_byte(data, "<u4")[first - _HEADER + 1]
    has_z = ((stride > 16) & (kind != _LINE + _M_ALONE))[part]
    z = np.full(len(xy), np.nan)
    z[has_z] = doubles[offset[has_z] + 16]
    return Decoded(xy, z, size, owner, np.array(sorted(others), np.int64))


def from_wkb(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry


def line(xy: Array) -> QgsGeometry:
    """A LineString through the points (n, 2)."""
    return from_wkb(struct.pack("<BII", 1, _LINE, len(xy)) + np.asarray(xy, "<f8").tobytes())


def vertices(geometry: QgsGeometry) -> Array:
    """The inverse of `line`."""
    return np.frombuffer(bytes(geometry.asWkb()), "<f8", offset=_HEADER).reshape(-1, 2).copy()


def lines(xy: Array, sizes: Array) -> QgsGeometry:
    """A MultiLineString of the points (n, 2), with so many in each part."""
    headers = np.empty(len(sizes), "u1, <u4, <u4")
    headers["f0"], headers["f1"], headers["f2"] = 1, _LINE, sizes
    lengths = np.column_stack([np.full(len(sizes), _HEADER), 16 * sizes.astype(np.intp)])
    is_header = np.repeat(np.tile([True, False], len(sizes)), lengths.ravel())
    parts = np.empty(len(is_header), np.uint8)
    parts[is_header] = headers.view(np.uint8)
    parts[~is_header] = np.ascontiguousarray(xy, "<f8").ravel().view(np.uint8)
    return from_wkb(struct.pack("<BII", 1, _MULTILINE, len(sizes)) + parts.tobytes())


def multiline(parts: list[bytes]) -> bytes:
    """A MultiLineString of these LineStrings, all in well-known binary."""
    return struct.pack("<BII", 1, _MULTILINE, len(parts)) + b"".join(parts)


def segments(ends: Array) -> QgsGeometry:
    """A MultiLineString with a part from each point at an even row of (2n, 2) to the next."""
    return lines(ends, np.full(len(ends) // 2, 2))


def _at_every_byte(data: bytes, kind: str) -> Array:
    """A view whose item i is the number that starts at byte i."""
    return np.ndarray(len(data) - np.dtype(kind).itemsize + 1, kind, data, strides=(1,))


def _headers(data: bytes, start: Array, wanted: int) -> tuple[Array, Array, Array]:
    """At each start: whether it is of the wanted type, the bytes of a vertex, and its count."""
    integers = _at_every_byte(data, "<u4")
    flavour = integers[start + 1].astype(np.int64) - wanted
    stride = np.zeros(len(start), np.int64)
    for code, dimensions in _DIMENSIONS.items():
        stride[flavour == code] = 8 * dimensions
    little_endian = np.frombuffer(data, np.uint8)[start] == 1
    return little_endian & (stride > 0), stride, integers[start + 5].astype(np.int64)


def _parts(data: bytes, start: int, end: int) -> list[tuple[int, int, int]] | None:
    """Offset, stride and size of each part of a MultiLineString; None if it is not a plain one."""
    parts, offset = [], start + _HEADER
    for _ in range(struct.unpack_from("<I", data, start + 5)[0]):
        order, kind, size = struct.unpack_from("<BII", data, offset)
        stride = 8 * _DIMENSIONS.get(kind - _LINE, 0)
        parts.append((offset + _HEADER, stride, size))
        offset += _HEADER + stride * size
        if order != 1 or not stride or offset > end:
            return None
    return parts if offset == end else None
