"""Layers in memory whose content can be replaced while the layer, and so its id, stays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProxyFeatureSink,
    QgsVectorLayer,
)

_KEPT_KEY = "holecut/kept"
_NO_WARNING_KEY = "skipMemoryLayersCheck"  # QGIS's own


def new_layer(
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


def let_go(layer: QgsMapLayer) -> None:
    """Make it an ordinary scratch layer, of whose loss QGIS warns."""
    layer.removeCustomProperty(_KEPT_KEY)
    layer.removeCustomProperty(_NO_WARNING_KEY)


def is_kept(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(_KEPT_KEY))


def refill(
    layer: QgsVectorLayer,
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    features: Sequence[QgsFeature],
) -> None:
    """Replace what the layer holds. If it lies on a file, the file is left as it is."""
    is_alike = (layer.providerType(), layer.crs(), layer.wkbType()) == ("memory", crs, wkb_type)
    if not (is_alike and _columns(layer.dataProvider().fields()) == _columns(fields)):
        set_source(layer, new_layer("", fields, wkb_type, crs).source(), "memory", crs)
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
    refill(layer, fields, layer.wkbType(), layer.crs(), features)
    layer.setSubsetString(subset)


def set_source(
    layer: QgsVectorLayer, source: str, provider: str, crs: QgsCoordinateReferenceSystem
) -> None:
    layer.setDataSource(source, layer.name(), provider)
    layer.setCrs(crs)


def _columns(fields: QgsFields) -> list[tuple[str, Any]]:
    return [(field.name(), field.type()) for field in fields]
