"""What to call a place that has no name, so that a reader can find it. Places are in the plane."""

from __future__ import annotations

import numpy as np

from ..common.geometries import Point
from ..common.i18n import tr
from .road_graph import RoadGraph
from .structure_names import compass

_OWN_STREET = 100.0  # metres: a drive or a yard goes by the street that it is this near to
_CROSS_STREET = 400.0
_SHORT_STREET = 1500.0  # a street that reaches further from the place does not say where it is
_LANDMARK = 2000.0  # a street this near still says where to look


def nearest_street(graph: RoadGraph, place: Point) -> str:
    """Return the name of the nearest named road. Empty if none is near."""
    edge = _nearest_named(graph, place)
    return "" if edge is None else graph.ways.road_names[graph.feature[edge]]


def bearing_from_street(graph: RoadGraph, place: Point) -> str:
    """Return such as "east of Ring Road". Empty if no named road is near."""
    if (edge := _nearest_named(graph, place)) is None:
        return ""
    direction = compass(*(np.array(place) - graph.nearest_on(edge, place)[1]))
    street = graph.ways.road_names[graph.feature[edge]]
    return tr("{direction} of {street}").format(direction=direction, street=street)


def _nearest_named(graph: RoadGraph, place: Point) -> int | None:
    edges = graph.index.near(place, _LANDMARK)[0]
    named = edges[graph.ways.has_road_name[graph.feature[edges]]]
    return int(named[0]) if len(named) else None


def address_of(graph: RoadGraph, place: Point) -> str:
    """Return its street, with a cross street if that is long. Empty if no named road is near."""
    if not streets_near(graph, place, _OWN_STREET):
        return ""
    street, cross_street, *_ = *streets_near(graph, place), ""
    nodes = graph.edges[graph.ways.road_names.map(street.__eq__)[graph.feature]].ravel()
    if not cross_street or np.hypot(*(graph.xy[nodes] - place).T).max() <= _SHORT_STREET:
        return street
    return tr("{street} near {cross_street}").format(street=street, cross_street=cross_street)


def streets_near(graph: RoadGraph, place: Point, reach: float = _CROSS_STREET) -> list[str]:
    """Return the names of the roads within so many metres, the nearest first."""
    features = dict.fromkeys(graph.feature[graph.index.near(place, reach)[0]].tolist())
    return [
        name for name in dict.fromkeys(map(graph.ways.road_names.__getitem__, features)) if name
    ]
