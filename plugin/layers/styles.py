"""The styles that any answer can have: a scenario's own items, routes and disasters.

An analysis declares its others itself. A style reads its table, so that the legend lists only what
is there. `beside` asks for the look of a second scenario, which must show through the first.
"""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsMapLayer,
)

from ..common.i18n import tr
from ..common.road_numbers import titled
from . import palette
from .routes import routes
from .shared_symbols import (
    casing,
    clear_of_badge,
    disasters,
    keeping_others_out,
    name_labels,
    named_symbology,
    narrow,
    new_road,
    once,
    only_obstacles,
    wrapped,
)
from .symbols import (
    Rule,
    Symbology,
    area,
    by_value,
    dot,
    equals,
    label,
    line,
    marker,
    stroke,
    text_format,
    translucent_fill,
)
from .table import STYLE_KEY, Style, Table, Trait

_MANY_BRIDGES = 30
_RING = 8.0  # millimetres across
_SPECK = 0.03  # of a map's height
_STREET_SCALE = 15_000  # from which on a crowd has room for its names
MOST_NAMED_ENDS = 5  # of one kind
_MOST_MARKED_CLOSURES = 30  # more are a flood, and a sign on each would hide the map
_MOST_INKED_CLOSURES = 200  # lines. More would merge into black


def style_of(layer: QgsMapLayer) -> Style:
    """Of a result layer."""
    return Style.known.get(layer.customProperty(STYLE_KEY) or "", PLAIN)


def _ends(table: Table, beside: bool) -> Symbology:
    """A few are large and named. The more there are of a kind, the smaller they are."""
    roles, rules, cases, sizes = table.column("role"), [], [], []
    for role, text, shape, size in (
        ("source", tr("Source"), "circle", 3.6),
        ("target", tr("Target"), "square", 3.3),
    ):
        count = roles.count(role)
        if count > MOST_NAMED_ENDS:
            sizes.append(max(round(4.2 / count**0.25, 1), 0.8))
            sign = dot(shape, sizes[-1], palette.PAPER, palette.MANY_ENDS, sizes[-1] / 4.5)
        elif count:
            sign = dot(shape, size, palette.INK, rim_width=0.5)
            name = "nullif(\"name\", '')" if "name" in table.fields.names() else "NULL"
            usual = QgsExpression.quotedString(text) if count == 1 else "NULL"
            cases.append(f"WHEN {equals('role', role)} THEN coalesce({name}, {usual})")
        if count:
            rules.append(Rule(text, marker(sign), equals("role", role)))
    if not cases:
        return Symbology(rules, variant=str(sizes))
    name, text_style = f"CASE {' '.join(cases)} END", text_format(9, bold=True)
    labels = label(wrapped(name), text_style, "OrderedPositionsAroundPoint", 2.4, 9)
    return Symbology(rules, labels, variant=str(sizes))


def _ways_out(table: Table, beside: bool) -> Symbology:
    """Their names give way to all others. Of one road's several, only the first has a label."""
    is_crowd = len(table.rows) > MOST_NAMED_ENDS
    sign = marker(dot("diamond", 2.4 if is_crowd else 3.4, palette.BOUNDARY, rim_width=0.25))
    name = wrapped('if("name" LIKE \'% (_)\', NULL, "name")')
    labels = label(name, text_format(7, palette.BOUNDARY), "AroundPoint", 1.8, 2)
    labels.scaleVisibility, labels.minimumScale = is_crowd, _STREET_SCALE
    return Symbology([Rule(tr("Exit from the area"), sign)], labels, variant=str(is_crowd))


