"""Results as one GeoPackage, with their styles."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...solver import HoleCutError
from ..common.files import replacing
from ..common.i18n import tr
from .table import apply_style, look_of

_STYLE_TEXTS = ["f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"]
_STYLE_TEXTS += ["styleName", "styleQML", "styleSLD", "description", "owner", "ui"]


def save(layers: dict[str, QgsVectorLayer], path: Path, project: QgsProject) -> None:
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
            write_layer(layer, draft, name, project)


def write_layer(layer: QgsVectorLayer, path: Path, name: str, project: QgsProject) -> None:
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
    return any(file and Path(file).resolve() == path.resolve() for file in files)
