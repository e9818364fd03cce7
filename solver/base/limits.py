"""Sizes past which HoleCut refuses, before time or memory can explode."""

from .errors import LimitError

MAX_SEGMENTS = 20_000_000
# Each crossing without a junction adds a node and two edges to the plane drawing.
MAX_CROSSINGS = 2_000_000
# Pairs of nearby segments to test for a crossing: this many, plus so many for each segment.
MAX_NEAR_PAIRS = 50_000_000
MAX_NEAR_PAIRS_PER_SEGMENT = 30
# Overlaps and other exact ties, which are settled one by one: this many, plus so many a segment.
MAX_TIES = 300_000
MAX_TIES_PER_SEGMENT = 10
# Pairs of protective disks that overlap.
MAX_PROTECTED_PAIRS = 2_000_000
# Each path costs a few sweeps over the network.
MAX_PATHS = 250
MAX_SUGGESTIONS = 20
MAX_OPTIONS = 5_000
MAX_FAILURES = 1_000_000
# Segments of road under failures or closures, each counted once for every item that covers it.
MAX_STRETCHES = 20_000_000
# The search for a plan has the time of so many solves that use up their own.
SOLVES_PER_PLAN = 6
# The worst holes that `isolation` lists for a count.
MAX_RANKED_HOLES = 100
# Those that it lists with no count, down to a least loss.
MAX_POCKETS = 50_000
MAX_SHAPE_CORNERS = 256
# Protective disks, plus the vertices of protected polygons and lines.
MAX_PROTECTED_PARTS = 20_000
MAX_HAZARD_VERTICES = 2_000_000
# Points, plus the vertices of areas, in a source or a target. Each vertex adds two rims.
MAX_END_VERTICES = 250_000
# Of all the listed failures, or of all that one edit closes.
MAX_CLOSURE_VERTICES = 20_000_000
MAX_ADDED_VERTICES = 200_000
MAX_PLACES = 10_000_000
# Squares of coordinates must stay finite, and squares of lengths above zero.
MAX_COORDINATE = 1e100
MIN_EXTENT = 1e-100
# Joining lines: pairs of vertices within the tolerance.
MAX_CLOSE_PAIRS = 30_000_000
# The share by which the working plane may misstate a length. Above the first, HoleCut warns.
WARN_DISTORTION = 0.01
MAX_DISTORTION = 0.1


class Quota:
    """Counts the vertices of one input as they are read, so that a refusal comes at once."""

    def __init__(self, most: int, name: str, fix: str) -> None:
        self._left = most
        self._refusal = f"There are more than {most:,} vertices in the {name}. {fix}"

    def take(self, count: int) -> None:
        self._left -= count
        if self._left < 0:
            raise LimitError(self._refusal)
