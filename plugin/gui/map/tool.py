"""The map tool. It drags and deletes items, and tells by a signal what has been drawn."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Callable, NamedTuple

from qgis.core import QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsSnapIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QCursor, QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QMenu

from ...model.edits import changed, with_item
from ...model.scenario import ENDS, Item, Point, Role
from ...model.study import Document
from ..widgets import take_key
from .overlay import Overlay
from .view import HANDLE_PIXELS, Handle, Part, View

_CLICK_PIXELS = 4  # a press that wanders no further is a click
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class Gesture(Enum):
    CLICK = auto()  # an end takes the place of the one that was there; a work suits what it is on
    DECK = auto()  # likewise, but a bridge is protected without its approaches
    DISK = auto()  # a disk, whatever lies under it
    FURTHER = auto()  # each click adds a point to an end
    SPAN = auto()  # two clicks
    AREA = auto()  # a click at each corner


class Mode(NamedTuple):
    """What clicks on free ground place. In every mode, what is there can be dragged."""

    role: Role | None
    gesture: Gesture = Gesture.CLICK

    @property
    def is_picking(self) -> bool:
        """Whether one click protects or closes something, and another takes that off."""
        return self.role in (Role.PROTECTED, Role.CLOSED) and self.gesture is not Gesture.AREA


MOVE = Mode(None)
WAYS_OUT = Mode(Role.OUTSIDE, Gesture.FURTHER)  # a click adds one, or switches it on or off


@dataclass
class _Drag:
    """One press of the mouse, until its release."""

    view: View  # as it was at the press
    handle: Handle | None
    pixel: QPoint
    start: QgsPointXY
    has_moved: bool = False

    @property
    def held(self) -> Handle | None:
        """None pans the map."""
        return self.handle if self.handle and self.handle.part is not Part.OUTLINE else None

    def follow(self, pixel: QPoint) -> None:
        self.has_moved = self.has_moved or (pixel - self.pixel).manhattanLength() > _CLICK_PIXELS


class PlaceTool(QgsMapTool):
    drawn = pyqtSignal(object, object)  # the Mode, and its points in the scenario's CRS
    hovered = pyqtSignal(object, object)  # a Mode that picks, and the point under the mouse
    dropped = pyqtSignal(object, int)  # the Scenario at the end of a drag, and the item's index
    selected = pyqtSignal(object)  # an item's index, or None
    pointed = pyqtSignal(object, object)  # a click that places nothing, with the canvas's CRS
    mode_changed = pyqtSignal(object)  # Mode, or None when another tool takes over
    leave_asked = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, overlay: Overlay, document: Document) -> None:
        super().__init__(canvas)
        self.mode = MOVE
        self._overlay, self._document = overlay, document
        self._indicator = QgsSnapIndicator(canvas)
        self._drag: _Drag | None = None
        self._hovered: Handle | None = None
        self._corners: list[Point] = []  # of the span or area that is being drawn
        canvas.extentsChanged.connect(self._clear_preview)

    def set_mode(self, mode: Mode) -> None:
        self.mode = mode
        self._show_corners([])
        self._point_at(None)
        self.mode_changed.emit(mode)

    def abandon(self) -> None:
        """Drop the drag or the drawing that is under way."""
        drag, self._drag = self._drag, None
        self._show_corners([])
        if drag and drag.has_moved and drag.held:
            self._document.abandon_preview()
        elif drag and drag.has_moved:
            self.canvas().panActionEnd(self.canvas().mouseLastXY())

    def close(self) -> None:
        """Take the tool and its snap marker off the canvas for good."""
        self.canvas().unsetMapTool(self)
        self.canvas().extentsChanged.disconnect(self._clear_preview)
        sip.delete(self._indicator)
        self.deleteLater()

    def activate(self) -> None:
        super().activate()
        self.canvas().installEventFilter(self)

    def deactivate(self) -> None:
        self.canvas().removeEventFilter(self)
        self.abandon()
        self._forget_mouse()
        self.mode_changed.emit(None)
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        view = self._overlay.view
        if view and event.button() == _LEFT:
            handle = self._handle_at(view, event)
            self._drag = _Drag(view, handle, event.originalPixelPoint(), event.originalMapPoint())

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._drag:
            self._continue(self._drag, event)
        elif self._overlay.view:
            self._hover(self._overlay.view, event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == _RIGHT:
            self._right_click(event)
        elif event.button() == _LEFT and self._drag:
            drag, self._drag = self._drag, None
            drag.follow(event.originalPixelPoint())
            if drag.has_moved:
                self._drop(drag, event)
            else:
                self._click(drag, event)

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        if self.mode.gesture is Gesture.AREA and len(self._corners) > 2:
            self._finish_area()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._forget_mouse()
        return take_key(event, self._action_of)

    def _action_of(self, event: QKeyEvent) -> Callable[[], None] | None:
        is_undo = event.matches(QKeySequence.StandardKey.Undo)
        is_delete = event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
        if self._corners and (is_undo or is_delete):
            return lambda: self._show_corners(self._corners[:-1])
        if self._corners and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return self._finish_area
        if event.matches(QKeySequence.StandardKey.Redo):
            return self._document.redo
        if event.key() == Qt.Key.Key_Escape:
            return self.abandon if self._drag or self._corners else self.leave_asked.emit
        return self._document.undo if is_undo else self._delete_by_key if is_delete else None

    def _right_click(self, event: QgsMapMouseEvent) -> None:
        view = self._overlay.view
        if self._drag:
            self.abandon()
        elif self._corners:
            self._finish_area()
        elif self.mode.gesture is Gesture.SPAN:
            pass  # in QGIS it ends a line, so it must not delete the one just drawn
        elif view and (handle := self._handle_at(view, event)):
            is_rim_of_end = (
                handle.part is Part.RIM and view.scenario.items[handle.number].role in ENDS
            )
            if not is_rim_of_end:
                self._delete(handle.number)
        else:
            self._show_menu(event)

    def _show_menu(self, event: QgsMapMouseEvent) -> None:
        """What plugins add to the canvas's menu, such as the naming of a disaster."""
        canvas = self.canvas()
        menu = QMenu(canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        canvas.contextMenuAboutToShow.emit(menu, event)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(canvas.mapToGlobal(event.originalPixelPoint()))

    def _hover(self, view: View, event: QgsMapMouseEvent) -> None:
        self._point_at(self._handle_at(view, event))
        point, (role, gesture) = view.ruler.from_canvas(self._snapped(event)), self.mode
        if point is None or role is None or not self._would_place(view, self._hovered):
            self._clear_preview()
            self._name_way_out(view)
        elif gesture in (Gesture.SPAN, Gesture.AREA):
            closing = self._corners[:1] if len(self._corners) > 1 else []
            self._overlay.show_ghost(corners=[*self._corners, point, *closing])
        elif self.mode.is_picking:
            self.hovered.emit(self.mode, point)
        else:
            self._overlay.show_ghost(Item.at(role, point))

    def _name_way_out(self, view: View) -> None:
        if (index := _way_out_at(view, self._hovered)) is not None:
            self._overlay.light_up(None, view.scenario.items[index].name)

    def _continue(self, drag: _Drag, event: QgsMapMouseEvent) -> None:
        drag.follow(event.originalPixelPoint())
        if not drag.has_moved:
            return
        self._clear_preview()
        if drag.held is None:
            self.canvas().panAction(event)
        elif scenario := drag.view.dragged(drag.held, drag.start, self._snapped(event)):
            self.selected.emit(drag.held.number)
            self._document.preview(scenario)

    def _drop(self, drag: _Drag, event: QgsMapMouseEvent) -> None:
        if drag.held is None:
            self.canvas().panActionEnd(event.originalPixelPoint())
        elif scenario := drag.view.dragged(drag.held, drag.start, self._snapped(event)):
            self.dropped.emit(scenario, drag.held.number)
        else:
            self._document.abandon_preview()

    def _click(self, drag: _Drag, event: QgsMapMouseEvent) -> None:
        mode, point = self.mode, drag.view.ruler.from_canvas(self._snapped(event))
        self._clear_preview()
        if mode == WAYS_OUT and (index := _way_out_at(drag.view, drag.handle)) is not None:
            scenario = drag.view.scenario
            self._document.edit(changed(scenario, index, enabled=not scenario.items[index].enabled))
        elif point is None or not self._would_place(drag.view, drag.handle):
            self.selected.emit(drag.handle.number if drag.handle else None)
            if drag.handle is None:
                crs = self.canvas().mapSettings().destinationCrs()
                self.pointed.emit(event.originalMapPoint(), crs)
        elif mode.gesture is Gesture.AREA and self._is_at_first_corner(drag.view, event):
            self._finish_area()
        elif mode.gesture is Gesture.AREA or (mode.gesture is Gesture.SPAN and not self._corners):
            self._show_corners([*self._corners, point])
        else:
            points = [*self._corners, point]
            self._show_corners([])
            is_further = event.modifiers() & Qt.KeyboardModifier.ShiftModifier and mode.role in ENDS
            self.drawn.emit(Mode(mode.role, Gesture.FURTHER) if is_further else mode, points)

    def _is_at_first_corner(self, view: View, event: QgsMapMouseEvent) -> bool:
        first = view.ruler.to_canvas(self._corners[0]) if len(self._corners) > 2 else None
        reach = HANDLE_PIXELS * self.canvas().mapUnitsPerPixel()
        return first is not None and first.distance(event.originalMapPoint()) <= reach

    def _finish_area(self) -> None:
        corners = self._corners
        self._show_corners([])
        if len(corners) > 2:
            self.drawn.emit(self.mode, corners)

    def _show_corners(self, corners: list[Point]) -> None:
        self._corners = corners
        self._clear_preview()

    def _clear_preview(self) -> None:
        self._overlay.show_ghost(corners=self._corners)
        self._overlay.light_up(None)

    def _would_place(self, view: View, handle: Handle | None) -> bool:
        is_way_out = self.mode == WAYS_OUT and _way_out_at(view, handle) is not None
        return self.mode.role is not None and not is_way_out

    def _delete_by_key(self) -> None:
        index = self._overlay.selection
        index = self._hovered.number if index is None and self._hovered else index
        if index is not None and not self._drag:
            self._delete(index)

    def _delete(self, index: int) -> None:
        if index < len(self._document.scenario.items):
            self._point_at(None)
            self.selected.emit(None)
            self._document.edit(with_item(self._document.scenario, index, None))

    def _handle_at(self, view: View, event: QgsMapMouseEvent) -> Handle | None:
        if self._corners:
            return None
        return view.handle_at(event.originalMapPoint(), self.canvas().mapUnitsPerPixel())

    def _snapped(self, event: QgsMapMouseEvent) -> QgsPointXY:
        """The mouse after QGIS's own snapping. Relaxed: never wait for an index to be built."""
        match = self.canvas().snappingUtils().snapToMap(event.originalMapPoint(), None, True)
        self._indicator.setMatch(match)
        return match.point() if match.isValid() else event.originalMapPoint()

    def _point_at(self, handle: Handle | None) -> None:
        self._hovered, shapes = handle, Qt.CursorShape
        cursors = {Part.CENTRE: shapes.SizeAllCursor, Part.RIM: shapes.SizeFDiagCursor}
        free = shapes.CrossCursor
        if self.mode == MOVE:
            cursors.update(
                {Part.INSIDE: shapes.SizeAllCursor, Part.OUTLINE: shapes.PointingHandCursor}
            )
            free = shapes.ArrowCursor
        self.setCursor(QCursor(cursors.get(handle.part, free) if handle else free))

    def _forget_mouse(self) -> None:
        self._hovered = None
        self._indicator.setMatch(QgsPointLocator.Match())
        self._clear_preview()


def _way_out_at(view: View, handle: Handle | None) -> int | None:
    """The index of the way out that a handle is the centre of, if it is."""
    if handle is None or handle.part is not Part.CENTRE:
        return None
    return handle.number if view.scenario.items[handle.number].role is Role.OUTSIDE else None