def _end_areas(table: Table, beside: bool) -> Symbology:
    ink = palette.INK
    limit = area(casing(), stroke(palette.BOUNDARY, 0.5, "3;0.8;0.5;0.8"))
    signs = {
        "source": (
            tr("Source area"),
            area(translucent_fill(ink, 0.14), casing(), stroke(ink, 0.5)),
        ),
        "target": (
            tr("Target area"),
            area(translucent_fill(ink, 0.05), casing(), stroke(ink, 0.5, "3;0.8")),
        ),
        "outside": (tr("Boundary"), limit),
        "main_roads": (tr("Main road"), area(stroke(palette.BOUNDARY, 0.4))),
    }
    rules = by_value(table, "role", signs)
    if "name" not in table.fields.names() or len(table.rows) > MOST_NAMED_ENDS:
        return Symbology(rules)
    name = wrapped("if(\"role\" IN ('outside', 'main_roads'), NULL, \"name\")")
    labels = label(name, text_format(9, bold=True), "OutsidePolygons", 0.8, 9)
    return Symbology(rules, labels, is_obstacle=False)


def _holes(table: Table, beside: bool) -> Symbology:
    if table.rows and not any(table.column("radius_m")) and "radius_m" in table.fields.names():
        return disasters(tr("Failure"), "hole", table, beside, is_listed=True)
    return disasters(tr("Disaster"), "hole", table, beside)


def _protection(table: Table, beside: bool) -> Symbology:
    """Green is for works. The rings round the ends are only an assumption, and so grey."""
    green, grey, kinds = palette.PROTECTION, palette.QUIET_INK, table.column("kind")
    dashes, opacity = ("0.6;0.6", 0.04) if beside else ("1.8;0.9", 0.1)
    is_crowd, rules = kinds.count("end") > MOST_NAMED_ENDS, []
    if not {"disk", "ground"}.isdisjoint(kinds):
        symbol = area(translucent_fill(green, opacity), stroke(green, 0.35, dashes))
        rules.append(Rule(tr("Protection"), symbol, "\"kind\" IN ('disk', 'ground')"))
    if "end" in kinds:
        rim = () if is_crowd else (stroke(grey, 0.25, dashes),)
        symbol = area(translucent_fill(grey, 0.6 * opacity), *rim)
        printed = "" if is_crowd and _are_specks(table) else None
        text = tr("No disaster centred here")
        rules.append(Rule(text, symbol, equals("kind", "end"), printed=printed))
    if "safe" in kinds:
        symbol, text = area(stroke(green, 0.25, "0.4;0.6")), tr("Beyond any disaster's reach")
        rules.append(Rule(text, symbol, equals("kind", "safe"), is_on=False))
    labels = keeping_others_out(name_labels(table, green), 1)
    only_obstacles(labels, "\"kind\" IN ('disk', 'ground')")  # the ends lie in theirs
    return Symbology(rules, labels, variant=str(is_crowd))


def _are_specks(table: Table) -> bool:
    """Whether on a map of them all, each would hardly show round the sign of its end."""
    widest = max((shape.boundingBox().height() for shape, _ in table.rows if shape), default=0)
    return bool(widest < _SPECK * table.extent().height())


def _protected_lines(table: Table, beside: bool) -> Symbology:
    """They lie over the routes. A few have names, and rings that show round an end's sign too."""
    green, is_few = palette.PROTECTION, len(table.rows) <= MOST_NAMED_ENDS
    layers = [
        stroke(palette.PAPER, 2.4 if is_few else 1.4),
        stroke(green, 1.6 if is_few else 0.9, level=1),
    ]
    if is_few:
        rings = (
            dot("circle", _RING, palette.CLEAR, colour, width)
            for colour, width in ((palette.PAPER, 1.7), (green, 0.9))
        )
        layers.append(once(marker(*rings), 2, '"name" IS NOT NULL'))
    named = named_symbology(tr("Protected road"), line(*layers), table, green)
    if not is_few:
        return named
    face = text_format(9.5, green, bold=True)
    labels = label(narrow('"name"'), face, "OutsidePolygons", 0.7, 9)
    clear_of_badge(labels, table, _RING + 1)
    labels.displayAll = True
    if len(names := table.column("name")) == 1 and names[0]:  # its label may find no room
        printed = tr("Protected: {name}").format(name=titled(names[0]))
        named = named._replace(rules=[rule._replace(printed=printed) for rule in named.rules])
    return named._replace(labels=labels, variant="rings")


