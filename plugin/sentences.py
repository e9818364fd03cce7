"""Answers in a planner's words. All of it is plain text: escape it where it meets markup."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .common import lengths
from .common.i18n import tr
from .scenario import Scenario, ShapeKind

if TYPE_CHECKING:
    from ..solver import Sweep
    from .analyses import TargetCut
    from .answer import Answer

MOST_NAMES = 3


def count(value: float) -> str:
    """A flow or a cut."""
    return "∞" if math.isinf(value) else str(int(value))


def cut(answer: Answer) -> str:
    """The min-cut, or its bounds if it is not proven: "4", or "3–4"."""
    if answer.proven or answer.max_flow == answer.min_cut:
        return count(answer.min_cut)
    return f"{count(answer.max_flow)}–{count(answer.min_cut)}"


def hole_size(scenario: Scenario) -> str:
    """What follows the word "disasters": "of 2 km radius"."""
    shape, across = scenario.shape, 2 * scenario.hole_radius
    text = {
        ShapeKind.DISK: tr("of {radius} radius"),
        ShapeKind.SQUARE: tr("of {long} square"),
        ShapeKind.ELLIPSE: tr("of {long} by {short} (elliptical)"),
        ShapeKind.RECTANGLE: tr("of {long} by {short}"),
    }[shape.kind]
    radius, short = lengths.given(scenario.hole_radius), lengths.given(across * shape.aspect)
    return text.format(radius=radius, long=lengths.given(across), short=short)


def result(answer: Answer) -> str:
    """The answer, such as "4 disasters of 2 km radius can cut the target off. Any 3 leave ..."."""
    holes, size = answer.min_cut, hole_size(answer.scenario)
    if holes == 0:
        return tr("No route joins the source to the target, even without a disaster.")
    if math.isinf(holes) and answer.proven:
        text = tr("No disasters {size} can cut the target off: one route is safe all the way.")
        return text.format(size=size)
    if holes == 1:
        return tr("1 disaster {size} can cut the target off.").format(size=size)
    text = tr("{count} disasters {size} can cut the target off.")
    return f"{text.format(count=count(holes), size=size)} {_assurance(answer)}"


def terms(answer: Answer) -> str:
    """The same in the paper's terms, for a second line or a tooltip."""
    text = (
        tr("Max-flow {flow}, min-cut {cut}: proven.")
        if answer.proven
        else tr("Max-flow at least {flow}, min-cut at most {cut}: not proven.")
    )
    return text.format(flow=count(answer.max_flow), cut=count(answer.min_cut))


def road_names(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    listed = ", ".join(names[:MOST_NAMES])
    if len(names) <= MOST_NAMES:
        return listed
    return tr("{names} and {count} more").format(names=listed, count=len(names) - MOST_NAMES)


def weak_zones(answer: Answer) -> str:
    zones = answer.weak_zones
    if zones is None:
        return ""
    if not zones.geometries:
        if answer.min_cut == 0 or math.isinf(answer.min_cut):
            return tr("There are no weak zones, because there is no cut to make.")
        return tr("No weak zone is wider than about {size}.").format(
            size=lengths.measured(zones.resolution)
        )
    text = tr(
        "A disaster centred in a weak zone can be part of a smallest cut. "
        "Zones found: {count}, at a resolution of {size}."
    ).format(count=len(zones.geometries), size=lengths.measured(zones.resolution))
    if zones.complete:
        return text
    return f"{text} {tr('There may be more: a larger time budget could find them.')}"


def suggestion(answer: Answer) -> str:
    proposal = answer.suggestion
    if proposal is None:
        return ""
    if answer.min_cut == 0:
        return tr("No protection can help: no route joins the source to the target.")
    if math.isinf(answer.min_cut):
        return tr("No protection is needed: one route is already safe all the way.")
    if not proposal.disks:
        text = tr(
            "No way was found to raise the cut with disks of {radius} radius ({most} at most). "
            "Try more disks, or larger ones."
        )
    elif len(proposal.disks) == 1:
        text = tr("1 disk of {radius} radius raises the cut: {change}.")
    else:
        text = tr("{count} disks of {radius} radius raise the cut: {change}.")
    text = text.format(
        count=len(proposal.disks),
        most=proposal.count,
        radius=lengths.given(proposal.radius),
        change=f"{cut(answer)} → {cut(proposal.after)}",
    )
    return f"{text} {tr('This is a suggestion, not an optimum.')}" if proposal.disks else text


def sweep(found: Sweep) -> str:
    first, last = found.rows[0], found.rows[-1]
    if all(row.min_cut == first.min_cut for row in found.rows):
        text = tr("The cut is {cut} for every radius from {smallest} to {largest}.")
    else:
        text = tr("The cut is {cut} at a radius of {smallest}.")
    smallest, largest = lengths.given(first.hole_radius), lengths.given(last.hole_radius)
    parts = [text.format(cut=count(first.min_cut), smallest=smallest, largest=largest)]
    changes = [
        pair for pair in zip(found.rows, found.rows[1:]) if pair[0].min_cut != pair[1].min_cut
    ]
    if changes:
        step = tr("to {cut} at {radius}")
        steps = tr(", then ").join(
            step.format(cut=count(row.min_cut), radius=lengths.given(row.hole_radius))
            for _, row in changes
        )
        text = (
            tr("It drops {steps}.") if len(changes) == len(found.drops) else tr("It goes {steps}.")
        )
        parts.append(text.format(steps=steps))
    if not all(row.proven for row in found.rows):
        parts.append(tr("Some of these cuts are not proven: fewer disasters may suffice."))
    return " ".join(parts)


def targets(found: Sequence[TargetCut], names: Sequence[str]) -> str:
    """`names` has one for each target, which may be empty."""
    cuts = [target.min_cut for target in found if target.min_cut is not None]
    text = tr("Targets answered: {count} of {total}.")
    parts = [text.format(count=len(cuts), total=len(found))]
    if cuts and math.isinf(min(cuts)):
        parts.append(tr("None of them can be cut off."))
    elif cuts:
        worst = [name for name, target in zip(names, found) if target.min_cut == min(cuts)]
        which = road_names(worst) if all(worst) else tr("{count} of them").format(count=len(worst))
        text = tr("The lowest cut is {cut}, for {which}.")
        parts.append(text.format(cut=count(min(cuts)), which=which))
    if any(target.problem for target in found):
        parts.append(tr("The field “problem” says what is wrong with a target, or doubtful."))
    return " ".join(parts)


def fewest_holes(answer: Answer) -> float:
    """The number of holes that a cut is known to need."""
    return answer.min_cut if answer.proven else answer.max_flow


def _assurance(answer: Answer) -> str:
    survived = fewest_holes(answer) - 1
    if survived > 1:
        known = tr("Any {count} leave a route open.").format(count=count(survived))
    else:
        known = tr("Any single one leaves a route open.") if survived == 1 else ""
    if answer.proven:
        return known
    text = tr("Not proven: overpasses leave open whether as few as {count} would do.")
    return f"{known} {text.format(count=count(answer.max_flow))}".strip()
