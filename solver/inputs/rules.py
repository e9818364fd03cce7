"""The choices that decide where lines meet."""

from __future__ import annotations

from enum import Enum

# Metres. Wider than the gaps that rounding and reprojection leave in surveyed data, and narrower
# than the 8 to 11 cm between distinct points of a file that keeps six decimals of a degree.
DEFAULT_TOLERANCE = 0.01


class Junctions(str, Enum):
    """Where lines meet. The values are stored in scenario files."""

    VERTICES = "vertices"  # at shared vertices, and where one line ends on another
    ENDS = "ends"  # only where a line ends
    CROSSINGS = "crossings"  # wherever they touch or cross
