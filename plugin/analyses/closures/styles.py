"""How the map of extra distances is drawn."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...common import lengths
from ...common.i18n import tr
from ...layers import Style, Table, Trait, palette
from ...layers.shared_symbols import only_obstacles
from ...layers.symbols import Rule, Symbology, dot, equals, line, marker, obstacle, stroke
from .effects import CUT_OFF, LONGER, NO_ROUTE, SAME, UNDER_WATER

# From the longest detours down. Beside another answer, amber is kept for a further failure.
SHADES, _SHADES_BESIDE = ("#f29a00", "#ffe08a"), ("#3f2a80", "#8f7fd0")
UNAFFECTED = "#4f9a8a"
_CASING = "#5c4522"
_RIMS = {CUT_OFF: 0.06, SAME: 0.2}  # millimetres


def _extra_distances(table: Table, beside: bool, is_alone: bool = False) -> Symbology:
    """In grey, those who are cut off are solid, detours are pale in a rim, and the rest hollow.

    Beside another answer, those for whom nothing has changed start unticked.
    """
    floors = sorted(set(table.column("from_m")) - {None}, reverse=True)
    shades = SHADES if is_alone else _SHADES_BESIDE
    classes = [(tr("Cut off"), CUT_OFF, "", palette.CUT_OFF_NOW, "circle", 1.3)]
    for floor, ceiling, colour in zip(floors, [None, *floors], shades):
        band, weight = f' AND "from_m" = {floor!r}', 0.9 if table.dimension else 1.05
        classes.append((farther(floor, ceiling), LONGER, band, colour, "square", weight))
    classes += [
        (
            inside_but_open(all(table.column("is_flood"))),
            UNDER_WATER,
            "",
            palette.FLOODED,
            "triangle",
            1.1,
        ),
        (tr("Not affected"), SAME, "", UNAFFECTED, "circle", 0.9),
        (tr("Already cut off"), NO_ROUTE, "", palette.ASIDE, "cross2", 0.7),
    ]
    held = set(table.column("state"))
    size, rules = min(max(round(16 / max(len(table.rows), 1) ** 0.28, 1), 0.7), 3.4), []
    for place, (text, state, band, colour, shape, weight) in enumerate(classes):
        if state not in held:
            continue
        rim = {LONGER: palette.INK, NO_ROUTE: colour, SAME: colour}.get(state, palette.PAPER)
        level, width = 2 * (len(classes) - place), 0.4 * weight
        fill, rim_width = palette.PAPER if state == SAME else colour, _RIMS.get(state, 0.12)
        layers = [dot(shape, size * weight, fill, rim, rim_width)]
        if table.dimension:
            layers = [stroke(colour, width)]
            layers += [stroke(_CASING, width + 0.24)] if state == LONGER else []
        for depth, layer in enumerate(layers):
            layer.setRenderingPass(level - depth)
        symbol = line(*reversed(layers)) if table.dimension else marker(*layers)
        is_on = is_alone or state not in (SAME, NO_ROUTE) or held <= {SAME, NO_ROUTE}
        rules.append(Rule(text, symbol, equals("state", state) + band, is_on))
    labels = obstacle()  # a number among the red would pass for theirs
    only_obstacles(labels, equals("state", CUT_OFF))
    return Symbology(rules, None if is_alone else labels, variant=str(size))


def inside_but_open(is_flood: bool) -> str:
    return tr("Flooded, road open") if is_flood else tr("In closed area, road open")


def farther(floor: float, ceiling: float | None) -> str:
    if ceiling is None:
        text = tr("Detour over {low}") if floor else tr("Detour")
    else:
        text = tr("Detour of {low} to {high}") if floor else tr("Detour under {high}")
    return text.format(low=lengths.measured(floor), high=lengths.measured(ceiling or 0))


# Points or lines: state, extra_m, from_m, [is_flood]
EXTRA_DISTANCES = Style(
    "extra_distances",
    tr("Extra distance now"),
    205,
    _extra_distances,
    Trait.PLACES | Trait.OPEN_LEGEND | Trait.LEADS,
)
WHO_IS_CUT_OFF = replace(
    EXTRA_DISTANCES,
    key="who_is_cut_off",
    title=tr("Who is cut off now"),
    symbology=partial(_extra_distances, is_alone=True),
)
EXTRA_DISTANCES_ON_TOP = replace(
    EXTRA_DISTANCES,
    key="extra_distances_on_top",
    depth=175,
    traits=Trait.PLACES | Trait.STARTS_OFF,
)
