"""Painting a composed page without holding up the window.

QGIS's own exporter draws a layout's maps on the main thread, which takes seconds for a city. So the
layout is painted without them, and each is then drawn into its frame by a job of its own.
"""

from __future__ import annotations

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from qgis.core import (
    Qgis,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemMap,
    QgsLayoutRenderContext,
    QgsMapClippingRegion,
    QgsMapLayerStyle,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsNullSymbolRenderer,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QPaintEngine, QPainter, QPen

from ...solver import Cancelled
from ...solver.internal import Progress
from ..common import compat
from ..common.threads import POLL_SECONDS
from ..layers import style_of, styles
from .page import Sheet, step

_Flag = compat.moved_enum("LayoutRenderFlag", QgsLayoutRenderContext, "Flag")


def paint(sheet: Sheet, painter: QPainter, progress: Progress) -> None:
    """What lies over a map is painted after it."""
    under, over = step(progress, _under_and_over, sheet)
    step(progress, _paint_items, sheet, under, painter, True)
    count = len(sheet.maps)
    for done, item in enumerate(sheet.maps):
        job = step(progress, _map_job, sheet, item, painter)
        try:
            _run(job, progress.part(done / count, (done + 1) / count))
        finally:
            painter.restore()
        step(progress, _paint_frame, sheet, item, painter)
    if over:
        step(progress, _paint_items, sheet, over, painter, False)


def _under_and_over(sheet: Sheet) -> tuple[list[QgsLayoutItem], list[QgsLayoutItem]]:
    def is_over(item: QgsLayoutItem) -> bool:
        box = item.sceneBoundingRect()
        return any(
            item.zValue() > each.zValue() and box.intersects(each.mapRectToScene(each.rect()))
            for each in sheet.maps
        )

    items = [each for each in sheet.items() if each.isVisible() and each not in sheet.maps]
    return [it for it in items if not is_over(it)], [it for it in items if is_over(it)]


def _paint_items(
    sheet: Sheet, items: Collection[QgsLayoutItem], painter: QPainter, with_paper: bool
) -> None:
    context = sheet.layout.renderContext()
    is_vector = painter.paintEngine().type() != QPaintEngine.Type.Raster
    context.setFlag(_Flag.FlagForceVectorOutput, is_vector)
    context.setFlag(_Flag.FlagUseAdvancedEffects, not is_vector)
    context.setPagesVisible(with_paper)
    if is_vector:
        context.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    hidden = [each for each in sheet.items() if each.isVisible() and each not in items]
    for item in hidden:
        item.setVisible(False)
    QgsLayoutExporter(sheet.layout).renderPage(painter, 0)
    for item in hidden:
        item.setVisible(True)


def _frame(sheet: Sheet, item: QgsLayoutItemMap, painter: QPainter) -> tuple[QRectF, float]:
    """In pixels, and the pixels in a millimetre."""
    dots = painter.device().width() / sheet.page.width
    place = item.mapRectToScene(item.rect())
    return QRectF(place.topLeft() * dots, place.size() * dots), dots


def _paint_frame(sheet: Sheet, item: QgsLayoutItemMap, painter: QPainter) -> None:
    """With any grids that a template gave it."""
    frame, dots = _frame(sheet, item, painter)
    painter.save()
    painter.translate(frame.topLeft())
    painter.scale(dots, dots)
    item.grids().drawItems(painter)
    if item.frameEnabled():
        painter.setPen(QPen(item.frameStrokeColor(), item.frameStrokeWidth().length()))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(item.rect())
    painter.restore()


def _map_job(
    sheet: Sheet, item: QgsLayoutItemMap, painter: QPainter
) -> QgsMapRendererCustomPainterJob:
    """A job that is ready to run. Saves the painter."""
    frame = _frame(sheet, item, painter)[0]
    settings = item.mapSettings(item.extent(), frame.size(), painter.device().logicalDpiX(), True)
    settings.setFlag(Qgis.MapSettingsFlag.DrawSelection, False)
    if painter.paintEngine().type() == QPaintEngine.Type.SVG:
        sheet.layers.extend(_cut_at_the_frame(settings))
    painter.save()
    painter.setClipRect(frame)
    painter.translate(frame.topLeft())
    job = QgsMapRendererCustomPainterJob(settings, painter)
    job.prepare()
    return job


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
    region.setRestrictedLayers([layer for layer in vectors if style_of(layer) is not styles.ROADS])
    settings.addClippingRegion(region)
    overrides, copies = settings.layerStyleOverrides(), []
    for layer in vectors:
        if layer.labelsEnabled() and isinstance(layer.renderer(), QgsRuleBasedRenderer):
            copy, style = layer.clone(), QgsMapLayerStyle()
            QgsMapLayerStyle(overrides.get(layer.id(), "")).writeToLayer(copy)
            if not copy.labelsEnabled():  # on this map
                continue
            copy.setLabelsEnabled(False)
            style.readFromLayer(copy)
            overrides[layer.id()] = style.xmlData()
            copy.setLabelsEnabled(True)
            copy.setRenderer(QgsNullSymbolRenderer())
            copies.append(copy)
    settings.setLayers([*settings.layers(), *copies])
    settings.setLayerStyleOverrides(overrides)
    return copies
