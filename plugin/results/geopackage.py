"""Results as one GeoPackage, with their styles."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from ...solver.errors import HoleCutError
from .. import compat
from ..files import replacing
from ..i18n import tr
from .group import Group
from .layers import output_of
from .styles import apply_style


def save(groups: Sequence[Group], path: Path, project: QgsProject) -> None:
    """Write the file whole, or leave what was there."""
    layers = dict(_named_layers(groups))
    if not layers:
        raise HoleCutError(tr("There is no result to save. Press Run first."))
    if _is_open(path, project):
        text = tr(
            "{file} holds a layer of this project and would be replaced. Choose another name."
        )
        raise HoleCutError(text.format(file=path.name))
    with replacing(path, ".gpkg") as draft:
        for name, layer in layers.items():
            write_layer(layer, draft, name, project)
        for name, layer in layers.items():
            _write_style(layer, draft, name)


def write_layer(layer: QgsVectorLayer, path: Path, name: str, project: QgsProject) -> None:
    """Add a layer to a GeoPackage, which may be missing or empty so far."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = name
    options.layerOptions = [f"FID={_free_key(layer)}", "SPATIAL_INDEX=NO"]
    if path.exists() and path.stat().st_size:
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    status, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), project.transformContext(), options
    )
    if status != QgsVectorFileWriter.WriterError.NoError:
        text = tr("The results could not be written: {reason} Check the disk's free space.")
        raise HoleCutError(text.format(reason=message))


def _named_layers(groups: Sequence[Group]) -> Iterator[tuple[str, QgsVectorLayer]]:
    """Table names are `paths`, `holes` and so on; with several results, `1_name_paths`."""
    for number, group in enumerate(groups, 1):
        words = re.findall(r"[^\W_]+", group.name[:40].lower())
        prefix = [str(number), *words] if len(groups) > 1 else []
        suffix = ["outdated"] if group.is_outdated else []
        for output, layer in group.layers().items():
            yield "_".join([*prefix, output.value, *suffix]), layer


def _write_style(layer: QgsVectorLayer, path: Path, name: str) -> None:
    saved = QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
    if saved.isSpatial():
        apply_style(saved, output_of(layer))
        compat.save_default_style(saved)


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
