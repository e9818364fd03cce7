"""Paints a sheet without holding up the window.

QGIS's own exporter draws a layout's maps on the main thread, which takes seconds for a city. So
the layout is painted without them, and each is then drawn into its frame by a job of its own.
"""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from threading import Event
from typing import Callable

from qgis.core import (
    Qgis,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsLayoutRenderContext,
    QgsMapClippingRegion,
    QgsMapDecoration,
    QgsMapLayerStyle,
    QgsMapRendererCustomPainterJob,
    QgsMapRendererTask,
    QgsMapSettings,
    QgsNullSymbolRenderer,
    QgsRectangle,
    QgsRenderContext,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSize, Qt
from qgis.PyQt.QtGui import QPaintDevice, QPaintEngine, QPainter, QPen

from ...solver import Cancelled
from ...solver.internal import Progress
from ..common import compat
from ..common.threads import POLL_SECONDS, on_main_thread
from ..layers import Look, look_of
from .page import Sheet

_Flag = compat.moved_enum("LayoutRenderFlag", QgsLayoutRenderContext, "Flag")


def paint(sheet: Sheet, device: QPaintDevice, progress: Progress) -> bool:
    """False if the device cannot be painted on."""
    painter = QPainter()
    if not painter.begin(device):
        return False
    try:
        _paint(sheet, painter, progress)
    finally:
        is_written = painter.end()
    return is_written


def paint_pdf(sheet: Sheet, path: Path, pixels: QSize, dpi: float, progress: Progress) -> bool:
    """The page is painted as the decoration of an empty map, so that QGIS closes the file.

    Closing compresses it, and PyQt would hold Python's lock, and so the window, all that while.
    """
    settings = QgsMapSettings()
    settings.setOutputSize(pixels)
    settings.setOutputDpi(round(dpi))
    settings.setExtent(QgsRectangle(0, 0, pixels.width(), pixels.height()))
    page = _Decoration(lambda painter: _paint(sheet, painter, progress))
    task = on_main_thread(lambda: QgsMapRendererTask(settings, str(path), "PDF"), progress)
    task.addDecorations([page])
    task.run()
    page.outcome.result(timeout=0)
    return path.is_file() and path.read_bytes().rstrip().endswith(b"%%EOF")


class _Decoration(QgsMapDecoration):
    def __init__(self, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self.outcome: Future[None] = Future()
        self._draw = draw

    def render(self, _settings: QgsMapSettings, context: QgsRenderContext) -> None:
        try:
            self.outcome.set_result(self._draw(context.painter()))
        except Exception as error:  # it cannot pass through C++
            self.outcome.set_exception(error)


def _paint(sheet: Sheet, painter: QPainter, progress: Progress) -> None:
    on_main_thread(partial(_paint_page, sheet, painter), progress)
    count = len(sheet.maps)
    for done, item in enumerate(sheet.maps):
        job, frame, rim = on_main_thread(partial(_map_job, sheet, item, painter), progress)
        try:
            _run(job, progress.part(done / count, (done + 1) / count))
        finally:
            painter.restore()
        painter.setPen(rim)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)


def _paint_page(sheet: Sheet, painter: QPainter) -> None:
    context = sheet.layout.renderContext()
    is_vector = painter.paintEngine().type() != QPaintEngine.Type.Raster
    context.setFlag(_Flag.FlagForceVectorOutput, is_vector)
    context.setFlag(_Flag.FlagUseAdvancedEffects, not is_vector)
    if is_vector:
        context.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    for item in sheet.maps:
        item.setVisibility(False)
    QgsLayoutExporter(sheet.layout).renderPage(painter, 0)


def _map_job(
    sheet: Sheet, item: QgsLayoutItemMap, painter: QPainter
) -> tuple[QgsMapRendererCustomPainterJob, QRectF, QPen]:
    """A job that is ready to run, its frame in pixels, and the frame's pen. Saves the painter."""
    device = painter.device()
    dots = device.width() / sheet.page.width
    place = item.mapRectToScene(item.rect())
    frame = QRectF(place.topLeft() * dots, place.size() * dots)
    settings = item.mapSettings(item.extent(), frame.size(), device.logicalDpiX(), True)
    settings.setFlag(Qgis.MapSettingsFlag.DrawSelection, False)
    if painter.paintEngine().type() == QPaintEngine.Type.SVG:
        sheet.layers.extend(_cut_at_the_frame(settings))
    painter.save()
    painter.setClipRect(frame)
    painter.translate(frame.topLeft())
    job = QgsMapRendererCustomPainterJob(settings, painter)
    job.prepare()
    return job, frame, QPen(item.frameStrokeColor(), item.frameStrokeWidth().length() * dots)


def _run(job: QgsMapRendererCustomPainterJob, progress: Progress) -> None:
    """Draw in this thread, while another watches for Cancel.

    It cannot be the other way round: a font dies with its thread, and a PDF needs it to the end.
    """
    drawn = Event()

    def watch() -> None:
        try:
            while not drawn.wait(4 * POLL_SECONDS):
                progress.step()
        except Cancelled:
            job.cancelWithoutBlocking()
            raise

    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(watch)
        job.renderPrepared()
        drawn.set()
    watching.result()


def _cut_at_the_frame(settings: QgsMapSettings) -> list[QgsVectorLayer]:
    """Qt 5 writes SVG without any clipping, so the features themselves are cut.

    QGIS fails to cut a rule-based layer that has labels, so a copy of it carries those. The copies
    are returned, to be kept alive.
    """
    vectors = [layer for layer in settings.layers() if isinstance(layer, QgsVectorLayer)]
    region = QgsMapClippingRegion(QgsGeometry.fromRect(settings.visibleExtent()))
    region.setFeatureClip(QgsMapClippingRegion.FeatureClippingType.ClipToIntersection)
    region.setRestrictToLayers(True)
    region.setRestrictedLayers([layer for layer in vectors if look_of(layer) is not Look.ROADS])
    settings.addClippingRegion(region)
    overrides, copies = settings.layerStyleOverrides(), []
    for layer in vectors:
        if layer.labelsEnabled() and isinstance(layer.renderer(), QgsRuleBasedRenderer):
            copy, style = layer.clone(), QgsMapLayerStyle()
            copy.setLabelsEnabled(False)
            style.readFromLayer(copy)
            overrides[layer.id()] = style.xmlData()
            copy.setLabelsEnabled(True)
            copy.setRenderer(QgsNullSymbolRenderer())
            copies.append(copy)
    settings.setLayers([*settings.layers(), *copies])
    settings.setLayerStyleOverrides(overrides)
    return copies
