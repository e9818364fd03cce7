import math

import numpy as np
import pytest

from holecut.solver import Cancelled, Network, QueryError, solve, sweep

SOURCE, TARGET, PROTECTION = (-100, 0), (100, 0), 70


def lanes(*offsets):
    """Roads that fan out deep inside the ends' protection and run side by side between them."""
    xy, edges = [SOURCE, TARGET], []
    for y in offsets:
        first = len(xy)
        xy += [(-100, y), (100, y)]
        edges += [(0, first), (first, first + 1), (first + 1, 1)]
    return Network.from_edges(xy, edges)


def drops(found):
    return [(drop.before.min_cut, drop.after.min_cut) for drop in found.drops]


@pytest.mark.parametrize("precision", [None, 0.001, 1e-300])
def test_the_cut_drops_where_one_hole_first_spans_two_roads(precision):
    found = sweep(lanes(-17, -9, 14), SOURCE, TARGET, 1, 20, PROTECTION, precision=precision)

    assert drops(found) == [(3, 2), (2, 1)]
    for drop, radius in zip(found.drops, (4, 15.5)):
        low, high = drop.before.hole_radius, drop.after.hole_radius
        assert low < radius <= high * (1 + 1e-7)
        assert high - low <= max(precision or 0.005 * radius, 1e-6 * radius)
        assert drop.proven


def test_two_drops_between_neighbouring_samples_are_both_found():
    found = sweep(lanes(-20, -12, 11, 19.4), SOURCE, TARGET, 1, 15, PROTECTION)

    assert drops(found) == [(4, 3), (3, 2)]
    assert [drop.after.hole_radius for drop in found.drops] == pytest.approx([4, 4.2], rel=0.006)


def test_every_row_is_what_a_solve_gives():
    network, protected = lanes(-17, -9, 14), [(0, -13, 25)]

    found = sweep(network, SOURCE, TARGET, 1, 20, PROTECTION, iter(protected))

    radii = [row.hole_radius for row in found.rows]
    assert radii == sorted(set(radii)) and (radii[0], radii[-1]) == (1, 20)
    for row in found.rows:
        alone = solve(network, SOURCE, TARGET, row.hole_radius, PROTECTION, protected)
        assert row[1:] == (alone.max_flow, alone.min_cut, alone.proven)


def test_a_safe_route_ends_where_holes_reach_into_its_protection():
    network = Network.from_edges([SOURCE, TARGET], [(0, 1)])

    found = sweep(network, SOURCE, TARGET, 10, 90, 125)  # the rims cross 75 from the road

    assert drops(found) == [(math.inf, 1)]
    assert found.drops[0].after.hole_radius == pytest.approx(75, rel=0.006)


def test_the_shape_counts():
    flat = [(1, 0.25), (-1, 0.25), (-1, -0.25), (1, -0.25)]

    found = sweep(lanes(-4, 4), SOURCE, TARGET, 1, 20, PROTECTION, shape=flat)

    assert [drop.after.hole_radius for drop in found.drops] == pytest.approx([16], rel=0.006)


@pytest.mark.parametrize(
    ("smallest", "largest", "precision", "cause"),
    [
        (0, 5, None, "smallest"),
        (5, 5, None, "no range"),
        (1, math.nan, None, "largest"),
        ("1", 5, None, "smallest"),
        (1, 5, 0, "precision"),
        (1, PROTECTION, None, "protection radius"),
    ],
)
def test_a_bad_range_is_named(smallest, largest, precision, cause):
    with pytest.raises(QueryError, match=cause):
        sweep(lanes(-9, 14), SOURCE, TARGET, smallest, largest, PROTECTION, precision=precision)


def test_progress_rises_to_the_end_and_can_cancel():
    query, shares = (lanes(-17, -9, 14), SOURCE, TARGET, 1, 20, PROTECTION), []

    sweep(*query, progress=shares.append)

    assert (np.diff(shares) >= 0).all() and shares[-1] == 1
    with pytest.raises(Cancelled):
        sweep(*query, progress=lambda share: share > 0.5)
