"""The answer to a scenario, as the dock, the layers, the figure and Processing all show it.

An `Answer` can be made in any thread and is never changed. Its points and geometries are in the
road layer's CRS, and its lengths in metres on the ground.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ..solver import QueryError, Solution, solve
from ..solver.internal import Callback, Progress, renumbered
from . import to_map
from .common.i18n import tr
from .question import Question
from .road_layer import Advice, Roads
from .scenario import Point, Scenario

_SAME_END = 0.1  # metres


@dataclass(frozen=True, eq=False)
class Path:
    geometry: QgsGeometry
    length: float


@dataclass(frozen=True, eq=False)
class Hole:
    geometry: QgsGeometry
    centre: Point
    roads: tuple[str, ...]  # the names of the roads that it cuts, where the layer has names


@dataclass(frozen=True, eq=False)
class ProtectiveDisk:
    geometry: QgsGeometry
    inner: QgsGeometry | None  # the disk in which roads are safe; None if there is none
    centre: Point
    radius: float
    name: str


@dataclass(frozen=True, eq=False)
class ProtectedGround:
    geometry: QgsGeometry  # polygons or lines
    name: str


@dataclass(frozen=True, eq=False)
class End:
    """The source or the target."""

    point: Point  # on a road
    snap_distance: float  # from where it was placed
    disk: ProtectiveDisk


@dataclass(frozen=True, eq=False)
class Zones:
    """Where the centre of a hole can lie and be part of some minimum cut."""

    geometries: tuple[QgsGeometry, ...]  # polygons
    resolution: float
    complete: bool  # false if the cut is not proven or the time budget ran out


@dataclass(frozen=True, eq=False)
class Proposal:
    """Suggested protection, best first. No disks means that none was found."""

    disks: tuple[ProtectiveDisk, ...]
    cuts: tuple[float, ...]  # the min-cut with the first 1, 2, ... disks
    count: int  # the most disks that were asked for
    radius: float
    after: Answer  # with all the disks, which its scenario holds


@dataclass(frozen=True, eq=False)
class Answer:
    scenario: Scenario
    roads: Roads
    solution: Solution  # in the working plane
    source: End
    target: End
    paths: tuple[Path, ...]
    holes: tuple[Hole, ...]
    disks: tuple[ProtectiveDisk, ...]  # the scenario's active ones
    grounds: tuple[ProtectedGround, ...]
    warnings: tuple[str, ...]
    advice: Advice | None  # why there is no route, if there is none
    weak_zones: Zones | None = None
    suggestion: Proposal | None = None

    @property
    def max_flow(self) -> float:
        """An int, or math.inf if nothing can cut."""
        return self.solution.max_flow

    @property
    def min_cut(self) -> float:
        """An int, or math.inf if nothing can cut."""
        return self.solution.min_cut

    @property
    def proven(self) -> bool:
        return bool(self.solution.proven)

    @property
    def total_length(self) -> float:
        return math.fsum(path.length for path in self.paths)

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return self.roads.crs

    @property
    def credit(self) -> str:
        return self.roads.credit

    @property
    def has_analyses(self) -> bool:
        return self.weak_zones is not None or self.suggestion is not None

    def without_analyses(self) -> Answer:
        return replace(self, weak_zones=None, suggestion=None)

    def numbered_like(self, earlier: Answer) -> Answer:
        """With each route under the number, and so the colour, of its like in an earlier answer."""
        return self.numbered_by([path.geometry for path in earlier.paths], earlier.crs)

    def numbered_by(self, routes: list[QgsGeometry], crs: QgsCoordinateReferenceSystem) -> Answer:
        """Likewise, from the earlier routes alone. They count only if they join the same ends."""
        try:
            lines = [[(at.x(), at.y()) for at in route.vertices()] for route in routes]
            earlier = [self.roads.plane.to_plane(line, crs) for line in lines if line]
        except QueryError:
            return self
        source, target = self.solution.source, self.solution.target
        if any(math.dist(xy[0], source) + math.dist(xy[-1], target) > _SAME_END for xy in earlier):
            return self
        solution, paths, holes = renumbered(self.solution, earlier)
        return replace(
            self,
            solution=solution,
            paths=tuple(self.paths[i] for i in paths),
            holes=tuple(self.holes[i] for i in holes),
        )


def answer(roads: Roads, scenario: Scenario, progress: Callback | None = None) -> Answer:
    """Solve the scenario. Raises `HoleCutError` for bad input, and `Cancelled`."""
    stages = Progress(progress)
    question = Question.of(roads, scenario)
    solution = solve(**question.query(), progress=stages.part(0, 0.95))
    return describe(question, solution, stages.part(0.95, 1))


def describe(question: Question, solution: Solution, progress: Progress) -> Answer:
    """Put a solution on the map, with all that its reader should be warned of."""
    roads, scenario, plane = question.roads, question.scenario, question.roads.plane
    ends = question.source, question.target
    disks, grounds = protection_on_map(question)
    return Answer(
        scenario=scenario,
        roads=roads,
        solution=solution,
        source=_end(question, solution.source, solution.snap_distances[0], tr("Source")),
        target=_end(question, solution.target, solution.snap_distances[1], tr("Target")),
        paths=tuple(
            Path(to_map.line(plane, path), float(length))
            for path, length in zip(solution.paths, solution.lengths)
        ),
        holes=_holes(question, solution),
        disks=disks,
        grounds=grounds,
        warnings=(
            *roads.warnings,
            *roads.snap_warnings(*ends, scenario.hole_radius),
            *_too_small(disks),
        ),
        advice=roads.why_no_route(*ends, progress) if solution.min_cut == 0 else None,
    )


def protection_on_map(
    question: Question,
) -> tuple[tuple[ProtectiveDisk, ...], tuple[ProtectedGround, ...]]:
    """The scenario's active disks and ground."""
    scenario, plane = question.scenario, question.roads.plane
    disks = tuple(
        protective_disk(question, (x, y), radius, disk.name)
        for (x, y, radius), disk in zip(question.disks, scenario.active_disks)
    )
    grounds = tuple(
        ProtectedGround(plane.geometry_from_plane(geometry), ground.name)
        for geometry, ground in zip(question.grounds, scenario.active_grounds)
    )
    return disks, grounds


