"""`solve`: the fewest disasters that cut the target off, and routes of which none hits two."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ... import solver
from ...solver.internal import edges_cut, protection_for, renumbered, safe_by_hazard, seated, shapes
from ..common import geometries, lengths
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table, palette
from ..model.edits import distance_between_ends, fitted
from ..model.scenario import ENDS, TARGETS, WORKS, Item, Role, Scenario, is_default_name
from . import sentences
from .analysis import Analysis, Entry, Finding, Offer, Output, Question, Remedy, bounded, extents
from .inquiry import Inquiry
from .scene import doubt_scene, scene

NUMBERS = (
    Output("MAX_FLOW", tr("Max-flow: routes that no hole hits two of"), int),
    Output("MIN_CUT", tr("Min-cut: holes that cut the target off"), int),
    Output("PROVEN", tr("Both numbers are proven optimal"), bool),
)

_GROUND = (Role.PROTECTED, Role.HAZARD)
_LONGEST_NAME = 32  # characters that a label on the map has room for
_CAPTIONED_HOLES = 8
_COMPLETION_BUDGET = 3.0  # seconds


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
        Output("PATHS", tr("Routes"), "line", Look.PATHS.value),
        Output("HOLES", tr("Disasters"), "polygon", Look.HOLES.value),
        *NUMBERS,
    )
    figure_help = tr("A map of the result, as PNG, PDF or SVG.")
    is_live = True

    def run(self, inquiry: Inquiry) -> Finding:
        doubt_scene(inquiry, inquiry.scenario.hole_radius)
        solution = solver.solve(
            *inquiry.query,
            **inquiry.terms,
            shorten=not inquiry.quick,
            hint=inquiry.earlier.solution if inquiry.earlier else None,
            progress=inquiry.progress.part(0, 0.9),
        )
        return _describe(inquiry, solution)

    def sentence(self, finding: Finding) -> str:
        holes, scenario = finding.min_cut, finding.scenario
        if holes == 0:
            return _no_route(scenario)
        if math.isinf(holes) and finding.proven:
            text = {
                "ends": tr(
                    "No disasters {size} can {cut}, but that is because the protection round the "
                    "two ends overlaps. It says nothing of the roads between them."
                ),
                "hazard": tr(
                    "No disasters {size} can {cut}: it is the hazard map that keeps one route "
                    "safe, since no disaster in its zones reaches that route."
                ),
            }.get(finding.numbers.get("safe_by", ""))
            text = text or tr("No disasters {size} can {cut}: one route is safe all the way.")
        elif holes == 1:
            text = tr("1 disaster {size} can {cut}.")
        else:
            text = tr("{count} disasters {size} can {cut}.")
        size, cut = sentences.hole_size(scenario), sentences.cutting(scenario)
        text = text.format(count=sentences.count(holes), size=size, cut=cut)
        return sentences.joined(text, _assurance(finding) if 1 < holes < math.inf else "")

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
        content = (_holes_of(finding) if t.look is Look.HOLES else t for t in finding.content)
        return [table for table in content if table.rows or table.look in always]

    def figure(self, finding: Finding) -> Figure:
        name = finding.scenario.name
        return Figure(
            kind=tr("The result"),
            title=asking(finding.scenario) if is_default_name(name) else name,
            lead=finding.sentence,
            notes=(_where(finding), details(finding)),
            credit=finding.credit,
            panels=(Panel(finding.tables),),
        )

    def entries(self, finding: Finding) -> list[Entry]:
        holes, paths = _holes_of(finding), finding.table(Look.PATHS.value)
        entries = []
        for index, (roads, box) in enumerate(zip(holes.column("roads"), extents(holes))):
            title = tr("Disaster {number}").format(number=index + 1)
            protect = Offer(tr("Protect this"), partial(_protecting, finding, index), is_slow=True)
            entries.append(Entry(title, roads or tr("unnamed roads"), palette.HOLE, box, protect))
        has_choice = len(finding.scenario.active(*TARGETS)) > 1
        routes = zip(*map(paths.column, ("length_m", "detour", "target")), extents(paths))
        for number, (length, detour, target, box) in enumerate(routes, 1):
            title = tr("Route {number}").format(number=number)
            text = _route(length, detour, target if has_choice else "")
            entries.append(Entry(title, text, palette.route_colour(number), box))
        return entries


SOLVE = FewestDisasters()


def described(
    inquiry: Inquiry, solution: solver.Solution, *added: Item, earlier: Finding | None = None
) -> Finding:
    """A solution that another analysis came by, for its scenario with these items added."""
    question = Question(SOLVE, inquiry.scenario.adding(*added))
    other = inquiry.about(question, earlier)
    doubt_scene(other, other.scenario.hole_radius)
    return _describe(other, solution)


def asking(scenario: Scenario) -> str:
    return tr("How many disasters {cut}?").format(cut=sentences.cutting(scenario))


def details(finding: Finding) -> str:
    """For a caption: all but the main sentence."""
    count = len(finding.table(Look.PATHS.value).rows)
    text = tr("The {count} routes are {length} long in all, and no disaster can hit two of them.")
    routes = text.format(count=count, length=lengths.measured(total_length(finding)))
    return sentences.joined(finding.terms, routes * (count > 1), sentences.conditions(finding))


def roads_cut(finding: Finding) -> list[list[str]]:
    """For each disaster, the names of the roads that it has to destroy."""
    return [_named(finding.scenario, cut) for cut in finding.numbers.get("roads", ())]


def total_length(finding: Finding) -> float:
    return math.fsum(finding.table(Look.PATHS.value).column("length_m"))


def explain_no_route(inquiry: Inquiry) -> None:
    ends = [inquiry.indices(role) for role in (Role.SOURCE, Role.TARGET)]
    if inquiry.indices(Role.CLOSED) and _is_joined_when_open(inquiry):
        inquiry.remedies.append(Remedy(tr("It is the closed roads that leave no route.")))
    elif all(ends):
        points = [inquiry.geometry(first).pointOnSurface().asPoint() for first, *_ in ends]
        source, target = ((at.x(), at.y()) for at in points)
        inquiry.advise(inquiry.roads.why_no_route(source, target, inquiry.progress.rest()))


def is_false_comfort(inquiry: Inquiry, safe: solver.Solution, target: Any, radius: float) -> bool:
    """Whether the protection round the ends is enough to make a route safe, as it overlaps."""
    if not inquiry.scenario.active(*_GROUND):
        return True
    if math.dist(safe.source, safe.target) > 2 * inquiry.scenario.protection_radius:
        return False
    terms: dict[str, Any] = {**inquiry.terms, "protected": (), "hazard": None, "time_budget": 0}
    query = inquiry.network, inquiry.source, target, radius
    bare = solver.solve(*query, **terms, shorten=False, progress=inquiry.progress.part(0, 0))
    return math.isinf(bare.max_flow)


def _is_joined_when_open(inquiry: Inquiry) -> bool:
    opened = inquiry.about(Question(SOLVE, inquiry.scenario.without(Role.CLOSED, *_GROUND)))
    terms = {**opened.terms, "time_budget": 0}
    query = opened.network, inquiry.source, inquiry.target, inquiry.scenario.protection_radius / 2
    return solver.solve(*query, **terms, shorten=False, progress=opened.progress).max_flow > 0


def _describe(inquiry: Inquiry, solution: solver.Solution) -> Finding:
    """A quick finding has only its words."""
    numbers = bounded(solution.max_flow), bounded(solution.min_cut), bool(solution.proven)
    if solution.min_cut == 0:
        explain_no_route(inquiry)
    safe_by = _why_safe(inquiry, solution) if math.isinf(solution.max_flow) else ""
    content: list[Table] = []
    names: list[list[str | int]] = []
    if not inquiry.quick:
        solution = _seated(inquiry, _numbered_as_before(inquiry, solution))
        names = _to_destroy(inquiry, solution)
        content = [_holes(inquiry, solution, names), _paths(inquiry, solution)]
        content += scene(inquiry, numbers)
    return inquiry.finding(
        *content,
        numbers={
            **dict(zip(("MAX_FLOW", "MIN_CUT", "PROVEN"), numbers)),
            "plane": inquiry.roads.plane.crs.toProj(),
            "centres": solution.holes.tolist(),
            "roads": names,
            "safe_by": safe_by,
        },
        is_quick=inquiry.quick,
        solution=solution,
    )


def _holes(inquiry: Inquiry, solution: solver.Solution, names: list[list[str | int]]) -> Table:
    radius, shape = inquiry.scenario.hole_radius, inquiry.scenario.outline
    rows = (
        (inquiry.outline(centre, radius, shape), (number, radius, listed))
        for number, (centre, listed) in enumerate(
            zip(solution.holes, _listed(inquiry.scenario, names)), 1
        )
    )
    return inquiry.table(
        Look.HOLES, "Polygon", {"hole": int, "radius_m": float, "roads": str}, rows
    )


def _holes_of(finding: Finding) -> Table:
    """With the names that new roads have now."""
    holes = finding.table(Look.HOLES.value)
    if not finding.scenario.active(Role.ADDED):
        return holes
    listed = _listed(finding.scenario, finding.numbers["roads"])
    rows = ((hole, (*values[:-1], roads)) for (hole, values), roads in zip(holes.rows, listed))
    return replace(holes, rows=tuple(rows))


def _listed(scenario: Scenario, cuts: list[list[str | int]]) -> list[str]:
    return [sentences.for_field(_named(scenario, cut)) for cut in cuts]


def _paths(inquiry: Inquiry, solution: solver.Solution) -> Table:
    """Each says which part of the source it leaves, and which of the target it reaches."""
    sources, targets = inquiry.indices(Role.SOURCE), inquiry.indices(Role.TARGET, Role.OUTSIDE)
    facts = zip(solution.lengths, solution.detours, solution.source_parts, solution.target_parts)
    rows = (
        (inquiry.line(path), (number, float(length), detour, sources[source], targets[target]))
        for number, (path, (length, detour, source, target)) in enumerate(
            zip(solution.paths, facts), 1
        )
    )
    columns = {"path": int, "length_m": float, "detour": float, "source": Item, "target": Item}
    return inquiry.table(Look.PATHS, "LineString", columns, rows)


def _seated(inquiry: Inquiry, solution: solver.Solution) -> solver.Solution:
    """With each disaster where it was before, or else on a bridge, if it cuts as well there."""
    scenario, stage, shown = inquiry.scenario, inquiry.progress.rest(), inquiry.finished
    known = shown.numbers if shown else {}
    before = known["centres"] if known.get("plane") == inquiry.roads.plane.crs.toProj() else []
    rim = shapes.outline(scenario.outline, scenario.hole_radius)

    def complete(centres: np.ndarray) -> np.ndarray:
        if shown and _frame(shown.scenario) != _frame(scenario):
            return np.zeros((0, 2))  # another question, and no what-if: not worth a solve
        holes = [{"type": "Polygon", "coordinates": [(rim + at).tolist()]} for at in centres]
        terms = {**inquiry.terms, "time_budget": min(scenario.time_budget, _COMPLETION_BUDGET)}
        query = inquiry.network.edited(closed=holes), *inquiry.query[1:]
        return solver.solve(*query, **terms, shorten=False, progress=stage).holes

    return seated(solution, _structures(inquiry), np.reshape(before, (-1, 2)), complete, stage)


def _to_destroy(inquiry: Inquiry, solution: solver.Solution) -> list[list[str | int]]:
    """For each disaster, the roads that it has to destroy: names, and new roads' item indices."""
    structures, added = _structures(inquiry), inquiry.indices(Role.ADDED)
    cuts: list[list[str | int]] = []
    for edges in edges_cut(solution, structures):
        new = [added[row - len(structures)] for row in edges.tolist() if row >= len(structures)]
        cuts.append([*new, *inquiry.roads.names_of(edges)])
    return cuts


