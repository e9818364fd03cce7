"""From a QGIS layer to a prepared network.

    layer -> Snapshot -> Linework -> Tags -> Ways -> Plane, Joined -> Roads

A `RoadRequest` takes the snapshot on the layer's thread, and does the rest in any thread.
"""

from ...solver.internal import Junctions
from .advice import Advice
from .check import Check, NearMiss, Piece
from .formulas import only_reads
from .plane import Plane
from .prepared import LeftOut, Roads
from .request import RoadRequest, clear_cache
from .settings import Profile, RoadSettings
from .snapshot import may_hold_lines, unreadable
from .structures import Structure
from .tags import name_field, name_of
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
    "LeftOut",
    "Profile",
    "Structure",
    "may_hold_lines",
    "name_field",
    "name_of",
    "only_reads",
    "unreadable",
]
