"""Says what is doubtful about the roads, a click or an answer of 0, and which setting mends it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...solver import Cancelled, HoleCutError
from ...solver.internal import Joined, Junctions, Progress, components, join, survey
from ..common import geometries, lengths
from ..common.features import Point
from ..common.i18n import tr
from .formulas import null_warning
from .prepared import Roads
from .profiles import Profile, Reason
from .ways import RoadSettings

# Metres. A snap is far if it is longer than the hole's radius, kept within these bounds.
_FAR_SNAP = (25.0, 200.0)
_ISLAND_SHARE = 0.2  # of the main network's length
_TOLERANCES = (0.001, 0.01, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # metres; wider is no slip
_SLIGHT = 1.0  # metres; a wider tolerance may join roads that merely pass each other
_MAX_GATHERED = 200_000  # about so many pairs of vertices may lie within a tolerance on trial
# Metres: about the width of a road. If it grew with the tolerance, each offer would bring another.
_NEAR = 5.0

Row = tuple[QgsGeometry, tuple[float, ...]]


@dataclass(frozen=True)
class Advice:
    """A finding, and what to do about it."""

    text: str
    settings: RoadSettings | None = None  # that mend it
    action: str = ""  # for the button that applies them


def _offer(text: str, old: RoadSettings, new: RoadSettings) -> Advice:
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


def doubts(roads: Roads, progress: Progress) -> list[str]:
    """What any answer on these roads should be read with."""
    now, linework, found = roads.settings, roads.ways.linework, []
    if count := int(np.sum((linework.rejected == 0) & ~linework.has_line)):
        text = tr("Features left out because they have no line: {count:,}.")
        found.append(text.format(count=count))
    if count := roads.ways.tally(now).get(Reason.NULL, 0):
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
    tally = roads.ways.tally(replace(now, profile=Profile.DRIVING))
    if count := roads.ways.tally(now)[Reason.NONE] - tally[Reason.NONE]:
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


def _meets_otherwise(roads: Roads, progress: Progress) -> bool:
    """Whether driving would join the same lines differently."""
    ways = roads.ways
    unused = (ways.end_heights, ways.node_ids, ways.linework.z)
    if not ways.level.any() and all(values is None for values in unused):
        return False
    other = _rejoined(roads, replace(roads.settings, profile=Profile.DRIVING), progress)
    return other is not None and _size(other[1]) != _size(roads.joined)


def snap_doubts(roads: Roads, point: Point, hole_radius: float, is_source: bool) -> list[str]:
    """What is suspicious about where a point of the plane meets the roads."""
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
    length = roads.pieces.length[roads.piece_of(snap.edge)]
    if length < _ISLAND_SHARE * roads.pieces.length[0]:
        main = np.flatnonzero(roads.piece_of() == 0)
        gap = lengths.measured(roads.distances(snap.point, main).min())
        text = tr(
            "{end} is on a small island of roads ({length} in all), {distance} from the main "
            "network."
        )
        warnings.append(text.format(end=end, length=lengths.measured(length), distance=gap))
    return warnings


def why_no_route(roads: Roads, source: Point, target: Point, progress: Progress) -> Advice:
    """Why no road joins two points of the plane, and the setting that mends it, if any.

    Each change of settings is offered only after it was seen to work, the mildest first.
    """
    edges = [roads.network.snap(point).edge for point in (source, target)]
    first, second = (int(roads.piece_of(edge)) for edge in edges)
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
            return _offer(f"{apart} {text}", now, best)
    hint = tr("Move one of them, add the missing road, or widen the layer's filter if it has one.")
    if gap > now.tolerance:
        text = tr("To close it takes a tolerance of {length} or more, which reshapes the roads.")
        hint = f"{text.format(length=lengths.given(_rounded_up(gap)))} {_risk()} {hint}"
    if now.selected_only:
        hint = f"{hint} {tr('Roads that are not selected may join them.')}"
        return _offer(f"{apart} {hint}", now, replace(now, selected_only=False))
    return Advice(f"{apart} {hint}")


def _mends(roads: Roads, gap: float, sure_gap: float) -> list[tuple[list[RoadSettings], str]]:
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
    roads: Roads, settings: RoadSettings, progress: Progress
) -> tuple[np.ndarray, Joined] | None:
    """The rows of the lines that other settings keep, and their network, if they make one."""
    rows, lines = roads.ways.lines(settings)
    if not len(rows):
        return None
    try:
        lines = lines.projected(roads.plane.to_plane(lines.xy))
        return rows, join(lines, settings.tolerance, settings.junctions, progress)
    except Cancelled:
        raise
    except HoleCutError:
        return None


def _is_affordable(roads: Roads, tolerance: float) -> bool:
    """A tolerance that spans whole blocks takes long to try, and leaves no network worth having."""
    count = len(roads.joined.edges)
    spanned = tolerance * count / roads.pieces.length.sum()  # segments of the usual length
    return tolerance <= _TOLERANCES[-1] or count * spanned**2 <= _MAX_GATHERED


def _passed_over(roads: Roads, point: Point, distance: float) -> str:
    """What lay nearer to a place than the street that a profile put it on."""
    if not roads.settings.profile or distance <= _SLIGHT:
        return ""
    edges = np.flatnonzero(roads.handicap)
    distances = roads.distances(point, edges)
    if distances.min(initial=np.inf) > distance - _SLIGHT:
        return ""
    edge = int(edges[distances.argmin()])
    feature = roads.ways.linework.feature[roads.line_of_edge[edge]]
    if roads.piece_of(edge) and not roads.ways.structure[feature]:
        return tr("stray piece of road")
    return tr("road above or below it")


def _would_move(roads: Roads, point: Point, edge: int) -> bool:
    """Whether a profile would put a place elsewhere than on this edge, its nearest."""
    if not roads.handicap[edge]:
        return False
    distances = roads.distances(point, np.arange(len(roads.handicap)))
    return bool(distances[np.argmin(distances + roads.handicap)] > distances[edge] + _SLIGHT)


def _size(joined: Joined) -> tuple[int, int]:
    return len(joined.xy), len(joined.edges)


def _rounded_up(length: float) -> float:
    """To three figures."""
    power = math.floor(math.log10(length)) - 2
    return float(f"{math.ceil(length / 10**power)}e{power}")


def _risk() -> str:
    return tr("So wide a tolerance can make the network look safer than it is.")


@dataclass(frozen=True)
class Check:
    """What in a layer will mislead. Geometries are in the layer's CRS, lengths in metres."""

    pieces: list[Row]  # joined to no other roads: rank from 1 for the longest, length, segments
    near_misses: list[Row]  # from a dead end to the road that it nearly meets: the gap
    crossings: list[Row]  # points: a number
    summary: str
    advice: list[Advice]


