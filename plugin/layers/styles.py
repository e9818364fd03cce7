"""How each look is drawn. A style reads its table, so that the legend lists only what is there.

`beside` asks for the look of a second scenario, which must show through and next to the first.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any, Callable

from qgis.core import (
    QgsExpression,
    QgsLabelObstacleSettings,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
)
from qgis.PyQt.QtCore import QSizeF, Qt
from qgis.PyQt.QtGui import QColor

from ..common import lengths
from ..common.i18n import tr
from . import grades, palette
from .symbols import (
    Rule,
    Style,
    along,
    area,
    at_centre,
    at_middle,
    by_value,
    character,
    dot,
    equals,
    hatch,
    label,
    line,
    marker,
    numbered,
    stroke,
    text_format,
    wash,
)
from .table import Look, Table

_MOST_LISTED_ROUTES = 12  # further ones share a line of the legend
_MOST_LISTED_NAMES = 3
_MOST_MARKED_CLOSURES = 30  # more are a flood, and a sign on each would hide the map
_LABEL_LETTERS = 26  # to a line


def style_of(table: Table, beside: bool) -> Style:
    return _STYLES[table.look](table, beside)


def _ends(table: Table, beside: bool) -> Style:
    roles = table.column("role")
    signs = {
        "source": (tr("Source"), marker(dot("circle", 3.6, palette.SOURCE, rim_width=0.5))),
        "target": (tr("Target"), marker(dot("square", 3.3, palette.TARGET, rim_width=0.5))),
    }
    cases = " ".join(  # among many, the legend says it once
        f"WHEN {equals('role', role)} THEN {QgsExpression.quotedString(text)}"
        for role, (text, _) in signs.items()
        if roles.count(role) == 1
    )
    name = f"CASE {cases} END" if cases else "NULL"
    if "name" in table.fields.names():
        name = f"coalesce(nullif(\"name\", ''), {name})"
    text = text_format(9.5, bold=True)
    labels = label(_wrapped(name), text, "OrderedPositionsAroundPoint", 2.4, 10)
    return Style(by_value(table, "role", signs), labels, variant=name)


def _end_areas(table: Table, beside: bool) -> Style:
    ink = palette.INK
    limit = area(wash(palette.BOUNDARY, 0.08), stroke(palette.BOUNDARY, 0.45, "3;0.8;0.5;0.8"))
    signs = {
        "source": (tr("Source area"), area(wash(ink, 0.14), _casing(), stroke(ink, 0.5))),
        "target": (tr("Target area"), area(wash(ink, 0.05), _casing(), stroke(ink, 0.5, "3;0.8"))),
        "outside": (tr("Any way out: past this line"), limit),
    }
    rules = by_value(table, "role", signs)
    if "name" not in table.fields.names():
        return Style(rules)
    name = _wrapped('if("role" = \'outside\', NULL, "name")')
    labels = label(name, text_format(9.5, bold=True), "OutsidePolygons", 0.8, 10)
    return Style(rules, labels, is_obstacle=False)


def _holes(table: Table, beside: bool) -> Style:
    return _disasters(tr("Disaster"), "hole", table, beside)


def _ranked_holes(table: Table, beside: bool) -> Style:
    return _disasters(tr("Disaster, with its rank"), "rank", table, beside)


def _disasters(text: str, number: str, table: Table, beside: bool) -> Style:
    """Each carries its number, since in a heap its label may stand off or find no room.

    The label names the first road that it cuts, or two of them if there are few disasters.
    """
    colour, name = palette.HOLE, numbered(tr("Disaster {number}"), number)
    if beside:
        symbol = area(hatch(colour, rising=False), stroke(colour, 0.5, "0.6;0.6"))
    else:
        figures = character("1", 2.5, palette.PAPER)
        key = figures.Property.PropertyCharacter
        figures.setDataDefinedProperty(key, QgsProperty.fromField(number))
        centre = at_centre(marker(dot("circle", 3.3, colour, rim_width=0.25), figures))
        symbol = area(wash(colour, 0.2), hatch(colour), stroke(colour, 0.55), centre)
        centre.setRenderingPass(1)
    if "label" in table.fields.names():
        # A wide label would have to stand far off, or run off the screen.
        name += " || coalesce(': ' || nullif(replace(\"label\", ' (', '\\n('), ''), '')"
    if "roads" in table.fields.names():
        last = int(len(table.rows) <= 2 and number == "hole")
        first = f"array_slice(string_to_array(\"roads\", ', '), 0, {last})"
        lines = f"array_to_string(array_foreach({first}, {_wrapped('@element')}), '\\n')"
        name += f" || coalesce('\\n' || nullif({lines}, ''), '')"
    labels = label(name, text_format(8, colour, bold=True), "OutsidePolygons", 0.8, 9)
    return Style([Rule(text, symbol)], _keeping_others_out(labels, 2), variant=name)


def _paths(table: Table, beside: bool) -> Style:
    routes = list(zip(table.column("path"), table.column("length_m")))
    colours = ", ".join(f"'{palette.route_colour(n)}'" for n in range(1, len(routes) + 1))
    colour = QgsProperty.fromExpression(f'array_get(array({colours}), "path" - 1)')
    rules = []
    for number, length in routes[:_MOST_LISTED_ROUTES]:
        text = tr("Route {number}: {length}").format(number=number, length=lengths.measured(length))
        symbol = _route(palette.route_colour(number), beside)
        rules.append(Rule(text, symbol, equals("path", number)))
    if len(routes) > _MOST_LISTED_ROUTES:
        symbol = _route(palette.QUIET_INK, beside)
        top = symbol.symbolLayer(symbol.symbolLayerCount() - 1)
        top.setDataDefinedProperty(top.Property.PropertyStrokeColor, colour)
        text = tr("Further routes, to number {count}").format(count=len(routes))
        rules.append(Rule(text, symbol, f'"path" > {_MOST_LISTED_ROUTES}'))
    return Style(rules, _shield(colour))


def _protection(table: Table, beside: bool) -> Style:
    green, grey = palette.PROTECTION, palette.QUIET_INK
    dashes, opacity = ("0.6;0.6", 0.05) if beside else ("2.2;1.1", 0.13)
    signs = {
        ("end",): (
            tr("Protection radius (no disaster is centred within)"),
            area(wash(grey, opacity / 2), stroke(grey, 0.3, dashes)),
        ),
        ("disk", "ground"): (
            tr("Protected (no disaster is centred within)"),
            area(wash(green, opacity), _casing(), stroke(green, 0.5, dashes)),
        ),
        ("safe",): (
            tr("No disaster reaches roads within"),
            area(wash(green, opacity / 2), stroke(green, 0.25, "0.4;0.6")),
        ),
    }
    present = list(zip(table.column("kind"), table.column("name")))
    rules = [
        Rule(_named(text, names), symbol, " OR ".join(equals("kind", kind) for kind in kinds))
        for kinds, (text, symbol) in signs.items()
        if (names := [name for kind, name in present if kind in kinds])
    ]
    labels = _keeping_others_out(_names(table, green, _wrapped('"name"')), 1.7)
    is_own = QgsProperty.fromExpression("\"kind\" IN ('disk', 'ground')")  # the ends lie in theirs
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.IsObstacle, is_own)
    return Style(rules, labels)


def _protected_lines(table: Table, beside: bool) -> Style:
    symbol = line(*_sleeve(palette.PROTECTION, "#cfe6df"))
    return _named_style(tr("Protected road"), symbol, table, palette.PROTECTION)


def _added_roads(table: Table, beside: bool) -> Style:
    symbol = _new_road(palette.NEW_ROAD, "#d6eef6")
    return _named_style(tr("New road"), symbol, table, palette.NEW_ROAD)


def _closed_roads(table: Table, beside: bool) -> Style:
    ink, paper = palette.INK, palette.PAPER
    if len(table.rows) > _MOST_MARKED_CLOSURES:
        return Style([Rule(tr("Closed roads"), line(stroke(ink, 0.4, "0.8;0.5")))])
    sign = marker(dot("circle", 3.4, ink, rim_width=0.3), dot("cross2", 1.5, paper, paper, 0.45))
    cross = along("centralpoint", sign, 2)
    is_first = QgsProperty.fromExpression("coalesce(@geometry_part_num, 1) = 1")
    cross.setDataDefinedProperty(cross.Property.PropertyLayerEnabled, is_first)
    symbol = line(stroke(paper, 1.3), stroke(ink, 0.8, "0.8;0.5", level=1), cross)
    return _named_style(tr("Closed road"), symbol, table, ink)


def _closed_areas(table: Table, beside: bool) -> Style:
    symbol = area(wash("#5b7fa3", 0.28), stroke(palette.INK, 0.2, "0.8;0.5"))
    return _named_style(tr("Roads closed within"), symbol, table, palette.INK)


def _hazard(table: Table, beside: bool) -> Style:
    """With no rim, since a hazard map is often a patchwork of adjoining polygons."""
    text = tr("Hazard zone (disasters are centred only here)")
    return Style([Rule(text, area(wash(palette.HAZARD, 0.1 if beside else 0.22)))])


def _weak_zones(table: Table, beside: bool) -> Style:
    fill = wash(palette.WEAK_ZONE, 0.2 if beside else 0.35)
    text = tr("Weak zone: a disaster centred here can be among the fewest that cut")
    return Style([Rule(text, area(fill, stroke(palette.WEAK_ZONE_RIM, 0.35)))])


def _suggested(table: Table, beside: bool) -> Style:
    colour = palette.SUGGESTION
    name = numbered(tr("Suggestion {number}"), "rank")
    symbol = _proposed_area() if table.dimension else marker(dot("diamond", 4.5, colour))
    return Style([Rule(tr("Suggested protection"), symbol)], _names(table, colour, name))


def _works(table: Table, beside: bool) -> Style:
    colour, pale = palette.SUGGESTION, "#e3d5f0"
    if table.dimension == 2:
        text = tr("Area to protect (no disaster is centred within)")
        return _named_style(text, _proposed_area(), table, colour)
    kinds, rules = set(table.column("kind")), []
    if kinds - {"build"}:
        rules.append(Rule(tr("Road to protect"), line(*_sleeve(colour, pale)), "ELSE"))
    if "build" in kinds:
        rules.append(Rule(tr("Road to build"), _new_road(colour, pale), equals("kind", "build")))
    return Style(rules, _names(table, colour, priority=10))  # the works are the news


def _roads_at_risk(table: Table, beside: bool) -> Style:
    kinds, rules = set(zip(table.column("state"), table.column("rank"))), []
    ranks = {rank for state, rank in kinds if state not in ("no_route", "struck")}
    if ranks - {None}:
        symbol = line(stroke(palette.PAPER, 1.1, level=2), stroke(palette.CUTS[0], 0.7, level=3))
        rules.append(Rule(tr("Road cut off by a numbered disaster"), symbol, '"rank" IS NOT NULL'))
    if None in ranks:  # its edge tells it from a road layer that happens to be orange
        symbol = line(stroke(palette.CUTS[0], 0.65), stroke(palette.AT_RISK, 0.4, level=1))
        rules.append(Rule(tr("Road that one disaster can cut off"), symbol, "ELSE"))
    if ("struck", None) in kinds:
        symbol, text = line(stroke(palette.STRUCK, 0.5)), tr("Cut off too, but too near to count")
        rules.append(Rule(text, symbol, equals("state", "struck")))
    if ("no_route", None) in kinds:
        symbol = line(stroke(palette.INK, 0.45))
        rules.append(Rule(tr("Road with no route even now"), symbol, equals("state", "no_route")))
    return Style(rules)


def _pieces(table: Table, beside: bool) -> Style:
    """The main network is off, since it would cover the routes."""
    main = Rule(tr("Main network"), line(stroke("#8794a1", 0.25)), '"piece" = 1', is_on=False)
    apart = line(stroke(palette.PAPER, 1.4), stroke(palette.FAULT, 0.7, level=1))
    rest = Rule(tr("Not joined to the main network"), apart, '"piece" > 1')
    return Style([main, rest] if 1 in table.column("piece") else [rest])


def _near_misses(table: Table, beside: bool) -> Style:
    """A ring round each, as the gap itself is far too short to see."""
    ring = along("firstvertex", marker(dot("circle", 3.6, palette.CLEAR, palette.FAULT, 0.55)))
    symbol = line(stroke(palette.FAULT, 0.5), ring)
    return Style([Rule(tr("A road ends just short of another"), symbol)])


def _crossings(table: Table, beside: bool) -> Style:
    symbol = marker(dot("cross2", 2, palette.FAULT, palette.FAULT, 0.55))
    return Style([Rule(tr("Roads cross here but do not meet"), symbol)])


def _left_out(table: Table, beside: bool) -> Style:
    colours = itertools.cycle((palette.FAULT, *palette.ROUTES))
    reasons = zip(dict.fromkeys(table.column("reason")), colours)
    signs = {why: (str(why), line(stroke(colour, 0.4, "1.2;0.6"))) for why, colour in reasons}
    return Style(by_value(table, "reason", signs))


def _roads(table: Table, beside: bool) -> Style:
    """The denser the roads, the finer the line, or they would merge into a grey mass."""
    density = max([*table.column("density"), 0.1])
    width = min(max(0.11 / density, 0.06), 0.28)
    minor = line(stroke(palette.ROAD, width))
    main = line(stroke(palette.MAIN_ROAD, 0.08 + 1.7 * width, level=1))
    return Style([Rule(tr("Main road"), main, '"main"'), Rule(tr("Road"), minor, "ELSE")])


def _plain(table: Table, beside: bool) -> Style:
    colour = palette.SELECTION if table.look is Look.SELECTION else palette.ASIDE
    symbols = (
        marker(dot("circle", 2.6, colour, rim_width=0.3)),
        line(stroke(colour, 0.8)),
        area(wash(colour, 0.2), stroke(colour, 0.4)),
    )
    return Style([Rule(table.title, symbols[table.dimension])], _names(table, colour))


def _casing() -> QgsSymbolLayer:
    """Lifts a dashed rim off dense roads."""
    return stroke(palette.PAPER, 0.9)


def _proposed_area() -> QgsSymbol:
    colour = palette.SUGGESTION
    return area(wash(colour, 0.1), _casing(), stroke(colour, 0.6, "3;0.9;0.6;0.9"))


def _sleeve(rim: str, fill: str) -> list[QgsSymbolLayer]:
    """Wide enough to show on both sides of a route."""
    layers = [stroke(rim, 3.2), stroke(fill, 2.4, level=1)]
    for layer in layers:
        layer.setPenCapStyle(Qt.PenCapStyle.FlatCap)
    return layers


def _new_road(rim: str, fill: str) -> QgsSymbol:
    """A sleeve, with a ring at each place where it joins the roads."""
    joins = ("firstvertex", "lastvertex")
    rings = [along(at, marker(dot("circle", 3.4, palette.PAPER, rim, 0.55)), 2) for at in joins]
    return line(*_sleeve(rim, fill), *rings)


def _route(colour: str, beside: bool) -> QgsLineSymbol:
    if beside:
        return line(stroke(colour, 0.7, "1.4;0.8", offset=1.1))
    edge = QColor(colour).darker(180).name()  # in greyscale, a light route would pass for a road
    return line(
        stroke(palette.PAPER, 1.6), stroke(edge, 1.1, level=1), stroke(colour, 0.75, level=2)
    )


def _shield(colour: QgsProperty) -> QgsPalLayerSettings:
    """The route's number on a shield, as on a road map."""
    shield = QgsTextBackgroundSettings()
    shield.setEnabled(True)
    shield.setType(QgsTextBackgroundSettings.ShapeType.ShapeCircle)
    shield.setSizeType(QgsTextBackgroundSettings.SizeType.SizeFixed)
    shield.setSize(QSizeF(3.8, 3.8))
    shield.setFillColor(QColor(palette.PAPER))
    shield.setStrokeWidth(0.5)
    room = "'\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}'"  # QGIS keeps labels off the text alone
    settings = label(f'{room} || "path" || {room}', text_format(7), "Horizontal", priority=4)
    text = text_format(7, bold=True)
    text.setBackground(shield)
    settings.setFormat(text)
    settings.lineSettings().setLineAnchorPercent(0.3)
    stroke_colour = QgsPalLayerSettings.Property.ShapeStrokeColor
    settings.dataDefinedProperties().setProperty(stroke_colour, colour)
    return settings


