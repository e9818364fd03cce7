"""Layers in memory, and their way to disk: into a GeoPackage, or along with their project.

Results live in memory, where their content is quick to replace while the layer, and so its id,
stays. But QGIS saves such layers empty. So the saved project is pointed at a GeoPackage attached to
it instead, and opens with or without HoleCut. On opening they return to memory: QGIS takes an
attached file for a temporary one, and would warn at every close that it is about to be lost.
"""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsMessageLog,
    QgsProject,
    QgsProviderRegistry,
    QgsProxyFeatureSink,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from ...solver import HoleCutError
from ..common.files import replacing
from ..common.i18n import tr
from .styles import style_of
from .table import LOOK_KEY, VERSION, VERSION_KEY, Look, Table, look_of

_LEGEND_KEY = "holecut/legend"
_KEPT_KEY = "holecut/kept"
_NO_WARNING_KEY = "skipMemoryLayersCheck"  # QGIS's own
_FILE_NAME = "holecut_layers.gpkg"  # QGIS puts something unique in front
_STYLE_TEXTS = ["f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"]
_STYLE_TEXTS += ["styleName", "styleQML", "styleSLD", "description", "owner", "ui"]


def layer_of(table: Table, beside: bool = False) -> QgsVectorLayer:
    """A new, styled layer in memory that belongs to no project."""
    layer = _new_layer(table.title, table.fields, table.wkb_type, table.crs)
    keep(layer)
    fill(layer, table, beside)
    return layer


def fill(layer: QgsVectorLayer, table: Table, beside: bool = False) -> None:
    """Replace the layer's features with the table's, and style it."""
    _refill(layer, table.fields, table.wkb_type, table.crs, table.features)
    _style(layer, table, beside)


def _style(layer: QgsVectorLayer, table: Table, beside: bool) -> None:
    """Style a layer of the table's features, and mark it as a result.

    While the legend would read the same, the layer keeps its style, and so the user's changes.
    """
    layer.setCustomProperty(VERSION_KEY, VERSION)
    layer.setCustomProperty(LOOK_KEY, table.look.value)
    if table.dimension > 2:
        return
    style = style_of(table, beside)
    legend = json.dumps([beside, style.variant, *(rule.label for rule in style.rules)])
    if layer.customProperty(_LEGEND_KEY) != legend:
        layer.setCustomProperty(_LEGEND_KEY, legend)
        style.put_on(layer)
        layer.triggerRepaint()


def apply_style(layer: QgsVectorLayer, look: Look, beside: bool = False) -> None:
    """Style a layer whose table is not at hand. `beside` is the look of a second scenario."""
    columns = {each.name(): each for each in layer.fields()}
    rows = ((None, feature.attributes()) for feature in layer.getFeatures())
    table = Table.of(look, layer.wkbType(), layer.crs(), columns, rows, title=layer.name())
    _style(layer, table, beside)


def _new_layer(
    name: str, fields: QgsFields, wkb_type: Any, crs: QgsCoordinateReferenceSystem
) -> QgsVectorLayer:
    """Its fields have no length, since the provider drops a feature whose value is too long."""
    unlimited = QgsFields()
    for field in map(QgsField, fields):
        field.setLength(0)
        field.setPrecision(0)
        unlimited.append(field)
    return QgsMemoryProviderUtils.createMemoryLayer(name, unlimited, wkb_type, crs)


def keep(layer: QgsMapLayer) -> None:
    """Have the `Keeper` save the layer with its project."""
    layer.setCustomProperty(_KEPT_KEY, "yes")
    layer.setCustomProperty(_NO_WARNING_KEY, 1)