def check(roads: Roads, progress: Progress) -> Check:
    """The survey of a layer, as geometries and sentences."""
    joined, plane = roads.joined, roads.plane
    level = roads.ways.levels(roads.settings)[roads.feature_of_edge]
    misses = survey.near_misses(joined, level, roads.pieces, _NEAR, progress.part(0, 0.3))
    crossings = survey.bare_crossings(joined, level, progress.part(0.3, 0.7))
    pieces = _pieces(roads, progress.part(0.7, 1))
    summary = tr(
        "Separate pieces: {pieces:,}, the largest with {share:.1%} of the roads. Near misses: "
        "{misses:,}. Crossings without a junction: {crossings:,}."
    ).format(
        pieces=len(pieces),
        share=roads.pieces.length[0] / roads.pieces.length.sum(),
        misses=len(misses.gap),
        crossings=len(crossings.xy),
    )
    spans = plane.from_plane(misses.ends).reshape(-1, 2, 2)
    points = plane.from_plane(crossings.xy).tolist()
    return Check(
        pieces,
        [(geometries.line(span), (gap,)) for span, gap in zip(spans, misses.gap.tolist())],
        [(QgsGeometry.fromPointXY(QgsPointXY(*at)), (n,)) for n, at in enumerate(points, 1)],
        summary,
        _gap_advice(roads, misses) + _crossing_advice(roads, crossings),
    )


def _pieces(roads: Roads, progress: Progress) -> list[Row]:
    piece_of_edge = roads.piece_of()
    xy = roads.plane.from_plane(roads.joined.xy)
    segments = xy[roads.joined.edges[np.argsort(piece_of_edge, kind="stable")]]
    pieces: list[Row] = []
    start = 0
    for index, count in enumerate(np.bincount(piece_of_edge).tolist()):
        ends = segments[start : start + count].reshape(-1, 2)
        geometry = geometries.segments(ends)
        pieces.append((geometry, (index + 1, float(roads.pieces.length[index]), count)))
        start += count
        progress(start / len(segments))
    return pieces


def _gap_advice(roads: Roads, misses: survey.NearMisses) -> list[Advice]:
    now = roads.settings
    if not len(misses.gap) or (tolerance := misses.tolerance()) <= now.tolerance:
        return []
    text = tr(
        "Near misses that a tolerance of {length} closes: {closed:,} of {count:,}. Use it if they "
        "are slips in the drawing, and not roads that really end there."
    ).format(
        length=lengths.measured(tolerance),
        closed=np.sum(misses.gap <= tolerance),
        count=len(misses.gap),
    )
    return [_offer(text, now, replace(now, tolerance=tolerance))]


def _crossing_advice(roads: Roads, crossings: survey.Crossings) -> list[Advice]:
    now, advice = roads.settings, []
    has_levels = bool(now.level_expression or (now.profile and roads.ways.level.any()))
    shared = int(crossings.at_vertex.sum()) if now.junctions is Junctions.ENDS else 0
    if shared:
        text = tr(
            "Places where lines share a vertex but do not meet, as none ends there: {count:,}."
        )
        mended = replace(now, junctions=Junctions.VERTICES)
        advice.append(_offer(text.format(count=shared), now, mended))
    if len(crossings.xy) > shared and roads.ways.level.any() and not has_levels:
        text = tr("The layer's own fields can tell which crossings are bridges and tunnels.")
        advice.append(_offer(text, now, replace(now, profile=Profile.DRIVING)))
    elif len(crossings.xy) > shared and now.junctions is not Junctions.CROSSINGS:
        text = tr(
            "Crossings without a junction are taken for bridges and tunnels. If they are road "
            "junctions, join at every crossing."
        )
        if not has_levels:
            text = f"{text} {tr('A level expression can then keep the real bridges apart.')}"
        advice.append(_offer(text, now, replace(now, junctions=Junctions.CROSSINGS)))
    return advice
