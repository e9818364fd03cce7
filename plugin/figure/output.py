"""Where a figure goes: to a file, to a picture, or into the project as a layout to edit.

Any thread may call these. In a worker, they never hold up the window for long.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection
from pathlib import Path

from qgis.core import QgsPrintLayout, QgsProject
from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QImage, QPaintDevice
from qgis.PyQt.QtSvg import QSvgGenerator

from ...solver import HoleCutError
from ...solver.internal import Callback, Progress
from ..common.files import replacing, storable
from ..common.i18n import tr
from ..common.threads import on_main_thread
from .composing import compose
from .description import Figure
from .extents import suits_portrait
from .page import Page, Sheet
from .painting import paint, paint_pdf

FILE_FILTER = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg)"
FORMATS = ("PNG", "PDF", "SVG")

_THUMBNAIL = (140.0, 98.0)
_INCH = 25.4


def format_of(path: Path) -> str:
    """Empty if its suffix is none of a figure's."""
    return next((name for name in FORMATS if path.suffix.upper() == f".{name}"), "")


def check_path(path: str | Path) -> None:
    """Refuse a path that no figure can be written to, before any work is done for it."""
    path = Path(path)
    if not format_of(path):
        text = tr("A figure cannot be written as “{file}”. End the name in .png, .pdf or .svg.")
        raise HoleCutError(text.format(file=path.name))
    if not path.parent.is_dir():
        text = tr("The folder {folder} does not exist. Make it, or choose another for the figure.")
        raise HoleCutError(text.format(folder=path.parent))


def export(
    figure: Figure,
    path: str | Path,
    left_out: Collection[str] = (),
    page: Page | None = None,
    progress: Callback | None = None,
) -> None:
    """Write PNG, PDF or SVG, as the suffix says. A file that is there survives a failure.

    `left_out` are the ids of layers that stay out of the backdrop, such as that of the roads.
    """
    check_path(path)
    stages, suffix = Progress(progress), Path(path).suffix.lower()
    page = page or Page(portrait=suits_portrait(figure))
    sheet = compose(figure, page, left_out, stages.part(0, 0.4))
    with replacing(Path(path), suffix) as draft:
        if not _write(sheet, draft, suffix, stages.part(0.4, 0.95)):
            text = tr("{file} could not be written. Free some disk space, or lower the resolution.")
            raise HoleCutError(text.format(file=path))
        stages(1)


def preview(figure: Figure, width: int) -> QImage:
    """A chart, `width` pixels wide. It is drawn without the figure's words, to stay legible."""
    page = Page(_THUMBNAIL, dpi=width * _INCH / _THUMBNAIL[0])
    image = _image(page)
    paint(compose(Figure("", "", chart=figure.chart), page, (), Progress()), image, Progress())
    return image


def add_to_project(
    figure: Figure,
    left_out: Collection[str] = (),
    page: Page | None = None,
    progress: Callback | None = None,
) -> QgsPrintLayout:
    """The figure as one of the project's layouts.

    Its layers are its own, in a hidden group, so later runs cannot belie its caption.
    """
    stages = Progress(progress)
    sheet = compose(figure, page or Page(), left_out, stages, spare=2)
    return on_main_thread(lambda: _add(sheet, figure.title or figure.kind), stages)


def _add(sheet: Sheet, title: str) -> QgsPrintLayout:
    project, layout, title = QgsProject.instance(), sheet.layout, storable(title)
    names = itertools.chain([title], (f"{title} ({number})" for number in itertools.count(2)))
    name = next(name for name in names if project.layoutManager().layoutByName(name) is None)
    if sheet.layers:
        group = project.layerTreeRoot().addGroup(tr("HoleCut figure: {name}").format(name=name))
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        for layer in project.addMapLayers(sheet.layers, False):
            group.addLayer(layer)
    layout.setName(name)
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout


def _write(sheet: Sheet, path: Path, suffix: str, progress: Progress) -> bool:
    """An SVG file is closed only once its device is freed, which is on return."""
    page = sheet.page
    if suffix == ".png":
        image = _image(page)
        return paint(sheet, image, progress.part(0, 0.8)) and image.save(str(path), "PNG")
    if suffix == ".pdf":
        return paint_pdf(sheet, path, _pixels(page), page.dpi, progress)
    return paint(sheet, _svg(path, page), progress)


def _pixels(page: Page) -> QSize:
    return QSize(*(int(side * page.dpi / _INCH + 1e-6) for side in (page.width, page.height)))


def _image(page: Page) -> QImage:
    image = QImage(_pixels(page), QImage.Format.Format_RGB32)
    image.setDotsPerMeterX(round(page.dpi / _INCH * 1000))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    image.fill(Qt.GlobalColor.white)
    return image


def _svg(path: Path, page: Page) -> QPaintDevice:
    generator = QSvgGenerator()
    generator.setFileName(str(path))
    generator.setResolution(round(page.dpi))
    generator.setSize(_pixels(page))
    generator.setViewBox(QRect(0, 0, generator.size().width(), generator.size().height()))
    return generator
