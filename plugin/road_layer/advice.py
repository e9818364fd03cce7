"""Says why a click or an answer of 0 is suspicious, and which setting mends it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...solver import HoleCutError
from ...solver.internal import Junctions, Progress, components, foot, join
from ..common import lengths
from ..common.i18n import tr
from .settings import RoadSettings

if TYPE_CHECKING:
    from .prepared import Point, Roads

# Metres. A snap is far if it is longer than the hole's radius, kept within these bounds.
_FAR_SNAP = (25.0, 200.0)
_ISLAND_SHARE = 0.2  # of the main network's length
_TOLERANCES = (0.001, 0.01, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # metres; wider is no slip
_SLIGHT = 1.0  # metres; a wider tolerance may join roads that merely pass each other


@dataclass(frozen=True)
class Advice:
    """A finding, and what to do about it."""

    text: str
    settings: RoadSettings | None = None  # that mend it
    action: str = ""  # for the button that applies them


def offer(text: str, old: RoadSettings, new: RoadSettings) -> Advice:
    """Advice whose action names the change from the old settings to the new."""
    if new.tolerance != old.tolerance:
        action = tr("Use a tolerance of {length}").format(length=lengths.given(new.tolerance))
        if new.tolerance > _SLIGHT:
            risk = tr("So wide a tolerance can make the network look safer than it is.")
            text = f"{text} {risk}"
    elif new.junctions is not old.junctions:
        at_crossings = new.junctions is Junctions.CROSSINGS
        action = tr("Join at every crossing") if at_crossings else tr("Join at shared vertices")
    elif new.level_expression and not old.level_expression:
        action = tr("Use the layer's bridges and tunnels")
    elif new.level_expression != old.level_expression:
        action = tr("Clear the level expression")
    else:
        action = tr("Use all features")
    return Advice(text, new, action)


def snap_warnings(roads: Roads, source: Point, target: Point, hole_radius: float) -> list[str]:
    far = (
        tr("The source is {distance} from the nearest road, and was moved there."),
        tr("The target is {distance} from the nearest road, and was moved there."),
    )
    island = (
        tr(
            "The source is on a small island of roads ({length} in all), {distance} from the main "
            "network."
        ),
        tr(
            "The target is on a small island of roads ({length} in all), {distance} from the main "
            "network."
        ),
    )
    warnings = []
    for point, far_text, island_text in zip((source, target), far, island):
        snap = roads.network.snap(point)
        if snap.distance > np.clip(hole_radius, *_FAR_SNAP):
            warnings.append(far_text.format(distance=lengths.measured(snap.distance)))
        length = roads.pieces.length[_piece(roads, snap.edge)]
        if length < _ISLAND_SHARE * roads.pieces.length[0]:
            distance = _distance_to_main(roads, snap.point)
            warnings.append(
                island_text.format(
                    length=lengths.measured(length), distance=lengths.measured(distance)
                )
            )
    return warnings


def why_no_route(roads: Roads, source: Point, target: Point, progress: Progress) -> Advice:
    """Each change of tolerance, junctions or levels is offered only after it was seen to work."""
    edges = [roads.network.snap(point).edge for point in (source, target)]
    lines = roads.joined.line_of_edge[edges]
    now = roads.settings

    def connects(settings: RoadSettings) -> bool:
        drawing = roads.lines if settings.level_expression else replace(roads.lines, level=None)
        progress.step()
        try:
            joined = join(drawing, settings.tolerance, settings.junctions, progress.part(0, 0))
        except HoleCutError:
            return False
        first, second = components(joined.edges, len(joined.xy))[joined.node_of_line[lines]]
        return bool(first == second)

    wider = [replace(now, tolerance=length) for length in _TOLERANCES if length > now.tolerance]
    slight = [settings for settings in wider if settings.tolerance <= _SLIGHT]
    gaps = tr("The lines between source and target miss each other by up to {length}.")
    for choices, text in [(slight, gaps), *_other_joins(now), (wider[len(slight) :], gaps)]:
        if choices and connects(choices[-1]):
            best = next(filter(connects, choices[:-1]), choices[-1])
            return offer(text.format(length=lengths.measured(best.tolerance)), now, best)
    return _apart(roads, edges)


def _other_joins(now: RoadSettings) -> list[tuple[list[RoadSettings], str]]:
    """The other ways to join the same lines, mildest first, each with what it would show."""
    options = []
    if now.junctions is Junctions.ENDS:
        text = tr("The lines between source and target share vertices, but do not end at them.")
        options.append(([replace(now, junctions=Junctions.VERTICES)], text))
    if now.level_expression:
        text = tr("The roads of source and target meet only where their levels differ.")
        options.append(([replace(now, level_expression="")], text))
    if now.junctions is not Junctions.CROSSINGS:
        text = tr(
            "The lines between source and target cross without a shared vertex. If those are "
            "junctions and not bridges, join them."
        )
        options.append(([replace(now, junctions=Junctions.CROSSINGS)], text))
    return options


def _apart(roads: Roads, edges: list[int]) -> Advice:
    source, target = (lengths.measured(roads.pieces.length[_piece(roads, edge)]) for edge in edges)
    text = tr(
        "Source and target are on separate pieces of the network, with {source} and {target} of "
        "road."
    ).format(source=source, target=target)
    now = roads.settings
    if now.selected_only or now.expression:
        hint = tr("Move one of them, or see whether the roads that were left out join them.")
        return offer(f"{text} {hint}", now, replace(now, selected_only=False, expression=""))
    hint = tr("Move one of them, add the missing road, or widen the layer's filter if it has one.")
    return Advice(f"{text} {hint}")


def _piece(roads: Roads, edge: int) -> int:
    return int(roads.pieces.of_node[roads.joined.edges[edge, 0]])


def _distance_to_main(roads: Roads, point: Point) -> float:
    xy, edges = roads.joined.xy, roads.joined.edges
    main = edges[roads.pieces.of_node[edges[:, 0]] == 0]
    return float(foot(np.array([point]), xy[main[:, 0]], xy[main[:, 1]])[1].min())
