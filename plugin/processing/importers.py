"""Line layers from files of graphs: the paper's DIMACS, and GraphML or GML through NetworkX."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
)

from ...solver import NetworkError
from ...solver.internal import Progress, frame, parse_dimacs
from ..common import compat
from ..common.crs import Crs, crs_named, thread_safe
from ..common.geometries import Point, line
from ..common.i18n import tr
from ..common.notes import Names, Note, warning
from . import destinations, parameters, sinks
from .algorithm import Algorithm, Call
from .graph_file import MAX_MEGABYTES, read_graph, with_progress

_BATCH = 10_000  # segments turned into Python numbers at a time
_MAX_FIELDS = 100
_NAMED = 10  # nodes without coordinates
_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_NOT_COPIED = ("u", "v", "geometry", "geom", "fid")
_ONE_WAY_ONLY = ("reversed", "id", "key", "from", "to", "length", "bearing", "grade")

_Link = tuple[np.ndarray, dict[str, str]]  # its vertices and its fields


class ImportDimacs(Algorithm):
    """The algorithm `holecut:importdimacs`."""

    def __init__(self) -> None:
        about = [
            tr("Makes a road layer from the files of the 9th DIMACS Implementation Challenge."),
            tr(
                "The .co file places the nodes, in millionths of a degree, and the .gr file joins "
                "them. Either may be gzipped. Each road segment becomes one line in WGS 84, "
                "however often and in whichever direction it is listed."
            ),
        ]
        super().__init__("importdimacs", tr("Import DIMACS roads"), about)

    def createInstance(self) -> ImportDimacs:
        return ImportDimacs()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for name, title, text in (
            ("COORDINATES", tr("Coordinates"), tr("A .co or .co.gz file.")),
            ("ARCS", tr("Arcs"), tr("A .gr or .gr.gz file.")),
        ):
            self.addParameter(parameters.with_help(QgsProcessingParameterFile(name, title), text))
        roads = QgsProcessingParameterFeatureSink("OUTPUT", tr("Roads"), parameters.LINES)
        self.addParameter(roads)

    def begin(self, call: Call) -> None:
        destinations.check(call)

    def work(self, call: Call) -> dict[str, Any]:
        files = call.get("File", "COORDINATES"), call.get("File", "ARCS")
        xy, edges = parse_dimacs(*files, progress=call.progress(0, 0.2))
        lines = _lines(xy, edges, call.progress(0.2, 1))
        outputs = sinks.write_roads(call, lines, QgsFields(), crs_named("EPSG:4326"))
        call.say(tr("Road segments: {count:,}.").format(count=len(edges)))
        return outputs


def _lines(xy: np.ndarray, edges: np.ndarray, progress: Progress) -> Iterator[QgsFeature]:
    for start in range(0, len(edges), _BATCH):
        progress(start / len(edges))
        for x, y in xy[edges[start : start + _BATCH]].transpose(0, 2, 1).tolist():
            feature = QgsFeature()
            feature.setGeometry(QgsGeometry(QgsLineString(x, y)))
            yield feature
    progress(1)


class ImportGraph(Algorithm):
    """The algorithm `holecut:importgraph`."""

    def __init__(self) -> None:
        about = [
            tr("Makes a road layer from GraphML or GML, as OSMnx and the Topology Zoo save them."),
            tr(
                "Nodes need x and y, or a longitude and a latitude. Each link becomes one line, "
                "with its attributes and with its nodes as u and v. Nodes without coordinates are "
                "named, and their links left out. The file may be gzipped, and may hold up to "
                "{size} MB. It needs NetworkX."
            ).format(size=MAX_MEGABYTES),
        ]
        super().__init__("importgraph", tr("Import a graph"), about)

    def createInstance(self) -> ImportGraph:
        return ImportGraph()

    def initAlgorithm(self, configuration: Any = None) -> None:
        file = QgsProcessingParameterFile("INPUT", tr("Graph"))
        self.addParameter(parameters.with_help(file, tr("A .graphml or .gml file.")))
        crs = QgsProcessingParameterCrs("CRS", tr("CRS of x and y"), optional=True)
        self.addParameter(parameters.with_help(crs, tr("For a file that does not name its own.")))
        roads = QgsProcessingParameterFeatureSink("OUTPUT", tr("Roads"), parameters.LINES)
        self.addParameter(roads)

    def begin(self, call: Call) -> None:
        destinations.check(call)

    def work(self, call: Call) -> dict[str, Any]:
        graph = read_graph(call.get("File", "INPUT"), call.progress(0, 0.6))
        places, crs = _places(graph, call)
        if lost := [node for node in graph if node not in places]:
            call.report([_unplaced(graph, lost)])
        links = _links(graph, places, call.progress(0.6, 0.8))
        if not links:
            raise NetworkError(tr("The graph has no link between two places. Choose another file."))
        fields = QgsFields()
        for name, _ in Counter(name for _, row in links for name in row).most_common(_MAX_FIELDS):
            fields.append(compat.field(name, str))
        features = _features(links, fields, call.progress(0.8, 1))
        outputs = sinks.write_roads(call, features, fields, thread_safe(crs))
        text = tr("Lines: {count:,}, between {nodes:,} nodes.")
        call.say(text.format(count=len(links), nodes=len(places)))
        return outputs


def _places(graph: Any, call: Call) -> tuple[dict[Any, Point], Crs]:
    """Where the nodes are that say so, and in which CRS."""
    nodes = {node: _lowered(data) for node, data in graph.nodes(data=True)}
    given, named = call.get("Crs", "CRS"), str(_lowered(graph.graph).get("crs") or "")
    plain = _points(nodes, "x", "y")
    if plain and (given.isValid() or named):
        return plain, given if given.isValid() else _crs_named(named)
    degrees = max((_points(nodes, *names) for names in _DEGREES), key=len)
    places = degrees or plain
    if not places:
        message = tr("No node has coordinates. Give them x and y, or Longitude and Latitude.")
        raise NetworkError(f"{message} {_unplaced(graph, list(graph)).text}")
    if len(wrong := frame.not_degrees(np.array(list(places.values())))):
        message = tr("Node {name} is not at a longitude and a latitude. Correct it, or give CRS.")
        raise NetworkError(message.format(name=_label(graph, list(places)[wrong[0]])))
    if not degrees:
        text = tr("The graph names no CRS, so x and y were taken for longitude and latitude.")
        call.report([warning("degrees_assumed", text)])
    return places, crs_named("EPSG:4326")


def _crs_named(name: str) -> Crs:
    code = re.search(r"(?i)^\W*(?:init\W+)?(epsg:\d+)", name)  # as older OSMnx wrote it too
    prefix = "PROJ:" if name.startswith("+") else "WKT:" if "[" in name else ""
    crs = crs_named(code[1].upper() if code else prefix + name)
    if not crs.isValid():
        message = tr("QGIS does not know the graph's CRS, “{name}”. Give one as CRS.")
        raise NetworkError(message.format(name=name[:80]))
    return crs


def _lowered(data: Mapping[Any, Any]) -> dict[str, Any]:
    """With the position that GML keeps under `graphics`."""
    drawn = data.get("graphics")
    items = {**drawn, **data} if isinstance(drawn, dict) else data
    return {str(key).lower(): value for key, value in items.items()}


def _points(nodes: Mapping[Any, Mapping[str, Any]], x: str, y: str) -> dict[Any, Point]:
    points = {}
    for node, data in nodes.items():
        try:
            point = float(data[x]), float(data[y])
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
        if math.isfinite(sum(point)):
            points[node] = point
    return points


def _label(graph: Any, node: Any) -> str:
    data = _lowered(graph.nodes[node])
    label = str(data.get("label") or data.get("name") or "None")
    return str(node) if label == "None" else label


def _unplaced(graph: Any, nodes: list[Any]) -> Note:
    lost = set(nodes)
    text = tr(
        "Nodes without coordinates: {count:,} ({names}). The links to them, {links:,} in all, were "
        "left out, so the network may look weaker than it is."
    )
    return warning(
        "unplaced_nodes",
        text,
        count=len(nodes),
        names=Names((_label(graph, node) for node in nodes[:_NAMED]), len(nodes), _NAMED),
        links=sum(u in lost or v in lost for u, v in graph.edges()),
    )


def _links(graph: Any, places: Mapping[Any, Point], progress: Progress) -> list[_Link]:
    """Each once, whichever way it runs. Linked nodes at one place become one."""
    edges = [edge for edge in graph.edges(data=True) if edge[0] in places and edge[1] in places]
    has_names = any("name" in _lowered(data) for *_, data in edges)
    same = _coincident_nodes(edges, places)
    links: dict[object, _Link] = {}
    for u, v, data in with_progress(edges, progress):
        row = {key: str(value) for key, value in _lowered(data).items()}
        points = _link_vertices(row.get("geometry", ""), places[u], places[v], f"{u}–{v}")
        if len(set(points)) < 2:
            continue
        row = {key: value for key, value in row.items() if key not in _NOT_COPIED}
        tags = frozenset(item for item in row.items() if item[0] not in _ONE_WAY_ONLY)
        if not has_names:
            row["name"] = f"{_label(graph, u)} – {_label(graph, v)}"
        key = frozenset((same[u], same[v])), min(points, points[::-1]), tags
        links.setdefault(key, (np.array(points), {"u": str(same[u]), "v": str(same[v]), **row}))
    return list(links.values())


def _coincident_nodes(edges: list[Any], places: Mapping[Any, Point]) -> Any:
    """Return what gives one node for all that are linked and lie at one place."""
    from networkx.utils import UnionFind

    same = UnionFind()
    for u, v, data in edges:
        if places[u] == places[v] and "geometry" not in data:
            same.union(u, v)
    return same


def _link_vertices(wkt: str, start: Point, end: Point, name: str) -> tuple[Point, ...]:
    """From node to node, along the link's geometry if it has one."""
    if wkt.lower() in ("", "nan", "none"):
        return start, end
    geometry = QgsGeometry.fromWkt(wkt)  # which must outlive its iterator
    points = [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
    if len(points) < 2 or not np.isfinite(points).all():
        message = tr("The geometry of link {name} is not a line in WKT. Correct or remove it.")
        raise NetworkError(message.format(name=name))
    forwards = math.dist(start, points[0]) + math.dist(end, points[-1])
    if math.dist(start, points[-1]) + math.dist(end, points[0]) < forwards:
        points.reverse()
    return (start, *points[points[0] == start : len(points) - (points[-1] == end)], end)


def _features(links: list[_Link], fields: QgsFields, progress: Progress) -> Iterator[QgsFeature]:
    names = fields.names()
    for xy, row in with_progress(links, progress):
        feature = QgsFeature(fields)
        feature.setGeometry(line(xy))
        feature.setAttributes([row.get(name) for name in names])
        yield feature