def protective_disk(question: Question, centre: Point, radius: float, name: str) -> ProtectiveDisk:
    """The disk round a centre in the working plane."""
    plane = question.roads.plane
    safe_radius = radius - question.scenario.hole_reach
    inner = to_map.outline(plane, centre, safe_radius) if safe_radius > 0 else None
    outer = to_map.outline(plane, centre, radius)
    return ProtectiveDisk(outer, inner, to_map.point(plane, centre), radius, name)


def _end(question: Question, point: Point, snap_distance: float, name: str) -> End:
    disk = protective_disk(question, point, question.scenario.protection_radius, name)
    return End(disk.centre, float(snap_distance), disk)


def _holes(question: Question, solution: Solution) -> tuple[Hole, ...]:
    roads, scenario = question.roads, question.scenario
    shape = scenario.shape.polygon()
    return tuple(
        Hole(
            to_map.outline(roads.plane, centre, scenario.hole_radius, shape),
            to_map.point(roads.plane, centre),
            tuple(roads.names_of(edges)),
        )
        for centre, edges in zip(solution.holes, solution.cut_edges)
    )


def _too_small(disks: tuple[ProtectiveDisk, ...]) -> list[str]:
    small = [disk for disk in disks if disk.inner is None]
    if not small:
        return []
    if len(small) > 1:
        text = tr(
            "{count} protective disks are too small to keep any road safe. "
            "Make them larger than the hole."
        )
    elif small[0].name:
        text = tr(
            "The protective disk “{name}” is too small to keep any road safe. "
            "Make it larger than the hole."
        )
    else:
        text = tr(
            "A protective disk is too small to keep any road safe. Make it larger than the hole."
        )
    return [text.format(count=len(small), name=small[0].name)]
