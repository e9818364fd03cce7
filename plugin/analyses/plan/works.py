"""The works that a plan chooses from: the user's lists, or the bridges and tunnels."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

from qgis.core import QgsFeature, QgsGeometry

from ....solver import Build, Protect, QueryError
from ....solver.internal import edited_quietly, edits_of, limits
from ...common import geometries, lengths
from ...common.i18n import tr
from ...common.notes import Note, few, warning
from ...input_layer import Parts, Records
from ...input_layer.failures import ON_A_BRIDGE
from ...input_layer.near_roads import off_network
from ...input_layer.numbers import fault_text, read_numbers
from ...input_layer.shapes import UnusableError, as_fault, union
from ...model.scenario import Item, Role
from ...model.setting import RADIUS, Kind, Setting
from ...road_layer import Structure
from ..core.context import RunContext
from ..core.item_checks import fault_of, protection_warning
from .naming import Namer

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
        "which none would be centred. With no list at all, the works are the bridges and tunnels."
    ),
    default="",
    parameter="PROTECT",
    shapes=("point", "line", "polygon"),
    is_optional=True,
    blank=tr("Bridges and tunnels"),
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
APPROACHES = Setting(
    "approaches",
    Kind.FLAG,
    tr("Protect approaches too"),
    tr("A bridge as a work includes its approaches, up to where the roads part."),
    default=False,
    parameter="APPROACHES",
    is_advanced=True,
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
        tr(
            "Each is a protective disk. If not set, a point of the inventory is its bridge, and "
            "any other has the protection radius."
        ),
        limits=RADIUS,
        parameter="RADIUS",
        is_advanced=True,
    ),
    APPROACHES,
)


@dataclass(frozen=True)
class Work:
    name: str
    cost: float
    items: tuple[Item, ...]  # what it adds to the scenario

    @property
    def is_built(self) -> bool:
        return self.items[0].role is Role.ADDED

    def option(self, context: RunContext) -> Protect | Build:
        if self.is_built:
            return Build(context.shapes.argument(self.items[0]), self.cost)
        return Protect([*map(context.shapes.protected, self.items)], self.cost)


def lists_of(context: RunContext) -> list[str]:
    """The inputs that hold a list of works."""
    return [layer.name for layer in (_PROTECT, _BUILD) if context.question[layer.name]]


def has_costs(context: RunContext) -> bool:
    priced = {bool(context.question[f"{name}_cost"]) for name in lists_of(context)}
    if len(priced) > 1:
        raise QueryError(
            tr("Only one list of works has a cost field. Choose one for both, or for neither.")
        )
    return True in priced


def read_works(context: RunContext) -> list[Work]:
    if not lists_of(context):
        return _bridges(context)
    has_costs(context)
    namer = Namer(context)
    works = [work for name in lists_of(context) for work in _listed(context, name, namer)]
    if len(works) > limits.MAX_OPTIONS:
        message = tr("There are {count:,} works. List {most:,} or fewer.")
        raise QueryError(message.format(count=len(works), most=limits.MAX_OPTIONS))
    _check_protection(context, works)
    return _joined_to_old_roads(context, works) if context.problem.indices(Role.ADDED) else works


def _bridges(context: RunContext) -> list[Work]:
    most, works = limits.MAX_OPTIONS, []
    structures = context.bridges.structures
    if not structures:
        raise QueryError(
            tr(
                "There is no list of works, and the road layer marks no bridges or tunnels. Choose "
                "an inventory of bridges, or a layer of works to protect or to build."
            )
        )
    if len(structures) > most:
        text = tr("Of {count:,} bridges and tunnels, only the first {most:,} were tried.")
        context.notes.append(warning("too_many_bridges", text, count=len(structures), most=most))
    for each in structures[:most]:
        context.progress()
        works.append(Work(each.name, 1, (_protected_bridge(context, each, each.name),)))
    context.shapes.find_roads_along(work.items[0] for work in works)
    return works


def _protected_bridge(context: RunContext, bridge: Structure, name: str) -> Item:
    plane, with_approaches = context.roads.plane, context.question[APPROACHES.name]
    return Item.of(
        Role.PROTECTED, bridge.geometry(plane, context.shapes.crs, with_approaches), name
    )


class _BridgePoints:
    """The bridges that works mean which are points, if no radius was set for those."""

    def __init__(self, context: RunContext) -> None:
        self._context, bridges = context, context.bridges
        has_bridges = bridges.layer is not None or context.scenario.is_listed
        self._applies = has_bridges and not context.question["radius"]
        # A record may lie well off its road, so the very same point is looked up first.
        self._by_record: dict[bytes, Structure | None] = {}
        self._by_record.update((_wkb(feature), None) for feature in bridges.features)
        for bridge, rows in zip(bridges.structures, bridges.rows):
            self._by_record.update((_wkb(bridges.features[row]), bridge) for row in rows)

    def bridge_of(self, feature: QgsFeature, parts: Parts) -> Structure | None:
        """None if it stays a disk."""
        if not self._applies or len(parts.points) != 1 or parts.lines or parts.polygons:
            return None
        context, is_record = self._context, _wkb(feature) in self._by_record
        if is_record:
            bridge = self._by_record[_wkb(feature)]
        else:
            x, y = context.roads.plane.to_plane(parts.points, context.shapes.crs)[0]
            bridge = context.bridges.structures.at((x, y), ON_A_BRIDGE)
        if bridge is None and (is_record or context.scenario.is_listed):
            reason = tr("It lies on no bridge of these roads. Move it, or give points a radius.")
            raise UnusableError("on_no_bridge", reason)
        return bridge


def _wkb(feature: QgsFeature) -> bytes:
    return bytes(feature.geometry().asWkb())


def _listed(context: RunContext, input_name: str, namer: Namer) -> list[Work]:
    question, is_built = context.question, input_name == _BUILD.name
    cost_field, name_field = (question[f"{input_name}_{field}"] for field in ("cost", "name"))
    records = context.read(
        input_name, (1,) if is_built else (0, 1, 2), context.shapes.crs, name_field
    )
    radius = question["radius"] or context.scenario.disk_radius
    works, points = {}, _BridgePoints(context)
    namer.taken.update(records.names)
    for row, parts in list(records.shapes.items()):
        context.progress()
        feature = records.features[row]
        try:
            _check_outline(records, row)
            if bridge := None if is_built else points.bridge_of(feature, parts):
                name = records.names[row] or bridge.name
                items: tuple[Item, ...] = (_protected_bridge(context, bridge, name),)
            else:
                name = records.names[row] or namer.name(records, row, is_built)
                items = _road(parts, name) if is_built else _protection(parts, name, radius)
        except QueryError as error:
            records.leave_out(row, as_fault(error, records.layer.crs))
            continue
        if note := next(filter(None, (fault_of(context.shapes, item) for item in items)), None):
            _leave_out(records, row, note)
        else:
            works[row] = Work(name, 1, items)
    records.require_usable()
    return _priced(records, cost_field, works) if cost_field else list(works.values())


def _check_outline(records: Records, row: int) -> None:
    if row in records.crossed:
        reason = tr("Its outline is not valid. Repair it with Fix Geometries.")
        raise UnusableError("crossed_outline", reason)


def _leave_out(records: Records, row: int, fault: Note) -> None:
    if fault.code == "off_network":
        records.leave_out(row, off_network(), lengths.measured(fault.values["distance"]))
    else:
        records.leave_out(row, UnusableError(fault.code, fault.text))


def _priced(records: Records, field: str, works: dict[int, Work]) -> list[Work]:
    """A plan cannot weigh a work that has no cost, and must not pass it over."""
    costs, faults = read_numbers(records, field)
    for code, rows in faults.items():
        for row in (row for row in rows if row in works):
            given = records.column(field)[row]
            value = fault_text(code) if code == "number_empty" else f"“{given}”: {fault_text(code)}"
            message = tr("The cost of “{name}” is {value}. Give every work a number, 0 or more.")
            raise QueryError(message.format(name=works[row].name, value=value))
    return [replace(work, cost=float(costs[row])) for row, work in works.items()]


def _check_protection(context: RunContext, works: list[Work]) -> None:
    """As for the scenario's own protection, which has its own notes."""
    scenario, notes = context.scenario, {}
    names, reach = defaultdict(list), 0 if scenario.is_listed else scenario.hole_reach
    for item in (item for work in works if not work.is_built for item in work.items):
        note = protection_warning(context.shapes, item, reach)
        if note and item not in scenario.items:
            notes[note.code] = note
            names[note.code].append(item.name)
    for code, note in notes.items():
        values = {**note.values, "names": names[code][:1], "works": len(names[code])}
        context.notes.append(replace(note, text=f"{few(names[code])}: {note.text}", values=values))


