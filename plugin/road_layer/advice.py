"""Says what is doubtful about the roads, a click or an answer of 0, and which setting mends it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...solver import Cancelled, HoleCutError
from ...solver.internal import Joined, Junctions, Progress, components, join, survey
from ..common import lengths
from ..common.i18n import tr
from .formulas import null_warning
from .joined_layer import JoinedLayer, Point
from .profiles import Reason
from .settings import Profile, RoadSettings

# Metres. A snap is far if it is longer than the hole's radius, kept within these bounds.
_FAR_SNAP = (25.0, 200.0)
_ISLAND_SHARE = 0.2  # of the main network's length
_TOLERANCES = (0.001, 0.01, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # metres; wider is no slip
_SLIGHT = 1.0  # metres; a wider tolerance may join roads that merely pass each other
_MAX_GATHERED = 200_000  # about so many pairs of vertices may lie within a tolerance on trial


@dataclass(frozen=True)
class Advice:
    """A finding, and what to do about it."""

    text: str
    settings: RoadSettings | None = None  # that mend it
    action: str = ""  # for the button that applies them


def offer(text: str, old: RoadSettings, new: RoadSettings) -> Advice:
    """Advice whose action names the one change from the old settings to the new."""
    if new.tolerance != old.tolerance:
        action = tr("Use a tolerance of {length}").format(length=lengths.given(new.tolerance))
        if new.tolerance > _SLIGHT:
            text = f"{text} {_risk()}"
    elif new.junctions is not old.junctions:
        at_crossings = new.junctions is Junctions.CROSSINGS
        action = tr("Join at every crossing") if at_crossings else tr("Join at shared vertices")
    elif new.profile != old.profile:
        action = tr("Take the lines {use}").format(use=new.profile.use())
    elif new.level_expression != old.level_expression:
        action = tr("Clear the level expression")
    else:
        action = tr("Use all features")
    return Advice(text, new, action)


def doubts(roads: JoinedLayer, progress: Progress) -> list[str]:
    """What any answer on these roads should be read with."""
    now, found = roads.settings, []
    if roads.linework.without_lines:
        text = tr("Features left out because they have no line: {count:,}.")
        found.append(text.format(count=roads.linework.without_lines))
    if count := roads.tally(now).get(Reason.NULL):
        found.append(null_warning(tr("The expression"), count))
    if roads.joined.disbelieved:
        found.append(
            tr(
                "The layer's heights or node ids contradict its drawing in many places, so they "
                "were not used to keep overpasses apart."
            )
        )
    if now.profile:
        return found
    mend = tr("Choose driving, which is PROFILE=1 in Processing.")
    tally = roads.tally(replace(now, profile=Profile.DRIVING))
    if count := roads.tally(now)[Reason.NONE] - tally[Reason.NONE]:
        text = tr("Lines were taken as drawn, and a car cannot use {count:,} of them: {kinds}.")
        kinds = ", ".join(why.text() for why in tally if Reason.NONE < why < Reason.FILTERED)
        found.append(f"{text.format(count=count, kinds=kinds)} {mend}")
    elif _meets_otherwise(roads, progress):
        text = tr(
            "Lines were taken as drawn, but the layer's bridges, levels, heights or node ids say "
            "otherwise of where they meet."
        )
        found.append(f"{text} {mend}")
    return found


def _meets_otherwise(roads: JoinedLayer, progress: Progress) -> bool:
    """Whether driving would join the same lines differently."""
    ways = roads.ways
    unused = (ways.end_heights, ways.node_ids, roads.linework.z)
    if not ways.level.any() and all(values is None for values in unused):
        return False
    other = _rejoined(roads, replace(roads.settings, profile=Profile.DRIVING), progress)
    return other is not None and _size(other[1]) != _size(roads.joined)


def snap_doubts(roads: JoinedLayer, point: Point, hole_radius: float, is_source: bool) -> list[str]:
    warnings, end = [], tr("The source") if is_source else tr("The target")
    snap = roads.network.snap(point)
    distance = lengths.measured(snap.distance)
    if passed_over := _passed_over(roads, point, snap.distance):
        text = tr("{end} was put on a street {distance} away, not on the nearer {other}.")
        warnings.append(text.format(end=end, distance=distance, other=passed_over))
    elif snap.distance > np.clip(hole_radius, *_FAR_SNAP):
        text = tr("{end} is {distance} from the nearest road, and was moved there.")
        warnings.append(text.format(end=end, distance=distance))
    if not roads.settings.profile and _would_move(roads, point, snap.edge):
        text = tr(
            "{end} was put on a tunnel, a bridge or a stray line, though a street is near. To "
            "put it on the street, choose driving, which is PROFILE=1 in Processing."
        )
        warnings.append(text.format(end=end))
    length = roads.pieces.length[_piece(roads, snap.edge)]
    if length < _ISLAND_SHARE * roads.pieces.length[0]:
        main = np.flatnonzero(roads.pieces.of_node[roads.joined.edges[:, 0]] == 0)
        gap = lengths.measured(roads.distances(snap.point, main).min())
        text = tr(
            "{end} is on a small island of roads ({length} in all), {distance} from the main "
            "network."
        )
        warnings.append(text.format(end=end, length=lengths.measured(length), distance=gap))
    return warnings


def why_no_route(roads: JoinedLayer, source: Point, target: Point, progress: Progress) -> Advice:
    """Each change of settings is offered only after it was seen to work, the mildest first."""
    edges = [roads.network.snap(point).edge for point in (source, target)]
    first, second = (_piece(roads, edge) for edge in edges)
    if first == second:
        return Advice(tr("Roads join source and target, but none of them is open."))
    now = roads.settings

    def connects(settings: RoadSettings) -> bool:
        progress.step()
        found = _rejoined(roads, settings, progress.part(0, 0))
        if found is None or not np.isin(roads.line_of_edge[edges], found[0]).all():
            return False
        rows, joined = found
        nodes = joined.node_of_line[np.searchsorted(rows, roads.line_of_edge[edges])]
        return len(set(components(joined.edges, len(joined.xy))[nodes].tolist())) == 1

    gap, sure_gap = survey.widest_gap(roads.joined, roads.pieces, first, second)
    apart = tr(
        "Source and target are on separate pieces of the network, with {source} and {target} of "
        "road, and a gap of {gap} between them."
    ).format(
        source=lengths.measured(roads.pieces.length[first]),
        target=lengths.measured(roads.pieces.length[second]),
        gap=lengths.measured(gap),
    )
    for choices, text in _mends(roads, gap, sure_gap):
        best = next(filter(connects, choices[:1]), None)
        if not best and choices[1:] and connects(choices[-1]):
            best = next(filter(connects, choices[1:-1]), choices[-1])
        if best:
            text = text.format(length=lengths.given(best.tolerance))
            return offer(f"{apart} {text}", now, best)
    hint = tr("Move one of them, add the missing road, or widen the layer's filter if it has one.")
    if gap > now.tolerance:
        text = tr("To close it takes a tolerance of {length} or more, which reshapes the roads.")
        hint = f"{text.format(length=lengths.given(_rounded_up(gap)))} {_risk()} {hint}"
    if now.selected_only:
        hint = f"{hint} {tr('Roads that are not selected may join them.')}"
        return offer(f"{apart} {hint}", now, replace(now, selected_only=False))
    return Advice(f"{apart} {hint}")


def _mends(roads: JoinedLayer, gap: float, sure_gap: float) -> list[tuple[list[RoadSettings], str]]:
    """The other ways to pick and join the lines, each with what it would show."""
    now, mends = roads.settings, []
    if now.expression:
        text = tr("Lines that the expression leaves out join them.")
        mends.append(([replace(now, expression="")], text))
    beyond = (_rounded_up(width) for width in (gap, sure_gap) if width > _TOLERANCES[-1])
    wider = [
        replace(now, tolerance=length)
        for length in sorted({*_TOLERANCES, *beyond})
        if length > max(now.tolerance, 0.99 * gap) and _is_affordable(roads, length)
    ]
    slight = [settings for settings in wider if settings.tolerance <= _SLIGHT]
    closes = tr("A tolerance of {length} closes it.")
    mends.append((slight, closes))
    if now.junctions is Junctions.ENDS:
        text = tr("The lines between them share vertices, but do not end at them.")
        mends.append(([replace(now, junctions=Junctions.VERTICES)], text))
    if now.level_expression:
        text = tr("Their roads meet only where their levels differ.")
        mends.append(([replace(now, level_expression="")], text))
    if now.profile == Profile.DRIVING and roads.left_out_count:
        text = tr("Only ways that a car cannot use join them.")
        mends.append(([replace(now, profile=Profile.WALKING)], text))
    if now.profile:
        text = tr("They are joined only by lines that were left out, or across an overpass.")
        mends.append(([replace(now, profile=Profile.AS_DRAWN)], text))
    if now.junctions is not Junctions.CROSSINGS:
        text = tr(
            "The lines between them cross without a shared vertex. If those are junctions and not "
            "bridges, join them."
        )
        mends.append(([replace(now, junctions=Junctions.CROSSINGS)], text))
    # What was not selected was not read. It is likelier to close a wide gap than a tolerance is.
    return mends if now.selected_only else [*mends, (wider[len(slight) :], closes)]


def _rejoined(
    roads: JoinedLayer, settings: RoadSettings, progress: Progress
) -> tuple[np.ndarray, Joined] | None:
    """The rows of the lines that other settings keep, and their network, if they make one."""
    rows, lines = roads.ways.lines(roads.linework, settings)
    if not len(rows):
        return None
    try:
        lines = lines.projected(roads.plane.to_plane(lines.xy))
        return rows, join(lines, settings.tolerance, settings.junctions, progress)
    except Cancelled:
        raise
    except HoleCutError:
        return None


def _is_affordable(roads: JoinedLayer, tolerance: float) -> bool:
    """A tolerance that spans whole blocks takes long to try, and leaves no network worth having."""
    count = len(roads.joined.edges)
    spanned = tolerance * count / roads.pieces.length.sum()  # segments of the usual length
    return tolerance <= _TOLERANCES[-1] or count * spanned**2 <= _MAX_GATHERED


def _passed_over(roads: JoinedLayer, point: Point, distance: float) -> str:
    """What lay nearer to a place than the street that a profile put it on."""
    if not roads.settings.profile or distance <= _SLIGHT:
        return ""
    edges = np.flatnonzero(roads.handicap)
    distances = roads.distances(point, edges)
    if distances.min(initial=np.inf) > distance - _SLIGHT:
        return ""
    edge = int(edges[distances.argmin()])
    if _piece(roads, edge) and not _structure(roads, edge):
        return tr("stray piece of road")
    return tr("road above or below it")


def _would_move(roads: JoinedLayer, point: Point, edge: int) -> bool:
    """Whether a profile would put a place elsewhere than on this edge, its nearest."""
    if not roads.handicap[edge]:
        return False
    distances = roads.distances(point, np.arange(len(roads.handicap)))
    return bool(distances[np.argmin(distances + roads.handicap)] > distances[edge] + _SLIGHT)


def _structure(roads: JoinedLayer, edge: int) -> int:
    return int(roads.ways.structure[roads.linework.feature[roads.line_of_edge[edge]]])


def _piece(roads: JoinedLayer, edge: int) -> int:
    return int(roads.pieces.of_node[roads.joined.edges[edge, 0]])


def _size(joined: Joined) -> tuple[int, int]:
    return len(joined.xy), len(joined.edges)


def _rounded_up(length: float) -> float:
    """To three figures."""
    power = math.floor(math.log10(length)) - 2
    return float(f"{math.ceil(length / 10**power)}e{power}")


def _risk() -> str:
    return tr("So wide a tolerance can make the network look safer than it is.")
