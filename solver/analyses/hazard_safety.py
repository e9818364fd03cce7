"""Is it the hazard map that keeps a route safe?"""

from __future__ import annotations

import math
from dataclasses import replace

from ..solving.safe import safe_route
from ..solving.solution import Solution


def safe_by_hazard(solution: Solution) -> bool:
    """Whether nothing can cut, though something could if holes did not keep to the hazard zones."""
    query = solution._query
    if solution.min_cut < math.inf or not query.protection.hazard:
        return False
    anywhere = replace(query, protection=query.protection.without_hazard())
    return safe_route(anywhere.problem()) is None
