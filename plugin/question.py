"""A scenario restated in the roads' working plane, as the solver takes it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

from ..solver import QueryError
from .common import lengths
from .common.i18n import tr
from .road_layer import Plane, Roads
from .scenario import Ground, Point, Scenario


@dataclass(frozen=True, eq=False)
class Question:
    """What every analysis asks of the solver. Coordinates are metres in `roads.plane`."""

    roads: Roads
    scenario: Scenario
    disks: tuple[tuple[float, float, float], ...]  # x, y and radius of each active disk
    grounds: tuple[QgsGeometry, ...]  # of each active piece of ground

    @classmethod
    def of(cls, roads: Roads, scenario: Scenario) -> Question:
        plane, crs = roads.plane, _crs_of(scenario, roads)
        disks = [(*_place(plane, disk.centre, crs), disk.radius) for disk in scenario.active_disks]
        grounds = [plane.geometry_to_plane(_parse(item), crs) for item in scenario.active_grounds]
        return cls(roads, scenario, tuple(disks), tuple(grounds))

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """The CRS of the scenario's own coordinates."""
        return _crs_of(self.scenario, self.roads)

    @property
    def source(self) -> Point:
        if self.scenario.source is None:
            raise QueryError(tr("There is no source. Place one on the roads."))
        return self.place(self.scenario.source)

    @property
    def target(self) -> Point:
        if self.scenario.target is None:
            raise QueryError(tr("There is no target. Place one on the roads."))
        return self.place(self.scenario.target)

    def place(self, point: Point) -> Point:
        """Where a point in the scenario's CRS lies in the plane."""
        return _place(self.roads.plane, point, self.crs)

    def check_radii(self) -> None:
        """The solver would refuse too, but it knows no units."""
        protection, reach = self.scenario.protection_radius, self.scenario.hole_reach
        if protection <= reach:
            message = tr(
                "The protection radius is {protection}, but a disaster reaches {reach} from its "
                "centre, so one could strike the source itself. Raise the protection radius, or "
                "lower the hole radius."
            )
            shown = lengths.given(max(round(reach, 2), protection))
            raise QueryError(message.format(protection=lengths.given(protection), reach=shown))

    def terms(self) -> dict[str, Any]:
        """The keyword arguments that all of the solver's analyses share."""
        grounds = [json.loads(ground.asJson()) for ground in self.grounds]
        return {
            "network": self.roads.network,
            "source": self.source,
            "protection_radius": self.scenario.protection_radius,
            "protected": [*self.disks, *grounds],
            "shape": self.scenario.shape.polygon(),
            "time_budget": self.scenario.time_budget,
        }

    def query(self) -> dict[str, Any]:
        """The keyword arguments of `solve`."""
        self.check_radii()
        return {**self.terms(), "target": self.target, "hole_radius": self.scenario.hole_radius}


def _crs_of(scenario: Scenario, roads: Roads) -> QgsCoordinateReferenceSystem:
    if not scenario.crs:
        return roads.crs
    crs = scenario.reference_system()
    if not crs.isValid():
        message = tr("QGIS does not know the scenario's CRS, {crs}. Place its points again.")
        raise QueryError(message.format(crs=scenario.crs[:60]))
    return crs


def _place(plane: Plane, point: Point, crs: QgsCoordinateReferenceSystem) -> Point:
    x, y = plane.to_plane(np.array([point], float), crs)[0].tolist()
    return (x, y)


def _parse(ground: Ground) -> QgsGeometry:
    geometry = QgsGeometry.fromWkt(ground.wkt)
    if geometry.isEmpty():
        message = tr("The protected ground “{name}” has no geometry. Remove it and add it again.")
        raise QueryError(message.format(name=ground.name))
    return geometry
