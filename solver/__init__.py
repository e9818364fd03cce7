"""Geographic max-flow and min-cut under disk failures (Otsuki, Kobayashi and Murota, 2015).

The names in `__all__` are public. The modules are not.
"""

from .errors import Cancelled, HoleCutError, LimitError, NetworkError, QueryError
from .many import solve_many
from .network import Network
from .solution import Solution
from .solve import solve
from .suggest import Suggestion, suggest
from .sweep import Sweep, sweep
from .zones import WeakZones, weak_zones

__all__ = [
    "Cancelled",
    "HoleCutError",
    "LimitError",
    "Network",
    "NetworkError",
    "QueryError",
    "Solution",
    "Suggestion",
    "Sweep",
    "WeakZones",
    "solve",
    "solve_many",
    "suggest",
    "sweep",
    "weak_zones",
]
