"""Why there is no route, or why nothing can cut. Neither is always what it seems."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ... import solver
from ...solver.internal import safe_by_hazard
from ..common import lengths
from ..common.i18n import tr
from ..model.edits import distance_between_ends, fitted
from ..model.scenario import Role
from ..road_layer import why_no_route
from .analysis import Remedy
from .inquiry import Inquiry

_GROUND = (Role.PROTECTED, Role.HAZARD)


def explain_no_route(inquiry: Inquiry) -> None:
    ends = [inquiry.indices(role) for role in (Role.SOURCE, Role.TARGET)]
    if inquiry.indices(Role.CLOSED) and _is_joined_when_open(inquiry):
        inquiry.warn(tr("It is the closed roads that leave no route."))
    elif all(ends):
        points = [inquiry.geometry(first).pointOnSurface().asPoint() for first, *_ in ends]
        source, target = ((at.x(), at.y()) for at in points)
        inquiry.advise(why_no_route(inquiry.roads, source, target, inquiry.progress.rest()))


def is_false_comfort(inquiry: Inquiry, safe: solver.Solution, target: Any, radius: float) -> bool:
    """Whether the protection round the ends is enough to make a route safe, as it overlaps."""
    if not inquiry.scenario.active(*_GROUND):
        return True
    if math.dist(safe.source, safe.target) > 2 * inquiry.scenario.protection_radius:
        return False
    terms: dict[str, Any] = {**inquiry.terms, "protected": (), "hazard": None, "time_budget": 0}
    query = inquiry.network, inquiry.source, target, radius
    bare = solver.solve(*query, **terms, shorten=False, progress=inquiry.progress.part(0, 0))
    return math.isinf(bare.max_flow)


def why_safe(inquiry: Inquiry, solution: solver.Solution) -> str:
    """Either "ends", with an offer of radii that fit, or "hazard", or empty for protection."""
    scenario = inquiry.scenario
    if not is_false_comfort(inquiry, solution, inquiry.target, scenario.hole_radius):
        return "hazard" if safe_by_hazard(solution) else ""
    apart = min(
        math.dist(solution.source, solution.target), distance_between_ends(scenario) or math.inf
    )
    fitting = fitted(scenario, apart)
    if fitting.hole_radius > scenario.hole_radius:
        fitting = fitted(scenario, apart, {"protection_radius"})
    text = tr(
        "The ends are {distance} apart, and no disaster is centred within {radius} of either, so "
        "their protection overlaps. Smaller radii test the roads between them."
    ).format(distance=lengths.measured(apart), radius=lengths.given(scenario.protection_radius))
    radii = {"hole_radius": fitting.hole_radius, "protection_radius": fitting.protection_radius}
    label = tr("Use radii of {hole_radius} and {protection_radius}")
    shown = {name: lengths.given(radius) for name, radius in radii.items()}
    inquiry.remedies.append(Remedy(text, label.format(**shown), radii))
    return "ends"


def _is_joined_when_open(inquiry: Inquiry) -> bool:
    opened = inquiry.about(
        replace(inquiry.question, scenario=inquiry.scenario.without(Role.CLOSED, *_GROUND))
    )
    terms = {**opened.terms, "time_budget": 0}
    query = opened.network, inquiry.source, inquiry.target, inquiry.scenario.protection_radius / 2
    return solver.solve(*query, **terms, shorten=False, progress=opened.progress).max_flow > 0
