"""Geographic max-flow and min-cut under disk failures (Otsuki, Kobayashi and Murota, 2015).

The names in `__all__` are public. The modules are not.
"""

from .errors import Cancelled, HoleCutError, LimitError, NetworkError, QueryError
from .many import solve_many
from .network import Network
from .solution import Solution
from .solve import solve
from .sweep import Sweep, sweep

__all__ = [
    "Cancelled",
    "HoleCutError",
    "LimitError",
    "Network",
    "NetworkError",
    "QueryError",
    "Solution",
    "Sweep",
    "solve",
    "solve_many",
    "sweep",
]
