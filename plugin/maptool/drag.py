"""One press of the mouse, until its release."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QPoint

from ..scenario import Scenario
from ..study.places import moved, resized
from .view import Grip, Part, View

CLICK_PIXELS = 4  # a press that wanders no further is a click


@dataclass
class Drag:
    view: View  # as it was at the press
    grip: Grip | None  # None pans the map
    pixel: QPoint
    start: QgsPointXY
    has_moved: bool = False

    def follow(self, pixel: QPoint) -> None:
        self.has_moved = self.has_moved or (pixel - self.pixel).manhattanLength() > CLICK_PIXELS

    def scenario_at(self, mouse: QgsPointXY) -> Scenario | None:
        """The scenario if the mouse were let go here; None off the map."""
        disk = self.view.disk(self.grip.place) if self.grip else None
        if self.grip is None or disk is None:
            return None
        scenario, ruler = self.view.scenario, self.view.ruler
        centre = ruler.to_canvas(disk.centre)
        if self.grip.part is Part.INSIDE and centre is not None:
            mouse = centre + (mouse - self.start)
        point = ruler.from_canvas(mouse)
        if point is None:
            return None
        if self.grip.part is not Part.RIM:
            return moved(scenario, self.grip.place, point)
        radius = ruler.metres_between(disk.centre, point)
        return resized(scenario, self.grip.place, _three_digits(radius)) if radius else None


def _three_digits(value: float) -> float:
    """A mouse is no more exact, and 2,350 m reads better in a report than 2,347.18 m."""
    return round(value, 2 - math.floor(math.log10(value)))
