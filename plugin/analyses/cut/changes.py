"""What a what-if did to the cut and the routes, in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...common import lengths
from ...common.i18n import tr
from ...common.notes import few
from ...layers import styles
from ...model.edits import title_of
from ...model.scenario import HELPING, WORKS, Role, Scenario
from ...road_layer import compass, spoken
from ..core import sentences
from ..core.analysis import Finding
from .result import BY_ENDS, CutResult, roads_cut, total_length

Cut = Finding[CutResult]

_NOTABLE_WAY = 1.02  # times as long
_NOTABLE_DETOUR = 1.5  # routes are short but not the shortest, so less may be chance


def describe_change(before: Cut, after: Cut, move: str = "") -> str:
    """Such as "4 → 5: ...", or that it gained nothing and, by `move`, where the cut went."""
    arrow = f"{before.result.cut_text} → {after.result.cut_text}"
    words = {"change": arrow, "place": sentences.sides(after.scenario)[0]}
    if gain := _gain_or_loss(before.result, after.result):
        return sentences.joined(gain.format(**words), _detour(before, after))
    level = _no_change(before, after).format(**words)
    return sentences.joined(level, move, partly_protected(after), _detour(before, after))


def what_works_did(before: Cut, after: Cut) -> str:
    """Also if that is nothing. If it is not proven, the second's answer."""
    old, new = before.result, after.result
    is_known = old.proven and new.proven and new.safe_by != BY_ENDS
    if not (is_known and 0 < old.min_cut < math.inf and new.min_cut):
        return after.sentence
    if math.isinf(new.min_cut):
        text = tr("With {works}, {failures} can {cut}; before, {old} could.")
    elif new.min_cut != old.min_cut:
        text = tr("With {works}, it takes {failures} instead of {old} to {cut}.")
    elif gained_nothing(before, after):
        text = tr("With {works}, nothing is gained: {failures} can still {cut}.")
    else:
        text = tr("With {works}, it still takes {failures} to {cut}.")
    count, shown = (0, tr("no")) if math.isinf(new.min_cut) else (int(new.min_cut), "")
    named, works = after.scenario, _works(before.scenario, after.scenario)
    wordings = (
        text.format(
            works=works,
            failures=failures(scenario, count, shown),
            old=old.cut_text,
            cut=sentences.cutting(scenario),
        )
        for scenario, failures in (
            (named, sentences.sized),
            (named.nameless(), sentences.sized),
            (named.nameless(), sentences.counted),
        )
    )
    return sentences.fullest(*wordings)


def _works(before: Scenario, after: Scenario) -> str:
    """Such as "Mill Bridge protected". Several are listed above the headline."""
    earlier = {item.nameless for item in before.active(*WORKS)}
    new = [item for item in after.active(*WORKS) if item.nameless not in earlier]
    if len(new) != 1:
        return tr("these changes")
    (item,) = new
    if not item.name or item.name.startswith(title_of(item.role)):
        return tr("this change")
    done = {Role.PROTECTED: tr("{name} protected"), Role.CLOSED: tr("{name} closed")}
    if item.role is Role.PROTECTED and item.point:  # a disk may cover only a part of it
        return tr("protection at {name}").format(name=spoken(item.name))
    return done.get(item.role, tr("{name} built")).format(name=spoken(item.name))


def gained_nothing(before: Cut, after: Cut) -> bool:
    """Whether more protection, or a new road, is proven to have left a finite cut as it was."""
    old, new = before.result, after.result
    is_level = old.proven and new.proven and 0 < old.min_cut == new.min_cut < math.inf
    return is_level and _has_new_works(before.scenario.nameless(), after.scenario.nameless())


def partly_protected(finding: Cut) -> str:
    """A disk is called after its road, which can be longer than the disk is wide."""
    disks = {item.name for item in finding.scenario.active(Role.PROTECTED) if item.point}
    names = sorted(disks.intersection(name for roads in roads_cut(finding) for name in roads))
    text = tr("The protection covers only part of {roads}.")
    return text.format(roads=few(names)) if names else ""


def how_the_cut_moved(before: Cut, after: Cut) -> str:
    """Where one hole went: one that the protection has pushed away, or else the farthest."""
    old, new = before.result, after.result
    is_known = old.centres and new.centres and old.plane == new.plane
    if not is_known or before.is_quick or after.is_quick:
        return ""
    if not (moves := _moves(before, after)):
        return tr("The cut stays where it was.")
    move = max(moves)
    (x, y), (old_x, old_y) = new.centres[move.end], old.centres[move.start]
    names, was_on = roads_cut(after)[move.end][:1], roads_cut(before)[move.start]
    text = tr("The cut moved {place}, and elsewhere too.")
    if len(moves) == 1:
        text = tr("The cut moved {place}.")
    return text.format(place=_place(names, x - old_x, y - old_y, was_on))


