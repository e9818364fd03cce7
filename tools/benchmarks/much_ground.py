"""Much protected ground on New York, and large hazard maps on Jakarta."""

import json
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from shapely.geometry import LineString, Polygon, shape

from holecut.solver import Network, solve
from holecut.tools.folders import DATA

from .networks import new_york, real_layer
from .timing import Rows, first_query, in_units, timed, unit

TARGET = "30 D, then 10 D"
QUESTIONS = 12


def rows() -> Rows:
    xy, edges, jfk, newark, _ = new_york()
    network = Network.from_edges(xy, edges)

    def fresh(protected: Any) -> None:
        solve(first_query(network), jfk, newark, 2000, 7000, protected)

    for name, protected in protections(xy, solve(network, jfk, newark, 2000, 7000).paths[0]):
        yield name, f"{in_units(partial(fresh, protected), 3):.1f} D", TARGET
    jakarta, d = real_layer("jakarta.gpkg", "roads"), unit()
    flood = polygons_of("jakarta.gpkg", "flood_2007")
    for name, hazard in (("Jakarta's flood", flood), ("500,000 vertices", ragged(flood))):
        first, *later = (timed(solve, jakarta, *q, hazard=hazard) for q in questions(flood))
        median = statistics.median(seconds for seconds, _ in later) / d
        proven = sum(solution.proven for _, solution in (first, *later))
        figure = f"first {first[0] / d:.0f} D, then a median of {median:.1f} D"
        yield f"Hazard zones: {name}", f"{figure}; {proven} of {QUESTIONS} proven", ""


def protections(xy: np.ndarray, route: np.ndarray) -> Iterator[tuple[str, Any]]:
    random = np.random.default_rng(0)
    for low, high in ((100, 500), (500, 1500), (2200, 3500)):
        disks = np.c_[random.choice(xy, 1000), random.uniform(low, high, 1000)]
        yield f"1,000 scattered disks of {low:,} to {high:,} m", disks
    part = route[: len(route) * 2 // 3]
    places = np.linspace(0, len(part) - 1, 1000)
    line = np.column_stack([np.interp(places, np.arange(len(part)), axis) for axis in part.T])
    yield "A protected road of 1,000 vertices", [LineString(line)]
    yield "The same, jagged", [LineString(line + random.normal(0, 50, line.shape))]


def polygons_of(file: str, layer: str) -> list[Any]:
    from osgeo import gdal

    options = {"format": "Memory", "dstSRS": "EPSG:4326", "layers": [layer]}
    copy = gdal.VectorTranslate("", str(DATA / file), options=["-explodecollections"], **options)
    return [shape(json.loads(each.GetGeometryRef().ExportToJson())) for each in copy.GetLayer(0)]


def ragged(zones: list[Any], vertices: int = 500_000) -> list[Any]:
    """Blots with finely waved outlines, over some of the zones."""
    random, turn = np.random.default_rng(0), np.linspace(0, 2 * np.pi, vertices // 100, False)
    blots = []
    for i in random.choice(len(zones), 100, replace=False):
        waves = sum(np.sin(k * turn + random.uniform(0, 6)) / k for k in (3, 7, 40, 300, 1000))
        ring = complex(*zones[i].centroid.coords[0]) + 0.004 * (1 + waves) * np.exp(1j * turn)
        blots.append(Polygon(np.c_[ring.real, ring.imag]))
    return blots


def questions(zones: list[Any]) -> Iterator[tuple[Any, ...]]:
    """Between places in the zones, with holes of 50 to 250 m."""
    random = np.random.default_rng(1)
    for radius in np.linspace(50, 250, QUESTIONS):
        ends = (zones[i].centroid for i in random.choice(len(zones), 2, replace=False))
        yield (*ends, radius, 2.5 * radius)
