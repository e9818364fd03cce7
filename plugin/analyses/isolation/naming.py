"""What a pocket is known by: the roads that its disaster cuts, and its own longest street."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from .... import solver
from ...common.i18n import tr
from ...road_layer.addresses import nearest_street
from ..core.context import RunContext
from ..core.population import Population


class PocketNames(NamedTuple):
    roads: list[str]  # a bridge first, or else one that leads into the pocket
    street: str  # or what it is near. Empty if nothing there has a name


def mark_of(index: int, ranked: int) -> str:
    """A row's rank. Those after the `ranked` ones are no lesser, so have letters: A to Z, AA."""
    if index < ranked:
        return str(index + 1)
    rounds, letter = divmod(index - ranked, len(ascii_uppercase))
    return (mark_of(rounds - 1, 0) if rounds else "") + ascii_uppercase[letter]


def near(street: str) -> str:
    """For a pocket whose own roads have no name."""
    return tr("Near {street}").format(street=street)


def pocket_names(
    context: RunContext, population: Population, found: solver.Isolation
) -> Iterator[PocketNames]:
    roads, lengths = context.roads, population.lengths
    is_raised, feature_of_length = roads.on_structure, roads.feature_of_edge[lengths.row]
    is_left = np.ones(len(lengths.row), bool)
    for centre, edges, pocket in zip(found.centres.tolist(), found.cut_edges, found.cut_off):
        own = pocket[pocket < len(is_left)]
        own = own[is_left[own]]
        is_left[own] = False
        features, row = np.unique(feature_of_length[own], return_inverse=True)
        streets: dict[str, float] = defaultdict(float)
        for feature, metres in zip(features.tolist(), np.bincount(row, lengths.length[own])):
            streets[roads.ways.names[feature]] += metres
        streets.pop("", None)
        names = roads.names_of(edges)
        if not is_raised[edges[edges < len(is_raised)]].any():
            names = [*dict.fromkeys([*filter(streets.__contains__, names), *names])]
        street = max(streets, key=streets.__getitem__, default="")
        if not (street or names) and (nearest := nearest_street(roads.graph, centre)):
            street = near(nearest)
        yield PocketNames(names, street)
