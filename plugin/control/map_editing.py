"""Ties the map tool and its overlay to the study and the dock."""

from __future__ import annotations

from functools import lru_cache

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsMapTool
from qgis.PyQt import sip

from ...solver import HoleCutError
from ..common.i18n import tr
from ..maptool.overlay import Overlay
from ..maptool.ruler import Ruler
from ..maptool.tool import Mode, PlaceTool
from ..maptool.view import RoadSnap, View
from ..road_layer import Roads
from ..scenario import Point
from .desk import Desk


class MapEditing:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._canvas = desk.iface.mapCanvas()
        self.overlay = Overlay(self._canvas)
        self.tool = PlaceTool(self._canvas, self.overlay)
        self._mode: Mode | None = None
        self._earlier_tool: QgsMapTool | None = None
        self._ruler: tuple[str, Ruler] | None = None  # with the scenario's CRS
        self._snap: tuple[object, RoadSnap] | None = None
        self._tried_roads: object = None
        desk.cleanup.callback(self._close)
        self._connect()
        self._show()

    def use(self, mode: Mode | None) -> None:
        """Take the map with this mode, or give it back to the tool that had it."""
        if mode is None:
            self._leave()
            return
        if self._canvas.mapTool() is not self.tool:
            self._earlier_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self.tool)
        self.tool.set_mode(mode)
        if mode is Mode.DISK:
            self._desk.dock.tabs.setCurrentWidget(self._desk.dock.protection)

    def invite(self) -> None:
        """Ask for the click that is missing, so that a new user need not find a button."""
        scenario = self._desk.document.scenario
        if self._desk.layer is None or not self._desk.dock.isVisible():
            return
        if not scenario.has_ends:
            self.use(Mode.SOURCE if scenario.source is None else Mode.TARGET)
        elif self._mode:
            self.use(Mode.MOVE)

    def _connect(self) -> None:
        desk, dock, tool, document = self._desk, self._desk.dock, self.tool, self._desk.document
        tool.edited.connect(document.edit)
        tool.previewed.connect(document.preview)
        tool.preview_abandoned.connect(document.abandon_preview)
        tool.undo_asked.connect(document.undo)
        tool.redo_asked.connect(document.redo)
        tool.leave_asked.connect(self._leave)
        tool.mode_changed.connect(self._follow_mode)
        tool.selected.connect(dock.protection.table.show_selection)
        dock.protection.table.selected.connect(self.overlay.select)
        dock.protection.radius.valueChanged.connect(self._show)
        dock.question.mode_asked.connect(self.use)
        dock.escape_pressed.connect(self._leave)
        dock.visibilityChanged.connect(self._follow_dock)
        desk.solving.changed.connect(self._show)
        desk.jobs.roads_read.connect(self._show)
        desk.listen(self._canvas.destinationCrsChanged, self._follow_crs)
        desk.listen(desk.project.transformContextChanged, self._follow_crs)

    def _leave(self) -> None:
        if self._canvas.mapTool() is not self.tool:
            return
        self._canvas.unsetMapTool(self.tool)
        earlier, self._earlier_tool = self._earlier_tool, None
        if earlier is None or sip.isdeleted(earlier):
            self._desk.iface.actionPan().trigger()
        else:
            self._canvas.setMapTool(earlier)

    def _close(self) -> None:
        self._leave()
        self.tool.close()
        self.overlay.close()

    def _follow_mode(self, mode: Mode | None) -> None:
        self._mode = mode
        self._desk.dock.question.show_mode(mode)
        self._show()

    def _follow_dock(self) -> None:
        if not self._desk.dock.isVisible():
            self._leave()
        self._show()

    def _follow_crs(self) -> None:
        self._ruler = None
        self.tool.abandon_drag()
        self._show()

    def _show(self) -> None:
        desk = self._desk
        if desk.layer is None:
            self._leave()
        self.tool.disk_radius = desk.dock.protection.radius.value()
        # A current result draws all this itself, and in finer style.
        is_needed = self._mode is not None or desk.solving.current(desk.case) is None
        self.overlay.show(self._view(), is_needed and desk.dock.isVisible())
        desk.dock.run_bar.hint.setText(self._hint())
        identity = desk.jobs.roads_identity(desk.case)
        if self._mode and identity != self._tried_roads:  # to show where a click will snap
            self._tried_roads = identity
            desk.jobs.read(desk.case)

    def _view(self) -> View | None:
        desk, scenario = self._desk, self._desk.document.scenario
        if desk.layer is None:
            self._snap = None
            return None
        crs = scenario.reference_system()
        if self._ruler is None or self._ruler[0] != scenario.crs:
            self._ruler = (scenario.crs, Ruler(crs, self._canvas.mapSettings().destinationCrs()))
        roads = desk.jobs.roads(desk.case)
        if self._snap is None or self._snap[0] != (roads, scenario.crs):
            self._snap = ((roads, scenario.crs), _road_snap(roads, crs))
        return View(scenario, self._ruler[1], self._snap[1])

    def _hint(self) -> str:
        desk = self._desk
        if desk.layer is None:
            return tr("Choose a road layer, or load the example.")
        if self._mode is Mode.SOURCE:
            return tr("Click the source on the map.")
        if self._mode is Mode.TARGET:
            return tr("Click the target on the map.")
        if self._mode is Mode.DISK:
            return tr("Click what to protect. Esc leaves.")
        if not desk.case.scenario.has_ends:
            return tr("Place a source and a target.")
        is_waiting = not (desk.dock.run_bar.live.isChecked() or desk.solving.current(desk.case))
        if is_waiting or desk.case.key not in desk.solving.outcomes:
            return tr("Press Run.")
        if self._mode is Mode.MOVE:
            return tr("Drag a point, a disk or a rim. Esc leaves.")
        return tr("What if? Protect a place, or move one.")


def _road_snap(roads: Roads | None, crs: QgsCoordinateReferenceSystem) -> RoadSnap:
    @lru_cache(16)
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
