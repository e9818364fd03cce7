"""What a what-if did, in a planner's words."""

from __future__ import annotations

import math
from collections.abc import Sequence

from . import lengths
from .answer import Answer
from .i18n import tr
from .scenario import Scenario
from .sentences import MOST_NAMES, cut, fewest_holes, road_names


def describe_change(before: Answer, after: Answer) -> str:
    """What a what-if did: "4 → 5: ...", or that it gained nothing and where the cut went."""
    arrow = f"{cut(before)} → {cut(after)}"
    if fewest_holes(after) > before.min_cut:
        if math.isinf(after.min_cut):
            return tr("{change}: the target can no longer be cut off.").format(change=arrow)
        return tr("{change}: the target is harder to cut off.").format(change=arrow)
    if after.min_cut < fewest_holes(before):
        return tr("{change}: the target is easier to cut off.").format(change=arrow)
    if not (before.proven and after.proven):
        text = tr("{change}: no change is proven.")
    elif _is_more_protected(before.scenario, after.scenario):
        text = tr("{change}: this protection gained nothing.")
    else:
        text = tr("{change}: no change.")
    return f"{text.format(change=arrow)} {_move(before, after)}".strip()


def _is_more_protected(before: Scenario, after: Scenario) -> bool:
    """Whether protection was added, moved or resized, and the question is otherwise the same."""
    old, new = (
        {(disk.centre, disk.radius) for disk in scenario.active_disks}
        | {ground.wkt for ground in scenario.active_grounds}
        for scenario in (before, after)
    )
    terms = ("source", "target", "hole_radius", "protection_radius", "shape", "roads")
    return bool(new - old) and all(getattr(before, term) == getattr(after, term) for term in terms)


def _move(before: Answer, after: Answer) -> str:
    """Where the holes are that were not there before."""
    plane = after.roads.plane
    if not before.holes:
        return ""
    old = plane.to_plane([hole.centre for hole in before.holes], before.crs).tolist()
    new = after.solution.holes.tolist()
    near = after.scenario.hole_radius / 10
    vacated = [place for place in old if all(math.dist(place, other) > near for other in new)]
    places = []
    for hole, centre in zip(after.holes, new):
        if all(math.dist(centre, place) > near for place in old):
            origin = min(vacated or old, key=lambda place: math.dist(centre, place))
            places.append(_place(hole.roads, centre[0] - origin[0], centre[1] - origin[1]))
    if not places:
        return tr("The cut stays where it was.")
    return tr("The cut moved {places}.").format(places="; ".join(places[:MOST_NAMES]))


def _place(names: Sequence[str], east: float, north: float) -> str:
    winds = [tr("north"), tr("north-east"), tr("east"), tr("south-east")]
    winds += [tr("south"), tr("south-west"), tr("west"), tr("north-west")]
    wind = winds[round(math.degrees(math.atan2(east, north)) / 45) % 8]
    text = tr("{distance} {direction}, to {roads}") if names else tr("{distance} {direction}")
    away = lengths.measured(math.hypot(east, north))
    return text.format(distance=away, direction=wind, roads=road_names(names))
