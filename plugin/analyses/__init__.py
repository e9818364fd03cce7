"""The questions that HoleCut answers, one module each. The dock and Processing are built on them.

Question + Roads -> find() -> Finding -> sentence, tables, figure
"""

from collections.abc import Mapping
from typing import Callable

from ...solver import QueryError
from ...solver.internal import Callback, Progress
from ..common.features import Features
from ..road_layer import Roads
from .analysis import Analysis, Finding, Output, Question
from .best_plan import BestPlan
from .disaster_sizes import DisasterSizes
from .fewest_disasters import SOLVE
from .inquiry import Inquiry, Memo
from .many_targets import ManyTargets
from .road_check import RoadCheck
from .scene import doubt_scene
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


def find(
    question: Question,
    roads: Roads,
    progress: Callback | None = None,
    *,
    layers: Mapping[str, Features] | None = None,
    earlier: Finding | None = None,
    quick: bool = False,
    tell: Callable[[str], object] = lambda news: None,
) -> Finding:
    """Answer a question, in any thread. Raises `HoleCutError` for bad input, and `Cancelled`.

    `layers` holds the inputs that are layers, by name. An `earlier` finding of the same analysis
    saves work, and lends the new one its order; it never changes a number. A `quick` finding
    may leave out its tables. A long run may `tell` how it is getting on, and if it is
    cancelled, put a partial finding into the `results` of `Cancelled`.
    """
    if question.missing:
        raise QueryError(question.missing)
    memo = Memo(roads.network, earlier.inquiry.memo if earlier and earlier.inquiry else None)
    inquiry = Inquiry(question, roads, Progress(progress), layers or {}, earlier, quick, tell, memo)
    inquiry.check_radii()
    doubt_scene(inquiry)
    return question.analysis.run(inquiry)


__all__ = ["ANALYSES", "SOLVE", "Analysis", "Finding", "Output", "Question", "find"]
