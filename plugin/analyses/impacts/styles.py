"""How the tables of `impacts` are drawn."""

from __future__ import annotations

from enum import IntEnum
from itertools import takewhile

from qgis.core import QgsProperty, QgsSymbol, QgsSymbolLayer
from qgis.PyQt.QtGui import QColor

from ...common.i18n import tr
from ...layers import Style, Table, Trait, palette
from ...layers.shared_symbols import (
    RANK_BADGE,
    badge,
    clear_of_badge,
    keeping_others_out,
    once,
    only_obstacles,
    wrapped,
)
from ...layers.symbols import (
    Rule,
    Symbology,
    along,
    area,
    at_centre,
    by_value,
    dot,
    equals,
    label,
    line,
    marker,
    obstacle,
    stroke,
    text_format,
    translucent_fill,
)
from . import legends

NAMED = 5  # so many of the worst have their ranks on the map
_PALE_BLUE = "#7fb0f5"
_FEW = 40  # among more failures, the signs are smaller


class Severity(IntEnum):
    """How much a failure matters by one column. The values are stored, and order the legend."""

    SEVERED = 1  # there is no way round
    HIGH = 2
    MEDIUM = 3
    LOW = 4
    SLIGHT = 5  # it does harm of another kind, or may
    NONE = 6
    EXEMPT = 7  # the scenario protects or closes it
    AT_EDGE = 8  # what it cuts off may go on beyond the data


# The colour, shape and size of its sign. The worse, the darker and the larger.
SIGNS = {
    Severity.SEVERED: (palette.SUGGESTION, "diamond", 3.6),
    Severity.HIGH: (palette.CUTS[0], "circle", 4.6),
    Severity.MEDIUM: (palette.CUTS[1], "circle", 3.6),
    Severity.LOW: (palette.WEAK_ZONE, "circle", 2.1),
    Severity.SLIGHT: (palette.CUTS[2], "circle", 1.9),
    Severity.NONE: (palette.PAPER, "circle", 1.5),
    Severity.EXEMPT: (palette.PROTECTION, "square", 2.0),
    Severity.AT_EDGE: (palette.ASIDE, "diamond", 3.0),
}


def _failures(table: Table, beside: bool) -> Symbology:
    """Each has a sign, since on a map of a city most bridges are shorter than a dot is wide."""
    grades = dict(zip(table.column("legend"), table.column("severity")))
    scale = 1 if len(table.rows) <= _FEW else max(round(2.6 / len(table.rows) ** 0.3, 1), 0.3)
    rules, count, stored = [], numbered(table), sorted(grades, key=grades.__getitem__)
    for value, text in zip(stored, legends.shown(stored)):
        severity = Severity(grades[value])
        symbol = _symbol(severity, table, scale, count)
        is_told = severity == Severity.EXEMPT and table.dimension == 1  # by the work's own sign
        rules.append(Rule(text, symbol, equals("legend", value), printed="" if is_told else None))
    name = wrapped('"name"')
    if scale != 1:  # the one name may lie beside another's badge
        name = f"concat(\"rank\", '. ', {name})"
    is_named = f'"rank" <= {count if scale == 1 else min(count, 1)}'
    face = text_format(9, bold=True)
    labels = label(f"if({is_named}, {name}, NULL)", face, "OutsidePolygons", 0.7, 9)
    clear_of_badge(keeping_others_out(labels, 2), table, RANK_BADGE)
    only_obstacles(labels, f'"rank" <= {NAMED}')
    variant = str((scale, table.is_further, count))
    return Symbology(rules, labels, variant=variant, first_on_top="rank", badged=count)


def numbered(table: Table) -> int:
    """Return how many of the first failures have their ranks on the map, and rows on its page.

    Of many, only those that matter do, if any does. What cannot fail has no rank.
    """
    severities = table.column("severity")
    first = [each for each in severities[:NAMED] if each != Severity.EXEMPT]
    harmful = list(takewhile(lambda each: each <= Severity.LOW, first))
    return len(harmful if harmful and len(severities) > NAMED else first)


def colour_of(severity: Severity, table: Table) -> str:
    """Return that of its sign in a table of failures."""
    ambers = {Severity.HIGH: palette.FURTHER, Severity.MEDIUM: palette.AT_RISK}
    return ambers[severity] if table.is_further and severity in ambers else SIGNS[severity][0]


