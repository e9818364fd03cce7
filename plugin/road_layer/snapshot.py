"""All that reading needs to know of a layer, taken at once on the layer's own thread."""

from __future__ import annotations

import re
from collections.abc import Hashable

from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFields,
    QgsProviderRegistry,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...solver import NetworkError
from ..common.crs import lasting
from ..common.i18n import tr
from .attributes import Formula, name_field
from .settings import RoadSettings
from .watcher import edit_mark

# Formats whose data lies wholly in one file and its sidecars. A VRT's, for one, does not.
_FILE_FORMATS = {
    *("CSV", "DXF", "ESRI Shapefile", "FlatGeobuf", "GML", "GPKG", "GPX", "GeoJSON", "GeoJSONSeq"),
    *("KML", "LIBKML", "MapInfo File", "OSM", "Parquet", "SQLite", "TopoJSON"),
}
_CHANGING_SQL = re.compile(r"'now'|\brandom\b|\bcurrent_|\(\s*\)", re.IGNORECASE)


class Snapshot:
    """Holds no layer, so it outlives one and can be read in another thread."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        settings: RoadSettings,
        context: QgsExpressionContext | None = None,
        limit: int = -1,
    ) -> None:
        _check(layer)
        provider = layer.dataProvider()
        self.layer_name = layer.name()
        self.crs = lasting(layer.crs())
        self.credit = "; ".join(layer.metadata().rights() or layer.metadata().licenses())
        self.provider, self.uri = layer.providerType(), layer.source()
        self.storage, self.encoding = provider.storageType(), provider.encoding()
        self.uri_parts = QgsProviderRegistry.instance().decodeUri(self.provider, self.uri)
        self.subset, self.limit = layer.subsetString(), limit
        self.fields = QgsFields(layer.fields())
        self.features = QgsVectorLayerFeatureSource(layer)
        self.selection = layer.selectedFeatureIds() if settings.selected_only else None
        if self.selection == []:
            raise NetworkError(
                tr("No roads are selected. Select some, or switch off “selected features only”.")
            )

        self.road_formula, self.level_formula = (
            Formula(text, self.fields) if text.strip() else None
            for text in (settings.expression, settings.level_expression)
        )
        self.formulas = [formula for formula in (self.road_formula, self.level_formula) if formula]
        self.context = _context(layer, context) if self.formulas else QgsExpressionContext()
        stored = provider.fields().names()
        self.name_field = name_field([name for name in self.fields.names() if name in stored])
        self.columns = {self.name_field}.union(*(f.columns for f in self.formulas)) - {""}

        is_file = self.provider == "delimitedtext" or (
            self.provider == "ogr" and self.storage in _FILE_FORMATS
        )
        self.path: str = (self.uri_parts.get("path") or "") if is_file else ""
        if "://" in self.path or self.path.startswith("/vsi"):
            self.path = ""
        only_stored = self.columns <= set(stored) and provider.transaction() is None
        # Then opening the file afresh gives just what the layer stands for.
        self.is_file_alone = bool(self.path) and only_stored and not layer.isModified()
        edits = edit_mark(layer) if self.path and layer.isModified() else ()
        is_steady = all(f.is_pure() for f in self.formulas) and not _CHANGING_SQL.search(
            self.subset
        )
        self._edits = edits if self.path and only_stored and is_steady else None

    def identity(self) -> Hashable | None:
        """With the settings and the state of the files, this fixes what will be read.

        None where data can change without a trace, as in a database or a scratch layer.
        """
        if self._edits is None:
            return None
        selection = None if self.selection is None else frozenset(self.selection)
        source = (self.provider, self.uri, self.encoding, self.subset, self.limit)
        return (*source, self.name_field, selection, self._edits)

    def metres_per_unit(self) -> float:
        metres = QgsUnitTypes.decodeDistanceUnit("meters")[0]  # the enum moves between versions
        return QgsUnitTypes.fromUnitToUnitFactor(self.crs.mapUnits(), metres)


def unreadable(name: str, source: str) -> NetworkError:
    message = tr(
        "The layer “{name}” cannot be read: its source {source} is missing or damaged. "
        "Put the file back, or repair the layer's data source."
    )
    return NetworkError(message.format(name=name, source=source))


def _check(layer: QgsVectorLayer | None) -> None:
    if not isinstance(layer, QgsVectorLayer):
        raise NetworkError(tr("There is no road layer. Choose a layer of lines."))
    if not layer.isValid():
        raise unreadable(layer.name(), layer.publicSource())
    kinds = QgsWkbTypes.GeometryType
    if layer.geometryType() not in (kinds.LineGeometry, kinds.UnknownGeometry):
        message = tr(
            "The layer “{name}” has no lines. Choose a layer of lines. If its file holds several "
            "layers, name the one with the roads, as in “roads.gpkg|layername=edges”."
        )
        raise NetworkError(message.format(name=layer.name()))
    if not layer.crs().isValid():
        message = tr(
            "The layer “{name}” has no CRS, so its lengths are unknown. Assign the CRS that its "
            "coordinates are in, under Layer Properties, Source."
        )
        raise NetworkError(message.format(name=layer.name()))


def _context(layer: QgsVectorLayer, given: QgsExpressionContext | None) -> QgsExpressionContext:
    if given is None:
        return QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context = QgsExpressionContext(given)
    context.appendScope(QgsExpressionContextUtils.layerScope(layer))
    return context