def _added_roads(table: Table, beside: bool) -> Symbology:
    symbol = new_road(palette.NEW_ROAD, "#d6eef6")
    return named_symbology(tr("New road"), symbol, table, palette.NEW_ROAD)


def _closed_roads(table: Table, beside: bool) -> Symbology:
    ink, paper = palette.INK, palette.PAPER
    lines = sum(shape.constGet().partCount() for shape, _ in table.rows if shape)
    if lines > _MOST_INKED_CLOSURES:
        symbol = line(stroke(palette.QUIET_INK, 0.15, "0.6;0.4"))
        return Symbology([Rule(tr("Closed roads"), symbol)], variant="fine")
    if len(table.rows) > _MOST_MARKED_CLOSURES:
        return Symbology([Rule(tr("Closed roads"), line(stroke(ink, 0.4, "0.8;0.5")))])
    sign = marker(dot("circle", 3.4, ink, rim_width=0.3), dot("cross2", 1.5, paper, paper, 0.45))
    symbol = line(stroke(paper, 1.3), stroke(ink, 0.8, "0.8;0.5", level=1), once(sign, 2))
    return named_symbology(tr("Closed road"), symbol, table, ink)


def _closed_areas(table: Table, beside: bool) -> Symbology:
    symbol = area(translucent_fill("#5b7fa3", 0.28), stroke(palette.INK, 0.2, "0.8;0.5"))
    named = named_symbology(tr("Closed area"), symbol, table, palette.INK)
    return named._replace(is_obstacle=False)


def _floods(table: Table, beside: bool) -> Symbology:
    """With no rim: that of a raster is all steps."""
    return Symbology([Rule(tr("Flood"), area(translucent_fill(palette.FLOODED, 0.24)))])


def _flooded_roads(table: Table, beside: bool) -> Symbology:
    """Faint, since they may be most of a town's."""
    symbol = line(stroke(palette.FLOODED_ROAD, 0.18))
    return Symbology([Rule(tr("Flooded road"), symbol, printed="" if table.is_further else None)])


def _hazard(table: Table, beside: bool) -> Symbology:
    """With no rim, since a hazard map is often a patchwork of adjoining polygons."""
    symbol = area(translucent_fill(palette.HAZARD, 0.1 if beside else 0.18))
    return Symbology([Rule(tr("Hazard zone"), symbol)])


def _bridges(table: Table, beside: bool) -> Symbology:
    """Round caps keep one visible that is far shorter than the line is wide.

    A city's many are only a darker stretch of road, which needs no line in a printed legend.
    """
    many = len(table.rows) > _MANY_BRIDGES
    width, rules = 0.3 if many else 0.7, []
    signs = [(tr("Bridge"), ("bridge", "road"), ""), (tr("Tunnel"), ("tunnel",), "0.6;0.4")]
    for text, kinds, dashes in signs:
        if not set(kinds).isdisjoint(table.column("kind")):
            symbol = line(stroke(palette.MANY_BRIDGES if many else palette.BRIDGE, width, dashes))
            where = " OR ".join(equals("kind", kind) for kind in kinds)
            rules.append(
                Rule(text, symbol, where, printed="" if many or table.is_further else None)
            )
    return Symbology(rules, variant=str(many))


def _fallible(table: Table, beside: bool) -> Symbology:
    """Each has a dot, since on a map of a town most are too short to see."""
    size = 1.4 if len(table.rows) > _MANY_BRIDGES else 2.2
    sign = marker(dot("circle", size, palette.HOLE, rim_width=0.15))
    symbol = line(stroke(palette.HOLE, size / 3), once(sign))
    return Symbology([Rule(tr("Bridge or tunnel"), symbol)], variant=str(size))


