"""From a QGIS layer to a prepared network.

    layer -> Snapshot -> Linework -> Plane, Joined -> Roads

A `RoadRequest` takes the snapshot on the layer's thread, and does the rest in any thread.
"""

from ...solver.internal import Junctions
from .advice import Advice
from .cache import clear_cache
from .check import Check, NearMiss, Piece
from .plane import Plane
from .prepared import Roads
from .request import RoadRequest
from .settings import RoadSettings
from .watcher import RoadWatcher

__all__ = [
    "Advice",
    "Check",
    "Junctions",
    "NearMiss",
    "Piece",
    "Plane",
    "RoadRequest",
    "RoadSettings",
    "RoadWatcher",
    "Roads",
    "clear_cache",
]
