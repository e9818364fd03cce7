"""What the plugin uses of the solver beyond its public names. Any release may change it."""

from .analyses.hole_ranges import protection_for
from .analyses.impacts import bridges
from .analyses.planning.plan import stranded_in
from .analyses.tie_breaking import arranged
from .analyses.town.data_edge import RimEnds, at_edge, ranked_apart
from .analyses.town.isolation import decide_places, struck_by
from .analyses.town.many_spread import Groups, group_places
from .analyses.town.places import Lengths, PreferredEdges, locate_avoiding
from .analyses.town.second_ways import Link, second_ways
from .analyses.town.through_roads import through_roads
from .analyses.town.ways_out import RoadKinds, WaysOut, ways_out
from .base import arrays, limits, polygons
from .base.progress import Callback, Progress, cancellable
from .drawing.validation import check_size
from .inputs import frame, joining, topology
from .inputs.dimacs import parse_dimacs
from .inputs.joining import Junctions
from .inputs.nearby import foot
from .model import shapes
from .model.ends import exits, outside, unusable_parts
from .network.edits import alongside, edits_of
from .network.failures import idle_failures
from .network.network import edited_quietly
from .network.prepared import Prepared
from .solving.solution import safe_by_hazard