def _named_style(kind: str, symbol: QgsSymbol, table: Table, colour: str) -> Style:
    return Style([Rule(_named(kind, table.column("name")), symbol)], _names(table, colour))


def _named(kind: str, names: Iterable[Any]) -> str:
    """A line of the legend, with the first few names."""
    known = list(map(str, dict.fromkeys(filter(None, names))))
    listed, more = ", ".join(known[:_MOST_LISTED_NAMES]), len(known) - _MOST_LISTED_NAMES
    if more > 0:
        listed = tr("{names} and {count} more").format(names=listed, count=more)
    return tr("{kind}: {names}").format(kind=kind, names=listed) if listed else kind


def _names(
    table: Table, colour: str, name: str = "", priority: int = 8
) -> QgsPalLayerSettings | None:
    """Labels beside the features, from an expression or else the field `name`."""
    if not name and "name" not in table.fields.names():
        return None
    text, name = text_format(8, colour, bold=True), name or _wrapped('"name"')
    if table.dimension == 2:
        return label(name, text, "OutsidePolygons", 0.8, priority)
    labels = label(name, text, "AroundPoint", 2.5, priority)
    if table.dimension == 1:
        at_middle(labels)
    return labels


def _keeping_others_out(labels: QgsPalLayerSettings, weight: float) -> QgsPalLayerSettings:
    """A label of a priority below five times the weight is never set in these polygons."""
    labels.obstacleSettings().setType(QgsLabelObstacleSettings.ObstacleType.PolygonWhole)
    labels.obstacleSettings().setFactor(weight)
    return labels


