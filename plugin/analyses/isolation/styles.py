"""How the tables of `isolation` are drawn."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ...common.i18n import tr
from ...layers import Style, Table, Trait, palette
from ...layers.graded_places import Grade, graded
from ...layers.shared_symbols import (
    disasters,
    only_obstacles,
)
from ...layers.symbols import (
    Rule,
    Symbology,
    equals,
    line,
    locked,
    obstacle,
    stroke,
)

_FEW = 12  # pockets
MOST_BADGED = 20  # blockages: each row of a page has its number on the map
LEADING = 8  # of more pockets than that, only so many stand out
_WASH = "#f6c3b5"
_SMALLER = "#d9705c"
_AT_EDGE = "#c2a878"


def _ranked_holes(table: Table, beside: bool) -> Symbology:
    text = tr("Disaster, by rank") if len(table.rows) > 1 else tr("Worst disaster")
    return _by_rank(text, table, beside)


def _blockages(table: Table, beside: bool) -> Symbology:
    """The label gives the homes, so it must say where they are."""
    return _by_rank(tr("Only way out"), table, beside, "around")


def _by_rank(text: str, table: Table, beside: bool, known_by: str = "") -> Symbology:
    colour = palette.FURTHER if table.is_further else palette.HOLE
    if table.is_further:  # else it would be read as what is closed now
        text = tr("A further blockage") if known_by else tr("A further disaster")
    ranked = sum(not (mark or "").isalpha() for mark in table.column("mark"))
    after = ranked if ranked < len(table.rows) else None
    first, apart = table, table
    if after is not None:
        first, apart = (replace(table, rows=it) for it in (table.rows[:after], table.rows[after:]))
    drawn = disasters(
        text,
        "rank",
        first,
        beside,
        colour=colour,
        known_by=known_by,
        badges=MOST_BADGED if known_by else 5,
    )
    drawn = drawn._replace(variant=colour)
    if not any(table.column("at_edge")):
        return drawn
    text = tr("At the data's edge")
    pale = disasters(text, "rank", apart, beside, colour=palette.ASIDE, after=after)
    rules = [_only(rule, 'NOT "at_edge"') for rule in drawn.rules if ranked]
    rules += (_only(rule, '"at_edge"')._replace(label=text) for rule in pale.rules)
    is_whole = after is not None and drawn.badged == ranked
    return drawn._replace(rules=rules, badged=ranked + pale.badged if is_whole else drawn.badged)


def _only(rule: Rule, where: str) -> Rule:
    return rule._replace(where=f"({rule.where}) AND {where}" if rule.where else where)


def _roads_at_risk(
    table: Table, beside: bool, text: str = "", shows_strays: bool = True
) -> Symbology:
    """A wash makes a patch of each pocket. Strays are roads that have no route even now."""
    kinds, rules = set(zip(table.column("state"), table.column("rank"))), []
    ranks = {rank for state, rank in kinds if state not in ("no_route", "struck")}
    inland = sum(bool(rank) and not it for rank, it in zip(*map(table.column, ("rank", "at_edge"))))
    is_crowd = bool(text) and inland > MOST_BADGED
    text, worst, others = text or tr("Streets cut off"), palette.CUTS[0], palette.AT_RISK
    if table.is_further:
        text, worst, others = tr("It would cut these off"), palette.AT_RISK, palette.FURTHER_PALE
    if ranks - {None}:
        width = 0.65 if len(ranks) <= _FEW else 0.5
        casing = stroke(_WASH, 4 * width, level=2)
        if table.is_further:
            width *= 0.75
            casing = stroke(palette.PAPER, 1.7 * width, level=2)
        symbol = line(locked(casing), stroke(worst, width, level=3))
        rules.append(Rule(text, symbol, '"rank" IS NOT NULL'))
    if any(table.column("at_edge")):
        rules[0] = rules[0]._replace(where='"rank" IS NOT NULL AND NOT "at_edge"')
        symbol = line(stroke(_AT_EDGE, 0.3))
        rules.append(Rule(tr("May go on beyond the data"), symbol, '"at_edge"'))
    if is_crowd:
        counted = rules[0].where
        rules[0] = rules[0]._replace(where=f'{counted} AND "rank" <= {LEADING}')
        symbol, where = line(stroke(_SMALLER, 0.3, level=1)), f'{counted} AND "rank" > {LEADING}'
        rules.insert(1, Rule(tr("Smaller neighbourhoods"), symbol, where))
    if None in ranks:
        symbol, grey = line(stroke(others, 0.35)), line(stroke("#666666", 0.3))
        text = tr("Also at risk") if rules else tr("At risk")
        rules.append(Rule(text, symbol, "ELSE", grey=grey))
    if ("struck", None) in kinds:
        symbol, grey = line(stroke(palette.STRUCK, 0.5)), line(stroke("#8c8c8c", 0.7))
        rules.append(Rule(tr("Too near to count"), symbol, equals("state", "struck"), grey=grey))
    if ("no_route", None) in kinds:
        symbol = line(stroke(palette.INK, 0.3, "0.5;0.4"))
        where = equals("state", "no_route")  # after closures, another layer has those in red
        rules.append(
            Rule(tr("No route even now"), symbol, where, shows_strays and not table.is_further)
        )
    labels, is_obstacle = obstacle(), bool(ranks - {None}) and not table.is_further
    only_obstacles(labels, '"rank" <= 5')
    return Symbology(
        rules, labels if is_obstacle else None, variant=str((len(ranks) <= _FEW, worst))
    )


def _places(table: Table, beside: bool) -> Symbology:
    """Areas are pale, to show the roads at risk. A bare number would pass for a disaster's."""
    red, orange, blue = palette.CUTS[:3]
    no_route = tr("No route even now"), "0", palette.INK
    if table.is_further:
        red, orange = palette.AT_RISK, palette.FURTHER_PALE
        no_route = tr("No route now"), "0", palette.CUT_OFF_NOW
    safe = tr("Takes more disasters")
    grades: dict[str, tuple[Any, ...]] = {
        "no_route": (*no_route, 1, "pentagon", 0.25),
        "partly_no_route": (
            tr("Part has no route even now"),
            "0",
            palette.QUIET_INK,
            0.8,
            "pentagon",
            0.15,
        ),
        "under_water": (tr("Under water"), "~", palette.FLOODED, 0.9, "square", 0.3),
        "struck": (tr("Struck by a numbered disaster"), "X", orange, 0.9, "diamond", 0.4),
        "cut_off": (tr("One disaster can cut it off"), "!", red, 1, "circle", 0.36),
        "mostly": (tr("One disaster can cut off half or more"), "!", red, 0.9, "circle", 0.22),
        "partly": (tr("One disaster can cut off less than half"), "!", orange, 0.7, "circle", 0.1),
        "undecided": (tr("Not decided"), "?", palette.QUIET_INK, 0.7, "diamond", 0.15),
        "not_listed": (tr("In no listed pocket"), "–", palette.ROAD, 0.45, "circle", 0.05),
        "safe": (safe, "2+", blue, 0.55, "circle", 0.14),
    }
    held = set(table.column("state"))
    listed = [(state, grade) for state, grade in grades.items() if state in held]
    return graded(table, [Grade(text, equals("state", it), *rest) for it, (text, *rest) in listed])


