"""Says why no road joins two places, and finds the mildest change of settings that joins them."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ...solver.internal import Junctions, Progress, arrays, topology
from ..common.geometries import Point
from ..common.i18n import tr
from ..common.notes import Given, Measured, Note, warning
from .fixes import SLIGHT, rejoined, with_fix
from .line_attributes import RoadSettings
from .profiles import Profile
from .roads import Roads

_TOLERANCES = (0.001, 0.01, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)  # metres; wider is no slip
_MAX_GATHERED = 200_000  # about so many pairs of vertices may lie within a tolerance on trial

# Settings to try, the mildest first, and what it shows if one of them works.
_Trial = tuple[list[RoadSettings], str]


def why_no_route(roads: Roads, source: Point, target: Point, progress: Progress) -> Note:
    """Return why no road joins two points of the plane, with a fix if there is one.

    Each change of settings is offered only after it was seen to work.
    """
    edges = [roads.network.snap(point).edge for point in (source, target)]
    first, second = (int(roads.component_of(edge)) for edge in edges)
    if first == second:
        return warning(
            "no_open_route", tr("Roads join source and target, but none of them is open.")
        )
    gap, sure_gap = topology.widest_gap(roads.joined, roads.components, first, second)

    def note(cause: str, **values: Given) -> Note:
        apart = tr("A gap of {gap} parts the source's roads from the target's.")
        return warning("separate_pieces", f"{apart} {cause}", gap=Measured(gap), **values)

    now = roads.settings
    for choices, cause in _trials(roads, gap, sure_gap):
        if best := _mildest(choices, partial(_connects, roads, edges, progress)):
            return with_fix(note(cause, length=Given(best.tolerance)), now, best)
    if now.selected_only:
        hint = tr("Roads that are not selected may join them.")
        return with_fix(note(hint), now, replace(now, selected_only=False))
    return note(tr("Move an end, build the missing road, or widen the layer's filter."))


def _mildest(
    choices: list[RoadSettings], works: Callable[[RoadSettings], bool]
) -> RoadSettings | None:
    """Return the first that works. If the last does not, those between are not tried."""
    if choices and works(choices[0]):
        return choices[0]
    if len(choices) > 1 and works(choices[-1]):
        return next(filter(works, choices[1:-1]), choices[-1])
    return None


def _connects(roads: Roads, edges: list[int], progress: Progress, settings: RoadSettings) -> bool:
    progress.step()
    found = rejoined(roads, settings, progress.part(0, 0))
    if found is None or not np.isin(roads.line_of_edge[edges], found[0]).all():
        return False
    rows, joined = found
    nodes = joined.node_of_line[np.searchsorted(rows, roads.line_of_edge[edges])]
    return len(set(arrays.components(joined.edges, len(joined.xy))[nodes].tolist())) == 1


def _trials(roads: Roads, gap: float, sure_gap: float) -> list[_Trial]:
    """Return the other ways to pick and join the lines, in the order in which to try them."""
    now, trials = roads.settings, []
    if now.expression:
        text = tr("Lines that the expression leaves out join them.")
        trials.append(([replace(now, expression="")], text))
    wider = [replace(now, tolerance=length) for length in _tolerances(roads, gap, sure_gap)]
    slight = [settings for settings in wider if settings.tolerance <= SLIGHT]
    closes = tr("A tolerance of {length} closes it.")
    trials += [(slight, closes), *_other_rules(roads)]
    # What was not selected was not read. It is likelier to close a wide gap than a tolerance is.
    return trials if now.selected_only else [*trials, (wider[len(slight) :], closes)]


def _other_rules(roads: Roads) -> list[_Trial]:
    now, trials = roads.settings, []
    if now.junctions is Junctions.ENDS:
        text = tr("The lines between them share vertices, but do not end at them.")
        trials.append(([replace(now, junctions=Junctions.VERTICES)], text))
    if now.level_expression:
        text = tr("Their roads meet only where their levels differ.")
        trials.append(([replace(now, level_expression="")], text))
    if now.profile == Profile.DRIVING and roads.left_out_count:
        text = tr("Only ways that a car cannot use join them.")
        trials.append(([replace(now, profile=Profile.WALKING)], text))
    if now.profile:
        text = tr("They are joined only by lines that were left out, or across an overpass.")
        trials.append(([replace(now, profile=Profile.AS_DRAWN)], text))
    if now.junctions is not Junctions.CROSSINGS:
        text = tr(
            "The lines between them cross without a shared vertex. If those are junctions and not "
            "bridges, join them."
        )
        trials.append(([replace(now, junctions=Junctions.CROSSINGS)], text))
    return trials


def _tolerances(roads: Roads, gap: float, sure_gap: float) -> list[float]:
    beyond = (_rounded_up(width) for width in (gap, sure_gap) if width > _TOLERANCES[-1])
    return [
        length
        for length in sorted({*_TOLERANCES, *beyond})
        if length > max(roads.settings.tolerance, 0.99 * gap) and _is_affordable(roads, length)
    ]


def _is_affordable(roads: Roads, tolerance: float) -> bool:
    """A tolerance that spans whole blocks takes long to try, and leaves no network worth having."""
    count = len(roads.joined.edges)
    spanned = tolerance * count / roads.components.length.sum()  # segments of the usual length
    return tolerance <= _TOLERANCES[-1] or count * spanned**2 <= _MAX_GATHERED


def _rounded_up(length: float) -> float:
    """Round up to three figures."""
    power = math.floor(math.log10(length)) - 2
    return float(f"{math.ceil(length / 10**power)}e{power}")
