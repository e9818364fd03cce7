"""From a QGIS layer to a prepared network.

    layer -> Snapshot -> Linework -> Ways -> Roads

A `RoadRequest` takes the snapshot on the layer's thread, and does the rest in any thread. The
linework is what was read, the ways what its attributes mean, and the roads what the settings make
of those. Bridges and tunnels are `Structure`s on the roads' graph: those that the layer marks, or
those of an inventory.
"""

from ...solver.internal import Junctions
from .addresses import address_of
from .expressions import only_reads
from .inventory import Inventory, Unmatched, match_inventory
from .line_attributes import RoadSettings
from .no_route import why_no_route
from .picking import name_along, name_near, road_at, stretch_at
from .plane import Plane
from .profiles import Profile
from .request import RoadRequest, clear_cache
from .roads import Roads
from .snap_checks import snap_warnings
from .snapshot import may_hold_lines, unreadable
from .structure_names import compass, spoken
from .structures import Kind, Structure, Structures
from .topology_check import check
from .watcher import RoadWatcher
