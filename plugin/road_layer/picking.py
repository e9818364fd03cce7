"""Which road a place on the map means, and what it is called. Places are in the plane."""

from __future__ import annotations

import numpy as np

from ...solver import QueryError
from ..common import lengths
from ..common.geometries import Point
from ..common.i18n import tr
from .carriageways import carriageways
from .road_graph import RoadGraph
from .roads import Roads
from .structures import Kind, Structure

_MOST_EDGES = 100  # that are asked for a name
_ON_IT = 0.5  # metres


def name_near(roads: Roads, place: Point, radius: float) -> str:
    """Return the name of a bridge near the middle of a disk, or else of the nearest named road."""
    distance = roads.network.snap(place).distance
    if distance > radius:
        return ""
    near = roads.graph.index.near(place, max(radius / 2, distance))[0]
    on_bridges = near[roads.on_structure[near]][:_MOST_EDGES]
    names = (roads.names_of(some) for some in (on_bridges, *near[:_MOST_EDGES, None]))
    return next((some[0] for some in names if some), "")


def name_along(roads: Roads, place: Point) -> str:
    """Return the name of the very road that a place lies on, or an empty text."""
    return "".join(roads.names_of(roads.graph.index.near(place, _ON_IT)[0][:1])[:1])


def stretch_at(roads: Roads, place: Point, reach: float, slack: float = 0.0) -> Structure | None:
    """Return the nearest road between two junctions, with all its carriageways.

    Parameters
    ----------
    roads : Roads
    place : (x, y)
    reach : float
        With no road within so many metres, the result is None.
    slack : float
        The metres by which a road with a name may be further off than one without, and still win.
    """
    graph = roads.graph
    near, distances = graph.index.near(place, reach)
    if not len(near):
        return None
    near = near[distances <= distances[0] + slack]
    edge = near[graph.ways.has_name[graph.feature[near]].argmax()]
    edges = _between_junctions(graph, int(edge))
    twins = carriageways(graph, np.array([edge]), graph.nearest_on(edge, place)[1][None])[1]
    if not edges.issuperset(twins.tolist()):
        edges = edges.union(*(_between_junctions(graph, twin) for twin in twins.tolist()))
        edges.update(_abreast(graph, np.array(list(edges))).tolist())
    rows = np.array(sorted(edges))
    return Structure(graph, rows, Kind.ROAD, _name_of_stretch(roads, rows))


def road_at(roads: Roads, place: Point, reach: float) -> tuple[str, np.ndarray]:
    """Return the name and the edges of what a point closes: a whole bridge, or else a stretch.

    Of those that are about as near, a bridge or a tunnel is likeliest to be meant, and then a road
    that has a name.
    """
    distance, slack = roads.graph.index.near(place, reach)[1].min(initial=reach), reach / 3
    found = roads.structures.at(place, min(reach, distance + slack))
    found = found or stretch_at(roads, place, 2 * reach, slack)
    if found is None:
        message = tr("The nearest road is {distance} away. Click on the road to close.")
        distance = roads.graph.index.distance(place)
        raise QueryError(message.format(distance=lengths.measured(distance)))
    return found.name, found.edges


def _abreast(graph: RoadGraph, edges: np.ndarray) -> np.ndarray:
    """Return what lies beside some edges. Carriageways seldom have their junctions side by side."""
    return carriageways(graph, edges, graph.xy[graph.edges[edges]].mean(axis=1))[1]


def _between_junctions(graph: RoadGraph, edge: int) -> set[int]:
    """Return the edges that follow on from one, up to a junction, a bridge or another name."""

    def identity(edge: int) -> tuple[str, int]:
        return graph.ways.names[graph.feature[edge]], graph.ways.structure[graph.feature[edge]]

    taken, frontier = {edge}, graph.edges[edge].tolist()
    while frontier:
        node = frontier.pop()
        meeting = graph.edges_at(node)
        for onward in set(meeting) - taken if len(meeting) == 2 else ():
            if identity(onward) == identity(edge):
                taken.add(onward)
                frontier.append(graph.across(onward, node))
    return taken


def _name_of_stretch(roads: Roads, edges: np.ndarray) -> str:
    """A ramp that has no name must not be taken for the road beside it."""
    if own := roads.names_of(edges):
        return own[0]
    graph = roads.graph
    feature = graph.feature[edges[0]]
    if graph.ways.is_motorway[feature] and not graph.ways.is_link[feature]:
        return tr("Unnamed motorway")
    nodes = np.unique(graph.edges[edges]).tolist()
    others = roads.names_of(sorted({edge for node in nodes for edge in graph.edges_at(node)}))
    return tr("Unnamed road off {road}").format(road=others[0]) if others else tr("Unnamed road")
