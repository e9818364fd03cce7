"""Turns what is clicked, drawn or taken from a layer into the scenario's items."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Callable

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....solver import HoleCutError, QueryError
from ....solver.internal import Progress
from ...analyses import Finding, Question
from ...analyses.core.failure_inputs import BRIDGES
from ...common.crs import Crs, thread_safe
from ...common.i18n import tr, trn
from ...common.notes import Note
from ...input_layer import Features, Raster
from ...jobs.bridge_jobs import BridgeJobs, Bridges
from ...jobs.findings import Findings
from ...jobs.road_jobs import Condition, RoadJobs, find_layer, find_raster
from ...model import edits
from ...model.from_layers import LayerItems, flood_item
from ...model.main_roads import main_roads
from ...model.ruler import Ruler
from ...model.scenario import ENDS, WORKS, Item, Point, Role, Scenario
from ...model.study import Document
from ...model.ways_out import with_ways_out
from ...road_layer import Kind, Roads
from ..notices import NoticeBoard, Tone
from .depth_dialog import ask_depth
from .item_names import name_from_roads, named_point, with_addresses
from .overlay import Overlay
from .picking import Pick, Picker, caption_of
from .tool import Gesture, Mode, PlaceTool
from .view import MOST_SNAPPED, RoadSnap, View


class Placing(QObject):
    mode_changed = pyqtSignal()
    added = pyqtSignal(int)  # the index of a new work
    flooded = pyqtSignal()  # a raster or a layer has closed an area

    def __init__(
        self,
        iface: Any,
        document: Document,
        findings: Findings,
        jobs: RoadJobs,
        board: NoticeBoard,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.mode: Mode | None = None  # None while another tool has the map
        self.disk_radius = 1.0  # of the next disk
        self.is_radius_typed = False
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._document, self._findings, self._jobs, self._board = document, findings, jobs, board
        self.bridges = BridgeJobs(document, jobs, self)
        self.overlay = Overlay(self._canvas)
        self.tool = PlaceTool(self._canvas, self.overlay, document)
        self._earlier_tool: QgsMapTool | None = None
        self._ruler: tuple[str, Ruler] | None = None  # with the scenario's CRS
        self._snap: tuple[object, RoadSnap] | None = None
        self._decks: tuple[object, dict[Kind, QgsGeometry]] = (None, {})  # on the canvas
        self._tried_roads: object = None
        self.tool.hovered.connect(self._preview)
        self.tool.drawn.connect(self._take)
        self.tool.dropped.connect(self._drop)
        self.tool.leave_asked.connect(self.leave)
        self.tool.mode_changed.connect(self._follow_mode)

    def use(self, mode: Mode | None) -> None:
        """Take the map with this mode, or give it back to the tool that had it."""
        if mode is None:
            self.leave()
            return
        if self._canvas.mapTool() is not self.tool:
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self.tool)
        self.tool.set_mode(mode)

    def invite(self) -> None:
        """Ask for the click that is missing, so that a new user need not find a button."""
        end = self._findings.asked.missing_end
        if find_layer(self._document.case.layer_id) is not None and (end or self.mode):
            self.use(Mode(end))

    def leave(self) -> None:
        if self._canvas.mapTool() is not self.tool:
            return
        self._canvas.unsetMapTool(self.tool)
        earlier, self._earlier_tool = self._earlier_tool, None
        if earlier is None or sip.isdeleted(earlier):
            self._iface.actionPan().trigger()
        else:
            self._canvas.setMapTool(earlier)

    def close(self) -> None:
        self.leave()
        self.tool.close()
        self.overlay.close()

    def forget_canvas(self) -> None:
        """After a change of its CRS."""
        self._ruler = None
        self.tool.abandon()

    def refresh(self, is_visible: bool, drawn: Finding[Any] | None, is_current: bool) -> None:
        """`drawn`: the result on the map. It has the bridges, and if current the scenario too."""
        case = self._document.case
        is_idle = self.mode == Mode(Role.HAZARD, Gesture.AREA) and case.scenario.is_listed
        if not is_visible or is_idle or find_layer(case.layer_id) is None:
            self.leave()
        view, is_needed = self._view(), self.mode is not None or not is_current
        self.overlay.show(view, is_visible and is_needed, not is_current)
        if self.mode or (is_visible and not drawn):
            self._read_roads()
        self._show_bridges(view if is_visible else None, drawn)

    def add_in_the_middle(self) -> None:
        view = self.overlay.view
        if point := view and view.ruler.from_canvas(self._canvas.center()):
            with self._board.complaining():
                disk = Item.at(Role.PROTECTED, point, radius=self.disk_radius)
                self._add(self._document.scenario, [self._named(disk)])
        else:
            self._board.complain(tr("The middle of the map is too far from the roads."))

    def add_from(self, role: Role, layer_id: str) -> None:
        """The layer's selected features, or else all of them."""
        layer = find_layer(layer_id)
        if layer is None:
            return
        with self._board.complaining():
            features = Features.of(layer, layer.selectedFeatureCount() > 0)
            crs, radius = thread_safe(self._crs()), self.disk_radius

            def work(roads: Roads, progress: Progress) -> tuple[list[Item], list[Note]]:
                found = LayerItems.read(features, role, roads, crs, lambda *_: radius, progress)
                if role is not Role.OUTSIDE:
                    return found.gathered(), found.notes
                items, notes = with_ways_out(found.gathered(), roads, crs)
                return items, [*found.notes, *notes]

            self._submit(tr("Reading the layer"), work)

    def add_main_roads(self) -> None:
        """As the target."""
        crs = thread_safe(self._crs())
        self._submit(tr("Finding the main roads"), lambda roads, _: ([main_roads(roads, crs)], []))

    def _submit(
        self, title: str, work: Callable[[Roads, Progress], tuple[list[Item], list[Note]]]
    ) -> None:
        case, is_wanted = self._document.case, self._while_here()
        self._jobs.submit(
            case, title, work, self._take_layer, is_wanted, is_draft=True, is_edit=True
        )

    def add_flood(self, role: Role, layer_id: str) -> None:
        """A depth raster's water, from a depth that the user is asked for."""
        if (layer := find_raster(layer_id)) is not None:
            with self._board.complaining():
                raster = Raster.of(layer)
                ask_depth(self._board, raster, partial(self._read_flood, role, raster))

    def _read_flood(self, role: Role, raster: Raster, depth: float) -> None:
        case, crs = self._document.case, thread_safe(self._crs())

        def work(roads: Roads, progress: Progress) -> tuple[list[Item], list[Note]]:
            items, notes = flood_item(raster, depth, role, case.scenario, roads, crs, progress)
            if not items:
                raise QueryError(" ".join(note.text for note in notes))
            return items, notes

        def take(found: tuple[list[Item], list[Note]]) -> None:
            items, notes = found
            self._add(edits.without_water_of(self._document.scenario, role, raster.name), items)
            self._go_on_from(items)
            self._board.inform("\n".join(note.text for note in notes), Tone.WARNING)

        title, is_wanted = tr("Reading the raster"), self._while_here()
        self._jobs.submit(case, title, work, take, is_wanted, is_draft=True, is_edit=True)

    def _take_layer(self, found: tuple[list[Item], list[Note]]) -> None:
        items, notes = found
        texts = [note.text for note in notes]
        if not items:
            raise QueryError(" ".join([tr("The layer has no feature that can be used."), *texts]))
        self._add(self._document.scenario, items, items[0].role in (*ENDS, Role.BOUNDARY))
        self._go_on_from(items)
        if items[0].role is Role.BOUNDARY:
            texts.append(_about_ways_out(items))
        elif len(items) > 1 and (items[0].role is Role.HAZARD or not all(i.enabled for i in items)):
            texts.append(tr("Tick those that count in the list under “On the map”."))
        self._board.inform("\n".join(texts), Tone.WARNING if notes else Tone.HINT)

    def _go_on_from(self, taken: list[Item]) -> None:
        if any(item.role is Role.CLOSED and "polygon" in item.wkt[:12].lower() for item in taken):
            self.flooded.emit()
        self.invite()

    def _take(self, mode: Mode, points: list[Point]) -> None:
        role, gesture = mode
        if role is None:
            return
        if mode.is_picking:
            self._pick(mode, points[0])
            return
        with self._board.complaining():
            if len(points) > 1:
                item = _drawn(role, points, gesture is Gesture.AREA)
            else:
                item = self._named(Item.at(role, points[0]))
            if role is Role.OUTSIDE and gesture is Gesture.AREA:
                crs = thread_safe(self._crs())
                self._submit(
                    tr("Finding the ways out"), lambda roads, _: with_ways_out([item], roads, crs)
                )
                return
            is_end = role in ENDS and gesture is not Gesture.FURTHER
            self._add(self._document.scenario, [item], is_end)
            if role in ENDS:
                self._give_addresses()
            if is_end:
                self.use(Mode(self._findings.asked.missing_end))

    def _add(self, scenario: Scenario, items: list[Item], replaces_end: bool = False) -> None:
        add = edits.with_end if replaces_end else edits.with_items
        self._document.edit(add(scenario, items))
        if items[-1].role in WORKS:
            self.added.emit(len(self._document.scenario.items) - 1)

    def _picker(self, mode: Mode, units_per_pixel: float) -> Picker | None:
        if (view := self.overlay.view) is None:
            return None
        return Picker(view, mode, units_per_pixel, self.disk_radius, self.is_radius_typed)

    def _preview(self, mode: Mode, point: Point) -> None:
        picker, bridges = self._picker(mode, self._canvas.mapUnitsPerPixel()), self.bridges.current
        pick = None
        if picker and (bridges or not picker.needs_roads):
            with suppress(HoleCutError):  # a click will say why
                pick = picker.at(point, bridges)
        self.overlay.show_ghost(pick.item if pick else None)
        if pick is None:
            self.overlay.light_up(None)
        else:
            self.overlay.light_up(pick.road if pick.item.point else pick.item, caption_of(pick))

    def _pick(self, mode: Mode, point: Point) -> None:
        """A click that comes before the roads have been read, or first solved, waits for that."""
        scale = self._canvas.mapUnitsPerPixel()

        def act(bridges: Bridges | None) -> None:
            with self._board.complaining():
                if picker := self._picker(mode, scale):
                    self._apply(picker.at(point, bridges))

        def start() -> None:
            if mode.gesture is Gesture.DISK:
                act(None)
            else:
                self.bridges.when_read(act, self._while_here())

        if self._findings.awaits_first_answer():
            self._jobs.runner.afterwards(start, self._while_here())
        else:
            start()

    def _apply(self, pick: Pick) -> None:
        scenario = self._document.scenario
        if pick.number is None:
            self._add(scenario, [pick.item if pick.item.name else self._named(pick.item)])
            return
        self._document.edit(edits.toggled(scenario, pick.number))
        self.tool.selected.emit(None if pick.item.enabled else pick.number)

    def _read_roads(self) -> None:
        """To show the bridges, and where an end snaps. Only the tool follows the layer's edits."""
        case = self._document.case
        tried = self._jobs.identity(case) if self.mode else (case.layer_id, case.scenario.roads)
        if tried != self._tried_roads:
            self._tried_roads = tried
            self._jobs.read(case)

    def _show_bridges(self, view: View | None, drawn: Finding[Any] | None) -> None:
        """Unless a result on the map has the same ones."""
        is_due = view is not None and not (
            drawn and _same_bridges(drawn.question, self._findings.asked)
        )
        self.bridges.refresh(is_due or (self.mode is not None and self.mode.is_picking))
        bridges = self.bridges.current
        if view is None or bridges is None or not is_due:
            self._decks = (None, {})
        elif self._decks[0] != (bridges, view.ruler):
            ruler = Ruler(bridges.roads.crs, self._canvas.mapSettings().destinationCrs())
            moved = {kind: ruler.on_canvas(lines) for kind, lines in bridges.decks.items()}
            decks = {kind: lines for kind, lines in moved.items() if lines is not None}
            self._decks = ((bridges, view.ruler), decks)
        self.overlay.show_bridges(self._decks[1])

    def _drop(self, scenario: Scenario, index: int) -> None:
        item = scenario.items[index]
        if item.is_auto_named or not item.name:
            scenario = edits.numbered(edits.with_item(scenario, index, self._named(item)))
        self._document.edit(scenario)
        if item.role in ENDS:
            self._give_addresses()

    def _named(self, item: Item) -> Item:
        """An end after the point feature under it, and all else after the road under it."""
        view, roads, name = self.overlay.view, self._jobs.roads(self._document.case), ""
        if view is None or item.point is None:
            return item
        if item.role in (Role.SOURCE, Role.TARGET):
            if found := named_point(self._canvas, view.ruler.to_canvas(item.point)):
                item, name = item.moved_to(view.ruler.from_canvas(found[0]) or item.point), found[1]
        elif roads:
            name = name_from_roads(roads, self._document.scenario, item)
        return replace(item, name=name, is_auto_named=bool(name))

    def _give_addresses(self, may_wait: bool = True) -> None:
        """After an end was clicked or dropped, maybe before the roads have been read."""
        document = self._document
        if (roads := self._jobs.roads(document.case)) and not document.is_previewing:
            document.amend(document.study.with_scenario(with_addresses(roads, document.scenario)))
        elif may_wait:
            self._jobs.runner.afterwards(partial(self._give_addresses, False), self._while_here())

    def _while_here(self) -> Condition:
        return self._jobs.while_here(lambda case: (case.layer_id, case.scenario.crs))

    def _follow_mode(self, mode: Mode | None) -> None:
        self.mode = mode
        self.mode_changed.emit()

    def _crs(self) -> Crs:
        return self._document.scenario.reference_system()

    def _view(self) -> View | None:
        case, scenario = self._document.case, self._document.scenario
        if find_layer(case.layer_id) is None:
            self._snap = None
            return None
        if self._ruler is None or self._ruler[0] != scenario.crs:
            on_canvas = self._canvas.mapSettings().destinationCrs()
            self._ruler = (scenario.crs, Ruler(self._crs(), on_canvas))
        roads = self._jobs.roads(case)
        if self._snap is None or self._snap[0] != (roads and roads.network, scenario.crs):
            self._snap = ((roads and roads.network, scenario.crs), _road_snap(roads, self._crs()))
        asked = self._findings.asked
        idle = set(ENDS) - {*asked.parts, self.mode and self.mode.role}
        if Role.OUTSIDE in idle:
            idle.add(Role.BOUNDARY)
        if scenario.is_listed:
            idle.add(Role.HAZARD)
        has_rings = asked.has_radii and "protection_radius" not in asked.fixed
        return View(scenario, self._ruler[1], self._snap[1], idle, has_rings)


