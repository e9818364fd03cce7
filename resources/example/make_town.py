"""Draw Aldermouth, the made-up town of "Load example", as the GeoJSON files beside this script.

The river, the main roads and the lanes are drawn through a few points each. The land between them
is halved again and again into blocks, small at the centre and larger at the edge, and the whole
sheet is then bent a little so that no street is ruled. Coordinates are metres from the middle.
"""

from __future__ import annotations

import itertools
import json
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx
import numpy as np
from scipy.interpolate import CubicSpline
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box, mapping
from shapely.ops import linemerge, polygonize, split, transform, unary_union, voronoi_diagram

CRS = "urn:ogc:def:crs:EPSG::32630"
ORIGIN = (500_000, 5_020_000)  # in the open sea, so that no base map contradicts the town
SEED = 2
QUAY = 90  # from the middle of the river
JOG = 12  # junctions closer than this become one crossroads
OVERSHOOT = 3  # lines are drawn past what they join, so that they surely cross it

RIVER = [(900, 6000), (150, 4300), (520, 2900), (60, 1800), (-170, 1050), (20, 300), (90, -350)]
RIVER += [(-60, -1100), (120, -1900), (700, -2800), (450, -4200), (1100, -6000)]
BRIDGES = {"Mill Bridge": 1050, "Old Bridge": 120, "Market Bridge": -160, "Ferry Bridge": -1100}

# A bridge's name stands for its end on the road's own bank.
MAIN_ROADS: dict[str, list[Any]] = {
    "Mill Road": ["Mill Bridge", (-700, 1130), (-1400, 1330), (-2200, 1800), (-2900, 2150)],
    "High Street": ["Old Bridge", (-600, 230), (-1500, 190), (-2500, 420), (-3700, 300)],
    "Abbey Road": ["Market Bridge", (-550, -290), (-1300, -620), (-2200, -1200), (-3000, -1900)],
    "Ferry Road": ["Ferry Bridge", (-550, -1180), (-1000, -1600), (-1250, -2500)],
    "Beacon Road": ["Mill Bridge", (450, 1080), (1200, 1350), (1900, 1900), (2500, 2300)],
    "Castle Street": ["Old Bridge", (600, 230), (1400, 520), (2400, 750), (3500, 1100)],
    "Station Road": ["Market Bridge", (700, -260), (1600, -170), (2600, -480), (3600, -900)],
    "Saltings Road": ["Ferry Bridge", (550, -1080), (1300, -1300), (2000, -1750), (2600, -2250)],
    "West Circular": [(-700, 1130), (-1020, 620), (-1080, 0), (-900, -700), (-550, -1180)],
    "East Circular": [(450, 1080), (930, 650), (1130, 0), (980, -650), (550, -1080)],
}
LANES = {
    "Moor Lane": [(-2900, 2150), (-3250, 1600), (-3380, 900), (-3700, 300)],
    "Drovers' Lane": [(-3700, 300), (-3550, -500), (-3150, -1150), (-3000, -1900)],
    "Marsh Lane": [(-3000, -1900), (-2400, -2150), (-1800, -2200), (-1250, -2500)],
    "Quarry Lane": [(2500, 2300), (2950, 2000), (3200, 1480), (3500, 1100)],
}
VILLAGES = {
    "Highmoor": (-2900, 2150),
    "Westcote": (-3700, 300),
    "Abbotsley": (-3000, -1900),
    "Reedham": (-1250, -2500),
    "Beacon End": (2500, 2300),
    "Stonecross": (3500, 1100),
    "Eastwick": (3600, -900),
    "Saltby": (2600, -2250),
}
LANDMARKS = {"Hospital": (-1500, 190), "Station": (1600, -170)}
HOSPITALS = {"West Hospital": LANDMARKS["Hospital"], "East Hospital": (1400, 520)}
# Each neighbourhood is the built land that is nearest to its middle.
NEIGHBOURHOODS = {
    "Millside": ((-600, 1100), 2300),
    "Westgate": ((-1600, 600), 3100),
    "Old Town": ((-500, 200), 4200),
    "Abbey Fields": ((-1500, -600), 2700),
    "Ferryside": ((-600, -1000), 2100),
    "Beacon Hill": ((700, 1250), 2600),
    "Castle": ((650, 400), 3900),
    "Eastgate": ((1700, 400), 2400),
    "Station Quarter": ((1500, -600), 2900),
    "Saltings": ((600, -900), 1800),
}
VILLAGERS = {"Highmoor": 310, "Westcote": 540, "Abbotsley": 420, "Reedham": 260}
VILLAGERS |= {"Beacon End": 380, "Stonecross": 470, "Eastwick": 860, "Saltby": 610}
MARSHES = [(1700, -1750, 900, 520), (-800, -1850, 750, 480)]  # middle, half width, half height
# Works, with their costs in millions.
DEFENCES = {"Mill Bridge": 3, "Old Bridge": 5, "Market Bridge": 4, "Ferry Bridge": 2}
NEW_BRIDGES = {"North Bridge": (1600, 6), "Abbey Bridge": (-630, 7)}
NEW_LANES = {"Eastwick to Saltby link": ([(3600, -900), (3480, -1750), (2600, -2250)], 3)}
CLASSES = {"bridge": "primary", "main": "primary", "lane": "unclassified", "street": "residential"}
PARKS = [(-620, 680), (640, -640), (-1650, -380), (1450, 900), (-350, -800)]
WOODS = [(-2650, -550, 380), (-1300, 2350, 520), (1450, 2500, 430), (3000, -1450, 330)]
WOODS += [(-2750, 1200, 300), (3250, 150, 380), (1500, -2500, 400), (-4300, -1300, 500)]

