"""What a what-if did, in a planner's words."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsPointXY

from .answer import Answer
from .common import lengths
from .common.i18n import tr
from .scenario import Point, Scenario
from .sentences import cut, fewest_holes, road_names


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
    elif gained_nothing(before, after):
        is_added = len(after.disks + after.grounds) > len(before.disks + before.grounds)
        added = tr("{change}: this protection gained nothing.")
        text = added if is_added else tr("{change}: this change gained nothing.")
    else:
        text = tr("{change}: no change.")
    return f"{text.format(change=arrow)} {_move(before, after)}".strip()


def gained_nothing(before: Answer, after: Answer) -> bool:
    """Whether more protection is proven to have left a finite cut as it was."""
    is_level = before.proven and after.proven and 0 < before.min_cut == after.min_cut < math.inf
    return is_level and _is_more_protected(before.scenario, after.scenario)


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
    """Where one hole went: one that the protection has pushed away, or else the farthest."""
    if not before.holes:
        return ""
    plane, near = after.roads.plane, after.scenario.hole_radius / 10
    old = plane.to_plane([hole.centre for hole in before.holes], before.crs).tolist()
    new = after.solution.holes.tolist()
    vacated = [place for place in old if all(math.dist(place, other) > near for other in new)]
    moves = []
    for hole, centre in zip(after.holes, new):
        if all(math.dist(centre, place) > near for place in old):
            origin = min(vacated or old, key=lambda place: math.dist(centre, place))
            is_pushed = _is_protected(after, before.holes[old.index(origin)].centre)
            moves.append((is_pushed, math.dist(centre, origin), centre, origin, hole.roads))
    if not moves:
        return tr("The cut stays where it was.")
    _, _, (x, y), (old_x, old_y), names = max(moves)
    text = tr("The cut moved {place}, and elsewhere too.")
    if len(moves) == 1:
        text = tr("The cut moved {place}.")
    return text.format(place=_place(names[:1], x - old_x, y - old_y))


def _is_protected(answer: Answer, point: Point) -> bool:
    covers = [disk.geometry for disk in answer.disks] + [item.geometry for item in answer.grounds]
    return any(cover.contains(QgsPointXY(*point)) for cover in covers)


def _place(names: Sequence[str], east: float, north: float) -> str:
    winds = [tr("north"), tr("north-east"), tr("east"), tr("south-east")]
    winds += [tr("south"), tr("south-west"), tr("west"), tr("north-west")]
    wind = winds[round(math.degrees(math.atan2(east, north)) / 45) % 8]
    text = tr("{distance} {direction}, to {roads}") if names else tr("{distance} {direction}")
    away = lengths.measured(math.hypot(east, north))
    return text.format(distance=away, direction=wind, roads=road_names(names))