def _protection(parts: Parts, name: str, radius: float) -> tuple[Item, ...]:
    disks = [Item.at(Role.PROTECTED, point, name, radius) for point in parts.points]
    shapes = [QgsGeometry.collectGeometry(parts.lines)] if parts.lines else []
    shapes += [union(parts.polygons)] if parts.polygons else []
    return (*disks, *(Item(Role.PROTECTED, shape.asWkt(), name) for shape in shapes))


def _road(parts: Parts, name: str) -> tuple[Item, ...]:
    lines = parts.lines
    if len(lines) > 1:
        lines = QgsGeometry.collectGeometry(lines).mergeLines().asGeometryCollection()
    if len(lines) != 1 or not lines[0].length():
        raise UnusableError("not_one_line", tr("A new road must be one line between two places."))
    return (Item(Role.ADDED, lines[0].asWkt(), name),)


def _joined_to_old_roads(context: RunContext, works: list[Work]) -> list[Work]:
    """Each work is drawn on to where it would meet the old roads.

    In a scenario, one new road does not join another. So neither may a work join one of those.
    """
    shapes, plane = context.shapes, context.roads.plane
    closed = context.problem.closures
    lines = [shapes.argument(work.items[0]) for work in works if work.is_built]
    added = iter(edits_of(edited_quietly(context.roads.network, closed, lines)).added)

    def joined(work: Work) -> Work:
        line = geometries.line(plane.from_plane(next(added).line, shapes.crs))
        return replace(work, items=(replace(work.items[0], wkt=line.asWkt()),))

    return [joined(work) if work.is_built else work for work in works]
