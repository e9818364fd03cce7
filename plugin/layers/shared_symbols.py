"""Symbols and labels that the styles of several analyses share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsLabelObstacleSettings,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

from ..common.i18n import tr
from ..common.notes import few
from ..common.road_numbers import titled_in_label
from . import palette
from .symbols import (
    SCALE_VARIABLE,
    Rule,
    Symbology,
    along,
    area,
    at_centre,
    at_middle,
    character,
    dot,
    hatch,
    label,
    line,
    locked,
    marker,
    obstacle,
    stroke,
    text_format,
    translucent_fill,
)
from .table import Table, Trait

OWN_NAME = "name"  # the field that a layer of disasters gets once the user names one
BADGE, RANK_BADGE = 3.6, 5.0  # millimetres across

_OWN_NAME = f"nullif(attribute($currentfeature, '{OWN_NAME}'), '')"  # the field may be missing
_LABEL_LETTERS = 22  # to a line
_NARROW_LETTERS = 17
_MOST_RANKED = 10
_ALWAYS_NAMED = 5  # so few have their labels even where those must cover something
_MOST_NAMED = 6  # more names are a crowd, in which none is read


def disasters(
    text: str,
    number: str,
    table: Table,
    beside: bool,
    is_listed: bool = False,
    colour: str = palette.HOLE,
    after: int | None = None,
    known_by: str = "",
    badges: int = _MOST_RANKED // 2,
) -> Symbology:
    """Each carries its number on a badge, and the first lies on top.

    Ranked ones are the whole finding, and so larger. Of very many, only the worst have `badges`.
    Those that are listed apart, `after` so many others, carry the letter in their field `mark`.
    `known_by` is a field that names them better than their roads do.
    """
    is_ranked, count = number == "rank", len(table.rows)
    size = RANK_BADGE if is_ranked else BADGE if count < 10 else BADGE + 0.6
    if beside:
        symbol = area(hatch(colour, rising=False), stroke(colour, 0.5, "0.6;0.6"))
    else:
        field, sample = (number, "1") if after is None else ("mark", "A")
        centre = at_centre(badge(field, colour, size, palette.PAPER, sample))
        symbol = area(translucent_fill(colour, 0.2), hatch(colour), stroke(colour, 0.55), centre)
        centre.setRenderingPass(2)
    name = _disaster_name(number, table, is_listed, known_by)
    face = text_format(9.5 if is_ranked else 8.5, colour, bold=True)
    labels = keeping_others_out(label(name, face, "OutsidePolygons", 0.7, 9), 2)
    clear_of_badge(labels, table, size)
    labels.displayAll = count <= _ALWAYS_NAMED
    if not is_ranked:  # on a small map a road's name would hide much of a route
        gives_way = f"{_OWN_NAME} IS NULL AND @{SCALE_VARIABLE} < 1"
        priority = QgsProperty.fromExpression(f"if({gives_way}, 6, 9)")
        labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    rules, badged = [Rule(text, symbol)], count
    if is_ranked and count > max(_MOST_RANKED, badges):
        badged = badges
        is_worst = f'"{number}" <= {badged + (after or 0)}'
        speck = at_centre(marker(dot("circle", 1.2, colour, rim_width=0.12)))
        speck.setRenderingPass(1)
        rest = Rule(tr("Lower ranks"), area(stroke(colour, 0.2), speck), f"NOT {is_worst}")
        rules = [Rule(text, symbol, is_worst), rest]
        only_obstacles(labels, is_worst)
    return Symbology(rules, labels, first_on_top=number, badged=badged)


def only_obstacles(labels: QgsPalLayerSettings, where: str) -> None:
    """Labels may cover the other features."""
    key = QgsPalLayerSettings.Property.IsObstacle
    labels.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(where))


def _disaster_name(number: str, table: Table, is_listed: bool, known_by: str) -> str:
    """The user's name for it, or its first road. Of ranked ones, the worst says what it does."""
    fields, road = table.fields.names(), "NULL"
    if "roads" in fields:
        road = '"roads"' if is_listed else "array_first(string_to_array(\"roads\", ', '))"
    if known_by in fields:
        road = f"coalesce(nullif(\"{known_by}\", ''), {road})"
    if "label" in fields:
        road = f'if("{number}" = 1, {road}, NULL)'
    elif len(table.rows) > _MOST_NAMED:
        road = "NULL"
    name = f"coalesce({wrapped(_OWN_NAME)}, {narrow(road)})"
    if "label" not in fields:
        return name
    amount = f'if("{number}" = 1, "label", NULL)'
    return f"trim(concat({name}, '\\n', {amount}))"


def badge(number: str, colour: str, size: float, ink: str, sample: str = "1") -> QgsMarkerSymbol:
    """The value of a field on a disk. A legend shows the `sample`."""
    figures = character(sample, 3.4 if size >= RANK_BADGE else 2.6, ink)
    key = figures.Property.PropertyCharacter
    figures.setDataDefinedProperty(key, QgsProperty.fromField(number))
    return marker(dot("circle", size, colour, rim_width=0.25), figures)


