"""Writing an output so that no failure passes for success, and showing it once it is loaded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...solver import Cancelled, HoleCutError
from ..common import compat
from ..common.crs import Crs
from ..common.i18n import tr
from ..layers import VERSION_KEY, Look, apply_style
from .algorithm import Call

_READ_BACK = (".csv", ".fgb", ".geojson", ".gml", ".gpkg", ".json", ".kml", ".sqlite")
_DATABASE = re.compile(r"(postgis|postgres|spatialite|mssql|oracle|hana):(?://)?(.+)", re.DOTALL)
# The context owns each finisher, but does not keep its Python half alive.
_finishers: list[_Finisher] = []


def write(
    call: Call,
    name: str,
    features: Iterable[QgsFeature],
    fields: QgsFields,
    wkb_type: Any,
    crs: Crs,
    look: Look | None = None,
) -> str | None:
    """Gives the destination, or None if the output was skipped. Once loaded, it gets the look."""
    if fields.count():
        features = list(features)
        fields, features = _suited(_destination(call, name), fields, features)
    try:
        sink, destination = call.algorithm.parameterAsSink(
            call.parameters, name, call.context, fields, wkb_type, crs
        )
        if sink is None:
            return None
        count = 0
        for feature in features:
            if call.is_stoppable and call.feedback.isCanceled():
                raise Cancelled
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise _failure(name, sink.lastError())
            count += 1
        if not sink.flushBuffer():
            raise _failure(name, sink.lastError())
        if hasattr(sink, "finalize"):  # QGIS 3.42
            sink.finalize()
    except QgsProcessingException as error:
        raise _failure(name, str(error)) from None
    gdal.ErrorReset()
    del sink  # closes the file
    if destination.lower().endswith(".shp") and gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise _failure(name, gdal.GetLastErrorMsg())
    if count and _is_short(destination, count):
        raise _failure(name, tr("the file is incomplete, and the disk may be full"))
    if (arrived := _rows_in_database(destination, count)) < count:
        reason = tr("the database took {arrived} of {count} rows, perhaps because its key repeats")
        raise _failure(name, reason.format(arrived=arrived, count=count))
    if call.context.willLoadLayerOnCompletion(destination):
        finisher = _Finisher(look)
        _finishers[:] = [*(other for other in _finishers if not sip.isdeleted(other)), finisher]
        call.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(finisher)
    return destination


def _destination(call: Call, name: str) -> str:
    """As it was given. QGIS's own reader would also queue it for loading, a second time."""
    given = call.raw(name)
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = given.sink.valueAsString(call.context.expressionContext())[0]
    path = str(given or "")
    if path in ("", "TEMPORARY_OUTPUT") or ":" in path[2:] or os.path.splitext(path)[1]:
        return path
    return f"{path}.{call.algorithm.parameterDefinition(name).defaultFileExtension()}"


def _suited(
    destination: str, fields: QgsFields, features: list[QgsFeature]
) -> tuple[QgsFields, list[QgsFeature]]:
    """With fields that a database takes. One whose name it needs for itself gets `_in` added."""
    is_spatialite = destination.startswith("spatialite:")
    is_geopackage = ".gpkg" in destination.lower()
    if not (is_spatialite or is_geopackage or re.search(r"^postg\w+:|\.sqlite", destination)):
        return fields, features
    shape_column = "geometry" if destination.endswith(".sqlite") else "geom"
    suited, taken, flags = QgsFields(), {name.lower() for name in fields.names()}, []
    for index, field in enumerate(map(QgsField, fields)):
        name = field.name()
        is_key = is_geopackage and name.lower() == "fid"
        if name.lower() == shape_column or (is_key and not _are_keys(features, index)):
            while name.lower() in taken:
                name += "_in"
            field.setName(name)
        if is_spatialite and field.type() == compat.field("", bool).type():
            field = compat.field(name, int)
            flags.append(index)
        suited.append(field)
    if suited == fields:
        return fields, features
    return suited, [_with_fields(feature, suited, flags) for feature in features]


def _are_keys(features: list[QgsFeature], index: int) -> bool:
    values = [feature[index] for feature in features]
    return all(type(key) is int and key >= 0 for key in values) and len(set(values)) == len(values)


def _with_fields(feature: QgsFeature, fields: QgsFields, flags: list[int]) -> QgsFeature:
    copy = QgsFeature(feature)
    copy.setFields(fields, False)
    for index in flags:
        copy[index] = None if compat.is_null(feature[index]) else int(feature[index])
    return copy


def _is_short(destination: str, count: int) -> bool:
    """GDAL writes the last of a file as it closes it, and QGIS does not ask how that went."""
    path, _, table = destination.partition("|layername=")
    if not (path.lower().endswith(_READ_BACK) and os.path.exists(path)):
        return False
    try:
        file = ogr.Open(path) if os.path.getsize(path) else None
        if file is None:
            return True
        layers = [file.GetLayerByName(table)] if table else list(file)
        return not any(layer is not None and len(layer) >= count for layer in layers)
    except RuntimeError:
        return True


def _rows_in_database(destination: str, count: int) -> int:
    """Before QGIS 3.42 the last rows are sent as the sink is freed, and no failure is told."""
    if not (database := _DATABASE.fullmatch(destination)):
        return count
    layer = QgsVectorLayer(database[2], "", database[1].replace("postgis", "postgres"))
    if not layer.isValid():  # such as for a user who may write but not read
        return count
    request = QgsFeatureRequest().setNoAttributes().setLimit(count)
    return sum(1 for _ in layer.getFeatures(request))


def _failure(name: str, reason: str) -> HoleCutError:
    message = tr("{name} cannot be written: {reason}. Choose another file or format.")
    return HoleCutError(message.format(name=name, reason=reason.strip().rstrip(".")))


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, look: Look | None) -> None:
        super().__init__()
        self._look = look

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._look:
            apply_style(layer, self._look)
        if project := context.project():
            # Some versions of QGIS put the layer into the tree only after this call.
            QTimer.singleShot(0, partial(_bring_into_view, project, layer.id()))


def _bring_into_view(project: Any, layer_id: str) -> None:
    """QGIS adds a layer beside the current one: maybe in a hidden group, or in one of the dock's,
    which hides and removes its groups as it pleases.
    """
    node = None if sip.isdeleted(project) else project.layerTreeRoot().findLayer(layer_id)
    if node is None:
        return
    root, group, is_stray = project.layerTreeRoot(), node.parent(), False
    while group is not root:
        is_stray |= not group.itemVisibilityChecked() or bool(group.customProperty(VERSION_KEY))
        group = group.parent()
    if is_stray:
        root.insertChildNode(0, node.clone())
        node.parent().removeChildNode(node)