def _ranked_if_any(table: Table) -> list[bool]:
    """Neither stray roads nor pockets that are listed apart may shrink what the worst do."""
    ranks = [rank or 0 for rank in table.column("rank")]
    inland = (rank for rank, at_edge in zip(ranks, table.column("at_edge")) if not at_edge)
    last = max(inland, default=0) or max(ranks, default=0)
    return [0 < rank <= last or not last for rank in ranks]


# rank, roads, [label]
RANKED_HOLES = Style("ranked_holes", tr("Worst disasters"), 70, _ranked_holes, Trait.DISASTERS)
BLOCKAGES = Style("blockages", tr("Blocked roads"), 70, _blockages, Trait.DISASTERS)
# Points or polygons: state. The roads tell better than a polygon which part of it is at risk.
PLACES_AT_RISK = Style(
    "places_at_risk",
    tr("Places that one disaster can cut off"),
    190,
    _places,
    Trait.PLACES | Trait.AREAS_START_OFF,
    frames=lambda table: table.column("state"),
)
# [rank of the disaster that cuts it off], [state]
ROADS_AT_RISK = Style(
    "roads_at_risk",
    tr("Roads that one disaster can cut off"),
    200,
    _roads_at_risk,
    Trait.AFFECTED_ROADS | Trait.OPEN_LEGEND,
    frames=_ranked_if_any,
)
_behind = partial(_roads_at_risk, text=tr("Streets behind it"))
POCKETS_AND_STRAYS = replace(
    ROADS_AT_RISK, key="pockets_and_strays", title=tr("Roads with one way out"), symbology=_behind
)
POCKETS = replace(POCKETS_AND_STRAYS, key="pockets", symbology=partial(_behind, shows_strays=False))
