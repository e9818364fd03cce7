"""The works that a plan chooses from: the user's lists, or the road layer's own crossings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsFeature, QgsGeometry

from ...solver import Build, Protect, QueryError
from ...solver.internal import MAX_COORDINATE, MAX_OPTIONS, edited_quietly, edits_of
from ..common import compat, geometries
from ..common.features import Mover, Parts
from ..common.i18n import tr
from ..model.scenario import Item, Role
from ..model.setting import RADIUS, Kind, Setting
from ..road_layer import name_of
from . import sentences
from .inquiry import Inquiry
from .population import leave_out

_COSTS = ("cost", "price", "kosten", "coût", "costo")


def _fields(layer: Setting, cost_title: str, name_title: str) -> tuple[Setting, Setting]:
    text = tr("The field that has each work's cost. With none, the budget is a number of works.")
    cost = Setting(
        f"{layer.name}_cost",
        Kind.FIELD,
        cost_title,
        text,
        default="",
        parameter=f"{layer.parameter}_COST",
        of=layer.name,
        likely=_COSTS,
        blank=tr("No costs"),
        is_optional=True,
    )
    return cost, replace(
        cost,
        name=f"{layer.name}_name",
        title=name_title,
        help=tr("The field that has each work's name. With none, a likely one is taken."),
        parameter=f"{layer.parameter}_NAME",
        likely=(),
        blank="",
        is_advanced=True,
    )


_PROTECT = Setting(
    "protect",
    Kind.LAYER,
    tr("Works to protect"),
    tr(
        "Each feature is one work: a line that no disaster would touch, or an area or a disk in "
        "which none would be centred. With no list at all, the works are the road layer's own "
        "bridges and tunnels."
    ),
    default="",
    parameter="PROTECT",
    shapes=("point", "line", "polygon"),
    is_optional=True,
    blank=tr("Bridges, if neither list is given"),
)
_BUILD = Setting(
    "build",
    Kind.LAYER,
    tr("Works to build"),
    tr("Each line is a new road, which would join the nearest road at both its ends."),
    default="",
    parameter="BUILD",
    shapes=("line",),
    is_optional=True,
)
INPUTS = (
    _PROTECT,
    *_fields(_PROTECT, tr("Cost to protect"), tr("Name of a work to protect")),
    _BUILD,
    *_fields(_BUILD, tr("Cost to build"), tr("Name of a work to build")),
    Setting(
        "radius",
        Kind.LENGTH,
        tr("Radius of works that are points"),
        tr("Each is a protective disk. The protection radius, if not set."),
        limits=RADIUS,
        parameter="RADIUS",
        is_advanced=True,
    ),
)


@dataclass(frozen=True)
class Work:
    name: str
    cost: float
    items: tuple[Item, ...]  # what it adds to the scenario

    @property
    def is_built(self) -> bool:
        return self.items[0].role is Role.ADDED

    def option(self, inquiry: Inquiry) -> Protect | Build:
        if self.is_built:
            return Build(inquiry.argument(self.items[0]), self.cost)
        return Protect([inquiry.ground(item) for item in self.items], self.cost)


def lists_of(inquiry: Inquiry) -> list[str]:
    """The inputs that hold a list of works."""
    return [layer.name for layer in (_PROTECT, _BUILD) if inquiry.question[layer.name]]


def has_costs(inquiry: Inquiry) -> bool:
    priced = {bool(inquiry.question[f"{name}_cost"]) for name in lists_of(inquiry)}
    if len(priced) > 1:
        raise QueryError(
            tr("Only one list of works has a cost field. Choose one for both, or for neither.")
        )
    return True in priced


def read_works(inquiry: Inquiry) -> list[Work]:
    if not lists_of(inquiry):
        return _crossings(inquiry)
    works = [work for name in lists_of(inquiry) for work in _listed(inquiry, name)]
    if len(works) > MAX_OPTIONS:
        message = tr("There are {count:,} works. List {most:,} or fewer.")
        raise QueryError(message.format(count=len(works), most=MAX_OPTIONS))
    return _joined_to_old_roads(inquiry, works) if inquiry.indices(Role.ADDED) else works


def _crossings(inquiry: Inquiry) -> list[Work]:
    roads, works = inquiry.roads, []
    structures = roads.structures
    if not structures:
        raise QueryError(
            tr(
                "There is no list of works, and the road layer marks no bridges or tunnels. Choose "
                "a layer of works to protect or to build."
            )
        )
    if len(structures) > MAX_OPTIONS:
        text = tr(
            "Of {count:,} bridges and tunnels, the {most:,} on the greatest roads were tried."
        )
        inquiry.warn(text.format(count=len(structures), most=MAX_OPTIONS))
    mover = Mover(roads.crs, inquiry.crs, roads.plane.context)
    for each in structures[:MAX_OPTIONS]:
        inquiry.progress()
        parts = mover.parts(roads.geometry_of(each.edges).mergeLines(), each.name)
        works.append(Work(each.name, 1, _protection(parts, each.name, 0)))
    return works


def _listed(inquiry: Inquiry, input_name: str) -> list[Work]:
    layer, question = inquiry.layers[input_name], inquiry.question
    cost_field, name_field = (question[f"{input_name}_{field}"] for field in ("cost", "name"))
    for field in filter(None, (cost_field, name_field)):
        inquiry.column(input_name, field)
    mover = Mover(layer.crs, inquiry.crs, inquiry.roads.plane.context)
    radius = question["radius"] or inquiry.scenario.protection_radius
    works, faults = [], []
    for feature in inquiry.features(input_name):
        inquiry.progress()
        name = _name(feature, name_field, layer.name)
        cost = _cost(feature[cost_field], name) if cost_field else 1
        try:
            if feature.geometry().isEmpty():
                raise QueryError(tr("It has no geometry."))
            parts = mover.parts(feature.geometry(), tr("It"))
            is_built = input_name == _BUILD.name
            items = _road(parts, name) if is_built else _protection(parts, name, radius)
            work = Work(name, cost, items)
            work.option(inquiry)  # it may lie too far off
            works.append(work)
        except QueryError as error:
            faults.append((name, str(error)))
    if faults and not works:
        message = tr("No work in “{layer}” can be used. {name}: {why}")
        raise QueryError(message.format(layer=layer.name, name=faults[0][0], why=faults[0][1]))
    leave_out(inquiry, faults)
    doubts: dict[str, list[str]] = {}
    for item in (item for work in works if not work.is_built for item in work.items):
        if item not in inquiry.scenario.items:  # which have their own warnings
            doubts.setdefault(inquiry.doubt_of_line(item), []).append(item.name)
    for text in filter(None, doubts):
        inquiry.warn(f"{sentences.few(doubts[text])}: {text}")
    return works


def _name(feature: QgsFeature, field: str, layer: str) -> str:
    given = feature[field] if field else name_of(feature)
    return ("" if compat.is_null(given) else str(given).strip()) or f"{layer} {feature.id()}"


def _cost(value: Any, name: str) -> float:
    """Text counts only if it cannot be misread, as "1.200" and "1,200" can."""
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    is_plain = isinstance(value, str) and value.strip().isdecimal()
    cost = float(value) if is_number or is_plain else math.nan
    if not 0 <= cost <= MAX_COORDINATE:
        message = tr("The cost of “{name}” is {value}. Give every work a number, 0 or more.")
        shown = tr("empty") if compat.is_null(value) or value == "" else f"“{value}”"
        raise QueryError(message.format(name=name, value=shown))
    return cost


def _protection(parts: Parts, name: str, radius: float) -> tuple[Item, ...]:
    if not all(polygon.isGeosValid() for polygon in parts.polygons):
        raise QueryError(tr("Its outline is not valid. Repair it with Fix Geometries."))
    disks = [Item.at(Role.PROTECTED, point, name, radius) for point in parts.points]
    shapes = (QgsGeometry.collectGeometry(some) for some in (parts.lines, parts.polygons) if some)
    return (*disks, *(Item(Role.PROTECTED, shape.asWkt(), name) for shape in shapes))


def _road(parts: Parts, name: str) -> tuple[Item, ...]:
    lines = parts.lines
    if len(lines) > 1:
        lines = QgsGeometry.collectGeometry(lines).mergeLines().asGeometryCollection()
    if parts.points or parts.polygons or len(lines) != 1 or not lines[0].length():
        raise QueryError(tr("A new road must be one line between two places."))
    return (Item(Role.ADDED, lines[0].asWkt(), name),)


def _joined_to_old_roads(inquiry: Inquiry, works: list[Work]) -> list[Work]:
    """In a scenario, one new road does not join another. So neither may a work join one of those
    that the scenario has: each is drawn on to where it would meet the old roads.
    """
    built = [work for work in works if work.is_built]
    closed = [inquiry.argument(index) for index in inquiry.indices(Role.CLOSED)]
    lines = [inquiry.argument(work.items[0]) for work in built]
    added = iter(edits_of(edited_quietly(inquiry.roads.network, closed, lines)).added)

    def joined(work: Work) -> Work:
        line = geometries.line(inquiry.roads.plane.from_plane(next(added).line, inquiry.crs))
        return replace(work, items=(replace(work.items[0], wkt=line.asWkt()),))

    return [joined(work) if work.is_built else work for work in works]