def _gain_or_loss(old: CutResult, new: CutResult) -> str:
    """Empty unless one of them is proven."""
    if new.fewest > old.min_cut:
        if new.safe_by == BY_ENDS:
            return tr("{change}: the protection round the two ends now overlaps.")
        if math.isinf(new.min_cut):
            return tr("{change}: {place} can no longer be cut off.")
        if old.min_cut == 0:
            return tr("{change}: there is a route now.")
        return tr("{change}: {place} is harder to cut off.")
    if new.min_cut == 0 < old.min_cut:
        return tr("{change}: no route is left.")
    return tr("{change}: {place} is easier to cut off.") if new.min_cut < old.fewest else ""


def _no_change(before: Cut, after: Cut) -> str:
    if not (before.result.proven and after.result.proven):
        return tr("{change}: no change is proven.")
    if not gained_nothing(before, after):
        return tr("{change}: no change.")
    if len(after.scenario.active(Role.PROTECTED)) > len(before.scenario.active(Role.PROTECTED)):
        return tr("{change}: this protection gained nothing.")
    return tr("{change}: this change gained nothing.")


def _has_new_works(before: Scenario, after: Scenario) -> bool:
    """Whether works were added, moved or resized, and the question is otherwise the same."""
    is_alike = before.without(*HELPING) == replace(after.without(*HELPING), crs=before.crs)
    return is_alike and bool(set(after.active(*HELPING)) - set(before.active(*HELPING)))


class _Move(NamedTuple):
    is_pushed: bool
    distance: float
    start: int  # a hole of the earlier cut
    end: int


def _moves(before: Cut, after: Cut) -> list[_Move]:
    """Each hole that is new comes from the nearest place that a hole has left."""
    old, new, near = before.result.centres, after.result.centres, after.scenario.hole_radius / 10

    def not_among(some: Sequence[Sequence[float]], others: Sequence[Sequence[float]]) -> list[int]:
        return [i for i, at in enumerate(some) if all(math.dist(at, to) > near for to in others)]

    vacated, moves = not_among(old, new) or range(len(old)), []
    for end in not_among(new, old):
        distance, start = min((math.dist(new[end], old[start]), start) for start in vacated)
        moves.append(_Move(_is_protected(before, start, after), distance, start, end))
    return moves


def _is_protected(before: Cut, hole: int, after: Cut) -> bool:
    centre = before.table(styles.HOLES.key).features[hole].geometry().centroid()
    covers = after.table(styles.PROTECTION.key).features
    return any(f["kind"] in ("disk", "ground") and f.geometry().contains(centre) for f in covers)


def _place(names: Sequence[str], east: float, north: float, was_on: Sequence[str]) -> str:
    text = tr("{distance} {direction}, to {roads}") if names else tr("{distance} {direction}")
    if names and names[0] in was_on:
        text = tr("{distance} {direction}, along {roads}")
    away = lengths.measured(math.hypot(east, north))
    return text.format(distance=away, direction=compass(east, north), roads=few(names))


def _detour(before: Cut, after: Cut) -> str:
    """A closure or a new road can leave the number as it was, and still matter."""
    changes = []
    if sentences.road_edits(before.scenario) != sentences.road_edits(after.scenario):
        text = tr("The shortest way goes from {old} to {new}.")
        changes.append((text, _shortest_way, _NOTABLE_WAY))
    first, second = ((each.result.max_flow, each.result.min_cut) for each in (before, after))
    if first == second:
        text = tr("But the routes' length in all goes from {old} to {new}.")
        changes.append((text, total_length, _NOTABLE_DETOUR))
    for text, length, factor in changes:
        old, new = length(before), length(after)
        if 0 < min(old, new) * factor < max(old, new):
            return text.format(old=lengths.measured(old), new=lengths.measured(new))
    return ""


def _shortest_way(finding: Cut) -> float:
    """0 if it is not known."""
    paths = finding.table(styles.PATHS.key)
    routes = zip(paths.column("length_m"), paths.column("detour"))
    return next((length / detour for length, detour in routes if detour), 0)