STEMS = """Ash Baker Barley Bell Birch Bramble Brook Cedar Chapel Cherry Church Clover Cooper Corn
Crown Elm Fern Field Forge Fountain Garden Glebe Granary Hawthorn Hazel Heron Holly Ivy Kiln Lark
Laurel Lime Linnet Malt Maple Meadow Oak Orchard Pear Plough Poplar Priory Rope Rose Rowan School
Silver Spring Swan Tanner Vine Walnut Weaver Well Willow Wool Wren Yew"""
ENDINGS = ("Street", "Lane", "Row", "Walk", "Way", "Terrace", "Place", "Avenue", "Gardens", "Rise")


Features = list[tuple[Any, dict[str, Any]]]


class Road(NamedTuple):
    name: str
    kind: str
    line: LineString


def curve(points: Sequence[Any], step: float = 50) -> LineString:
    """A smooth line that has each of the points as a vertex."""
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    spans = [
        np.linspace(a, b, math.ceil((b - a) / step) + 1)[:-1] for a, b in zip(along, along[1:])
    ]
    places = np.r_[np.concatenate(spans), along[-1]]
    return LineString(CubicSpline(along, points, bc_type="natural")(places).round(3))


def parts(geometry: Any) -> list[Any]:
    return [part for part in getattr(geometry, "geoms", [geometry]) if not part.is_empty]


def lengthened(line: LineString) -> LineString:
    xy = np.array(line.coords)
    for end, inner in ((0, 1), (-1, -2)):
        xy[end] += (xy[end] - xy[inner]) * OVERSHOOT / math.dist(xy[end], xy[inner])
    return LineString(xy.round(3))


def blob(
    x: float, y: float, wide: float, high: float, dice: random.Random, rough: float = 0.15
) -> Polygon:
    """An ellipse with an uneven rim."""
    turn = np.linspace(0, 2 * math.pi, 120, endpoint=False)
    swell = 1 + sum(rough / n * np.sin(n * turn + dice.uniform(0, 7)) for n in (2, 3, 5, 8, 13))
    return Polygon(np.c_[x + wide * swell * np.cos(turn), y + high * swell * np.sin(turn)])


def quays(river: LineString) -> list[LineString]:
    """The western, then the eastern."""
    rims = river.buffer(QUAY).exterior.intersection(box(-2000, -1850, 2000, 1850))
    return sorted(parts(linemerge(parts(rims))), key=lambda line: line.centroid.x)


def span(river: LineString, north: float) -> LineString:
    across = LineString([(-2000, north), (2000, north)])
    return LineString([quay.intersection(across).coords[0] for quay in quays(river)])


def backbone(river: LineString) -> list[Road]:
    """The quays, bridges, main roads and lanes."""
    sides = zip(("West", "East"), quays(river))
    roads = [Road(f"{side} Quay", "street", line) for side, line in sides]
    heads = {}
    for name, north in BRIDGES.items():
        bridge = lengthened(span(river, north))
        roads.append(Road(name, "bridge", bridge))
        heads[name] = list(bridge.coords)
    for name, points in MAIN_ROADS.items():
        is_east = points[1][0] > 0
        line = curve([heads[p][is_east] if isinstance(p, str) else p for p in points])
        roads.append(Road(name, "main", line))
    return roads + [Road(name, "lane", curve(points)) for name, points in LANES.items()]


