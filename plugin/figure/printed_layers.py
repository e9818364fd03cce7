"""A figure's own copy of a result layer: as it is on the canvas, and fitted to the page."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsGeometry,
    QgsLegendSymbolItem,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRectangle,
    QgsRenderContext,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ..common.files import storable
from ..layers import Table, Trait, layer_of, styles
from ..layers.canvas_state import CanvasState
from ..layers.style_edits import differences, fields_read, look_of
from ..layers.symbols import Rule
from ..layers.work_marks import WORK_MARKS
from .displacement import displace_badges, displace_marks, on_paper, short_new_roads
from .greyscale import in_grey
from .page import Page
from .resizing import resize

_DISK = QgsGeometry.fromWkt("Point(0 0)").buffer(1, 12)
_ROUND = 0.98  # the isoperimetric quotient, which is 1 for a disk
_MOST_COMPARED = 20
_SMALLEST_PLACE = 1.1  # millimetres
_FIRST = 10  # the highest priority of a label


class Sign(NamedTuple):
    """What one rule of a layer adds to the legend."""

    text: str
    layer: QgsVectorLayer
    place: int  # among the layer's symbols
    symbol: QgsSymbol
    patch: QgsGeometry | None = None


class PrintedLayer:
    """Only the main thread may make or change one."""

    def __init__(self, table: Table, state: CanvasState, page: Page) -> None:
        self.table, self._own_title = table, state.own_title
        layer = self.layer = layer_of(table)
        self._symbology = table.style.symbology(table, False)
        self._made = {rule.where: rule for rule in self._symbology.rules}
        if labeling := layer.labeling():
            is_the_worst = table.column("rank") == [1]
            gives_way = page.symbol_scale < 1 and not is_the_worst  # or it would hide the routes
            labeling.setSettings(_never_overprinted(labeling.settings(), gives_way))
        state.features.put_on(layer, table)
        state.style.put_on(layer)
        layer.setOpacity(state.opacity)
        layer.setLabelsEnabled(state.is_labelled)
        layer.setSubsetString(state.subset)
        if page.grey:
            self._turn_grey()
        resize(layer, page.symbol_scale)

    def signs(self) -> Iterator[Sign]:
        """In the user's words where there are any, and else in few."""
        made = {rule.ruleKey(): self._made.get(rule.filterExpression()) for rule in self._rules()}
        items = ticked_items(self.layer)
        usual = [_usual_text(made.get(item.ruleKey()), item.label()) for _, item in items]
        for (index, item), text in zip(items, usual):
            if text is None:
                text = item.label() or self.layer.name()
            elif self._own_title and len(set(usual) - {None}) == 1:
                text = self._own_title
            if text:
                yield Sign(text, self.layer, index, _common_part(item.symbol()), _patch(self.table))

    def displace_badges(self, scale: float, taken: Sequence[complex]) -> list[complex]:
        """For a map of so many metres to the millimetre, on which other signs are at `taken`.

        Gives where its own then are.
        """
        if self.table.style is WORK_MARKS:
            return displace_marks(self.layer, scale, taken)
        if self.table.style is styles.ENDS and len(self.table.rows) <= 2 * styles.MOST_NAMED_ENDS:
            return [on_paper(shape, scale) for shape, _ in self.table.rows if shape]
        if self.table.style is styles.ADDED_ROADS or self.table.style.has(Trait.WORKS):
            return short_new_roads(self.table, scale)
        field, highest = self._symbology.first_on_top, self._symbology.badged
        return displace_badges(self.layer, self.table, field, highest, scale) if highest else []

    def fit_dots(self, spacing: float) -> None:
        """Places so many millimetres apart must not hide each other, or the worst seem more."""
        symbols = self.layer.renderer().symbols(QgsRenderContext())
        dots = [symbol for symbol in symbols if isinstance(symbol, QgsMarkerSymbol)]
        factor = max(0.8 * spacing, _SMALLEST_PLACE) / max((dot.size() for dot in dots), default=1)
        for dot in dots if factor < 1 else ():
            dot.setSize(dot.size() * factor)

    def hide_labels(self, within: QgsRectangle) -> None:
        """Of the features there. Those that the user has moved stay."""
        labeling, key = self.layer.labeling(), QgsPalLayerSettings.Property
        for provider in labeling.subProviders() if labeling else ():
            settings = labeling.settings(provider)
            properties = settings.dataDefinedProperties()
            shown = f"NOT within($geometry, geom_from_wkt('{within.asWktPolygon()}'))"
            if properties.isActive(key.PositionX):
                shown += f" OR ({properties.property(key.PositionX).asExpression()}) IS NOT NULL"
            if properties.isActive(key.Show):
                shown = f"({shown}) AND coalesce({properties.property(key.Show).asExpression()}, 1)"
            properties.setProperty(key.Show, QgsProperty.fromExpression(shown))
            labeling.setSettings(settings, provider)

    def _rules(self) -> list[QgsRuleBasedRenderer.Rule]:
        renderer = self.layer.renderer()
        return renderer.rootRule().children() if isinstance(renderer, QgsRuleBasedRenderer) else []

    def _turn_grey(self) -> None:
        """A symbol that the user has only recoloured would be lost among the others too."""
        for rule in self._rules():
            made = self._made.get(rule.filterExpression())
            if made and made.grey and rule.symbol():
                changed = differences(look_of(made.symbol), look_of(rule.symbol()))
                if all(key.endswith("color") for key in changed):
                    rule.setSymbol(made.grey.clone())
        QgsMapLayerStyle(in_grey(style_xml(self.layer))).writeToLayer(self.layer)


def _never_overprinted(labels: QgsPalLayerSettings, gives_way: bool) -> QgsPalLayerSettings:
    """A label that must show goes first instead: it may then cover a road, but no other label."""
    if labels.displayAll and not gives_way:
        labels.priority = _FIRST
        labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, _FIRST)
    labels.displayAll = False
    return labels


def ticked_items(layer: QgsVectorLayer) -> list[tuple[int, QgsLegendSymbolItem]]:
    """The lines of its legend that draw something, each with its place among all."""
    renderer = layer.renderer()
    return [
        (index, item)
        for index, item in enumerate(renderer.legendSymbolItems() if renderer else ())
        if item.symbol() is not None
        and (not item.isCheckable() or renderer.legendSymbolItemChecked(item.ruleKey()))
    ]


def style_xml(layer: QgsMapLayer) -> str:
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    return str(style.xmlData())


def _common_part(symbol: QgsSymbol) -> QgsSymbol:
    """A copy without what only some features have, such as the badge of the worst few."""
    copy, key = symbol.clone(), QgsSymbolLayer.Property.PropertyLayerEnabled
    for index in reversed(range(1, copy.symbolLayerCount())):
        if fields_read(symbol.symbolLayer(index).dataDefinedProperties(), key):
            copy.deleteSymbolLayer(index)
    return copy


def _patch(table: Table) -> QgsGeometry | None:
    """A disk is a disk in the legend, and a disaster of another shape has that."""
    shapes = [shape for shape, _ in table.rows[:_MOST_COMPARED] if shape and table.dimension == 2]
    if table.style.has(Trait.DISASTERS):
        return shapes[0] if shapes and any(table.column("radius_m")) else _DISK
    is_round = (4 * math.pi * shape.area() > _ROUND * shape.length() ** 2 for shape in shapes)
    return _DISK if any(is_round) else None


def _usual_text(rule: Rule | None, label: str) -> str | None:
    """None if the label is the user's."""
    if rule is None or label != storable(rule.label):
        return None
    return rule.label if rule.printed is None else rule.printed
