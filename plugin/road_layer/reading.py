"""Reads a snapshot's features into arrays, through QGIS's own providers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest, QgsFields, QgsVectorLayer
from qgis.PyQt import sip

from ...solver import NetworkError
from ...solver.internal import Progress, check_size
from ..common.compat import is_null
from ..common.i18n import tr
from .attributes import is_true, level_of
from .gdal_errors import gdal_failures
from .geopackage import read_geopackage
from .linework import Linework, LineworkBuilder, spans_of
from .side_thread import run_aside
from .snapshot import Snapshot, unreadable

_PARSED_WHOLE = {"CSV", "DXF", "GML", "GeoJSON", "GeoJSONSeq", "KML", "LIBKML", "OSM", "TopoJSON"}
_BATCH = 5000  # features
_POLL = 100  # features between looks at Cancel, as an expression or a server can be slow


def read(snapshot: Snapshot, progress: Progress) -> Linework:
    """The lines as they are now."""
    linework = read_geopackage(snapshot, progress)
    if linework is not None:
        return linework
    if not snapshot.path:
        return _read_features(snapshot.features, snapshot.fields, -1, snapshot, progress)
    is_text = snapshot.provider == "delimitedtext" or snapshot.storage in _PARSED_WHOLE
    if is_text and snapshot.is_file_alone and all(f.is_pure() for f in snapshot.formulas):
        return run_aside(partial(_read_file, snapshot), progress)
    return _read_file(snapshot, progress)


def _read_file(snapshot: Snapshot, progress: Progress) -> Linework:
    with _reopened(snapshot, progress) as layer:
        if not snapshot.is_file_alone:
            return _read_features(snapshot.features, snapshot.fields, -1, snapshot, progress)
        count = layer.featureCount() if snapshot.storage != "OSM" else -1
        if snapshot.selection is None and not snapshot.road_formula and snapshot.limit < 0:
            check_size(count)
        return _read_features(layer, layer.fields(), count, snapshot, progress)


@contextmanager
def _reopened(snapshot: Snapshot, progress: Progress) -> Iterator[QgsVectorLayer]:
    """A private layer on the same file.

    QGIS pools its handles to a file, and they go on showing the old data after another program has
    replaced it. Reloading this layer drops them, for the snapshot's features too.
    """
    options = QgsVectorLayer.LayerOptions(False, False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(snapshot.uri, "", snapshot.provider, options)
    try:
        progress()
        if not layer.isValid():
            raise unreadable(snapshot.layer_name, snapshot.path)
        if snapshot.provider == "ogr":
            layer.dataProvider().reloadData()
            if layer.dataProvider().encoding() != snapshot.encoding:
                layer.setProviderEncoding(snapshot.encoding)
        if layer.subsetString() != snapshot.subset and not layer.setSubsetString(snapshot.subset):
            raise unreadable(snapshot.layer_name, snapshot.path)
        progress()
        yield layer
    finally:
        sip.delete(layer)  # here, in the thread that made it


def _read_features(
    source: Any, fields: QgsFields, count: int, snapshot: Snapshot, progress: Progress
) -> Linework:
    request = QgsFeatureRequest().setSubsetOfAttributes(sorted(snapshot.columns), fields)
    if snapshot.selection is not None and snapshot.storage != "OSM":  # which reads only in order
        request.setFilterFids(snapshot.selection)
    snapshot.context.setFields(fields)
    for formula in snapshot.formulas:
        formula.prepare(snapshot.context)
    builder = LineworkBuilder(snapshot.metres_per_unit())
    name_index = fields.indexOf(snapshot.name_field)
    features = source.getFeatures(request)
    try:
        with gdal_failures() as failures:
            roads = _roads(_to_the_end(features, failures, snapshot), count, snapshot, progress)
            roads = islice(roads, snapshot.limit if snapshot.limit >= 0 else None)
            while _add(builder, islice(roads, _BATCH), name_index, snapshot):
                pass
    finally:
        features.close()
    return builder.linework()


def _to_the_end(features: Any, failures: list[str], snapshot: Snapshot) -> Iterator[QgsFeature]:
    """QGIS ends its features without a word where a file is damaged. Only GDAL tells."""
    for feature in features:
        if failures and not feature.hasGeometry():
            failures.clear()  # just this feature is lost, and it is counted in a warning
        yield feature
    if failures:
        message = tr(
            "The layer “{name}” could not be read in full: {cause}. Fetch or export its file again."
        )
        raise NetworkError(message.format(name=snapshot.layer_name, cause=failures[0].rstrip(".")))


def _roads(features: Any, count: int, snapshot: Snapshot, progress: Progress) -> Iterator[Any]:
    selection = None if snapshot.selection is None else set(snapshot.selection)
    road_formula = snapshot.road_formula
    for done, feature in enumerate(features):
        if done % _POLL == 0:
            progress(done / (count if count > 0 else done + 100_000))
        if selection is not None and feature.id() not in selection:
            continue
        if road_formula is None or is_true(road_formula.value(feature, snapshot.context)):
            yield feature


def _add(
    builder: LineworkBuilder, batch: Iterator[QgsFeature], name: int, snapshot: Snapshot
) -> bool:
    """False if the batch was empty. No feature is kept: thousands would busy the collector."""
    blobs, ids, names, levels = [], [], [], []
    for feature in batch:
        blobs.append(feature.geometry().asWkb().data())
        ids.append(feature.id())
        value = feature[name] if name >= 0 else ""
        names.append(value if isinstance(value, str) else "" if is_null(value) else str(value))
        if snapshot.level_formula:
            levels.append(level_of(snapshot.level_formula.value(feature, snapshot.context)))
    spans = spans_of([len(blob) for blob in blobs])
    builder.add(b"".join(blobs), spans, np.array(ids), names, levels)
    return bool(ids)
