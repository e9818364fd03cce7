"""The questions beyond one solve. Like `answer`, each takes roads and a scenario, in any thread."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import solver
from ..solver.internal import Callback, Progress, protection_for
from . import to_map
from .answer import Answer, Proposal, Zones, describe
from .common.i18n import tr
from .question import Question
from .road_layer import Roads
from .scenario import Disk, Point, Scenario

_LONGEST_NAME = 32


@dataclass(frozen=True)
class TargetCut:
    """How hard it is to cut one of many targets off. Numbers are None if it has no answer."""

    max_flow: float | None = None  # math.inf if nothing can cut
    min_cut: float | None = None
    proven: bool = False
    snap_distance: float | None = None
    problem: str = ""  # why it has no answer, or what is doubtful about it


def with_weak_zones(
    roads: Roads,
    scenario: Scenario,
    progress: Callback | None = None,
    resolution: float | None = None,
) -> Answer:
    """The scenario's answer, with its `weak_zones`."""
    stages = Progress(progress)
    question = Question.of(roads, scenario)
    found = solver.weak_zones(
        **question.query(), resolution=resolution, progress=stages.part(0, 0.95)
    )
    geometries = tuple(to_map.from_shapely(roads.plane, polygon) for polygon in found.polygons)
    zones = Zones(geometries, float(found.resolution), bool(found.complete))
    return replace(describe(question, found.solution, stages.part(0.95, 1)), weak_zones=zones)


def with_suggestion(
    roads: Roads, scenario: Scenario, count: int, radius: float, progress: Callback | None = None
) -> Answer:
    """The scenario's answer as it stands, with a `suggestion` of what to protect."""
    stages = Progress(progress)
    question = Question.of(roads, scenario)
    found = solver.suggest(
        **question.query(), count=count, radius=radius, progress=stages.part(0, 0.95)
    )
    before = after = describe(question, found.before, stages.part(0.95, 1))
    added = tuple(
        _disk(question, centre, radius, tr("Suggestion {rank}").format(rank=rank))
        for rank, centre in enumerate(found.centres, 1)
    )
    if added:
        protected = Question.of(roads, replace(scenario, disks=scenario.disks + added))
        after = describe(protected, found.after, stages)
    disks = after.disks[len(before.disks) :]
    return replace(before, suggestion=Proposal(disks, tuple(found.cuts), count, radius, after))


def protection_of_hole(answer: Answer, index: int) -> Disk:
    """A disk, in the scenario's CRS, large enough for the whole crossing that a hole cuts."""
    x, y, radius = protection_for(answer.solution, index)
    step = 10 ** (math.floor(math.log10(radius)) - 1)
    round_radius = math.ceil(round(radius / step, 4)) * step  # up, to two figures
    question = Question.of(answer.roads, answer.scenario)
    return _disk(question, (x, y), float(round_radius), _disk_name(answer.holes[index].roads))


def sweep_radii(
    roads: Roads,
    scenario: Scenario,
    smallest: float,
    largest: float,
    progress: Callback | None = None,
    precision: float | None = None,
) -> solver.Sweep:
    """Flow and cut over a range of hole radii. The scenario's own hole radius plays no part."""
    question = Question.of(roads, scenario)
    return solver.sweep(
        **question.terms(),
        target=question.target,
        smallest=smallest,
        largest=largest,
        precision=precision,
        progress=progress,
    )


def cut_targets(
    roads: Roads,
    scenario: Scenario,
    targets: Sequence[Point | str],
    progress: Callback | None = None,
) -> list[TargetCut]:
    """Each target is a point in the scenario's CRS, or the reason why it has none."""
    question = Question.of(roads, scenario)
    question.check_radii()
    places = [_place_target(question, target) for target in targets]
    outcomes = iter(
        solver.solve_many(
            **question.terms(),
            targets=[place for place in places if not isinstance(place, str)],
            hole_radius=scenario.hole_radius,
            progress=progress,
        )
    )
    return [
        TargetCut(problem=place)
        if isinstance(place, str)
        else _target_cut(question, place, next(outcomes))
        for place in places
    ]


def _place_target(question: Question, target: Point | str) -> Point | str:
    try:
        return target if isinstance(target, str) else question.place(target)
    except solver.QueryError as error:
        return str(error)


def _target_cut(
    question: Question, place: Point, found: solver.Solution | solver.HoleCutError
) -> TargetCut:
    if isinstance(found, solver.HoleCutError):
        return TargetCut(problem=str(found))
    doubts = question.roads.snap_warnings(question.source, place, question.scenario.hole_radius)
    distance = float(found.snap_distances[1])
    return TargetCut(found.max_flow, found.min_cut, bool(found.proven), distance, " ".join(doubts))


def _disk_name(roads: Sequence[str]) -> str:
    """As many of the roads as a label on the map has room for."""
    names = (", ".join(roads[:count]) for count in range(len(roads), 1, -1))
    first = roads[0] if roads else ""
    cut_short = first if len(first) <= _LONGEST_NAME else first[: _LONGEST_NAME - 1] + "…"
    return next((name for name in names if len(name) <= _LONGEST_NAME), cut_short)


def _disk(question: Question, centre: Point, radius: float, name: str) -> Disk:
    x, y = question.roads.plane.from_plane(np.array([centre], float), question.crs)[0].tolist()
    return Disk(x, y, radius, name)
