"""The questions that HoleCut answers, one module each. The dock and Processing are built on them.

Question + Roads -> find() -> Finding -> sentence, tables, figure
"""

from collections.abc import Hashable

from ..model.scenario_file import Fields
from .analysis import Analysis, Finding, Output, Question
from .best_plan import BestPlan
from .disaster_sizes import DisasterSizes
from .fewest_disasters import SOLVE
from .inquiry import find
from .many_targets import ManyTargets
from .road_check import RoadCheck
from .storing import decode
from .suggested_protection import SuggestedProtection
from .weak_zones import WhereWeak
from .worst_disaster import WorstDisaster

# In the order of the dock's list.
ANALYSES: dict[str, Analysis] = {
    analysis.name: analysis
    for analysis in (
        SOLVE,
        WorstDisaster(),
        ManyTargets(),
        WhereWeak(),
        SuggestedProtection(),
        BestPlan(),
        DisasterSizes(),
        RoadCheck(),
    )
}


def finding_from_json(stored: Fields, stamp: Hashable = None) -> Finding:
    """The inverse of `finding_to_json`. Raises `HoleCutError` if it is damaged."""
    return decode(stored, stamp, ANALYSES)


__all__ = ["ANALYSES", "SOLVE", "Analysis", "Finding", "Output", "Question", "find"]
