"""A grid of streets and a table of every style on it, for drawing without solving."""

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer

from holecut.plugin.analyses.closures.styles import (
    EXTRA_DISTANCES,
    EXTRA_DISTANCES_ON_TOP,
    WHO_IS_CUT_OFF,
)
from holecut.plugin.analyses.core.under_water import ENDS_IN_WATER
from holecut.plugin.analyses.core.within import COUNTED_AREA
from holecut.plugin.analyses.impacts import styles as impacts
from holecut.plugin.analyses.isolation.second_ways import PICKED, SECOND_WAYS
from holecut.plugin.analyses.isolation.styles import (
    BLOCKAGES,
    PLACES_AT_RISK,
    POCKETS,
    POCKETS_AND_STRAYS,
    RANKED_HOLES,
    ROADS_AT_RISK,
)
from holecut.plugin.analyses.many_places.styles import (
    PEOPLE,
    STREETS,
    STREETS_OF_LIST,
    TARGETS,
    TARGETS_OF_LIST,
)
from holecut.plugin.analyses.plan.styles import WORK_AREAS, WORKS
from holecut.plugin.analyses.road_check import CROSSINGS, LEFT_OUT, NEAR_MISSES, PIECES
from holecut.plugin.analyses.suggest import SUGGESTED_CENTRES, SUGGESTED_DISKS
from holecut.plugin.analyses.weak_zones import WEAK_ZONES
from holecut.plugin.figure import Figure, Panel
from holecut.plugin.layers import Table, styles
from holecut.plugin.road_layer import RoadRequest, RoadSettings

AWKWARD_NAME = '<b>A & "B"</b> [% 1+1 %]'
CRS = QgsCoordinateReferenceSystem("EPSG:32630")
X, Y = 500_000, 5_000_000  # the grid's corner. It is 4 km by 3 km


def shape(wkt):
    geometry = QgsGeometry.fromWkt(wkt)
    geometry.translate(X, Y)
    return geometry


def point(x, y):
    return shape(f"Point({x} {y})")


def disk(x, y, radius):
    return point(x, y).buffer(radius, 16)


def table(style, columns, *rows, **names):
    """Each row is a geometry and its values. The first gives the fields their types."""
    kinds = dict(zip(columns.split(), map(type, rows[0][1:])))
    return Table.of(style, rows[0][0].wkbType(), CRS, kinds, [(g, v) for g, *v in rows], **names)


def streets():
    layer = QgsVectorLayer("LineString?crs=EPSG:32630&field=highway:string", "Streets", "memory")
    lines = [(x, f"LineString({x} 0, {x} 3000)") for x in range(0, 4001, 200)]
    lines += [(y, f"LineString(0 {y}, 4000 {y})") for y in range(0, 3001, 200)]
    for at, wkt in lines:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(shape(wkt))
        feature["highway"] = "residential" if at % 1000 else "primary"
        layer.dataProvider().addFeature(feature)
    return layer


def roads_of(layer):
    return RoadRequest(layer, RoadSettings()).prepare(None)


def answer(count=2, name="Dyke"):
    """The tables of a cut of `count`, with one protection."""
    rows = [(n, 200 + 600 * n) for n in range(1, count + 1)]
    route = "LineString(400 1400, 400 {0}, 3600 {0}, 3600 1400)"
    ends = (point(400, 1400), "source", ""), (point(3600, 1400), "target", "")
    return (
        table(
            styles.PATHS, "path length_m", *[(shape(route.format(y)), n, 4e3 + n) for n, y in rows]
        ),
        table(styles.ENDS, "role name", *ends),
        table(
            styles.HOLES, "hole roads", *[(disk(2000, y, 200), n, f"Bridge {n}") for n, y in rows]
        ),
        table(
            styles.PROTECTION,
            "kind name",
            (disk(400, 1400, 400), "end", ""),
            (disk(2600, 1400, 380), "disk", name),
            (disk(2600, 1400, 180), "safe", ""),
        ),
    )