def _named(scenario: Scenario, cut: list[str | int]) -> list[str]:
    names = (
        road if isinstance(road, str) else scenario.items[road].name or tr("a new road")
        for road in cut
    )
    return list(dict.fromkeys(names))


def _structures(inquiry: Inquiry) -> np.ndarray:
    return inquiry.memo.get("structures", lambda: inquiry.roads.on_structure)


def _why_safe(inquiry: Inquiry, solution: solver.Solution) -> str:
    scenario = inquiry.scenario
    if not is_false_comfort(inquiry, solution, inquiry.target, scenario.hole_radius):
        return "hazard" if safe_by_hazard(solution) else ""
    apart = min(
        math.dist(solution.source, solution.target), distance_between_ends(scenario) or math.inf
    )
    fitting = fitted(scenario, apart)
    if fitting.hole_radius > scenario.hole_radius:
        fitting = fitted(scenario, apart, {"protection_radius"})
    text = tr(
        "The ends are {distance} apart, and no disaster is centred within {radius} of either, so "
        "their protection overlaps. Smaller radii test the roads between them."
    ).format(distance=lengths.measured(apart), radius=lengths.given(scenario.protection_radius))
    radii = {"hole_radius": fitting.hole_radius, "protection_radius": fitting.protection_radius}
    label = tr("Use radii of {hole_radius} and {protection_radius}")
    shown = {name: lengths.given(radius) for name, radius in radii.items()}
    inquiry.remedies.append(Remedy(text, label.format(**shown), radii))
    return "ends"


