"""What lies at a click: a named point of the user's, a road to close, or a name for a disk."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas

from ....solver import HoleCutError, QueryError
from ...common import lengths
from ...common.crs import Crs
from ...common.i18n import tr
from ...jobs.revisions import user_layers
from ...model.scenario import Item, Point, Role
from ...road_layer import Roads, name_of
from .view import GRIP_PIXELS

_MOST_FEATURES = 100  # under one click
_WIDEST_MEDIAN = 50.0  # metres between two carriageways of one road
_PARALLEL = 0.5  # radians
_QUICK_PROVIDERS = ("ogr", "memory", "delimitedtext", "spatialite", "gpx")  # no server to wait for


def named_point(canvas: QgsMapCanvas, mouse: QgsPointXY) -> tuple[QgsPointXY, str] | None:
    """The nearest visible point feature that has a name, if it is under the mouse."""
    settings, reach = canvas.mapSettings(), GRIP_PIXELS * canvas.mapUnitsPerPixel()
    box = QgsRectangle.fromCenterAndSize(mouse, 2 * reach, 2 * reach)
    found = []
    for layer in user_layers([0]):
        if layer in canvas.layers() and layer.providerType() in _QUICK_PROVIDERS:
            request = QgsFeatureRequest(settings.mapToLayerCoordinates(layer, box))
            for feature in layer.getFeatures(request.setLimit(_MOST_FEATURES)):
                geometry = feature.geometry()
                if name_of(feature) and geometry.constGet().nCoordinates() == 1:
                    at = settings.layerToMapCoordinates(layer, QgsPointXY(geometry.vertexAt(0)))
                    found.append((at, name_of(feature)))
    return min(found, key=lambda each: each[0].distance(mouse), default=None)


def name_of_disk(roads: Roads, crs: Crs, disk: Item) -> str:
    """The bridge, or else the main road, nearest to its centre. Empty if it holds no named road."""
    try:
        centre = roads.plane.to_plane([disk.point], crs)[0]
        snap = roads.network.snap(centre)
    except HoleCutError:
        return ""
    if snap.distance > disk.radius:
        return ""
    distances = np.hypot(*(roads.joined.xy - centre).T)[roads.joined.edges].min(axis=1)
    near = np.flatnonzero(distances <= disk.radius / 2)
    names = roads.names_of([snap.edge, *near[np.argsort(distances[near])][:200].tolist()])
    return names[0] if names else ""


def closure_at(roads: Roads, crs: Crs, point: Point, reach: float) -> Item:
    """The road within so many metres, between two junctions.

    A bridge or a tunnel that is about as near is likelier to be meant, and is taken whole. So is
    a divided road whose carriageways look like one line.
    """
    place = roads.plane.to_plane([point], crs)[0]
    snap = roads.network.snap(place)
    if structure := roads.structure_at(place, min(reach, snap.distance + reach / 3)):
        name, lines = structure.name, roads.geometry_of(structure.edges)
    elif snap.distance <= 2 * reach:
        edges = _stretch(roads, snap.edge)
        for twin in _beside(roads, snap.edge, snap.point, min(reach, _WIDEST_MEDIAN)):
            edges = np.union1d(edges, _stretch(roads, twin))
        name, lines = next(iter(roads.names_of(edges)), ""), roads.geometry_of(edges)
    else:
        message = tr("The nearest road is {distance} away. Click on the road to close.")
        raise QueryError(message.format(distance=lengths.measured(snap.distance)))
    if crs != roads.crs:
        lines = roads.plane.geometry_from_plane(
            roads.plane.geometry_to_plane(lines, roads.crs), crs
        )
    return Item(Role.CLOSED, QgsGeometry(lines).asWkt(), name)


def _beside(roads: Roads, edge: int, point: Point, reach: float) -> list[int]:
    """The other carriageways: edges of the same name that run past the point as this one does."""
    starts, ends = (roads.joined.xy @ [1, 1j])[roads.joined.edges.T]
    with np.errstate(all="ignore"):
        seen = (complex(*point) - starts) / (ends - starts)  # along each edge, and across it
        turn = np.angle(((ends - starts) / (ends - starts)[edge]) ** 2) / 2
        is_near = (seen.real >= 0) & (seen.real <= 1) & (abs(seen.imag * (ends - starts)) <= reach)
    name = roads.names_of([edge])
    parallel = np.flatnonzero(is_near & (abs(turn) < _PARALLEL)).tolist()
    return [other for other in parallel if name and roads.names_of([other]) == name]


def _stretch(roads: Roads, edge: int) -> np.ndarray:
    """The edges of one line that follow on from this one with no junction between."""
    edges, lines = roads.joined.edges, roads.joined.line_of_edge
    is_plain = np.bincount(edges.ravel()) == 2
    own, taken = np.flatnonzero(lines == lines[edge]), np.array([edge])
    while True:
        nodes = edges[taken].ravel()
        grown = np.union1d(taken, own[np.isin(edges[own], nodes[is_plain[nodes]]).any(axis=1)])
        if len(grown) == len(taken):
            return taken
        taken = grown
