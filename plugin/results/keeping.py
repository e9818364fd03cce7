"""Results that survive saving the project.

Live results are layers in memory, which are quick to replace but which QGIS saves empty. So, just
before the project's layers are written, they are moved to a GeoPackage attached to the project.
It then opens anywhere, with or without HoleCut. The next run moves a layer back to memory.
"""

from __future__ import annotations

from pathlib import Path

from qgis.core import Qgis, QgsMessageLog, QgsProject

from ...solver.errors import HoleCutError
from .geopackage import write_layer
from .layers import is_result, output_of

_FILE_NAME = "holecut_results.gpkg"  # QGIS puts something unique in front


def attach_results(project: QgsProject) -> None:
    layers = [
        layer
        for layer in project.mapLayers().values()
        if is_result(layer) and layer.providerType() == "memory" and not layer.isEditable()
    ]
    if layers:
        path = Path(project.createAttachedFile(_FILE_NAME))
        names = [f"{output_of(layer).value}_{n}" for n, layer in enumerate(layers, 1)]
        try:
            for layer, name in zip(layers, names):
                write_layer(layer, path, name, project)
        except HoleCutError as error:
            QgsMessageLog.logMessage(str(error), "HoleCut", Qgis.MessageLevel.Critical)
            return
        for layer, name in zip(layers, names):
            crs = layer.crs()
            layer.setDataSource(f"{path}|layername={name}", layer.name(), "ogr")
            layer.setCrs(crs)
    _drop_unused_files(project)


def _drop_unused_files(project: QgsProject) -> None:
    sources = [layer.source() for layer in project.mapLayers().values()]
    for file in project.attachedFiles():
        if _FILE_NAME in file and not any(Path(file).name in source for source in sources):
            project.removeAttachedFile(file)