def halve(block: Polygon, dice: random.Random) -> LineString:
    """A line across the block's length, square to its longest side."""
    ring = np.array(block.simplify(25).exterior.coords)
    sides = np.diff(ring, axis=0)
    east, north = sides[np.hypot(*sides.T).argmax()]
    angle = math.atan2(north, east) + dice.gauss(0, 0.04)
    axes = np.array([(math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))])
    spans = np.ptp(ring @ axes.T, axis=0)
    along, across = axes if spans[0] > spans[1] * 1.25 else axes[::-1]
    middle = np.array(block.centroid.coords[0]) + along * spans.max() * dice.uniform(-0.09, 0.09)
    return LineString([middle - 9000 * across, middle + 9000 * across])


def divide(block: Polygon, cuts: list[LineString], dice: random.Random) -> Iterator[Polygon]:
    """The blocks of a quarter. The streets between them are added to `cuts`."""
    middle = block.centroid.coords[0]
    in_village = any(math.dist(middle, village) < 600 for village in VILLAGES.values())
    side = 115 if in_village else 125 + 0.04 * math.hypot(*middle)
    is_park = block.area < 130_000 and any(block.contains(Point(park)) for park in PARKS)
    if is_park or block.area < side**2 * dice.uniform(0.8, 1.5):
        yield block
        return
    cut = halve(block, dice)
    cuts.extend(line for line in parts(cut.intersection(block)) if line.length > 20)
    for half in parts(split(block, cut)):
        yield from divide(half, cuts, dice)


def town(
    roads: list[Road], river: LineString, dice: random.Random
) -> tuple[list[LineString], list[Polygon]]:
    """The streets and the built blocks of the town and its villages."""
    limits = [blob(0, 0, 2250, 1600, dice), blob(250, 600, 1500, 1150, dice)]
    limits += [blob(x, y, 190, 160, dice) for x, y in VILLAGES.values()]
    land = unary_union([limit.buffer(350) for limit in limits]).difference(river.buffer(QUAY - 1))
    borders = unary_union([land.boundary, *(road.line for road in roads)])
    cuts: list[LineString] = []
    blocks = []
    for quarter in sorted(polygonize(borders), key=lambda quarter: quarter.bounds):
        if quarter.intersection(land).area > quarter.area / 2 and quarter.buffer(-5).area:
            blocks += list(divide(quarter, cuts, dice))
    settled = unary_union(limits)
    built = [block for block in blocks if settled.contains(block.centroid)]
    reach = unary_union([block.buffer(1, join_style=2) for block in built])
    streets = [line for cut in cuts for line in parts(cut.intersection(reach)) if line.length > 30]
    return [lengthened(line) for line in streets], built


def ends(line: LineString) -> tuple[Any, Any]:
    return line.coords[0], line.coords[-1]


def joined(roads: list[Road]) -> list[Road]:
    """The roads split at their junctions, without overshoots or anything left unconnected."""
    pieces = parts(unary_union([road.line for road in roads]))
    uses = Counter(end for piece in pieces for end in ends(piece))
    pieces = [p for p in pieces if p.length > 25 or min(uses[end] for end in ends(p)) > 1]
    graph = networkx.Graph(map(ends, pieces))
    connected = max(networkx.connected_components(graph), key=len)
    jogs = networkx.Graph(ends(piece) for piece in pieces if piece.length < JOG)
    through = unary_union([road.line for road in roads if road.kind != "street"])
    merged = {}
    for jog in networkx.connected_components(jogs):
        kept = min(sorted(jog), key=lambda end: through.distance(Point(end)))
        merged.update(dict.fromkeys(jog, kept))
    named = []
    for piece in pieces:
        first, last = (merged.get(end, end) for end in ends(piece))
        if first in connected and first != last:
            middle = piece.interpolate(0.5, normalized=True)
            road = min(roads, key=lambda road: road.line.distance(middle))
            inner = [p for p in piece.coords if min(math.dist(p, first), math.dist(p, last)) > JOG]
            named.append(road._replace(line=LineString([first, *inner, last])))
    return sorted(named, key=lambda road: (road.name, road.line.bounds))


def to_world(x: Any, y: Any) -> tuple[Any, Any]:
    """Bend the sheet, and move it to its place on the globe."""
    x, y = np.asarray(x), np.asarray(y)
    east = x + 22 * np.sin(y / 210 + x / 700) + ORIGIN[0]
    north = y + 22 * np.sin(x / 240 - y / 600) + ORIGIN[1]
    return east.round(1), north.round(1)


