"""Hazard zones, from a map as it comes to one region. Nothing is simplified."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Iterable
from typing import Any, Callable, NamedTuple

import numpy as np

from ..base import polygons
from ..base.arrays import Array
from ..base.errors import LimitError, QueryError
from ..base.geometry import distance_to
from ..base.limits import MAX_HAZARD_VERTICES
from ..base.polygons import Region
from ..drawing.drawing import Drawing
from ..network.geojson import MALFORMED, is_geometry, items_of, members

PointsIn = Callable[..., Array]  # as `Coordinates.points_in`

_MEND = "Give polygons, or no hazard zones to allow holes everywhere."
# Zones farther than this share of the network's extent from all roads are taken for a mistake.
_FAR = 0.25
_ROAD_CELLS = 200


class _Read(NamedTuple):
    items: list[Any]
    contents: list[Any]  # equal only for equal maps
    region: Region
    faults: list[str]


# The last map that was read, since merging a large one takes longer than many questions.
_last: dict[PointsIn, _Read] = {}


def read_hazard(hazard: Any, points_in: PointsIn) -> Region:
    """The union of the zones. Items that cannot be used are left out, each with a warning."""
    if is_geometry(hazard):
        hazard = [hazard] if hasattr(type(hazard), "wkb") else items_of(hazard, "hazard")
    if not isinstance(hazard, Iterable) or isinstance(hazard, (str, bytes)):
        raise QueryError(f"The hazard is {hazard!r}. {_MEND}")
    items = list(hazard)
    read = _last.get(points_in)
    if read is None or not _same_shapes(items, read.items):
        contents = list(map(_content, items))
        if read is None or contents != read.contents:
            read = _Read(items, contents, *_merged(items, points_in))
        _last.clear()
        _last[points_in] = read._replace(items=items)
    for fault in read.faults:
        warnings.warn(f"{fault} It is left out.", stacklevel=2)
    return read.region


def refuse_far(hazard: Region, drawing: Drawing, reach: float) -> None:
    """Raise if the zones are far from all roads, which is at least `reach`."""
    index = drawing.index
    level = next((i for i, cells in enumerate(index.radii) if len(cells) > _ROAD_CELLS), -1)
    used = ~np.isnan(index.radii[level])
    centres, radii = index.centres[level][used], index.radii[level][used]
    far = max(reach, _FAR * drawing.geometry.extent)
    if hazard.contains(centres).any():
        return
    at_least = hazard.side_tree.gap(centres) - radii
    for cell in np.argsort(at_least)[: np.count_nonzero(at_least <= far)]:
        if distance_to(centres[cell], *hazard.sides).min() - radii[cell] <= far:
            return
    raise QueryError(
        "The hazard zones lie far from every road, so no hole could reach one. Check that they "
        "cover this area, and that they are in the same coordinates as the roads."
    )


def _same_shapes(items: list[Any], others: list[Any]) -> bool:
    """Whether they are the very same Shapely geometries, which unlike mappings do not change."""
    same = len(items) == len(others) and all(map(operator.is_, items, others))
    return same and all(hasattr(type(item), "wkb") for item in items)


def _content(item: Any) -> Any:
    try:
        if hasattr(type(item), "wkb") and not item.is_empty:
            return item.wkb
        return [(kind, [xy.tobytes() for xy in arrays]) for kind, arrays in members(item)]
    except MALFORMED as error:
        return str(error)


def _merged(items: list[Any], points_in: PointsIn) -> tuple[Region, list[str]]:
    zones, faults, size = [], [], 0
    for number, item in enumerate(items, 1):
        name = f"hazard zone {number}"
        try:
            outlines = _outlines(item)
            size += sum(len(ring) for rings in outlines for ring in rings)
            if size > MAX_HAZARD_VERTICES:
                break
            zones += _zones([[points_in(r, name, True) for r in rings] for rings in outlines])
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
