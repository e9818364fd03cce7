"""Where a figure goes: to a file, to a picture, or into the project as a layout to edit."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsPrintLayout, QgsProject
from qgis.PyQt.QtGui import QImage

from ...solver import HoleCutError
from ..common.files import replacing
from ..common.i18n import tr
from ..common.xml_text import storable
from .clipping import cut_to_frames
from .composing import compose
from .content import Figure
from .page import Page

FILE_FILTER = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"
SUFFIXES = (".png", ".pdf", ".svg")

_A4 = Page()
_THUMBNAIL = (140.0, 98.0)


def check_path(path: str | Path) -> None:
    """Refuse a path that no figure can be written to, before any work is done for it."""
    path = Path(path)
    if path.suffix.lower() not in SUFFIXES:
        text = tr("A figure cannot be written as “{file}”. End the name in .png, .pdf or .svg.")
        raise HoleCutError(text.format(file=path.name))
    if not path.parent.is_dir():
        text = tr("The folder {folder} does not exist. Make it, or choose another for the figure.")
        raise HoleCutError(text.format(folder=path.parent))


def export(figure: Figure, path: str | Path, page: Page | None = None) -> None:
    """Write PNG, PDF or SVG, as the suffix says. A file that is there survives a failure."""
    check_path(path)
    suffix, page = Path(path).suffix.lower(), page or Page(portrait=figure.suits_portrait)
    composition = compose(figure, page, QgsProject.instance())
    if suffix == ".svg":
        cut_to_frames(composition)
    exporter = QgsLayoutExporter(composition.layout)
    with replacing(Path(path), suffix) as draft:
        if not _write(exporter, draft, page):
            text = tr("{file} could not be written. Free some disk space, or lower the resolution.")
            raise HoleCutError(text.format(file=path))


def preview(figure: Figure, width: int) -> QImage:
    """A small picture, `width` pixels wide. A chart is drawn without its words, to stay legible."""
    page = _A4
    if figure.chart is not None:
        figure, page = replace(figure, title="", lead="", notes=(), credit=""), Page(_THUMBNAIL)
    composition = compose(figure, page, QgsProject.instance())
    return QgsLayoutExporter(composition.layout).renderPageToImage(0, dpi=width * 25.4 / page.width)


def add_to_project(figure: Figure, project: QgsProject, page: Page = _A4) -> QgsPrintLayout:
    """The figure as one of the project's layouts.

    Its result layers are its own, in a hidden group, so later runs cannot belie its caption.
    """
    composition = compose(figure, page, project)
    name = _free_name(storable(figure.title or figure.kind), project)
    if composition.layers:
        group = project.layerTreeRoot().addGroup(tr("HoleCut figure: {name}").format(name=name))
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        for layer in composition.layers:
            group.addLayer(project.addMapLayer(layer, False))
    composition.layout.setName(name)
    project.layoutManager().addLayout(composition.layout)
    return composition.layout


def _write(exporter: QgsLayoutExporter, path: Path, page: Page) -> bool:
    if path.suffix == ".png":
        return exporter.renderPageToImage(0, dpi=page.dpi).save(str(path))
    if path.suffix == ".pdf":
        write, settings = exporter.exportToPdf, QgsLayoutExporter.PdfExportSettings()
        settings.appendGeoreference = False
    else:
        write, settings = exporter.exportToSvg, QgsLayoutExporter.SvgExportSettings()
    settings.dpi = page.dpi
    settings.forceVectorOutput = True
    settings.exportMetadata = False  # it would name the user
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    return write(str(path), settings) == QgsLayoutExporter.ExportResult.Success


def _free_name(wanted: str, project: QgsProject) -> str:
    names = itertools.chain([wanted], (f"{wanted} ({number})" for number in itertools.count(2)))
    return next(name for name in names if project.layoutManager().layoutByName(name) is None)