def other_styles():
    line = "LineString({0} {1}, {0} {2})".format
    return (
        table(styles.END_AREAS, "role name", (disk(200, 2400, 200), "source", "Uphill")),
        table(RANKED_HOLES, "rank roads label", (disk(1e3, 2e3, 150), 1, "A, B, C", "9 homes")),
        table(styles.CLOSED_ROADS, "name", (shape(line(1400, 200, 600)), "Old Bridge")),
        table(styles.CLOSED_AREAS, "name", (disk(800, 300, 250), "Flood")),
        table(styles.FLOODS, "name", (disk(300, 300, 200), "Storm")),
        table(styles.FLOODED_ROADS, "name", (shape(line(300, 200, 400)), "Storm")),
        table(
            EXTRA_DISTANCES,
            "state from_m",
            *((point(300, 600), "longer", floor) for floor in (0.0, 200.0)),
            *((point(400, 600), state, None) for state in ("cut_off", "under_water", "same")),
        ),
        table(POCKETS, "rank", (shape(line(600, 200, 400)), 1)),
        table(POCKETS_AND_STRAYS, "state", (shape(line(650, 200, 400)), "no_route")),
        table(PICKED, "", (shape(line(700, 200, 400)),)),
        table(WHO_IS_CUT_OFF, "state", (point(550, 700), "no_route")),
        table(ENDS_IN_WATER, "role among", (point(300, 300), "target", 2)),
        table(EXTRA_DISTANCES_ON_TOP, "state", (point(500, 600), "cut_off")),
        table(styles.ADDED_ROADS, "name", (shape(line(2900, 200, 600)), "New Bridge")),
        table(WORKS, "name kind", (shape(line(3200, 2200, 2600)), "Tunnel", "build")),
        table(WORK_AREAS, "name", (disk(3700, 2500, 200), "Levee")),
        table(styles.PROTECTED_LINES, "name", (shape(line(3400, 200, 600)), "High Street")),
        table(styles.HAZARD, "", (disk(2000, 1500, 1000),)),
        table(COUNTED_AREA, "layer", (disk(2000, 1500, 800), "Zones")),
        table(BLOCKAGES, "rank roads label", (disk(600, 2e3, 10), 1, "A", "40 homes")),
        table(SECOND_WAYS, "rank", (shape(line(300, 200, 600)), 1)),
        table(styles.WAYS_OUT, "name", (point(200, 1200), "Ash Road")),
        table(WEAK_ZONES, "", (disk(1500, 1100, 100),)),
        table(SUGGESTED_DISKS, "rank", (disk(2400, 2400, 250), 1)),
        table(SUGGESTED_CENTRES, "rank", (point(2000, 2800), 2)),
        table(TARGETS, "min_cut proven name", (point(1400, 2800), 1, True, "Hamlet")),
        table(TARGETS_OF_LIST, "min_cut proven name", (point(1800, 2800), 2, True, "Farm")),
        table(styles.BRIDGES, "name kind", (shape(line(3600, 200, 300)), "Low Bridge", "bridge")),
        table(styles.FALLIBLE, "name kind", (shape(line(3700, 200, 300)), "Low Bridge", "bridge")),
        table(ROADS_AT_RISK, "rank", (shape(line(800, 2200, 2800)), 1)),
        table(PLACES_AT_RISK, "state", (point(600, 2800), "struck")),
        table(styles.SELECTION, "", (shape(line(1000, 2400, 2800)),)),
        table(
            impacts.FAILURES,
            "name rank severity legend",
            (shape(line(3800, 800, 900)), "High Bridge", 1, 2, "Worst"),
        ),
        table(impacts.CUT_OFF_BY_WORST, "", (shape(line(3800, 900, 1200)),)),
        table(impacts.UNMATCHED, "", (point(3000, 100),)),
        table(impacts.PICKED, "", (shape(line(3800, 800, 900)),)),
        table(impacts.WAY_ROUND, "", (shape(line(3900, 800, 900)),)),
        table(impacts.SERVED, "state", (point(3900, 600), "diverted")),
        table(impacts.DIVERSIONS, "band", (shape(line(3900, 600, 800)), 1)),
        table(PIECES, "piece", (shape(line(100, 100, 300)), 2)),
        table(NEAR_MISSES, "", (shape(line(300, 100, 110)),)),
        table(CROSSINGS, "", (point(2200, 200),)),
        table(LEFT_OUT, "reason", (shape(line(2500, 100, 500)), "Footway")),
        table(STREETS, "min_cut proven", (shape(line(600, 100, 300)), 1, True)),
        table(STREETS_OF_LIST, "min_cut proven", (shape(line(700, 100, 300)), 2, True)),
        table(PEOPLE, "weight cut_1", (point(900, 700), 9.0, 5.0)),
        table(styles.WATER, "", (disk(200, 200, 100),)),
        table(styles.PLAIN, "name", (point(3900, 300), "Toy"), name="toy", title="A toy"),
    )


def figure_of(tables, roads, title="Town"):
    return Figure("A map", title, "The lead.", ("A note.",), panels=(Panel(tables),)).on(roads)
