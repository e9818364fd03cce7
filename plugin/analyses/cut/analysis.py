"""The declaration of `solve`, its sentence and its list."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .... import solver
from ....solver.internal import edited_quietly, edits_of, protection_for
from ...common import geometries, lengths
from ...common.i18n import tr, trn
from ...common.notes import Note, remark, warning
from ...common.sheet import Sheet
from ...figure import Figure
from ...layers import Table, palette, styles
from ...layers.table import Origin
from ...model.scenario import ENDS, Fails, Item, Role, Scenario
from ..core import sentences
from ..core.analysis import Analysis, Finding, Output, Question, Score
from ..core.context import RunContext
from ..core.failure_inputs import FAILURE_INPUTS
from ..core.listing import Action, Entry, extents
from ..core.result import count_text
from ..core.scenario_checks import check_scenario
from . import sheets
from .changes import describe_change, how_the_cut_moved, what_works_did
from .figures import cut_figure
from .finding import describe
from .result import BY_ENDS, BY_HAZARD, CutResult, roads_cut

BOUND_OUTPUTS = (
    Output("MAX_FLOW", tr("Max-flow: routes that no hole hits two of"), int),
    Output("MIN_CUT", tr("Min-cut: holes that cut the target off"), int),
    Output("PROVEN", tr("Both numbers are proven optimal"), bool),
)

_LONGEST_NAME = 32  # characters that a label on the map has room for


class MinCut(Analysis[CutResult]):
    name = "solve"
    title = tr("Find the cut and the routes")
    asks = tr("How many disasters cut the target off?")
    asks_of_list = tr("How many failures cut the target off?")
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
            "If only bridges and tunnels fail, or only listed events, the holes are those, and "
            "the radii play no part."
        ),
        tr(
            "Overpasses can leave an answer unproven. Its paths and holes are still real, and "
            "the true numbers lie between the two given. More time for a proof may close the gap."
        ),
    )
    result_type = CutResult
    inputs = FAILURE_INPUTS
    outputs = (
        Output("PATHS", tr("Routes"), "line", styles.PATHS.key),
        Output("HOLES", tr("Disasters"), "polygon", styles.HOLES.key),
        *BOUND_OUTPUTS,
    )
    figure_help = tr("A map of the result, as PNG, PDF or SVG.")
    may_skip_shortening = True
    is_live = True

    def run(self, context: RunContext) -> Finding[CutResult]:
        # A hint would hand on routes that have been shortened.
        earlier = context.earlier if context.scenario.shorten or context.quick else None
        solution = solver.solve(
            *context.problem.arguments,
            **context.options,
            shorten=context.scenario.shorten and not context.quick,
            hint=earlier.solution if earlier else None,
            progress=context.progress.part(0, 0.9),
        )
        return describe(context, solution)

    def sentence(self, finding: Finding[CutResult]) -> str:
        """Where the names of the ends make it too long, their roles must do."""
        result, plain = finding.result, finding.scenario.nameless()
        wordings = [_sentence(result, finding.scenario), _sentence(result, plain)]
        if math.isinf(result.min_cut):
            text = tr("{none} can {cut}.") if result.proven else tr("{none} were found to {cut}.")
            wordings.append(_with_none(text, plain))
        return sentences.fullest(*wordings)

    def notes(self, finding: Finding[CutResult]) -> Iterator[Note]:
        result = finding.result
        if 1 < result.min_cut < math.inf:
            yield from _assurance(result)
        text = tr("Max-flow {flow}, min-cut {cut}: proven.")
        if not result.proven:
            text = tr("Max-flow at least {flow}, min-cut at most {cut}: not proven.")
        flow, cut = count_text(result.max_flow), count_text(result.min_cut)
        yield remark("bounds", text, flow=flow, cut=cut)

    def change(self, before: Finding[CutResult], after: Finding[CutResult]) -> str:
        """One end may have moved, if the radii have not followed it."""
        first, second = before.scenario.nameless(), after.scenario.nameless()
        moved = set(first.active(*ENDS, Role.HAZARD)) ^ set(second.active(*ENDS, Role.HAZARD))
        roles = [item.role for item in moved]
        is_one_end = roles in ([Role.SOURCE] * 2, [Role.TARGET] * 2)
        is_same_list = (first.fails, before.question.values) == (
            second.fails,
            after.question.values,
        )
        if not is_same_list:
            return ""
        if moved and not (is_one_end and first.hole_radius == second.hole_radius):
            return ""
        return describe_change(before, after, how_the_cut_moved(before, after))

    def headline(self, before: Finding[CutResult], after: Finding[CutResult]) -> str:
        return what_works_did(before, after)

    def tables(self, finding: Finding[CutResult]) -> list[Table]:
        """Some stay when they are empty, and so keep the style that the user gave them."""
        always = (styles.ENDS, styles.HOLES, styles.PATHS, styles.PROTECTION)
        content = (_holes(finding) if t.style is styles.HOLES else t for t in finding.content)
        if finding.scenario.fails is Fails.STRUCTURES and math.isinf(finding.result.min_cut):
            content = (_all_that_can_fail(t) if t.style is styles.BRIDGES else t for t in content)
        return [table for table in content if table.rows or table.style in always]

    def figure(self, finding: Finding[CutResult]) -> Figure:
        return cut_figure(finding)

    def sheet(self, finding: Finding[CutResult]) -> Sheet:
        return sheets.rows(finding)

    def score(self, finding: Finding[CutResult]) -> Score:
        return Score(finding.result.min_cut, finding.result.proven)

    def totals(self, finding: Finding[CutResult]) -> Sheet:
        return sheets.totals(finding)

    def entries(self, finding: Finding[CutResult]) -> list[Entry]:
        holes, paths = _holes(finding), finding.table(styles.PATHS.key)
        entries = []
        for index, (roads, box) in enumerate(zip(holes.column("roads"), extents(holes))):
            protect = Action(tr("Protect this"), partial(_protecting, finding, index), is_slow=True)
            entries.append(
                Entry.of_disaster(index + 1, roads, box, finding.scenario.is_listed)._replace(
                    action=protect
                )
            )
        targets = finding.scenario.active(Role.TARGET, Role.OUTSIDE)
        has_choice = len(targets) > 1 and any(it.point or it.role is Role.TARGET for it in targets)
        routes = zip(*map(paths.column, ("length_m", "detour", "target")), extents(paths))
        for number, (length, detour, target, box) in enumerate(routes, 1):
            title = tr("Route {number}").format(number=number)
            text = _route(length, detour, target if has_choice else "")
            entries.append(Entry(title, text, palette.route_colour(number), box))
        return entries


SOLVE = MinCut()


def described(
    context: RunContext,
    solution: solver.Solution,
    *added: Item,
    earlier: Finding[Any] | None = None,
) -> Finding[CutResult]:
    """A solution that another analysis came by, for its scenario with these items added."""
    other = context.about(
        Question(SOLVE, context.scenario.adding(*added), context.question.values), earlier
    )
    check_scenario(other)
    return describe(other, solution)


def _sentence(result: CutResult, scenario: Scenario) -> str:
    if result.min_cut == 0:
        return _no_route(scenario)
    if math.isinf(result.min_cut):
        return _with_none(_cannot_cut(result, scenario), scenario)
    count = int(result.min_cut)
    words = {"failures": sentences.sized(scenario, count), "cut": sentences.cutting(scenario)}
    return trn("{failures} can {cut}.", "{failures} can {cut}.", count).format(**words)


def _with_none(text: str, scenario: Scenario) -> str:
    return text.format(none=sentences.sized(scenario, 0, tr("No")), cut=sentences.cutting(scenario))


def _cannot_cut(result: CutResult, scenario: Scenario) -> str:
    if not result.proven:
        return tr("{none} were found that {cut}, but that is not proven.")
    if result.safe_by == BY_ENDS:
        return tr("The protection round the two ends overlaps, so this says nothing of the roads.")
    if result.safe_by == BY_HAZARD:
        return tr("{none} can {cut}: it is the hazard map that keeps one route safe.")
    if scenario.is_listed and scenario.active(Role.PROTECTED):
        return tr("{none} can {cut}: one route avoids all that are mapped and unprotected.")
    if scenario.is_listed:  # a bridge that the data lacks would make "safe" untrue
        return tr("{none} can {cut}: one route avoids all that are mapped.")
    return tr("{none} can {cut}: one route is safe all the way.")


def _no_route(scenario: Scenario) -> str:
    stranded, other = sentences.sides(scenario)
    if not other:
        return tr("No route joins the source to the target, even without a disaster.")
    text = tr("No route is open: even without a disaster, {place} is cut off from {other}.")
    return text.format(place=stranded, other=other)


def _assurance(result: CutResult) -> Iterator[Note]:
    if (survived := int(result.fewest) - 1) > 0:
        text = trn(
            "Any single one leaves a route open.", "Any {count} leave a route open.", survived
        )
        yield remark("survives", text, count=survived)
    if not result.proven:
        text = tr("Not proven: as few as {count} might do. More time for a proof may settle it.")
        yield warning("not_proven", text, count=int(result.max_flow))


def _holes(finding: Finding[CutResult]) -> Table:
    """With the names that new roads have now."""
    holes = finding.table(styles.HOLES.key)
    if not finding.scenario.active(Role.ADDED):
        return holes
    listed = map(sentences.for_field, roads_cut(finding))
    rows = ((hole, (*values[:-1], roads)) for (hole, values), roads in zip(holes.rows, listed))
    return replace(holes, rows=tuple(rows))


def _all_that_can_fail(bridges: Table) -> Table:
    """With no cut to show, they are what the route is seen to avoid."""
    return replace(bridges, style=styles.FALLIBLE, name=styles.FALLIBLE.key, origin=Origin())


def _route(length: float, detour: float | None, target: str) -> str:
    parts = [lengths.measured(length)]
    if target:
        parts.append(tr("to {target}").format(target=target))
    if detour is not None:
        parts.append(_detour(detour - 1))
    return ", ".join(parts)


def _detour(share: float) -> str:
    if share < 1e-4:
        return tr("the shortest open way")
    if share < 0.01:
        return tr("detour under 1%")
    return tr("detour {share:+.0%}").format(share=share)


def _protecting(finding: Finding[CutResult], index: int, scenario: Scenario) -> Scenario:
    """With a disk that is large enough for the whole crossing that a hole cuts, or a line."""
    if finding.solution is None:
        raise solver.QueryError(tr("The answer came with the project. Run it again first."))
    if scenario.is_listed:
        return scenario.adding(_protected_failure(finding.context, finding.solution, index))
    x, y, radius = protection_for(finding.solution, index)
    step = 10 ** (math.floor(math.log10(radius)) - 1)
    radius = float(math.ceil(round(radius / step, 4)) * step)  # up, to two figures
    name = _disk_name(roads_cut(finding)[index])
    return scenario.adding(finding.context.draw.disk((x, y), radius, name))


def _protected_failure(context: RunContext, solution: solver.Solution, index: int) -> Item:
    """A bridge with its approaches, as a click takes it, or the roads that an event destroys."""
    failures, failure = context.listed, solution.failures[index]
    plane, crs = context.roads.plane, context.shapes.crs
    if failures.structures:
        shape = failures.structures[failure].geometry(plane, crs, with_approaches=True)
    else:
        closed = edited_quietly(context.problem.network, [failures.arguments[failure]])
        segments = np.concatenate(edits_of(closed).closed).reshape(-1, 2)
        shape = plane.geometry_from_plane(geometries.segments(segments).mergeLines(), crs)
    return Item.of(Role.PROTECTED, shape, failures.names[failure])


def _disk_name(roads: list[str]) -> str:
    """As many of the roads as a label has room for."""
    names = (", ".join(roads[:count]) for count in range(len(roads), 1, -1))
    first = roads[0] if roads else ""
    cut_short = first if len(first) <= _LONGEST_NAME else first[: _LONGEST_NAME - 1] + "…"
    return next((name for name in names if len(name) <= _LONGEST_NAME), cut_short)