def _refill(
    layer: QgsVectorLayer,
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    features: Sequence[QgsFeature],
) -> None:
    """Replace what the layer holds. If it lies on a file, the file is left as it is."""
    is_alike = (layer.providerType(), layer.crs(), layer.wkbType()) == ("memory", crs, wkb_type)
    if not (is_alike and _columns(layer.dataProvider().fields()) == _columns(fields)):
        _set_source(layer, _new_layer("", fields, wkb_type, crs).source(), "memory", crs)
    provider = layer.dataProvider()
    provider.truncate()
    QgsProxyFeatureSink(provider).addFeatures(features)  # the provider would return copies of all
    layer.updateExtents()
    layer.reload()  # for an open attribute table
    layer.triggerRepaint()


def take_in(layer: QgsVectorLayer) -> None:
    """Move a layer from its file to memory, without the file's row ids."""
    provider = layer.dataProvider()
    keys = provider.pkAttributeIndexes()
    wanted = [index for index in provider.attributeIndexes() if index not in keys]
    fields = QgsFields()
    for index in wanted:
        fields.append(provider.fields().at(index))
    subset = layer.subsetString()
    layer.setSubsetString("")
    features = list(provider.getFeatures())
    for feature in features:
        values = feature.attributes()
        feature.setFields(fields)
        feature.setAttributes([values[index] for index in wanted])
    _refill(layer, fields, layer.wkbType(), layer.crs(), features)
    layer.setSubsetString(subset)


def _set_source(
    layer: QgsVectorLayer, source: str, provider: str, crs: QgsCoordinateReferenceSystem
) -> None:
    layer.setDataSource(source, layer.name(), provider)
    layer.setCrs(crs)


def _columns(fields: QgsFields) -> list[tuple[str, Any]]:
    return [(field.name(), field.type()) for field in fields]


def save_geopackage(layers: dict[str, QgsVectorLayer], path: Path, project: QgsProject) -> None:
    """Write the file whole, or leave what was there."""
    if not layers:
        raise HoleCutError(tr("There is no result to save. Press Run first."))
    if _is_open(path, project):
        text = tr(
            "{file} holds a layer of this project and would be replaced. Choose another name."
        )
        raise HoleCutError(text.format(file=path.name))
    with replacing(path, ".gpkg") as draft:
        for name, layer in {**layers, "layer_styles": _style_table(layers)}.items():
            _write_layer(layer, draft, name, project)


def _write_layer(layer: QgsVectorLayer, path: Path, name: str, project: QgsProject) -> None:
    """Add a layer to a GeoPackage, which may be missing or empty so far."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = name
    options.attributes = layer.dataProvider().attributeIndexes()  # no joined or virtual fields
    options.layerOptions = [f"FID={_free_key(layer)}", "GEOMETRY_NAME=geom", "SPATIAL_INDEX=NO"]
    if path.exists() and path.stat().st_size:
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    write = QgsVectorFileWriter.writeAsVectorFormatV3
    status, message, *_ = write(_unfiltered(layer), str(path), project.transformContext(), options)
    if status != QgsVectorFileWriter.WriterError.NoError:
        text = tr("The results could not be written: {reason} Check the disk's free space.")
        raise HoleCutError(text.format(reason=message))


def _unfiltered(layer: QgsVectorLayer) -> QgsVectorLayer:
    """What a filter hides in memory is nowhere else, and must not be lost."""
    if not layer.subsetString():
        return layer
    copy = layer.clone()
    copy.setSubsetString("")
    return copy


def _style_table(layers: dict[str, QgsVectorLayer]) -> QgsVectorLayer:
    """The table in which QGIS looks for default styles.

    Letting QGIS write it would leave the file open, and so impossible to move into place.
    """
    fields = "".join(f"field={name}:string(0)&" for name in _STYLE_TEXTS)
    source = f"None?{fields}field=useAsDefault:boolean&field=update_time:datetime"
    table = QgsVectorLayer(source, "", "memory")
    for name, layer in layers.items():
        if layer.isSpatial():
            row = QgsFeature(table.fields())
            row["f_table_catalog"] = row["f_table_schema"] = ""
            row["f_table_name"] = row["styleName"] = name
            row["f_geometry_column"] = "geom"
            row["styleQML"] = _plain_style(layer)
            row["useAsDefault"] = True
            table.dataProvider().addFeature(row)
    return table


def _plain_style(layer: QgsVectorLayer) -> str:
    """The look of a current result that is shown alone."""
    copy = layer.materialize(QgsFeatureRequest())
    apply_style(copy, look_of(layer))
    document = QDomDocument()
    copy.exportNamedStyle(document)
    return document.toString()


def _free_key(layer: QgsVectorLayer) -> str:
    """A name for the row id. A target's own `fid` may repeat or be text, so it cannot serve."""
    name = "fid"
    while layer.fields().lookupField(name) >= 0:
        name += "_"
    return name


