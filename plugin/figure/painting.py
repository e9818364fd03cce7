"""Paints a composition without holding up the window.

QGIS's own exporter draws a layout's maps on the main thread, which takes seconds for a city. So
the layout is painted without them, and each is then drawn into its frame by a job of its own.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from qgis.core import (
    Qgis,
    QgsGeometry,
    QgsLayoutExporter,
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
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QImage, QPaintDevice, QPainter, QPen
from qgis.PyQt.QtSvg import QSvgGenerator

from ...solver import Cancelled
from ...solver.internal import Progress
from ..common import compat
from ..common.main_thread import POLL_SECONDS, is_main_thread, on_main_thread
from ..layers import Look
from ..layers.table import look_of
from .composing import Composition

_Flag = compat.moved_enum("LayoutRenderFlag", QgsLayoutRenderContext, "Flag")


def paint(composition: Composition, device: QPaintDevice, progress: Progress) -> bool:
    """False if the device cannot be painted on."""
    painter = QPainter()
    if not painter.begin(device):
        return False
    try:
        on_main_thread(partial(_paint_page, composition, device, painter), progress)
        for done, item in enumerate(composition.maps):
            share = progress.part(done / len(composition.maps), (done + 1) / len(composition.maps))
            prepare = partial(_map_job, composition, item, device, painter)
            job, frame, rim = on_main_thread(prepare, progress)
            _run(job, share)
            painter.restore()
            painter.setPen(rim)
            painter.drawRect(frame)
    finally:
        is_written = painter.end()
    return is_written


def _paint_page(composition: Composition, device: QPaintDevice, painter: QPainter) -> None:
    context, is_vector = composition.layout.renderContext(), not isinstance(device, QImage)
    context.setFlag(_Flag.FlagForceVectorOutput, is_vector)
    context.setFlag(_Flag.FlagUseAdvancedEffects, not is_vector)
    if is_vector:
        context.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
    for item in composition.maps:
        item.setVisibility(False)
    QgsLayoutExporter(composition.layout).renderPage(painter, 0)


def _map_job(
    composition: Composition, item: QgsLayoutItemMap, device: QPaintDevice, painter: QPainter
) -> tuple[QgsMapRendererCustomPainterJob, QRectF, QPen]:
    """A job that is ready to run, its frame in pixels, and the frame's pen. Saves the painter."""
    dots = device.width() / item.layout().pageCollection().page(0).rect().width()
    place = item.mapRectToScene(item.rect())
    frame = QRectF(place.topLeft() * dots, place.size() * dots)
    settings = item.mapSettings(item.extent(), frame.size(), device.logicalDpiX(), True)
    settings.setFlag(Qgis.MapSettingsFlag.DrawSelection, False)
    if isinstance(device, QSvgGenerator):
        composition.layers.extend(_cut_at_the_frame(settings))
    painter.save()
    painter.setClipRect(frame)
    painter.translate(frame.topLeft())
    job = QgsMapRendererCustomPainterJob(settings, painter)
    job.prepare()
    return job, frame, QPen(item.frameStrokeColor(), item.frameStrokeWidth().length() * dots)


def _run(job: QgsMapRendererCustomPainterJob, progress: Progress) -> None:
    if is_main_thread():  # which some providers need, so it must not wait for them
        job.renderPrepared()
        return
    with ThreadPoolExecutor(1) as pool:
        drawing = pool.submit(job.renderPrepared)
        try:
            while not wait([drawing], 4 * POLL_SECONDS).done:
                progress.step()
        except Cancelled:
            job.cancelWithoutBlocking()
            raise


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
