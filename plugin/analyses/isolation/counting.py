"""Who counts, and how far the targets are protected. A plan for people counts in the same way."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from .... import solver
from ....solver import QueryError
from ...common import lengths
from ...common.i18n import tr
from ...common.notes import Fix, Given, Names, remark, warning
from ...model.scenario import OF_COUNTING, Role, Scenario
from ..core import quantities
from ..core.context import RunContext
from ..core.places import middle_of
from ..core.population import Population, Shares
from ..core.within import WITHIN, are_inside, counted_area
from .naming import mark_of

_LEAST_PROTECTION = 1.2  # times the reach of a disaster
_MANY_SHIELDED = 0.1  # of those who count
_MANY_OUTSIDE = 0.05  # of all
_HOUSEHOLD = 10  # a point with no more than this is one address


def least_protection(scenario: Scenario) -> float:
    """A radius that keeps disasters off the targets themselves, and little more."""
    return float(f"{_LEAST_PROTECTION * scenario.hole_reach:.2g}")


def fixed_protection(scenario: Scenario) -> dict[str, Any]:
    """For `Analysis.fixed`."""
    is_least = scenario.count_near and scenario.least_protection and not scenario.is_listed
    return {"protection_radius": least_protection(scenario)} if is_least else {}


def idle_protection(scenario: Scenario) -> set[str]:
    """For `Analysis.parts`."""
    return set() if scenario.count_near and not scenario.is_listed else {"least_protection"}


def count_all() -> Fix:
    """For a note on whom the count of a stored scenario leaves out."""
    return Fix(tr("Count all who are cut off"), dict.fromkeys(OF_COUNTING, True))


def counted(context: RunContext) -> Population:
    """The places, less all that lies outside the polygons of `WITHIN`, or else outside a town."""
    population = Population.of(context)
    if (whole := counted_area(context)) is None:
        return _of_town(context, population)
    is_inside = are_inside(whole, _where_they_live(population))
    if population.records is None:
        population = replace(population, counted_roads=is_inside)
    else:
        shares = Shares(*(column[is_inside] for column in population.shares))
        population = replace(population, shares=shares)
    if not is_inside.any():
        message = tr("Nothing to count lies within “{layer}”. Choose polygons that cover places.")
        raise QueryError(message.format(layer=context.layers[WITHIN.name].title))
    return population


def _of_town(context: RunContext, population: Population) -> Population:
    """A dead end may lead out of a town, to homes that are the next council's."""
    if population.records is None or not context.problem.has_town:
        return population
    is_inside = are_inside(context.problem.boundary(0), _where_they_live(population))
    outside = float(population.shares.number[~is_inside].sum())
    if not (outside and is_inside.any()):
        return population
    text = tr("The count leaves out {amount} outside the boundary.")
    amount = quantities.Amount.of(outside, population.unit)
    note = warning if outside > _MANY_OUTSIDE * population.shares.number.sum() else remark
    context.notes.append(note("outside_boundary", text, amount=amount))
    return replace(population, shares=Shares(*(each[is_inside] for each in population.shares)))


def warn_of_wide_protection(context: RunContext, places: np.ndarray, weights: np.ndarray) -> None:
    """No disaster is tried round a target, so those who live there would pass for safe."""
    scenario, problem = context.scenario, context.problem
    ways_out = (index for index in problem.indices(Role.OUTSIDE) if scenario.items[index].point)
    targets = [*problem.indices(Role.TARGET), *ways_out]
    radius, least = scenario.protection_radius, least_protection(scenario)
    if not (scenario.count_near and targets and weights.any()) or radius <= least:
        return
    outlines = (context.shapes.geometry(index).densifyByDistance(least) for index in targets)
    corners = [(at.x(), at.y()) for outline in outlines for at in outline.vertices()]
    gaps = cKDTree(corners).query(places, distance_upper_bound=radius)[0]
    shielded = float(weights[(gaps > least) & (gaps < math.inf)].sum())
    if shielded >= _MANY_SHIELDED * weights.sum():
        text = tr("No disaster was tried within {radius} of a target. That shields {share} of all.")
        share = quantities.percent(float(weights[gaps < math.inf].sum()), float(weights.sum()))
        label = tr("Protect only {radius}").format(radius=lengths.given(least))
        note = warning("wide_protection", text, radius=Given(radius), share=share)
        context.notes.append(note.fixed_by(Fix(label, {"protection_radius": least})))


def warn_of_grazed_points(
    context: RunContext, population: Population, found: solver.Isolation, ranked: int
) -> None:
    """A disaster that just misses a bend cuts both sides of it, and so all that a point stands for.

    Such a pocket has next to no road, and owes most of its number to a point that stands for many.
    """
    if not (context.scenario.count_near and population.given_points):
        return
    length, ranks = population.lengths.length, []
    rows = zip(found.cut_off, found.cut_edges, found.losses)
    for index, (pocket, ways, loss) in enumerate(rows):
        is_road = pocket < len(length)
        is_given = ~is_road & (pocket < len(length) + population.given_points)
        is_short = length[pocket[is_road]].sum() < 2 * context.scenario.hole_radius
        heaviest = found.weights[pocket[is_given]].max(initial=0)
        if len(ways) > 1 and is_short and heaviest > max(loss / 2, _HOUSEHOLD):
            ranks.append(mark_of(index, ranked))
    if ranks:
        text = tr(
            "These rows only just miss a point that stands for many, and cut the road on both "
            "sides of it: {ranks}. Give the places as areas, to spread them along their roads."
        )
        context.notes.insert(0, warning("grazed_points", text, ranks=Names(ranks, most=5)))


def _where_they_live(population: Population) -> np.ndarray:
    """For each share, or with no places each length of road. A building is not at its road."""
    middles, records = population.lengths.segments.mean(axis=1), population.records
    if records is None:
        return middles
    location, owner = population.shares.location, population.shares.owner
    points = np.concatenate([middles, population.points])[location]
    for share in np.flatnonzero(location >= len(middles) + population.given_points).tolist():
        row = int(owner[share])
        if row in records.shapes and records.shapes[row].polygons:
            points[share] = middle_of(records, row)
    return points
