"""The map tool. It tells of the user's edits by signals, and changes nothing itself."""

from __future__ import annotations

from enum import Enum, auto
from typing import Callable

from qgis.core import QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsSnapIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QCursor, QKeyEvent, QKeySequence

from ..scenario import Disk
from ..study.places import (
    SOURCE,
    TARGET,
    Place,
    moved,
    places_of,
    removed,
)
from .drag import Drag
from .overlay import Overlay
from .view import Grip, Part, View


class Mode(Enum):
    """What a click on free ground places. In every mode, what is there can be dragged."""

    SOURCE = auto()
    TARGET = auto()
    DISK = auto()
    MOVE = auto()


_END_OF_MODE = {Mode.SOURCE: SOURCE, Mode.TARGET: TARGET}
_CURSORS = {
    Part.CENTRE: Qt.CursorShape.SizeAllCursor,
    Part.INSIDE: Qt.CursorShape.SizeAllCursor,
    Part.RIM: Qt.CursorShape.SizeFDiagCursor,
}


class PlaceTool(QgsMapTool):
    edited = pyqtSignal(object)  # Scenario
    disk_asked = pyqtSignal(object)  # Disk
    previewed = pyqtSignal(object)  # Scenario, at each moment of a drag
    preview_abandoned = pyqtSignal()
    selected = pyqtSignal(object)  # Place or None
    mode_changed = pyqtSignal(object)  # Mode, or None when another tool takes over
    undo_asked = pyqtSignal()
    redo_asked = pyqtSignal()
    leave_asked = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, overlay: Overlay) -> None:
        super().__init__(canvas)
        self.mode = Mode.MOVE
        self.disk_radius = 1.0  # of the next disk
        self._overlay = overlay
        self._indicator = QgsSnapIndicator(canvas)
        self._drag: Drag | None = None
        self._hovered: Grip | None = None

    def set_mode(self, mode: Mode) -> None:
        self.mode = mode
        self._overlay.show_ghost(None)
        self._point_at(None)
        self.mode_changed.emit(mode)

    def abandon_drag(self) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.has_moved and drag.grip:
            self.preview_abandoned.emit()
        elif drag and drag.has_moved:
            self.canvas().panActionEnd(self.canvas().mouseLastXY())

    def close(self) -> None:
        """Take the tool and its snap marker off the canvas for good."""
        self.canvas().unsetMapTool(self)
        sip.delete(self._indicator)
        self.deleteLater()

    def activate(self) -> None:
        super().activate()
        self.canvas().installEventFilter(self)

    def deactivate(self) -> None:
        self.canvas().removeEventFilter(self)
        self.abandon_drag()
        self._forget_mouse()
        self.mode_changed.emit(None)
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        view = self._overlay.view
        if view and event.button() == Qt.MouseButton.LeftButton:
            grip = self._grip_at(view, event)
            self._drag = Drag(view, grip, event.originalPixelPoint(), event.originalMapPoint())

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._drag:
            self._continue(self._drag, event)
        elif self._overlay.view:
            self._hover(self._overlay.view, event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        view = self._overlay.view
        if event.button() == Qt.MouseButton.RightButton and self._drag:
            self.abandon_drag()
        elif event.button() == Qt.MouseButton.RightButton and view:
            grip = self._grip_at(view, event)
            if grip and (grip.part is Part.CENTRE or not grip.place.is_end):
                self._delete(grip.place)
        elif event.button() == Qt.MouseButton.LeftButton and self._drag:
            drag, self._drag = self._drag, None
            drag.follow(event.originalPixelPoint())
            if drag.has_moved:
                self._drop(drag, event)
            else:
                self._click(drag, event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Take our keys before QGIS does: its Delete and Undo act on the user's own layer."""
        if event.type() == QEvent.Type.Leave:
            self._forget_mouse()
        if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            return False
        action = self._action_of(event)
        if action is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            action()
        return True

    def _action_of(self, event: QKeyEvent) -> Callable[[], None] | None:
        if event.matches(QKeySequence.StandardKey.Undo):
            return self.undo_asked.emit
        if event.matches(QKeySequence.StandardKey.Redo):
            return self.redo_asked.emit
        if event.key() == Qt.Key.Key_Escape:
            return self.abandon_drag if self._drag else self.leave_asked.emit
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            return self._delete_by_key
        return None

    def _hover(self, view: View, event: QgsMapMouseEvent) -> None:
        self._point_at(self._grip_at(view, event))
        point = view.ruler.from_canvas(self._snapped(event))
        if point is None or self.mode is Mode.MOVE or not self._would_place(self._hovered):
            self._overlay.show_ghost(None)
        elif self.mode is Mode.DISK:
            self._overlay.show_ghost(Disk(*point, self.disk_radius))
        else:
            self._overlay.show_ghost(Disk(*point, view.scenario.protection_radius), is_end=True)

    def _continue(self, drag: Drag, event: QgsMapMouseEvent) -> None:
        drag.follow(event.originalPixelPoint())
        if not drag.has_moved:
            return
        self._overlay.show_ghost(None)
        if drag.grip is None:
            self.canvas().panAction(event)
        elif scenario := drag.scenario_at(self._snapped(event)):
            self.selected.emit(drag.grip.place)
            self.previewed.emit(scenario)

    def _drop(self, drag: Drag, event: QgsMapMouseEvent) -> None:
        if drag.grip is None:
            self.canvas().panActionEnd(event.originalPixelPoint())
        elif scenario := drag.scenario_at(self._snapped(event)):
            self.edited.emit(scenario)
        else:
            self.preview_abandoned.emit()

    def _click(self, drag: Drag, event: QgsMapMouseEvent) -> None:
        scenario = drag.view.scenario
        point = drag.view.ruler.from_canvas(self._snapped(event))
        self._overlay.show_ghost(None)
        if point is None or not self._would_place(drag.grip):
            self.selected.emit(drag.grip.place if drag.grip else None)
        elif self.mode is Mode.DISK:
            self.disk_asked.emit(Disk(*point, self.disk_radius))
        else:
            scenario = moved(scenario, _END_OF_MODE[self.mode], point)
            self.edited.emit(scenario)
            next_mode = Mode.SOURCE if scenario.source is None else Mode.TARGET
            self.set_mode(Mode.MOVE if scenario.has_ends else next_mode)

    def _would_place(self, grip: Grip | None) -> bool:
        """Disks may overlap, so only a click on the very centre of one selects it."""
        if self.mode is Mode.DISK:
            return grip is None or grip.part is not Part.CENTRE
        return self.mode is not Mode.MOVE

    def _delete_by_key(self) -> None:
        hovered = self._hovered.place if self._hovered else None
        place = self._overlay.selection or hovered
        if place and not self._drag:
            self._delete(place)

    def _delete(self, place: Place) -> None:
        view = self._overlay.view
        if view and place in places_of(view.scenario):
            self._point_at(None)
            self.selected.emit(None)
            self.edited.emit(removed(view.scenario, place))

    def _grip_at(self, view: View, event: QgsMapMouseEvent) -> Grip | None:
        return view.grip_at(event.originalMapPoint(), self.canvas().mapUnitsPerPixel())

    def _snapped(self, event: QgsMapMouseEvent) -> QgsPointXY:
        """The mouse after QGIS's own snapping. Relaxed: never wait for an index to be built."""
        match = self.canvas().snappingUtils().snapToMap(event.originalMapPoint(), None, True)
        self._indicator.setMatch(match)
        return match.point() if match.isValid() else event.originalMapPoint()

    def _point_at(self, grip: Grip | None) -> None:
        self._hovered = grip
        free = Qt.CursorShape.ArrowCursor if self.mode is Mode.MOVE else Qt.CursorShape.CrossCursor
        is_held = grip and (grip.part is not Part.INSIDE or self.mode is Mode.MOVE)
        self.setCursor(QCursor(_CURSORS[grip.part] if grip and is_held else free))

    def _forget_mouse(self) -> None:
        self._hovered = None
        self._indicator.setMatch(QgsPointLocator.Match())
        self._overlay.show_ghost(None)
