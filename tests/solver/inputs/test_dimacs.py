"""DIMACS files as people save them, broken ones, and a seeded fuzz."""

import gzip
import os
import random

import numpy as np
import pytest

from holecut.solver.base.errors import HoleCutError, LimitError, NetworkError
from holecut.solver.inputs import dimacs
from holecut.solver.inputs.dimacs import parse_dimacs, read_dimacs
from holecut.tools.real_data import NEW_YORK_FILES

NODES = (
    "c Zürich\np aux sp co 3\nv 1 8500000 47300000\nv 2 8510000 47300000\nv 3 8510000 47310000\n"
)
ARCS = "c arcs\np sp 3 5\na 1 2 7\na 2 1 7\na 2 3 9\na 3 2 9\na 3 3 0\n"
FUZZ_CASES = int(os.environ.get("HOLECUT_FUZZ_CASES", 400))


@pytest.fixture(params=[48, 1 << 18], ids=["many blocks", "one block"])
def parse(request, tmp_path, monkeypatch):
    monkeypatch.setattr(dimacs, "_BLOCK", request.param)

    def parse(nodes=NODES, arcs=ARCS, save=str.encode):
        (tmp_path / "a.co").write_bytes(save(nodes))
        (tmp_path / "a.gr").write_bytes(save(arcs))
        xy, edges = parse_dimacs(tmp_path / "a.co", tmp_path / "a.gr")
        return xy.tolist(), edges.tolist()

    return parse


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda s: gzip.compress(s.encode("utf-16")),
        *(
            lambda s, encoding=encoding: s.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        lambda s: s.replace("\n", "\r\n").encode(),
        lambda s: s.replace("\n", "\r").encode(),
        lambda s: s.replace("\n", " \n\nc note\n  ").encode(),
        lambda s: s.replace(" ", "\t ").upper().rstrip().encode(),
        lambda s: "\n".join(s.split("\n")[::-1]).encode(),
        lambda s: s.replace("85", "8.5").replace("473", "47.3").encode(),
    ],
)
def test_every_spelling_reads_the_same(parse, save):
    xy, edges = parse(save=save)
    assert xy == [[8.5, 47.3], [8.51, 47.3], [8.51, 47.31]]
    assert [sorted(edge) for edge in edges] == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("nodes", "arcs", "words"),
    [
        (NODES.replace("v 3 8510000", "v 3"), ARCS, r"a\.co, line 5: expected"),
        (NODES.replace("47310000", "nan"), ARCS, r"a\.co, line 5"),
        (NODES.replace("47310000", "97310000"), ARCS, r"a\.co, line 5: .* latitude"),
        (NODES + "v 2 0 0\n", ARCS, r"a\.co, line 6: node 2 .* line 4"),
        (NODES, ARCS.replace("a 3 2", "a 3 4"), r"a\.gr, line 6: node 4 is not in"),
        (NODES, ARCS.replace("a 3 2", "a 0 2"), r"a\.gr, line 6: node 0"),
        (NODES, ARCS.replace("a 3 2", "a 3 1,5"), r"a\.gr, line 6"),
        (NODES, ARCS[:-8], "announces 5"),
        (NODES, "c " + "x" * 600_000, "line 1: far too long"),
        (ARCS, NODES, "other file"),
        ("", ARCS, "has no line"),
    ],
    ids=range(11),
)
def test_a_broken_line_is_named(parse, nodes, arcs, words):
    with pytest.raises(NetworkError, match=words):
        parse(nodes, arcs)


def test_missing_damaged_and_oversized_files(parse, tmp_path):
    with pytest.raises(NetworkError, match=r"nowhere\.co cannot be read"):
        read_dimacs(tmp_path / "nowhere.co", tmp_path / "nowhere.gr")
    with pytest.raises(NetworkError, match="damaged gzip"):
        parse(save=lambda s: gzip.compress(s.encode())[:-12])
    with pytest.raises(LimitError):
        parse(arcs=ARCS.replace("3 5", "3 5000000000"))


def test_fuzzed_files_give_a_sound_network_or_a_clear_error(parse):
    chance = random.Random(3)
    scraps = [
        b"",
        b"\n",
        b" ",
        b"\0",
        b"\xff\xfe",
        b"\x1f\x8b",
        b"-",
        b"1e999",
        b"9" * 30,
        b".",
        b"p",
    ]

    def damage(content):
        data = bytearray(chance.choice([bytes, gzip.compress])(content.encode()))
        for _ in range(chance.randrange(3)):
            place = chance.randrange(len(data))
            data[place : place + chance.randrange(3)] = chance.choice(
                [*scraps, chance.randbytes(1)]
            )
        return bytes(data)

    accepted = 0
    for _ in range(FUZZ_CASES):
        try:
            xy, edges = parse(save=damage)
        except HoleCutError:
            continue
        accepted += 1
        assert np.isfinite(np.array(xy)[np.array(edges)]).all()
        assert all(start != end for start, end in edges)
    assert 0 < accepted < FUZZ_CASES


def test_new_york(data_dir):
    xy, edges, _ = read_dimacs(*NEW_YORK_FILES)
    assert (len(xy), len(edges)) == (264_346, 365_050)