def _roads(table: Table, beside: bool) -> Symbology:
    """The denser the roads, the finer the line, or they would merge into a grey mass."""
    density = max([*table.column("density"), 0.1])
    width = min(max(0.11 / density, 0.06), 0.28)
    minor = line(stroke(palette.ROAD, width))
    main = line(stroke(palette.MAIN_ROAD, 0.08 + 1.7 * width, level=1))
    return Symbology([Rule(tr("Main road"), main, '"main"'), Rule(tr("Road"), minor, "ELSE")])


def _water(table: Table, beside: bool) -> Symbology:
    lake = area(translucent_fill(palette.WATER), stroke(palette.SHORE, 0.12))
    symbol = lake if table.dimension == 2 else line(stroke(palette.SHORE, 0.3))
    return Symbology([Rule(tr("Water"), symbol)])


def _plain(table: Table, beside: bool) -> Symbology:
    colour = palette.SELECTION if table.style is SELECTION else palette.ASIDE
    symbols = (
        marker(dot("circle", 2.6, colour, rim_width=0.3)),
        line(stroke(colour, 0.8)),
        area(translucent_fill(colour, 0.2), stroke(colour, 0.4)),
    )
    labels = name_labels(table, colour, priority=3)
    rule = Rule(table.title, symbols[table.dimension])
    return Symbology([rule], labels)


# Beside each are the fields that it reads. [These] are optional.
# Points: role (source or target), [name]
ENDS = Style("ends", tr("Source and target"), 82, _ends, Trait.GIVEN)
# Points: name
WAYS_OUT = Style("ways_out", tr("Ways out"), 85, _ways_out, Trait.BACKGROUND)
# hole, roads
HOLES = Style("holes", tr("Disasters"), 80, _holes, Trait.DISASTERS)
SELECTION = Style("selection", tr("Cut off by this disaster"), 90, _plain)
# name
CLOSED_ROADS = Style("closed_roads", tr("Closed roads"), 100, _closed_roads, Trait.GIVEN)
# path, length_m
PATHS = Style("paths", tr("Routes"), 110, routes, Trait.OPEN_LEGEND)
# name
ADDED_ROADS = Style("added_roads", tr("New roads"), 120, _added_roads, Trait.GIVEN)
PROTECTED_LINES = Style(
    "protected_lines", tr("Protected roads"), 105, _protected_lines, Trait.GIVEN
)
# Anything, under the table's title: [name]
PLAIN = Style("plain", tr("Result"), 170, _plain)
# kind (bridge, tunnel, or road for an inventory's bridge on an unmarked one)
BRIDGES = Style("bridges", tr("Bridges and tunnels"), 205, _bridges, Trait.BACKGROUND)
FALLIBLE = Style("fallible", tr("Bridges and tunnels"), 107, _fallible, Trait.BACKGROUND)
# kind (end, disk, ground, or safe for an inner ring), name
PROTECTION = Style("protection", tr("Protection"), 210, _protection, Trait.GIVEN)
# role (source, target, or outside for a boundary), [name]
END_AREAS = Style("end_areas", tr("Source and target areas"), 208, _end_areas, Trait.GIVEN)
# name
FLOODED_ROADS = Style("flooded_roads", tr("Flooded roads"), 229, _flooded_roads, Trait.BACKGROUND)
FLOODS = Style("floods", tr("Floods"), 231, _floods, Trait.BACKGROUND)
CLOSED_AREAS = Style("closed_areas", tr("Closed areas"), 230, _closed_areas, Trait.BACKGROUND)
HAZARD = Style("hazard", tr("Hazard zones"), 240, _hazard, Trait.BACKGROUND)
# Under a figure: main, density (millimetres of road in a square one)
ROADS = Style("roads", tr("Roads"), 250, _roads)
WATER = Style("water", tr("Water"), 260, _water, Trait.BACKGROUND)
