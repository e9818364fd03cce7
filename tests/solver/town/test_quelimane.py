"""Against the published run of Deltares' RA2CE, with the flooded roads closed."""

import numpy as np
import pytest

from holecut.solver import Network, isolation, solve_many


def test_the_same_origins_reach_no_destination(data_dir):
    ogr = pytest.importorskip("osgeo.ogr")
    file = ogr.Open(str(data_dir / "quelimane.gpkg"))

    def read(layer, field):
        rows = [(f.GetGeometryRef().GetPoints(), f[field]) for f in file.GetLayerByName(layer)]
        return [points for points, _ in rows], [value for _, value in rows]

    lines, depths = read("roads", "EV1_ma")
    origins, verdicts = read("origins", "EV1_ma_A")
    origins, destinations = (np.vstack(xy) for xy in (origins, read("destinations", "d_id")[0]))
    flooded = [line for line, depth in zip(lines, depths) if depth and depth > 0]
    network = Network.from_lines(lines, lonlat=True).edited(closed=flooded)

    cut_off = isolation(network, destinations, 100, 300, places=origins, count=1).no_route
    some = solve_many(network, destinations, origins[::20], 100, 300, up_to=1)

    theirs = np.array(verdicts) == "no access"
    # RA2CE snaps to the nearest vertex, and HoleCut to the nearest point on a road.
    # One origin is 356.99 m from both an open and a closed road, so the projection decides it.
    assert theirs.sum() == 1334
    assert (cut_off.sum(), (theirs == cut_off).sum()) in [(1352, 1869), (1353, 1870)]
    assert [solution.min_cut == 0 for solution in some] == cut_off[::20].tolist()