def _wrapped(expression: str) -> str:
    return f"wordwrap(left({expression}, {3 * _LABEL_LETTERS}), {_LABEL_LETTERS})"


_STYLES: dict[Look, Callable[[Table, bool], Style]] = {
    Look.ENDS: _ends,
    Look.PLAIN: _plain,
    Look.SUGGESTED_CENTRES: _suggested,
    Look.NEAR_MISSES: _near_misses,
    Look.CROSSINGS: _crossings,
    Look.PIECES: _pieces,
    Look.LEFT_OUT: _left_out,
    Look.WEAK_ZONES: _weak_zones,
    Look.RANKED_HOLES: _ranked_holes,
    Look.HOLES: _holes,
    Look.SELECTION: _plain,
    Look.CLOSED_ROADS: _closed_roads,
    Look.PATHS: _paths,
    Look.ADDED_ROADS: _added_roads,
    Look.WORKS: _works,
    Look.WORK_AREAS: _works,
    Look.SUGGESTED_DISKS: _suggested,
    Look.PROTECTED_LINES: _protected_lines,
    Look.TARGETS: grades.by_cut,
    Look.ROADS_AT_RISK: _roads_at_risk,
    Look.PLACES_AT_RISK: grades.by_state,
    Look.PROTECTION: _protection,
    Look.END_AREAS: _end_areas,
    Look.CLOSED_AREAS: _closed_areas,
    Look.HAZARD: _hazard,
    Look.ROADS: _roads,
}
