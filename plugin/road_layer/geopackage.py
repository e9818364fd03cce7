"""The quick way into a GeoPackage: SQLite hands over thousands of geometries in one blob.

It is several times faster than a Python step for each feature, and takes only the plain case. The
SQL goes through GDAL, because a second SQLite library in the process would break QGIS's file locks.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...solver.internal import Progress, check_size
from .gdal_errors import gdal_failures
from .linework import Linework, LineworkBuilder, spans_of
from .snapshot import Snapshot

_PAGE_BYTES = 1 << 20
_HEADER_BYTES = np.array([8, 40, 56, 56, 72, 8, 8, 8])  # by the kind of envelope in its flags
_PLAIN_URI = {"path", "layerName", "layerId", "subset"}


class _NotPlainError(Exception):
    """The file needs the ordinary reader."""


def read_geopackage(snapshot: Snapshot, progress: Progress) -> Linework | None:
    """The linework, or None if the ordinary reader must be used."""
    if (
        snapshot.storage != "GPKG"
        or not snapshot.is_file_alone
        or snapshot.formulas
        or snapshot.limit >= 0
        or snapshot.selection is not None
        or snapshot.subset.lstrip().upper().startswith(("SELECT", "WITH"))
        or not _PLAIN_URI.issuperset(key for key, value in snapshot.uri_parts.items() if value)
    ):
        return None
    try:
        from osgeo import gdal
    except ImportError:
        return None
    try:
        with gdal_failures() as failures:
            linework = _read(gdal.OpenEx(snapshot.path, gdal.OF_VECTOR), snapshot, progress)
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
    builder = LineworkBuilder(snapshot.metres_per_unit())
    last_id, page, done = None, 100, 0
    while True:
        data, sizes, ids, names = _row(dataset, _query(layer, snapshot, last_id, page))
        if not ids:
            if done != total and not snapshot.subset:  # a view whose ids repeat, or a damaged file
                raise _NotPlainError
            return builder.linework()
        ids = np.array(ids.split(","), np.int64)
        names = bytes.fromhex(names).decode(errors="replace").split("\0")[:-1]
        starts, ends = spans_of(np.array(sizes.split(","), np.int64))
        if len(names) != len(ids) or ends[-1] != len(data) or (np.diff(ids) <= 0).any():
            raise _NotPlainError
        flags = np.frombuffer(data + bytes(4), np.uint8)[starts + 3]
        builder.add(data, (starts + _HEADER_BYTES[flags >> 1 & 7], ends), ids, names)
        last_id, done = ids[-1], done + len(ids)
        page = min(4 * page, page * _PAGE_BYTES // (len(data) + 1) + 1)
        progress(done / max(total, 1))


def _query(layer: Any, snapshot: Snapshot, last_id: int | None, page: int) -> str:
    """One row: the geometries, their sizes, the ids and the names of the next features."""
    key, geometry = _quoted(layer.GetFIDColumn()), _quoted(layer.GetGeometryColumn())
    name = _quoted(snapshot.name_field) if snapshot.name_field else "''"
    after = "1" if last_id is None else f"{key} > {last_id}"
    return (
        "SELECT CAST('-' || ifnull(group_concat(g, ''), '') AS BLOB), "  # or GDAL sees a geometry
        "group_concat(ifnull(length(g), 0)), group_concat(k), "
        f"group_concat(hex(n) || '00', '') FROM (SELECT {geometry} AS g, {key} AS k, {name} AS n "
        f"FROM {_quoted(layer.GetName())} WHERE {after} AND ({snapshot.subset or 1}\n) "
        f"ORDER BY {key} LIMIT {page})"
    )


def _row(dataset: Any, query: str) -> list[Any]:
    result = dataset.ExecuteSQL(query)
    if result is None:
        raise _NotPlainError
    try:
        row = result.GetNextFeature()
        if row is None or row.GetFieldCount() != 4:
            raise _NotPlainError
        return [bytes(row.GetFieldAsBinary(0))[1:], *map(row.GetFieldAsString, (1, 2, 3))]
    finally:
        dataset.ReleaseResultSet(result)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
