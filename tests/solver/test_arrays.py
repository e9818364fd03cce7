"""Each indexing trick, against the plain loop that it stands for."""

import itertools

import networkx as nx
import numpy as np
import pytest

from holecut.solver.base import arrays


@pytest.fixture(params=[0, 1, 2, 7, 40])
def columns(request):
    """Two columns of small whole numbers, with many repeats."""
    return np.random.default_rng(request.param).integers(0, 6, (2, request.param))


def rows_of(columns):
    return list(zip(*(column.tolist() for column in columns)))


def test_ranges_and_repeats(columns):
    starts, counts = columns
    expected = [(i, step) for i, count in enumerate(counts) for step in range(count)]
    assert rows_of(arrays.repeats(counts)) == expected
    assert rows_of(arrays.ranges(starts, counts)) == [(i, starts[i] + step) for i, step in expected]


def test_matches_and_entries(columns):
    values, wanted = np.sort(columns[0]), columns[1]
    expected = [(i, j) for i, one in enumerate(wanted) for j, it in enumerate(values) if one == it]
    assert rows_of(arrays.matches(values, wanted)) == expected
    assert rows_of(arrays.entries_of(np.searchsorted(values, np.arange(7)), wanted)) == expected


def test_run_starts(columns):
    runs = [list(run) for _, run in itertools.groupby(rows_of(columns))]
    assert arrays.run_starts(*columns).tolist() == [i == 0 for r in runs for i in range(len(r))]


def test_distinct_first_seen_and_find(columns):
    values, wanted = columns
    ordered = arrays.distinct(values)
    assert ordered.tolist() == sorted(set(values))
    assert arrays.first_seen(values).tolist() == list(dict.fromkeys(values))
    found, place = arrays.find(ordered, wanted)
    assert found.tolist() == [value in values for value in wanted]
    assert (ordered[place[found]] == wanted[found]).all()


def test_paired_and_number_rows_sort_as_the_rows_do(columns):
    high, low = columns[0].astype(np.int32) - 3, columns[1] * (2**32 // 6)
    rows = rows_of((high, low))
    ordered = sorted(set(rows))
    number, first = arrays.number_rows(high, low)
    assert number.tolist() == [ordered.index(row) for row in rows]
    assert first.tolist() == [rows.index(row) for row in ordered]
    assert np.unique(arrays.paired(high, low), return_inverse=True)[1].tolist() == number.tolist()


def test_least_in_groups(columns):
    groups, values = columns
    expected = [min(np.flatnonzero(groups == g), key=values.item) for g in sorted(set(groups))]
    assert arrays.least_in_groups(groups, values).tolist() == expected


def test_running_maximum(columns):
    groups, values = np.sort(columns[0]), columns[1]
    expected = [values[: i + 1][groups[: i + 1] == group].max() for i, group in enumerate(groups)]
    assert arrays.running_maximum(groups, values).tolist() == expected


def test_inverse_and_batches(columns):
    order = np.argsort(columns[0])
    assert order[arrays.inverse(order)].tolist() == list(range(len(order)))
    assert [i for batch in arrays.batches(len(order), 3) for i in order[batch]] == order.tolist()


def test_components_and_distinct_edges(columns):
    graph = nx.Graph(rows_of(columns))
    graph.add_nodes_from(range(6))
    label = arrays.components(columns.T, 6)
    for a, b in itertools.combinations(range(6), 2):
        assert (label[a] == label[b]) == nx.has_path(graph, a, b)
    pairs = list(map(set, rows_of(columns)))
    firsts = {pairs.index(pair) for pair in pairs if len(pair) == 2}
    assert sorted(arrays.distinct_edges(columns.T)) == sorted(firsts)


def test_follow_stops_at_the_first_repeat():
    assert arrays.follow(np.array([2, 4, 1, 0, 2]), 0).tolist() == [0, 2, 1, 4]


def test_without_loops(columns):
    walk = columns[0].tolist()
    expected, place = [], 0
    while place < len(walk):
        expected.append(max(i for i, stop in enumerate(walk) if stop == walk[place]))
        place = expected[-1] + 1
    assert arrays.without_loops(columns[0]).tolist() == expected
