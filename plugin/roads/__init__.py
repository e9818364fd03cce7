"""From a QGIS layer to a prepared network."""

from ...solver.inputs.rules import Junctions
from .settings import RoadSettings

__all__ = ["Junctions", "RoadSettings"]