def dense(line: LineString, step: float = 45) -> LineString:
    """With vertices close enough to follow the bend."""
    xy = np.array(line.simplify(0.5).coords)
    runs = [
        np.linspace(a, b, math.ceil(math.dist(a, b) / step) + 1)[1:] for a, b in zip(xy, xy[1:])
    ]
    return LineString(np.vstack([xy[:1], *runs]))


def area_features(area: Any, **fields: Any) -> Features:
    return [
        (Polygon(dense(part.exterior), [dense(ring) for ring in part.interiors]), fields)
        for part in parts(area)
    ]


def road_feature(road: Road) -> tuple[LineString, dict[str, Any]]:
    """`kind` is for the map's style; `class` and `bridge` are what a profile reads."""
    fields = {"name": road.name, "kind": road.kind, "class": CLASSES[road.kind]}
    return dense(road.line), {**fields, "bridge": "yes" if road.kind == "bridge" else None}


def people(built: Any) -> Features:
    villages = {name: (VILLAGES[name], count) for name, count in VILLAGERS.items()}
    homes = {**NEIGHBOURHOODS, **villages}
    cells = parts(voronoi_diagram(MultiPoint([middle for middle, _ in homes.values()])))
    features = []
    for name, (middle, count) in homes.items():
        cell = next(cell for cell in cells if cell.contains(Point(middle)))
        area = min(parts(cell.intersection(built)), key=Point(middle).distance)
        features += area_features(area, name=name, people=count)
    return features


def flood(river: LineString, dice: random.Random) -> Features:
    marshes = [blob(*marsh, dice) for marsh in MARSHES]
    zone = unary_union([river.buffer(330), *marshes]).buffer(350).buffer(-350)
    return area_features(zone.simplify(4), name="Flood plain")


def works(river: LineString, roads: list[Road]) -> tuple[Features, Features]:
    """What could be protected, and what could be built."""
    bridges = {road.name: road.line for road in roads}
    defences = [(bridges[name], f"Strengthen {name}", cost) for name, cost in DEFENCES.items()]
    new = [(span(river, north), name, cost) for name, (north, cost) in NEW_BRIDGES.items()]
    new += [(curve(points), name, cost) for name, (points, cost) in NEW_LANES.items()]
    to_protect, to_build = (
        [(dense(line), {"name": name, "cost": cost}) for line, name, cost in listed]
        for listed in (defences, new)
    )
    return to_protect, to_build


def write(name: str, features: Features) -> None:
    """One feature a line."""
    rows = [
        {"type": "Feature", "properties": fields, "geometry": mapping(transform(to_world, shape))}
        for shape, fields in features
    ]
    crs = json.dumps({"type": "name", "properties": {"name": CRS}})
    body = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    text = f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{body}\n]}}\n'
    Path(__file__).with_name(f"{name}.geojson").write_text(text, encoding="utf-8")


def main() -> None:
    dice = random.Random(SEED)
    river = curve(RIVER)
    roads = backbone(river)
    streets, blocks = town(roads, river, dice)
    names = [" ".join(words) for words in itertools.product(STEMS.split(), ENDINGS)]
    dice.shuffle(names)
    roads += [Road(name, "street", line) for name, line in zip(itertools.cycle(names), streets)]
    roads = joined(roads)
    write("roads", [road_feature(road) for road in roads])

    parks = [block for block in blocks if any(block.contains(Point(park)) for park in PARKS)]
    built = unary_union([block.buffer(15) for block in blocks]).buffer(60).buffer(-45)
    woods = unary_union([blob(x, y, size * 1.2, size * 0.8, dice, 0.4) for x, y, size in WOODS])
    land = area_features(built.simplify(4), kind="built")
    land += area_features(unary_union([woods.difference(built.buffer(30)), *parks]), kind="green")
    write("land", land + area_features(river.buffer(QUAY - 32), kind="water"))
    for layer, places in {
        "villages": VILLAGES,
        "landmarks": LANDMARKS,
        "hospitals": HOSPITALS,
    }.items():
        write(layer, [(Point(place), {"name": name}) for name, place in places.items()])
    write("people", people(built.simplify(4).difference(river.buffer(QUAY - 32))))
    write("flood", flood(river, dice))
    for layer, features in zip(("works_to_protect", "works_to_build"), works(river, roads)):
        write(layer, features)


if __name__ == "__main__":
    main()