def _is_open(path: Path, project: QgsProject) -> bool:
    decode = QgsProviderRegistry.instance().decodeUri
    layers = project.mapLayers().values()
    files = (decode(layer.providerType(), layer.source()).get("path") for layer in layers)
    return _real(path) in map(_real, filter(None, files))


def _real(path: str | Path) -> str:
    """`Path.resolve` raises for a URL on Windows."""
    return os.path.normcase(os.path.realpath(path))


class Keeper:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._file = ""
        self._tables: dict[str, str] = {}  # by layer id, in the file last written
        self._slots = (
            (project.writeProject, self._attach),  # comes before any layer is written
            (project.writeMapLayer, self._redirect),
            (project.readProject, self._recall),
        )
        for signal, slot in self._slots:
            signal.connect(slot)
        self._recall()

    def close(self) -> None:
        """Leave the layers on their file, as nothing will be there to save them."""
        for signal, slot in self._slots:
            signal.disconnect(slot)
        self._attach()
        with QgsProject.blockDirtying(self._project):
            for layer_id, table in self._tables.items():
                layer = self._project.mapLayer(layer_id)
                if layer.isEditable():  # it becomes a scratch layer, of whose loss QGIS warns
                    layer.removeCustomProperty(_KEPT_KEY)
                    layer.removeCustomProperty(_NO_WARNING_KEY)
                else:
                    _set_source(layer, _source(self._file, table, layer), "ogr", layer.crs())

    def _attach(self, *_document: object) -> None:
        self._drop_unused_files()
        layers = [layer for layer in self._kept() if layer.providerType() == "memory"]
        self._file = self._project.createAttachedFile(_FILE_NAME) if layers else ""
        self._tables = {}
        try:
            for number, layer in enumerate(layers, 1):
                _write_layer(layer, Path(self._file), f"layer_{number}", self._project)
                self._tables[layer.id()] = f"layer_{number}"
        except HoleCutError as error:
            QgsMessageLog.logMessage(str(error), "HoleCut", Qgis.MessageLevel.Critical)

    def _redirect(self, layer: QgsMapLayer, element: QDomElement, _document: QDomDocument) -> None:
        if table := self._tables.get(layer.id()):
            source = _source(self._project.pathResolver().writePath(self._file), table, layer)
            element.firstChildElement("datasource").firstChild().setNodeValue(source)
            element.firstChildElement("provider").firstChild().setNodeValue("ogr")

    def _recall(self, *_document: object) -> None:
        with QgsProject.blockDirtying(self._project):
            for layer in self._kept():
                if _FILE_NAME in layer.source() and layer.isValid() and not layer.isEditable():
                    take_in(layer)

    def _kept(self) -> list[QgsVectorLayer]:
        return [it for it in self._project.mapLayers().values() if it.customProperty(_KEPT_KEY)]

    def _drop_unused_files(self) -> None:
        sources = [layer.source() for layer in self._project.mapLayers().values()]
        for file in self._project.attachedFiles():
            if _FILE_NAME in file and not any(Path(file).name in source for source in sources):
                self._project.removeAttachedFile(file)


def _source(file: str, table: str, layer: QgsVectorLayer) -> str:
    subset = f"|subset={layer.subsetString()}" if layer.subsetString() else ""
    return f"{file}|layername={table}{subset}"
