"""`solve`: the fewest disasters that cut the target off, and routes of which none hits two."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ... import solver
from ...solver.internal import protection_for, renumbered
from ..common import geometries, lengths
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table, palette
from ..model.scenario import Item, Scenario, is_default_name
from . import sentences
from .analysis import Analysis, Entry, Finding, Offer, Output, Question, bounded
from .inquiry import Inquiry
from .scene import doubt_snaps, scene

NUMBERS = (
    Output("MAX_FLOW", tr("Max-flow: routes that no hole hits two of"), int),
    Output("MIN_CUT", tr("Min-cut: holes that cut the target off"), int),
    Output("PROVEN", tr("Both numbers are proven optimal"), bool),
)

_SAME_END = 0.1  # metres
_LONGEST_NAME = 32  # characters that a label on the map has room for
_CAPTIONED_HOLES = 8


class FewestDisasters(Analysis):
    name = "solve"
    title = tr("Find the cut and the routes")
    asks = tr("How many disasters cut the target off?")
    about = (
        tr("Finds how few disasters of a given radius cut the target off from the source."),
        tr(
            "A disaster, or hole, destroys every road that it touches. It can strike anywhere "
            "but on protected ground: near the source, near the target, and at the protected "
            "places. All lengths are metres on the ground, whatever the layer's CRS."
        ),
        tr(
            "The holes are a smallest set that cuts every route (the min-cut). The paths are "
            "a largest set of routes of which no hole hits two (the max-flow). Both numbers "
            "are 0 if there is no route, and empty if no holes can cut."
        ),
        tr(
            "Overpasses can leave an answer unproven. Its paths and holes are still real, and "
            "the true numbers lie between the two given. More time for a proof may close the gap."
        ),
    )
    outputs = (
        Output("PATHS", tr("Routes (paths)"), "line", Look.PATHS.value),
        Output("HOLES", tr("Disasters (holes)"), "polygon", Look.HOLES.value),
        *NUMBERS,
    )
    figure_help = tr("A map of the result, as PNG, PDF or SVG.")
    is_live = True

    def run(self, inquiry: Inquiry) -> Finding:
        solution = solver.solve(
            *inquiry.query,
            **inquiry.terms,
            shorten=not inquiry.quick,
            progress=inquiry.progress.part(0, 0.95),
        )
        return _describe(inquiry, solution)

    def sentence(self, finding: Finding) -> str:
        holes, size = finding.min_cut, sentences.hole_size(finding.scenario)
        if holes == 0:
            return tr("No route joins the source to the target, even without a disaster.")
        if math.isinf(holes) and finding.proven:
            text = tr("No disasters {size} can cut the target off: one route is safe all the way.")
            return text.format(size=size)
        if holes == 1:
            return tr("1 disaster {size} can cut the target off.").format(size=size)
        text = tr("{count} disasters {size} can cut the target off.")
        return f"{text.format(count=sentences.count(holes), size=size)} {_assurance(finding)}"

    def terms(self, finding: Finding) -> str:
        text = (
            tr("Max-flow {flow}, min-cut {cut}: proven.")
            if finding.proven
            else tr("Max-flow at least {flow}, min-cut at most {cut}: not proven.")
        )
        flow, cut = sentences.count(finding.max_flow), sentences.count(finding.min_cut)
        return text.format(flow=flow, cut=cut)

    def tables(self, finding: Finding) -> list[Table]:
        """Some stay when they are empty, and so keep the style that the user gave them."""
        always = (Look.ENDS, Look.HOLES, Look.PATHS, Look.PROTECTION)
        return [table for table in finding.content if table.rows or table.look in always]

    def figure(self, finding: Finding) -> Figure:
        name = finding.scenario.name
        return Figure(
            kind=tr("The result"),
            title=self.asks if is_default_name(name) else name,
            lead=finding.sentence,
            notes=(_where(finding), details(finding)),
            credit=finding.credit,
            panels=(Panel(finding.tables),),
        )

    def entries(self, finding: Finding) -> list[Entry]:
        holes, paths = finding.table(Look.HOLES.value), finding.table(Look.PATHS.value)
        disasters = [
            Entry(
                tr("Disaster {number}").format(number=number),
                roads or tr("unnamed roads"),
                palette.HOLE,
                geometry.boundingBox(),
                Offer(tr("Protect this"), partial(_protecting, finding, number - 1), is_slow=True),
            )
            for number, ((geometry, _), roads) in enumerate(
                zip(holes.rows, holes.column("roads")), 1
            )
        ]
        lengths_m = paths.column("length_m")
        routes = [
            Entry(
                tr("Route {number}").format(number=number),
                lengths.measured(length),
                palette.route_colour(number),
                geometry.boundingBox(),
            )
            for number, ((geometry, _), length) in enumerate(zip(paths.rows, lengths_m), 1)
        ]
        return disasters + routes


SOLVE = FewestDisasters()


def described(
    inquiry: Inquiry, solution: solver.Solution, *added: Item, earlier: Finding | None = None
) -> Finding:
    """A solution that another analysis came by, for its scenario with these items added."""
    question = Question(SOLVE, inquiry.scenario.adding(*added))
    return _describe(inquiry.about(question, earlier), solution)


def details(finding: Finding) -> str:
    """For a caption: all but the main sentence."""
    count = len(finding.table(Look.PATHS.value).rows)
    text = tr("The {count} routes are {length} long in all, and no disaster can hit two of them.")
    routes = text.format(count=count, length=lengths.measured(total_length(finding)))
    return sentences.joined(finding.terms, routes * (count > 1), sentences.conditions(finding))


def total_length(finding: Finding) -> float:
    return math.fsum(finding.table(Look.PATHS.value).column("length_m"))


def _describe(inquiry: Inquiry, solution: solver.Solution) -> Finding:
    scenario, roads = inquiry.scenario, inquiry.roads
    solution = _numbered_as_before(inquiry, solution)
    numbers = bounded(solution.max_flow), bounded(solution.min_cut), bool(solution.proven)
    names = [roads.names_of(edges) for edges in solution.cut_edges]
    radius, shape = scenario.hole_radius, scenario.outline
    holes = [
        (inquiry.outline(centre, radius, shape), (number, radius, sentences.for_field(cut)))
        for number, (centre, cut) in enumerate(zip(solution.holes, names), 1)
    ]
    paths = [
        (inquiry.line(path), (number, float(length)))
        for number, (path, length) in enumerate(zip(solution.paths, solution.lengths), 1)
    ]
    doubt_snaps(inquiry, radius)
    setting = scene(inquiry, numbers)
    if solution.min_cut == 0:
        inquiry.advise(roads.why_no_route(inquiry.source, inquiry.target, inquiry.progress.rest()))
    return inquiry.finding(
        inquiry.table(Look.HOLES, "Polygon", {"hole": int, "radius_m": float, "roads": str}, holes),
        inquiry.table(Look.PATHS, "LineString", {"path": int, "length_m": float}, paths),
        *setting,
        numbers={
            **dict(zip(("MAX_FLOW", "MIN_CUT", "PROVEN"), numbers)),
            "plane": roads.plane.crs.toProj(),
            "centres": solution.holes.tolist(),
            "roads": names,
        },
        is_quick=inquiry.quick,
        solution=solution,
    )


def _numbered_as_before(inquiry: Inquiry, solution: solver.Solution) -> solver.Solution:
    """With each route under the number, and so the colour, of its like in the earlier finding."""
    if inquiry.earlier is None:
        return solution
    routes = inquiry.earlier.table(Look.PATHS.value)
    try:
        plane = inquiry.roads.plane
        earlier = [plane.to_plane(geometries.vertices(line), routes.crs) for line, _ in routes.rows]
    except solver.QueryError:
        return solution
    ends = np.array([solution.source, solution.target])
    if any(np.hypot(*(xy[[0, -1]] - ends).T).sum() > _SAME_END for xy in earlier):
        return solution
    return renumbered(solution, earlier)[0]


def _protecting(finding: Finding, index: int, scenario: Scenario) -> Scenario:
    """With a disk that is large enough for the whole crossing that a hole cuts."""
    assert finding.solution is not None and finding.inquiry is not None
    x, y, radius = protection_for(finding.solution, index)
    step = 10 ** (math.floor(math.log10(radius)) - 1)
    radius = float(math.ceil(round(radius / step, 4)) * step)  # up, to two figures
    name = _disk_name(finding.numbers["roads"][index])
    return scenario.adding(finding.inquiry.disk((x, y), radius, name))


def _disk_name(roads: list[str]) -> str:
    """As many of the roads as a label has room for."""
    names = (", ".join(roads[:count]) for count in range(len(roads), 1, -1))
    first = roads[0] if roads else ""
    cut_short = first if len(first) <= _LONGEST_NAME else first[: _LONGEST_NAME - 1] + "…"
    return next((name for name in names if len(name) <= _LONGEST_NAME), cut_short)


def _assurance(finding: Finding) -> str:
    survived = sentences.fewest_holes(finding) - 1
    if survived > 1:
        known = tr("Any {count} leave a route open.").format(count=sentences.count(survived))
    else:
        known = tr("Any single one leaves a route open.") if survived == 1 else ""
    if finding.proven:
        return known
    text = tr("Not proven: overpasses leave open whether as few as {count} would do.")
    return sentences.joined(known, text.format(count=sentences.count(finding.max_flow)))


def _where(finding: Finding) -> str:
    """The roads that each disaster cuts, where the layer has names."""
    names = finding.numbers.get("roads", ())
    text = tr("Disaster {number} cuts {roads}.")
    places = (
        text.format(number=number, roads=sentences.few(roads) or tr("unnamed roads"))
        for number, roads in enumerate(names[:_CAPTIONED_HOLES], 1)
    )
    return sentences.joined(*places) if any(names) else ""
