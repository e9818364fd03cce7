"""Hazard zones, from a map as it comes to one region. Nothing is simplified."""

from __future__ import annotations

import hashlib
import pickle
import warnings
from collections.abc import Iterable
from typing import Any, Callable

import numpy as np

from ..base import polygons
from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.limits import MAX_HAZARD_VERTICES
from ..drawing.drawing import Drawing
from ..network.geojson import MALFORMED, is_geometry, members
from .region import Region

PointsIn = Callable[[Array, str], Array]

_MEND = "Give polygons, or no hazard zones to allow holes everywhere."
# Zones farther than this share of the network's extent from all roads are taken for a mistake.
_FAR = 0.25
_ROAD_CELLS = 200

# The last map that was read, since merging a large one takes longer than many questions.
_last: dict[tuple[bytes, PointsIn], tuple[Region, list[str]]] = {}


def read_hazard(hazard: Any, points_in: PointsIn) -> Region:
    """The union of the zones. Items that cannot be used are left out, each with a warning."""
    if is_geometry(hazard):
        hazard = [hazard]
    if not isinstance(hazard, Iterable) or isinstance(hazard, (str, bytes)):
        raise QueryError(f"The hazard is {hazard!r}. {_MEND}")
    items = list(hazard)
    digest = _digest(items)
    found = _last.get((digest, points_in)) if digest else None
    if found is None:
        found = _merged(items, points_in)
        _last.clear()
        _last[digest, points_in] = found
    region, faults = found
    for fault in faults:
        warnings.warn(f"{fault} It is left out.", stacklevel=2)
    return region


def refuse_far(hazard: Region, drawing: Drawing, reach: float) -> None:
    """Raise if the zones are far from all roads, which is at least `reach`."""
    index = drawing.index
    level = next((i for i, cells in enumerate(index.radii) if len(cells) > _ROAD_CELLS), -1)
    used = ~np.isnan(index.radii[level])
    centres, radii = index.centres[level][used], index.radii[level][used]
    far = max(reach, _FAR * drawing.geometry.extent)
    if not hazard.contains(centres).any() and (hazard.side_tree.gap(centres) - radii).min() > far:
        raise QueryError(
            "The hazard zones lie far from every road, so no hole could reach one. Check that they "
            "cover this area, and that they are in the same coordinates as the roads."
        )


def _digest(items: list[Any]) -> bytes:
    """Equal only for equal maps; empty if that cannot be told."""
    try:
        plain = [getattr(i, "wkb", None) or getattr(i, "__geo_interface__", i) for i in items]
        return hashlib.sha256(pickle.dumps(plain)).digest()
    except (pickle.PicklingError, AttributeError, *MALFORMED):
        return b""


def _merged(items: list[Any], points_in: PointsIn) -> tuple[Region, list[str]]:
    zones, faults, size = [], [], 0
    for number, item in enumerate(items, 1):
        name = f"hazard zone {number}"
        try:
            outlines = _outlines(item)
            size += sum(len(ring) for rings in outlines for ring in rings)
            if size > MAX_HAZARD_VERTICES:
                break
            zones += _zones([[points_in(ring, name) for ring in rings] for rings in outlines])
        except QueryError as error:
            faults.append(str(error))
        except MALFORMED as error:
            faults.append(f"The {name} cannot be used: {error}.")
    if size > MAX_HAZARD_VERTICES:
        raise LimitError(
            f"The hazard zones have more than {MAX_HAZARD_VERTICES:,} vertices. "
            "Clip them to the area of the roads."
        )
    if not zones:
        raise QueryError(f"{faults[0] if faults else 'The hazard zones are empty.'} {_MEND}")
    return Region(polygons.union(zones) if len(zones) > 1 else zones[0]), faults


def _outlines(item: Any) -> list[list[Array]]:
    """The rings of each polygon. Clipping and repairing leave stray lines beside polygons."""
    found = list(members(item))
    outlines = [rings for kind, rings in found if kind == "polygon"]
    if found and not outlines:
        raise ValueError(f"it is a {found[0][0]}, which has no area until it is buffered")
    return outlines


def _zones(outlines: list[list[Array]]) -> list[Any]:
    shapes = [polygons.polygon(outer, inner) for outer, *inner in outlines]
    zones = [part for shape in shapes for part in polygons.repaired(shape)]
    if shapes and not zones:
        raise ValueError("it has no area")
    return zones