def _numbered_as_before(inquiry: Inquiry, solution: solver.Solution) -> solver.Solution:
    """With each route under the number, and so the colour, of its like in the earlier finding."""
    earlier = inquiry.finished
    if earlier is None or _ends(earlier.scenario) != _ends(inquiry.scenario):
        return solution
    routes, plane = earlier.table(Look.PATHS.value), inquiry.roads.plane
    try:
        lines = [plane.to_plane(geometries.vertices(line), routes.crs) for line, _ in routes.rows]
    except solver.QueryError:
        return solution
    return renumbered(solution, lines)[0]


def _ends(scenario: Scenario) -> list[str]:
    return [item.wkt for item in scenario.active(*ENDS)]


def _frame(scenario: Scenario) -> Scenario:
    return scenario.without(*WORKS).nameless()


def _no_route(scenario: Scenario) -> str:
    stranded, other = sentences.sides(scenario)
    if not other and stranded == tr("the target"):
        return tr("No route joins the source to the target, even without a disaster.")
    text = tr("No route is open: even without a disaster, {place} is cut off from {other}.")
    return text.format(place=stranded, other=other or tr("the source"))


def _route(length: float, detour: float | None, target: str) -> str:
    parts = [lengths.measured(length)]
    if target:
        parts.append(tr("to {target}").format(target=target))
    if detour is not None:
        longer = tr("detour {share:+.0%}").format(share=detour - 1)
        parts.append(tr("no detour") if detour < 1.005 else longer)
    return ", ".join(parts)


def _protecting(finding: Finding, index: int, scenario: Scenario) -> Scenario:
    """With a disk that is large enough for the whole crossing that a hole cuts."""
    assert finding.solution is not None and finding.inquiry is not None
    x, y, radius = protection_for(finding.solution, index)
    step = 10 ** (math.floor(math.log10(radius)) - 1)
    radius = float(math.ceil(round(radius / step, 4)) * step)  # up, to two figures
    name = _disk_name(roads_cut(finding)[index])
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
    names = roads_cut(finding)
    text = tr("Disaster {number} cuts {roads}.")
    places = (
        text.format(number=number, roads=sentences.few(roads) or tr("unnamed roads"))
        for number, roads in enumerate(names[:_CAPTIONED_HOLES], 1)
    )
    return sentences.joined(*places) if any(names) else ""
