"""A scenario's own items as tables, with what is doubtful about them."""

from __future__ import annotations

from typing import Any

from ..common.i18n import tr
from ..layers import Look, Table
from ..model.scenario import Item, Role
from .analysis import Remedy
from .inquiry import Inquiry

NUMBERS = {"max_flow": int, "min_cut": int, "proven": bool}


def scene(inquiry: Inquiry, numbers: tuple[Any, ...] = (None, None, None)) -> list[Table]:
    """The ends hold the `NUMBERS`, if there are any, so that saved layers tell the result."""
    points = [(i, inquiry.roads.network.snap(inquiry.argument(i))) for i in _end_points(inquiry)]
    ends = [
        (inquiry.point(snap.point), (_role(inquiry, i), float(snap.distance), *numbers, i))
        for i, snap in points
    ]
    columns = {"role": str, "snap_m": float, **NUMBERS, "name": Item}
    return [
        inquiry.table(Look.ENDS, "Point", columns, ends),
        *_protection(inquiry, [snap.point for _, snap in points]),
    ]


def doubt_snaps(inquiry: Inquiry, hole_radius: float) -> None:
    """Warn of points that lie far from the roads, or on an island."""
    for index in _end_points(inquiry):
        point, role = inquiry.argument(index), inquiry.scenario.items[index].role
        both = inquiry.roads.snap_warnings(point, point, hole_radius)
        texts = both[: len(both) // 2] if role is Role.SOURCE else both[len(both) // 2 :]
        if len(inquiry.indices(role)) == 1:
            inquiry.remedies += map(Remedy, texts)
        else:
            inquiry.faults += ((index, text) for text in texts)


def _end_points(inquiry: Inquiry) -> list[int]:
    ends = [*inquiry.indices(Role.SOURCE), *inquiry.indices(Role.TARGET)]
    return [index for index in ends if inquiry.scenario.items[index].point is not None]


def _role(inquiry: Inquiry, index: int) -> str:
    return inquiry.scenario.items[index].role.value


def _protection(inquiry: Inquiry, ends: list[Any]) -> list[Table]:
    """Disks with their inner rings, in which roads are safe; polygons; and lines."""
    scenario, plane = inquiry.scenario, inquiry.roads.plane
    disks = [("end", None, point, scenario.protection_radius) for point in ends]
    areas, lines = [], []
    for index in inquiry.indices(Role.PROTECTED):
        if scenario.items[index].point is not None:
            *centre, radius = inquiry.argument(index)
            disks.append(("disk", index, centre, radius))
        elif (geometry := inquiry.geometry(index)).constGet().dimension() == 1:
            lines.append((plane.geometry_from_plane(geometry), (index,)))
        else:
            areas.append((plane.geometry_from_plane(geometry), ("ground", index, None)))

    def disk(centre: Any, radius: float) -> Any:
        return inquiry.memo.get(("disk", *centre, radius), lambda: inquiry.outline(centre, radius))

    reach = scenario.hole_reach
    rows = [(disk(at, radius), (kind, index, radius)) for kind, index, at, radius in disks]
    safe = [(disk(at, r - reach), ("safe", None, None)) for _, _, at, r in disks if r > reach]
    _doubt_disks(inquiry, [i for _, i, _, radius in disks if radius <= reach and i is not None])
    columns = {"kind": str, "name": Item, "radius_m": float}
    return [
        inquiry.table(Look.PROTECTION, "MultiPolygon", columns, rows + areas + safe),
        inquiry.table(Look.PROTECTED_LINES, "MultiLineString", {"name": Item}, lines),
    ]


def _doubt_disks(inquiry: Inquiry, small: list[int]) -> None:
    if len(small) == 1:
        text = tr("The disk is too small to keep any road safe. Make it larger than a disaster.")
        inquiry.faults.append((small[0], text))
    elif small:
        text = tr(
            "{count} protective disks are too small to keep any road safe. "
            "Make them larger than a disaster."
        )
        inquiry.remedies.append(Remedy(text.format(count=len(small))))