def clear_of_badge(labels: QgsPalLayerSettings, table: Table, size: float) -> None:
    """A feature may be smaller on the page than the badge at its centre. Labels keep off both."""
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    units = QgsUnitTypes.fromUnitToUnitFactor(metres, table.crs.mapUnits())
    radius = f"{size / 2000 * units} * @map_scale * coalesce(@{SCALE_VARIABLE}, 1)"
    if table.dimension == 2:
        both = f"combine($geometry, buffer(centroid($geometry), {radius}))"
        labels.geometryGenerator = f"convex_hull({both})"
    else:
        first = "coalesce(geometry_n($geometry, 1), $geometry)"
        middle = f"line_interpolate_point({first}, length({first}) / 2)"
        labels.geometryGenerator = f"buffer({middle}, {radius})"
    labels.geometryGeneratorType = QgsWkbTypes.GeometryType.PolygonGeometry
    labels.geometryGeneratorEnabled = True


def once(sign: QgsMarkerSymbol, level: int = 0, where: str = "TRUE") -> QgsSymbolLayer:
    """The sign at the middle of a feature's first line, and not of each carriageway."""
    layer = along("centralpoint", sign, level)
    is_first = QgsProperty.fromExpression(f"{where} AND coalesce(@geometry_part_num, 1) = 1")
    layer.setDataDefinedProperty(layer.Property.PropertyLayerEnabled, is_first)
    return layer


def casing() -> QgsSymbolLayer:
    """Lifts a dashed rim off dense roads."""
    return locked(stroke(palette.PAPER, 0.9))


def proposed_area() -> QgsSymbol:
    colour = palette.SUGGESTION
    return area(
        translucent_fill(colour, 0.25), locked(stroke(palette.PAPER, 1.5)), stroke(colour, 0.9)
    )


def sleeve(rim: str, fill: str) -> list[QgsSymbolLayer]:
    """Wide enough to show on both sides of a route."""
    layers = [stroke(rim, 3.2), stroke(fill, 2.4, level=1)]
    for layer in layers:
        layer.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    return layers


def new_road(rim: str, fill: str) -> QgsSymbol:
    """A sleeve, with a ring at each place where it joins the roads."""
    joins = ("firstvertex", "lastvertex")
    rings = [along(at, marker(dot("circle", 3.4, palette.PAPER, rim, 0.55)), 2) for at in joins]
    return line(*sleeve(rim, fill), *rings)


def named_symbology(kind: str, symbol: QgsSymbol, table: Table, colour: str) -> Symbology:
    """The names are on the map, so a printed legend leaves them out."""
    rule = Rule(with_names(kind, table.column("name")), symbol, printed=kind)
    labels = name_labels(table, colour)
    return Symbology([rule], labels)


def with_names(kind: str, names: Iterable[Any]) -> str:
    """A line of the legend, with the first few names."""
    listed = few(map(str, dict.fromkeys(filter(None, names))))
    return tr("{kind}: {names}").format(kind=kind, names=listed) if listed else kind


def name_labels(
    table: Table, colour: str, name: str = "", priority: int = 8
) -> QgsPalLayerSettings:
    """Labels beside the features, from an expression, or from the field `name` if there are few."""
    if not name and not 0 < sum(map(bool, table.column("name"))) <= _MOST_NAMED:
        return obstacle()
    points = 9.5 if table.style.has(Trait.WORKS) else 8  # the works are the news
    text, name = text_format(points, colour, bold=True), name or wrapped('"name"')
    if table.dimension == 2:
        return label(name, text, "OutsidePolygons", 0.8, priority)
    labels = label(name, text, "AroundPoint", 2.5, priority)
    if table.dimension == 1:
        at_middle(labels)
    return labels


def keeping_others_out(labels: QgsPalLayerSettings, weight: float) -> QgsPalLayerSettings:
    """A label of a priority below five times the weight is never set in these polygons."""
    labels.obstacleSettings().setType(QgsLabelObstacleSettings.ObstacleType.PolygonWhole)
    labels.obstacleSettings().setFactor(weight)
    return labels


def wrapped(expression: str) -> str:
    return f"wordwrap(left({titled_in_label(expression)}, {3 * _LABEL_LETTERS}), {_LABEL_LETTERS})"


def narrow(expression: str) -> str:
    """In short lines, which may end at a hyphen too. Such a label finds room between routes."""
    joint = "\N{ZERO WIDTH SPACE}"
    text = f"replace(left({titled_in_label(expression)}, {3 * _LABEL_LETTERS}), '-', '-{joint}')"
    return f"replace(wordwrap({text}, {_NARROW_LETTERS}), '{joint}', '')"
