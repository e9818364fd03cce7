"""The questions that HoleCut answers, a module or folder each, for the dock and Processing.

Question + Roads -> find() -> Finding -> sentence, tables, figure
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Callable

from ...solver import QueryError
from ...solver.internal import Callback, Progress, cancellable
from ..road_layer import Roads
from .core.analysis import Analysis, Finding, Output, Question
from .core.cache import Cache
from .core.context import RunContext
from .core.listing import Action, Entry, Ranking
from .core.result import Result
from .core.scenario_checks import check_radii, check_scenario
from .cut import SOLVE
from .cut_off_now import CutOffNow
from .impacts import IMPACTS
from .isolation import ISOLATION, ONE_WAY_OUT
from .many_places import ManyPlaces
from .plan import BestPlan
from .road_check import RoadCheck
from .suggest import SuggestedProtection
from .sweep import Sweep
from .weak_zones import WeakZones

# In the order of the dock's list.
_LISTED: tuple[Analysis[Any], ...] = (
    SOLVE,
    IMPACTS,
    CutOffNow(),
    ISOLATION,
    ONE_WAY_OUT,
    BestPlan(),
    WeakZones(),
    Sweep(),
    ManyPlaces(),
    SuggestedProtection(),
    RoadCheck(),
)
ANALYSES = {analysis.name: analysis for analysis in _LISTED}


def find(
    question: Question,
    roads: Roads,
    progress: Callback | None = None,
    *,
    layers: Mapping[str, Any] | None = None,
    earlier: Finding[Any] | None = None,
    quick: bool = False,
    tell: Callable[[str], object] = lambda news: None,
    is_script: bool = False,
) -> Finding[Any]:
    """Answer a question, in any thread. Raises `HoleCutError` for bad input, and `Cancelled`.

    `layers` holds the inputs that are layers, by name: `Features`, a `Raster`, or a list of those.
    An `earlier` finding of the same analysis saves work, and lends the new one its order; it never
    changes a number. A `quick` finding may leave out its tables. A long run may `tell` how it is
    getting on, and if it is cancelled, put a partial finding into the `results` of `Cancelled`.
    """
    if question.missing:
        raise QueryError(question.missing)
    check_radii(question)
    cache = Cache(roads.network, _caches(earlier))
    given = layers or {}
    stage = Progress(progress)
    context = RunContext(question, roads, stage, given, earlier, quick, tell, cache, is_script)
    _check(context, progress=context.progress)
    return question.analysis.run(context)


@cancellable
def _check(context: RunContext, *, progress: Progress) -> None:
    """Close and build the scenario's roads too, which takes long for a large flood."""
    check_scenario(context)


def _caches(earlier: Finding[Any] | None) -> Iterator[Cache]:
    """A quick run draws nothing, so the last full one may still have what is needed."""
    while earlier and earlier.context:
        yield earlier.context.cache
        earlier = earlier.context.earlier


__all__ = [
    "ANALYSES",
    "SOLVE",
    "Action",
    "Analysis",
    "Entry",
    "Finding",
    "Output",
    "Question",
    "Ranking",
    "Result",
    "find",
]
