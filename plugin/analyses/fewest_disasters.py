"""`solve`: the fewest disasters that cut the target off, routes of which none hits two, and what a
what-if did to them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ... import solver
from ...solver.internal import protection_for
from ..common import lengths
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table, palette
from ..model.scenario import ENDS, HELPING, WORKS, Item, Role, Scenario
from . import sentences
from .analysis import Analysis, Entry, Finding, Offer, Output, Question, extents
from .describing import describe, holes_of, roads_cut
from .inquiry import Inquiry
from .scene import doubt_scene

NUMBERS = (
    Output("MAX_FLOW", tr("Max-flow: routes that no hole hits two of"), int),
    Output("MIN_CUT", tr("Min-cut: holes that cut the target off"), int),
    Output("PROVEN", tr("Both numbers are proven optimal"), bool),
)

_LONGEST_NAME = 32  # characters that a label on the map has room for
_NOTABLE_WAY = 1.02  # times as long
_NOTABLE_DETOUR = 1.5  # routes are short but not the shortest, so less may be chance


class _FewestDisasters(Analysis):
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
        solution = solver.solve(
            *inquiry.query,
            **inquiry.terms,
            shorten=not inquiry.quick,
            hint=inquiry.earlier.solution if inquiry.earlier else None,
            progress=inquiry.progress.part(0, 0.9),
        )
        return describe(inquiry, solution)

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
        elif math.isinf(holes):
            text = tr("No disasters {size} were found that {cut}, but that is not proven.")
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

    def change(self, before: Finding, after: Finding) -> str:
        """One end may have moved, if the radii have not followed it."""
        first, second = before.scenario.nameless(), after.scenario.nameless()
        moved = set(first.active(*ENDS, Role.HAZARD)) ^ set(second.active(*ENDS, Role.HAZARD))
        roles = [item.role for item in moved]
        is_one_end = roles in ([Role.SOURCE] * 2, [Role.TARGET] * 2)
        if moved and not (is_one_end and first.hole_radius == second.hole_radius):
            return ""
        return _describe_change(before, after, _move(before, after))

    def tables(self, finding: Finding) -> list[Table]:
        """Some stay when they are empty, and so keep the style that the user gave them."""
        always = (Look.ENDS, Look.HOLES, Look.PATHS, Look.PROTECTION)
        content = (holes_of(finding) if t.look is Look.HOLES else t for t in finding.content)
        return [table for table in content if table.rows or table.look in always]

    def figure(self, finding: Finding) -> Figure:
        return sentences.figure_of(
            finding, tr("The result"), *_notes(finding), title=_title(finding.scenario)
        )

    def entries(self, finding: Finding) -> list[Entry]:
        holes, paths = holes_of(finding), finding.table(Look.PATHS.value)
        entries = []
        for index, (roads, box) in enumerate(zip(holes.column("roads"), extents(holes))):
            protect = Offer(tr("Protect this"), partial(_protecting, finding, index), is_slow=True)
            entries.append(Entry.of_disaster(index + 1, roads, box)._replace(action=protect))
        has_way_out = bool(finding.scenario.active(Role.OUTSIDE))
        has_choice = len(finding.scenario.active(Role.TARGET)) + has_way_out > 1
        routes = zip(*map(paths.column, ("length_m", "detour", "target")), extents(paths))
        for number, (length, detour, target, box) in enumerate(routes, 1):
            title = tr("Route {number}").format(number=number)
            text = _route(length, detour, target if has_choice else "")
            entries.append(Entry(title, text, palette.route_colour(number), box))
        return entries


SOLVE = _FewestDisasters()


def described(
    inquiry: Inquiry, solution: solver.Solution, *added: Item, earlier: Finding | None = None
) -> Finding:
    """A solution that another analysis came by, for its scenario with these items added."""
    question = Question(SOLVE, inquiry.scenario.adding(*added))
    other = inquiry.about(question, earlier)
    doubt_scene(other)
    return describe(other, solution)


def comparison_figure(before: Finding, after: Finding) -> Figure:
    """Two findings at one scale."""
    first, second = before.scenario.name, after.scenario.name
    headings = [tr("Before"), tr("After")]
    if first != second:
        headings = [
            tr("Before: {name}").format(name=first),
            tr("After: {name}").format(name=second),
        ]
    gone = _works(before.scenario, after.scenario)
    new = _works(after.scenario, before.scenario)
    shared = _works(after.scenario, before.scenario, is_shared=True)
    frames = {each.scenario.without(*WORKS).nameless() for each in (before, after)}
    differences = (
        *new,
        *(tr("Only before: {works}").format(works=works) for works in gone),
        *(tr("In both: {works}").format(works=works) for works in shared),
        tr("The two also differ in their ends, zones or settings.") if len(frames) > 1 else "",
    )
    change = tr("Disasters needed, {change}").format(change=_describe_change(before, after))
    doubts = (text for each in (after, before) for text in sentences.closure_doubts(each))
    return Figure(
        kind=tr("Before and after"),
        title=_title(after.scenario if first == second else replace(after.scenario, name="")),
        subtitle=sentences.joined(*differences, change, *dict.fromkeys(doubts)),
        credit="; ".join(dict.fromkeys(filter(None, (before.credit, after.credit)))),
        panels=tuple(
            Panel(each.tables, heading, each.sentence, sentences.joined(*_notes(each)))
            for each, heading in zip((before, after), headings)
        ),
    )


def _works(scenario: Scenario, other: Scenario, is_shared: bool = False) -> list[str]:
    """A sentence for each kind of its works that the other lacks, or has too."""
    shared = {item.nameless for item in other.active(*WORKS)}
    own = [item for item in scenario.active(*WORKS) if (item.nameless in shared) == is_shared]
    kinds = (tuple(item for item in own if item.role is role) for role in WORKS)
    return [sentences.what_ifs(replace(scenario, items=items)) for items in kinds if items]


def _title(scenario: Scenario) -> str:
    asks = tr("How many disasters {cut}?").format(cut=sentences.cutting(scenario))
    return sentences.own_name(scenario) or asks


def _notes(finding: Finding) -> tuple[str, str]:
    """For a caption: all but the main sentence."""
    count = len(finding.table(Look.PATHS.value).rows)
    text = tr("The {count} routes are {length} long in all, and no disaster can hit two of them.")
    routes = text.format(count=count, length=lengths.measured(total_length(finding)))
    routes += " " + tr("Shorter ones may exist.")
    if finding.proven and finding.max_flow < finding.min_cut:
        routes += " " + tr("No {count} routes lie that far apart.").format(count=count + 1)
    details = sentences.joined(
        finding.terms, _partly(finding), routes * (count > 1), sentences.conditions(finding)
    )
    return sentences.where(roads_cut(finding)), details


def _partly(finding: Finding) -> str:
    """A disk is called after its road, which can be longer than the disk is wide."""
    disks = {item.name for item in finding.scenario.active(Role.PROTECTED) if item.point}
    names = sorted(disks.intersection(name for roads in roads_cut(finding) for name in roads))
    text = tr("The protection covers only part of {roads}.")
    return text.format(roads=sentences.few(names)) if names else ""


def total_length(finding: Finding) -> float:
    return math.fsum(finding.table(Look.PATHS.value).column("length_m"))


def _no_route(scenario: Scenario) -> str:
    stranded, other = sentences.sides(scenario)
    if not other:
        return tr("No route joins the source to the target, even without a disaster.")
    text = tr("No route is open: even without a disaster, {place} is cut off from {other}.")
    return text.format(place=stranded, other=other)


def _route(length: float, detour: float | None, target: str) -> str:
    parts = [lengths.measured(length)]
    if target:
        parts.append(tr("to {target}").format(target=target))
    if detour is not None:
        longer = tr("detour {share:+.0%}").format(share=detour - 1)
        parts.append(tr("the shortest open way") if detour < 1.005 else longer)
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
    text = tr("Not proven: as few as {count} might do. More time for a proof may settle it.")
    return sentences.joined(known, text.format(count=sentences.count(finding.max_flow)))


def _describe_change(before: Finding, after: Finding, move: str = "") -> str:
    return sentences.joined(_gain(before, after, move), _detour(before, after))


def _gain(before: Finding, after: Finding, move: str) -> str:
    """Such as "4 → 5: ...", or that it gained nothing and, by `move`, where the cut went."""
    arrow = f"{sentences.cut(before)} → {sentences.cut(after)}"
    words = {"change": arrow, "place": sentences.sides(after.scenario)[0]}
    if sentences.fewest_holes(after) > before.min_cut:
        if after.numbers.get("safe_by") == "ends":
            return tr("{change}: the protection round the two ends now overlaps.").format(**words)
        if math.isinf(after.min_cut):
            return tr("{change}: {place} can no longer be cut off.").format(**words)
        if before.min_cut == 0:
            return tr("{change}: there is a route now.").format(**words)
        return tr("{change}: {place} is harder to cut off.").format(**words)
    if after.min_cut == 0 < before.min_cut:
        return tr("{change}: no route is left.").format(**words)
    if after.min_cut < sentences.fewest_holes(before):
        return tr("{change}: {place} is easier to cut off.").format(**words)
    if not (before.proven and after.proven):
        text = tr("{change}: no change is proven.")
    elif not gained_nothing(before, after):
        text = tr("{change}: no change.")
    elif len(after.scenario.active(Role.PROTECTED)) > len(before.scenario.active(Role.PROTECTED)):
        text = tr("{change}: this protection gained nothing.")
    else:
        text = tr("{change}: this change gained nothing.")
    return sentences.joined(text.format(change=arrow), move, _partly(after))


def gained_nothing(before: Finding, after: Finding) -> bool:
    """Whether more protection, or a new road, is proven to have left a finite cut as it was."""
    is_level = before.proven and after.proven and 0 < before.min_cut == after.min_cut < math.inf
    return is_level and _has_new_works(before.scenario.nameless(), after.scenario.nameless())


def _has_new_works(before: Scenario, after: Scenario) -> bool:
    """Whether works were added, moved or resized, and the question is otherwise the same."""
    is_alike = before.without(*HELPING) == replace(after.without(*HELPING), crs=before.crs)
    return is_alike and bool(set(after.active(*HELPING)) - set(before.active(*HELPING)))


def _move(before: Finding, after: Finding) -> str:
    """Where one hole went: one that the protection has pushed away, or else the farthest."""
    old, new = before.numbers.get("centres"), after.numbers.get("centres")
    if (
        not (old and new)
        or before.is_quick
        or after.is_quick
        or before.numbers["plane"] != after.numbers["plane"]
    ):
        return ""
    near = after.scenario.hole_radius / 10
    vacated = [place for place in old if all(math.dist(place, other) > near for other in new)]
    moves = []
    for centre, roads in zip(new, roads_cut(after)):
        if all(math.dist(centre, place) > near for place in old):
            origin = min(vacated or old, key=lambda place: math.dist(centre, place))
            is_pushed = _is_protected(before, old.index(origin), after)
            moves.append((is_pushed, math.dist(centre, origin), centre, origin, roads))
    if not moves:
        return tr("The cut stays where it was.")
    _, _, (x, y), (old_x, old_y), names = max(moves)
    was_on = roads_cut(before)[old.index([old_x, old_y])]
    text = tr("The cut moved {place}, and elsewhere too.")
    if len(moves) == 1:
        text = tr("The cut moved {place}.")
    return text.format(place=_place(names[:1], x - old_x, y - old_y, was_on))


def _detour(before: Finding, after: Finding) -> str:
    """A closure or a new road can leave the number as it was, and still matter."""
    changes = []
    if sentences.road_edits(before.scenario) != sentences.road_edits(after.scenario):
        text = tr("The shortest way goes from {old} to {new}.")
        changes.append((text, _shortest_way, _NOTABLE_WAY))
    if (before.max_flow, before.min_cut) == (after.max_flow, after.min_cut):
        text = tr("But the routes' length in all goes from {old} to {new}.")
        changes.append((text, total_length, _NOTABLE_DETOUR))
    for text, length, factor in changes:
        old, new = length(before), length(after)
        if 0 < min(old, new) * factor < max(old, new):
            return text.format(old=lengths.measured(old), new=lengths.measured(new))
    return ""


def _shortest_way(finding: Finding) -> float:
    """0 if it is not known."""
    paths = finding.table(Look.PATHS.value)
    routes = zip(paths.column("length_m"), paths.column("detour"))
    return next((length / detour for length, detour in routes if detour), 0)


def _is_protected(before: Finding, hole: int, after: Finding) -> bool:
    centre = before.table(Look.HOLES.value).features[hole].geometry().centroid()
    covers = after.table(Look.PROTECTION.value).features
    return any(f["kind"] in ("disk", "ground") and f.geometry().contains(centre) for f in covers)


def _place(names: Sequence[str], east: float, north: float, was_on: Sequence[str]) -> str:
    winds = [tr("north"), tr("north-east"), tr("east"), tr("south-east")]
    winds += [tr("south"), tr("south-west"), tr("west"), tr("north-west")]
    wind = winds[round(math.degrees(math.atan2(east, north)) / 45) % 8]
    text = tr("{distance} {direction}, to {roads}") if names else tr("{distance} {direction}")
    if names and names[0] in was_on:
        text = tr("{distance} {direction}, along {roads}")
    away = lengths.measured(math.hypot(east, north))
    return text.format(distance=away, direction=wind, roads=sentences.few(names))
