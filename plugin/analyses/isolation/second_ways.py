"""Each pocket's shortest second way out, as a layer of works for a plan."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....solver.internal import Link, Progress, second_ways
from ...common import lengths
from ...common.i18n import tr, trn
from ...common.notes import Note, remark
from ...layers import Style, Table, Trait, palette
from ...layers.symbols import Rule, Symbology, along, dot, line, locked, marker, stroke
from ...model.scenario import Role, Scenario
from ...road_layer.addresses import bearing_from_street
from ..core import sentences
from ..core.analysis import EVERYTHING, Finding, Output
from ..core.context import RunContext
from ..core.listing import Action
from .data_edge import Pockets
from .result import IsolationResult


def _symbology(table: Table, beside: bool) -> Symbology:
    """Dashed, or it would pass for a road. Most are so short that only their ends would show."""
    colour = palette.SUGGESTION
    end = partial(dot, "circle", 1.1, colour, rim_width=0.15)
    ends = (along(at, marker(end()), 2) for at in ("firstvertex", "lastvertex"))
    sign = line(locked(stroke(palette.PAPER, 1.2)), stroke(colour, 0.6, "0.9;0.6", level=1), *ends)
    return Symbology([Rule(tr("Possible new road, ignoring terrain"), sign)])


# rank of its pocket, name, length_m, reconnects
SECOND_WAYS = Style(
    "second_ways",
    tr("Second ways out, ignoring terrain"),
    125,
    _symbology,
    Trait.BACKGROUND | Trait.STARTS_OFF,
)
PICKED = Style("second_way", tr("Second way out, ignoring terrain"), 88, _symbology)
OUTPUT = Output("LINKS", tr("Second ways out, as works to build"), "line", SECOND_WAYS.key)


def table(context: RunContext, pockets: Pockets, progress: Progress) -> Table:
    """A link joins streets: no motorway, bridge or tunnel."""
    roads = context.roads
    is_street = ~roads.on_structure & (roads.snap_penalty == 0)
    is_street &= ~roads.ways.is_motorway[roads.feature_of_edge]
    is_street |= not roads.settings.profile  # as drawn, no road's class counts
    inland = np.flatnonzero(~pockets.is_at_edge[: pockets.ranked]).tolist()
    rows = [
        (context.draw.line(it.line), (it.pocket + 1, _name(context, it), it.length, it.weight))
        for it in second_ways(pockets.found, inland, is_street, progress)
    ]
    columns = {"rank": int, "name": str, "length_m": float, "reconnects": float}
    return context.draw.table(SECOND_WAYS, "LineString", columns, rows)


def lengths_by_rank(finding: Finding[IsolationResult]) -> dict[int, float]:
    links = finding.table(SECOND_WAYS.key)
    return dict(zip(links.column("rank"), links.column("length_m")))


def of_pocket(finding: Finding[IsolationResult], rank: int) -> Table:
    """For the map while it is picked. The layer of them all starts unticked."""
    links = finding.table(SECOND_WAYS.key)
    rows = [row for row, its in zip(links.rows, links.column("rank")) if its == rank]
    return Table.of(PICKED, links.wkb_type, links.crs, {}, [(shape, ()) for shape, _ in rows])


def described(length: float) -> str:
    """For a pocket's line in the dock."""
    return tr("Second way out: {length}").format(length=lengths.measured(length))


def notes(finding: Finding[IsolationResult]) -> list[Note]:
    count = len(finding.table(SECOND_WAYS.key).rows)
    if not count:
        return []
    text = tr("Second ways out are straight lines, which ignore terrain, water and buildings.")
    said = [remark("second_ways", text)]
    result = finding.result
    if missing := len(result.roads) - len(result.apart) - count:
        text = trn("{count:,} pocket got none.", "{count:,} pockets got none.", missing)
        said.append(remark("no_second_way", text, count=missing))
    return said


def actions(finding: Finding[Any]) -> list[Action]:
    """The plan must be about the same disasters, so a question that sets its own hands them on."""
    links, question = finding.table(SECOND_WAYS.key), finding.question
    if not links.rows:
        return []
    is_own = "hole_radius" in question.fixed
    ignored = (EVERYTHING - question.analysis.depends).intersection((Role.HAZARD, Role.PROTECTED))

    def edit(scenario: Scenario) -> Scenario:
        if not is_own:
            return scenario
        kept = tuple(item for item in scenario.items if item.role not in ignored)
        return replace(scenario, items=kept, **question.fixed)

    inputs: dict[str, Any] = {"goal": "FEWEST_CUT_OFF", "build": links, "build_name": "name"}
    inputs.update(dict.fromkeys(("build_cost", "protect", "protect_cost"), ""))
    return [Action(tr("Plan second ways out"), edit, is_own, then="plan", inputs=inputs)]


def _name(context: RunContext, link: Link) -> str:
    """After a street that it joins, or else by its way from the nearest, which may be far."""
    roads, name = context.roads, sentences.link_name(link.length)
    if streets := roads.names_of(link.edges[:1]) or roads.names_of(link.edges):
        return tr("{link} at {street}").format(link=name, street=streets[0])
    return sentences.joined(name, bearing_from_street(roads.graph, link.line[0]))
