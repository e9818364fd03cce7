"""Moving numbered badges apart where one would hide another, as cartographers displace symbols."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

from qgis.core import (
    QgsFontMarkerSymbolLayer,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProperty,
    QgsRenderContext,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ..layers import Table, styles
from ..layers.table import sign_of
from ..layers.work_marks import MARK

_MOST_BADGES = 40  # more are left where they are
_TOUCHING = 0.9  # of a badge's width: both numbers can be read
_SHORT_ROAD = 3 * MARK
_MOST_SHORT_ROADS = 6
_DIRECTIONS = 16


def displace_badges(
    layer: QgsVectorLayer, table: Table, field: str, highest: int, scale: float
) -> list[complex]:
    """Those up to the `highest` number, on a map of `scale` metres to the millimetre.

    A map that is zoomed in later has them back in their places. Gives where they are on paper.
    """
    rows = zip(table.column(field), table.rows)
    shapes = {
        number: shape for number, (shape, _) in rows if shape and 0 < (number or 0) <= highest
    }
    badges = _badges(layer)
    if not badges or len(shapes) > _MOST_BADGES:
        return []
    numbers = sorted(shapes)
    centre = (lambda shape: shape.centroid()) if table.dimension == 2 else sign_of
    wanted = [on_paper(centre(shapes[number]), scale) for number in numbers]
    shifts = displacements(wanted, _TOUCHING * max(badge.size() for badge in badges))
    if not any(shifts):
        return wanted
    share = f"scale_linear(@map_scale, {250 * scale}, {950 * scale}, 0, 1)"
    for part in (part for badge in badges for part in badge.symbolLayers()):
        x, y = part.offset().x(), part.offset().y()
        cases = " ".join(
            f"WHEN \"{field}\" = {number} THEN concat({x} + {shift.real:.2f} * {share}, ',',"
            f" {y} + {shift.imag:.2f} * {share})"
            for number, shift in zip(numbers, shifts)
            if shift
        )
        offset = QgsProperty.fromExpression(f"CASE {cases} ELSE '{x},{y}' END")
        part.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyOffset, offset)
    return [point + shift for point, shift in zip(wanted, shifts)]


def displace_marks(layer: QgsVectorLayer, scale: float, taken: Sequence[complex]) -> list[complex]:
    """The letters of works make way for other signs. Their points move, so that labels keep off."""
    features = [each for each in layer.getFeatures() if each["shown"]]
    wanted = [on_paper(each.geometry(), scale) for each in features]
    if len(wanted) + len(taken) > _MOST_BADGES:
        return []
    spots = [at + shift for at, shift in zip(wanted, displacements(wanted, 1.1 * MARK, taken))]
    points = (
        QgsGeometry.fromPointXY(QgsPointXY(at.real * scale, -at.imag * scale)) for at in spots
    )
    layer.dataProvider().changeGeometryValues({it.id(): at for it, at in zip(features, points)})
    return spots


def short_new_roads(table: Table, scale: float) -> list[complex]:
    """The ends and middles, on paper, of those that their letters would hide."""
    rows = zip(table.rows, table.column("kind"))
    is_of_roads = table.style is styles.ADDED_ROADS
    lines = (shape for (shape, _), kind in rows if shape and (is_of_roads or kind == "build"))
    short = [line for line in lines if line.length() < _SHORT_ROAD * scale][:_MOST_SHORT_ROADS]
    along = (line.interpolate(share * line.length()) for line in short for share in (0, 0.5, 1))
    return [on_paper(point, scale) for point in along if point]


def on_paper(point: QgsGeometry, scale: float) -> complex:
    """In millimetres, with y downwards."""
    at = point.vertexAt(0)
    return complex(at.x(), -at.y()) / scale


def displacements(
    points: Sequence[complex], apart: float, taken: Sequence[complex] = ()
) -> list[complex]:
    """For each in turn, the least shift that keeps it so far from `taken` and all earlier ones."""
    placed = list(taken)
    for point in points:
        rim = [cmath.rect(1.001 * apart, cmath.tau * n / _DIRECTIONS) for n in range(_DIRECTIONS)]
        spots = [point, *(other + step for other in placed for step in rim)]
        spots.sort(key=lambda spot: abs(spot - point))
        placed.append(next(it for it in spots if all(abs(it - other) >= apart for other in placed)))
    return [spot - point for spot, point in zip(placed[len(taken) :], points)]


def _badges(layer: QgsVectorLayer) -> list[QgsMarkerSymbol]:
    symbols = layer.renderer().symbols(QgsRenderContext())
    inner = (part.subSymbol() for symbol in symbols for part in symbol.symbolLayers())
    return [
        symbol
        for symbol in inner
        if isinstance(symbol, QgsMarkerSymbol)
        and any(isinstance(part, QgsFontMarkerSymbolLayer) for part in symbol.symbolLayers())
    ]
