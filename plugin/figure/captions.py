"""What a figure says in words, so that it can be read without the project that made it."""

from __future__ import annotations

from collections.abc import Iterable

from .. import sentences
from ..answer import Answer
from ..common import lengths
from ..common.i18n import tr
from ..results.answer_styles import ALWAYS_NAMED_HOLES
from ..scenario import Scenario, ShapeKind


def details(answer: Answer) -> str:
    """All of an answer but its main sentence."""
    return joined([sentences.terms(answer), _routes(answer), terms(answer.scenario)])


def terms(scenario: Scenario) -> str:
    """What was asked, but for the size of a disaster."""
    ends = tr("No disaster is centred within {radius} of the source or the target.")
    parts = [ends.format(radius=lengths.given(scenario.protection_radius))]
    if scenario.shape.kind is not ShapeKind.DISK:
        bearing = tr("Disasters lie on a bearing of {degrees}°.")
        parts.insert(0, bearing.format(degrees=f"{scenario.shape.bearing:g}"))
    return joined([*parts, _protection(scenario)])


def places(answer: Answer) -> str:
    """The roads that each disaster cuts, where the layer has names."""
    if not any(hole.roads for hole in answer.holes):
        return ""
    text, unnamed = tr("Disaster {number} cuts {roads}."), tr("unnamed roads")
    return joined(
        text.format(number=number, roads=sentences.road_names(hole.roads) or unnamed)
        for number, hole in enumerate(answer.holes[:ALWAYS_NAMED_HOLES], 1)
    )


def analyses(answer: Answer) -> str:
    return joined([sentences.weak_zones(answer), sentences.suggestion(answer)])


def joined(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))


def _routes(answer: Answer) -> str:
    if len(answer.paths) < 2:
        return ""
    text = tr("The {count} routes are {length} long in all, and no disaster can hit two of them.")
    return text.format(count=len(answer.paths), length=lengths.measured(answer.total_length))


def _protection(scenario: Scenario) -> str:
    items = [
        tr("{name} ({radius} radius)").format(
            name=disk.name or tr("a place"), radius=lengths.given(disk.radius)
        )
        for disk in scenario.active_disks
    ]
    items += [ground.name or tr("chosen ground") for ground in scenario.active_grounds]
    return tr("Protected: {places}.").format(places=sentences.road_names(items)) if items else ""
