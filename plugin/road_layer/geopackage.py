"""The quick way into a GeoPackage: SQLite hands over thousands of geometries in one blob.

It is several times faster than a Python step for each feature, and takes only the plain case. The
SQL goes through GDAL, because a second SQLite library in the process would break QGIS's file locks.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from osgeo import gdal

from ...solver.internal import Progress, check_size
from ..common import geometries
from .linework import Linework, LineworkBuilder, spans_of
from .snapshot import Snapshot

_PAGE_BYTES = 1 << 20
_HEADER_BYTES = np.array([8, 40, 56, 56, 72])  # by the flags, which give the kind of envelope
_EMPTY_OR_BYTE_ORDER = 0b10001  # the flags that do not matter
_PLAIN_URI = {"path", "layerName", "layerId", "subset"}


class _NotPlainError(Exception):
    """The file needs the ordinary reader."""


def read_geopackage(snapshot: Snapshot, progress: Progress) -> Linework | None:
    """The linework, or None if the ordinary reader must be used."""
    if (
        snapshot.storage != "GPKG"
        or not snapshot.path
        or not snapshot.is_source_alone
        or snapshot.formulas
        or snapshot.limit >= 0
        or snapshot.selection is not None
        or snapshot.subset.lstrip().upper().startswith(("SELECT", "WITH"))
        or not _PLAIN_URI.issuperset(key for key, value in snapshot.uri_parts.items() if value)
    ):
        return None
    try:
        with gdal_failures() as failures:
            dataset = gdal.OpenEx(snapshot.path, gdal.OF_VECTOR)
            try:
                linework = _read(dataset, snapshot, progress)
            finally:
                if hasattr(dataset, "Close"):  # or a traceback keeps the file locked on Windows
                    dataset.Close()
    except (_NotPlainError, RuntimeError):  # GDAL raises, or returns None, by a global switch
        return None
    return None if failures else linework


def _read(dataset: Any, snapshot: Snapshot, progress: Progress) -> Linework:
    parts = snapshot.uri_parts
    layer = dataset and dataset.GetLayer(parts.get("layerName") or int(parts.get("layerId") or 0))
    if layer is None or not layer.GetFIDColumn() or not layer.GetGeometryColumn():
        raise _NotPlainError
    total = layer.GetFeatureCount()
    if not snapshot.subset:
        check_size(total)
    builder = LineworkBuilder(snapshot.crs)
    last_id, page, done = None, 100, 0
    while True:
        query = _query(layer, snapshot, last_id, page)
        data, sizes, ids, *packed = _row(dataset, query, 3 + len(snapshot.tag_fields))
        if not ids:
            if done != total and not snapshot.subset:  # a view whose ids repeat, or a damaged file
                raise _NotPlainError
            return builder.linework()
        ids = np.array(ids.split(","), np.int64)
        texts = [bytes.fromhex(text).decode(errors="replace").split("\0")[:-1] for text in packed]
        starts, ends = spans_of(np.array(sizes.split(","), np.int64))
        if any(len(column) != len(ids) for column in texts):
            raise _NotPlainError
        if ends[-1] != len(data) or (np.diff(ids) <= 0).any():
            raise _NotPlainError
        decoded = geometries.decode(data, _past_headers(data, starts, ends), ends)
        if len(decoded.others):
            raise _NotPlainError
        builder.add(decoded, ids, dict(zip(snapshot.tag_fields, texts)))
        last_id, done = ids[-1], done + len(ids)
        page = min(4 * page, page * _PAGE_BYTES // (len(data) + 1) + 1)
        progress(done / max(total, 1))


def _past_headers(data: bytes, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Where each geometry's WKB starts. GDAL's own SQL can leave SpatiaLite's blobs among them."""
    present = ends > starts
    head = np.frombuffer(data + bytes(4), np.uint8)[starts[present, None] + np.arange(4)]
    envelope = (head[:, 3] & (0xFF ^ _EMPTY_OR_BYTE_ORDER)) >> 1
    if (head[:, :3] != list(b"GP\0")).any() or (envelope >= len(_HEADER_BYTES)).any():
        raise _NotPlainError
    starts = starts.copy()
    starts[present] += _HEADER_BYTES[envelope]
    if (starts >= ends)[present].any():
        raise _NotPlainError
    return starts


def _query(layer: Any, snapshot: Snapshot, last_id: int | None, page: int) -> str:
    """One row: the geometries, their sizes, the ids and each tag of the next features."""
    key, geometry = _quoted(layer.GetFIDColumn()), _quoted(layer.GetGeometryColumn())
    fields = list(enumerate(snapshot.tag_fields.values()))
    inner = "".join(f", {_quoted(name)} AS t{index}" for index, name in fields)
    outer = "".join(f", group_concat(hex(t{index}) || '00', '')" for index, _ in fields)
    after = "1" if last_id is None else f"{key} > {last_id}"
    return (
        "SELECT CAST('-' || ifnull(group_concat(g, ''), '') AS BLOB), "  # or GDAL sees a geometry
        f"group_concat(ifnull(length(g), 0)), group_concat(k){outer} "
        f"FROM (SELECT {geometry} AS g, {key} AS k{inner} "
        f"FROM {_quoted(layer.GetName())} WHERE {after} AND ({snapshot.subset or 1}\n) "
        f"ORDER BY {key} LIMIT {page})"
    )


def _row(dataset: Any, query: str, width: int) -> list[Any]:
    result = dataset.ExecuteSQL(query)
    if result is None:
        raise _NotPlainError
    try:
        row = result.GetNextFeature()
        if row is None or row.GetFieldCount() != width:
            raise _NotPlainError
        return [bytes(row.GetFieldAsBinary(0))[1:], *map(row.GetFieldAsString, range(1, width))]
    finally:
        dataset.ReleaseResultSet(result)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """A list that gains each failure in this thread. GDAL tells of damage in no other way."""
    messages: list[str] = []

    def note(severity: int, _number: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            messages.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield messages
    finally:
        gdal.PopErrorHandler()