def _same_bridges(first: Question, second: Question) -> bool:
    """Whether both are about the same roads and the same inventory."""
    first_basis, second_basis = (
        (each.stamp, each.scenario.roads, each.values.get(BRIDGES.name)) for each in (first, second)
    )
    return first_basis == second_basis


def _about_ways_out(items: list[Item]) -> str:
    count = sum(item.enabled for item in items if item.role is Role.OUTSIDE)
    text = trn(
        "{count} way out is ticked under “On the map”.",
        "{count} ways out are ticked under “On the map”.",
        count,
    )
    return text.format(count=count)


def _drawn(role: Role, points: list[Point], is_area: bool) -> Item:
    corners = [QgsPointXY(*point) for point in points]
    shape = QgsGeometry.fromPolygonXY([corners]) if is_area else QgsGeometry.fromPolylineXY(corners)
    if not shape.isGeosValid():
        crossed = tr("The outline crosses itself. Draw it again, corner by corner.")
        raise QueryError(crossed if is_area else tr("A road needs two different ends."))
    return Item(role, shape.asWkt())


def _road_snap(roads: Roads | None, crs: Crs) -> RoadSnap:
    @lru_cache(2 * MOST_SNAPPED)
    def snap(point: Point) -> Point | None:
        if roads is None:
            return None
        try:
            found = roads.network.snap(roads.plane.to_plane([point], crs)[0])
            x, y = roads.plane.from_plane([found.point], crs)[0].tolist()
        except HoleCutError:
            return None  # off the map: a run will say so
        return (x, y)

    return snap
