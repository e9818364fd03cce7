"""What a what-if did, in a planner's words. It compares two findings of `solve`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from ..common import lengths
from ..common.i18n import tr
from ..layers import Look
from ..model.scenario import Role, Scenario
from .analysis import Finding
from .describing import roads_cut, total_length
from .sentences import cut, few, fewest_holes, joined, sides

_HELPING = (Role.PROTECTED, Role.ADDED)
_NOTABLE_DETOUR = 1.5  # routes are short but not the shortest, so less may be chance


def describe_change(before: Finding, after: Finding) -> str:
    """Such as "4 → 5: ...", or that it gained nothing and where the cut went."""
    arrow = f"{cut(before)} → {cut(after)}"
    words = {"change": arrow, "place": sides(after.scenario)[0]}
    if fewest_holes(after) > before.min_cut:
        if after.numbers.get("safe_by") == "ends":
            return tr("{change}: the protection round the two ends now overlaps.").format(**words)
        if math.isinf(after.min_cut):
            return tr("{change}: {place} can no longer be cut off.").format(**words)
        if before.min_cut == 0:
            return tr("{change}: there is a route now.").format(**words)
        return tr("{change}: {place} is harder to cut off.").format(**words)
    if after.min_cut == 0 < before.min_cut:
        return tr("{change}: no route is left.").format(**words)
    if after.min_cut < fewest_holes(before):
        return tr("{change}: {place} is easier to cut off.").format(**words)
    if not (before.proven and after.proven):
        text = tr("{change}: no change is proven.")
    elif not gained_nothing(before, after):
        text = tr("{change}: no change.")
    elif len(after.scenario.active(Role.PROTECTED)) > len(before.scenario.active(Role.PROTECTED)):
        text = tr("{change}: this protection gained nothing.")
    else:
        text = tr("{change}: this change gained nothing.")
    return joined(text.format(change=arrow), _move(before, after), _detour(before, after))


def gained_nothing(before: Finding, after: Finding) -> bool:
    """Whether more protection, or a new road, is proven to have left a finite cut as it was."""
    is_level = before.proven and after.proven and 0 < before.min_cut == after.min_cut < math.inf
    return is_level and _has_new_works(before.scenario.nameless(), after.scenario.nameless())


def _has_new_works(before: Scenario, after: Scenario) -> bool:
    """Whether works were added, moved or resized, and the question is otherwise the same."""
    is_alike = before.without(*_HELPING) == replace(after.without(*_HELPING), crs=before.crs)
    return is_alike and bool(set(after.active(*_HELPING)) - set(before.active(*_HELPING)))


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
    text = tr("The cut moved {place}, and elsewhere too.")
    if len(moves) == 1:
        text = tr("The cut moved {place}.")
    return text.format(place=_place(names[:1], x - old_x, y - old_y))


def _detour(before: Finding, after: Finding) -> str:
    """A closure or a new road can leave the number as it was, and still matter."""
    old, new = total_length(before), total_length(after)
    if before.max_flow != after.max_flow or not 0 < min(old, new) * _NOTABLE_DETOUR < max(old, new):
        return ""
    text = tr("But the routes' length in all goes from {old} to {new}.")
    return text.format(old=lengths.measured(old), new=lengths.measured(new))


def _is_protected(before: Finding, hole: int, after: Finding) -> bool:
    centre = before.table(Look.HOLES.value).features[hole].geometry().centroid()
    covers = after.table(Look.PROTECTION.value).features
    return any(f["kind"] in ("disk", "ground") and f.geometry().contains(centre) for f in covers)


def _place(names: Sequence[str], east: float, north: float) -> str:
    winds = [tr("north"), tr("north-east"), tr("east"), tr("south-east")]
    winds += [tr("south"), tr("south-west"), tr("west"), tr("north-west")]
    wind = winds[round(math.degrees(math.atan2(east, north)) / 45) % 8]
    text = tr("{distance} {direction}, to {roads}") if names else tr("{distance} {direction}")
    away = lengths.measured(math.hypot(east, north))
    return text.format(distance=away, direction=wind, roads=few(names))