def _symbol(severity: Severity, table: Table, scale: float, count: int) -> QgsSymbol:
    colour, (_, shape, size), dimension = (
        colour_of(severity, table),
        SIGNS[severity],
        table.dimension,
    )
    level, rim = 2 * (len(Severity) - severity), palette.QUIET_INK
    sign = marker(dot(shape, size * scale, colour, rim, 0.15))
    if dimension == 2:
        symbol = area(translucent_fill(colour, 0.4), stroke(rim, 0.2), at_centre(sign))
    else:
        deck = stroke(rim if severity is Severity.NONE else colour, size * scale / 3.5)
        symbol = line(deck, once(sign))
    for layer in symbol.symbolLayers():
        layer.setRenderingPass(level)
    layer.setRenderingPass(level + 1)
    if severity in table.column("severity")[:count]:
        symbol.appendSymbolLayer(
            _rank(rim if severity is Severity.NONE else colour, dimension, count)
        )
    return symbol


def _rank(colour: str, dimension: int, count: int) -> QgsSymbolLayer:
    """Return a badge for the worst few, above all else."""
    is_dark = QColor(colour).lightnessF() < 0.4
    sign = badge("rank", colour, RANK_BADGE, palette.PAPER if is_dark else palette.INK)
    layer = at_centre(sign) if dimension == 2 else along("centralpoint", sign)
    is_shown = f'"rank" <= {count} AND coalesce(@geometry_part_num, 1) = 1'
    layer.setDataDefinedProperty(
        layer.Property.PropertyLayerEnabled, QgsProperty.fromExpression(is_shown)
    )
    layer.setRenderingPass(2 * len(Severity) + 2)
    return layer


def _cut_off_by_worst(table: Table, beside: bool) -> Symbology:
    colour = palette.AT_RISK if table.is_further else palette.CUTS[0]
    symbol = line(stroke(colour, 0.4))
    return Symbology([Rule(tr("Cut off by number 1"), symbol)], obstacle(), variant=colour)


def _unmatched(table: Table, beside: bool) -> Symbology:
    sign = marker(dot("cross2", 1.4, palette.ASIDE, palette.ASIDE, 0.3))
    return Symbology([Rule(tr("Matches no road"), sign)])


def _picked(table: Table, beside: bool) -> Symbology:
    colour = palette.FAULT  # it must stand out among the blue of those whom it serves
    if table.dimension == 2:
        return Symbology([Rule(table.title, area(stroke(colour, 1.2)))])
    ring = marker(dot("circle", 7, palette.CLEAR, colour, 0.8))
    symbol = line(stroke(colour, 2.6), once(ring))
    return Symbology([Rule(table.title, symbol)])


def _way_round(table: Table, beside: bool) -> Symbology:
    symbol = line(stroke(palette.PAPER, 1.3), stroke(palette.INK, 0.7, "1.8;0.9", level=1))
    return Symbology([Rule(table.title, symbol)])


def _diversions(table: Table, beside: bool) -> Symbology:
    colour = palette.SELECTION
    signs = {
        1: (
            tr("New way of half or more"),
            line(stroke(palette.PAPER, 1.9, level=1), stroke(colour, 1.4, level=2)),
        ),
        2: (
            tr("New way of a tenth or more"),
            line(stroke(palette.PAPER, 1.2, level=1), stroke(colour, 0.7, level=2)),
        ),
        3: (tr("New way of fewer"), line(stroke(_PALE_BLUE, 0.3))),
    }
    return Symbology(by_value(table, "band", signs))


def _served(table: Table, beside: bool) -> Symbology:
    count = sum(shape.constGet().nCoordinates() for shape, _ in table.rows if shape)
    size, rim = (3.0, palette.PAPER) if count <= _FEW else (1.1, palette.CLEAR)
    blue = palette.SELECTION if count <= _FEW else _PALE_BLUE
    signs = {
        "diverted": (tr("Has a longer way"), marker(dot("circle", size, blue, rim))),
        "cut_off": (tr("Is cut off"), marker(dot("square", size, palette.HOLE, rim))),
    }
    return Symbology(by_value(table, "state", signs))


def _is_news(table: Table) -> list[bool]:
    """Return which must be seen: those that are named, and all that are as bad as the first."""
    severities, count = table.column("severity"), numbered(table)
    return [each == severities[0] or place < count for place, each in enumerate(severities)]


# Lines or polygons: name, rank, severity, legend
FAILURES = Style("failures", tr("Ranked failures"), 72, _failures, Trait.OPEN_LEGEND, _is_news)
UNMATCHED = Style("unmatched", tr("Records that match no road"), 74, _unmatched, Trait.BACKGROUND)
CUT_OFF_BY_WORST = Style(
    "cut_off_by_worst", tr("Cut off by the worst"), 200, _cut_off_by_worst, Trait.AFFECTED_ROADS
)

# While a row is picked:
PICKED = Style("picked_failure", tr("Picked"), 60, _picked)
WAY_ROUND = Style("way_round", tr("Way round, from end to end"), 62, _way_round)
# state
SERVED = Style("served", tr("Those whom it serves"), 67, _served, Trait.OPEN_LEGEND)
# band
DIVERSIONS = Style("diversions", tr("Their way round"), 66, _diversions, Trait.OPEN_LEGEND)
