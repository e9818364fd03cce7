"""Well-known binary, against Shapely's and under a seeded fuzz."""

import os
import random

import numpy as np
from shapely import wkb as shapely_wkb
from shapely.geometry import LineString, MultiLineString, Point

from holecut.plugin.common import geometries

BEND = [(0, 1), (2, 3), (4, 6)]
BLOBS = [
    LineString(BEND).wkb,
    b"",
    MultiLineString([BEND[:2], BEND[1:]]).wkb,
    Point(1, 2).wkb,
    LineString([(x, y, 9) for x, y in BEND]).wkb,
    MultiLineString([BEND]).wkb,
    shapely_wkb.dumps(LineString(BEND), big_endian=True),
]


def decode(blobs):
    sizes = np.array([len(blob) for blob in blobs])
    return geometries.decode(b"".join(blobs), sizes.cumsum() - sizes, sizes.cumsum())


def test_decode():
    found = decode(BLOBS)
    assert np.array_equal(found.xy, BEND + BEND[:2] + BEND[1:] + BEND + BEND)
    assert np.array_equal(found.z, [np.nan] * 7 + [9] * 3 + [np.nan] * 3, equal_nan=True)
    assert found.sizes.tolist() == [3, 2, 2, 3, 3]
    assert found.owner.tolist() == [0, 2, 2, 4, 5]
    assert found.others.tolist() == [3, 6]


def test_encode():
    assert bytes(geometries.line(np.array(BEND)).asWkb()) == BLOBS[0]
    assert bytes(geometries.segments(np.array(BEND[:2] + BEND[1:])).asWkb()) == BLOBS[2]


def test_a_damaged_geometry_leaves_its_neighbours_whole():
    chance = random.Random(4)
    for _ in range(int(os.environ.get("HOLECUT_FUZZ_CASES", 400))):
        blob = bytearray(chance.choice(BLOBS))
        place = chance.randrange(24)
        blob[place : place + chance.choice([0, 1, 1, 99])] = chance.randbytes(chance.randrange(2))
        found = decode([bytes(blob), BLOBS[0], bytes(blob)])
        assert np.array_equal(found.xy[np.repeat(found.owner, found.sizes) == 1], BEND)
        assert found.sizes[found.owner == 0].sum() * 16 <= len(blob)
