"""The questions beyond one solve, one at a time."""

from __future__ import annotations

from enum import Enum

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QLayout, QSpinBox, QWidget

from ...solver.internal import MAX_SUGGESTIONS
from ..common.i18n import tr
from ..scenario import Scenario
from .layer_box import LayerBox
from .notices import NoticeBoard
from .widgets import Choice, Text, button, column, form, holding, padded, radius_box, row


class Inquiry(Enum):
    """The questions, in the order of the list."""

    WEAK_ZONES = 0
    SUGGESTION = 1
    SWEEP = 2
    TARGETS = 3
    CHECK = 4


class ExplorePanel(QWidget):
    """Each question has a page, with its inputs and below them what was last found."""

    weak_zones_asked = pyqtSignal()
    suggestion_asked = pyqtSignal(int, float)  # how many disks, and their radius
    sweep_asked = pyqtSignal(float, float)  # the smallest and the largest hole radius
    targets_asked = pyqtSignal(object)  # a point layer, or None
    check_asked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._sizes: tuple[float, ...] = ()
        self.question = Choice()
        self.question.setAccessibleName(tr("Question"))
        self.find_out = button(tr("Find out"))
        self.find_out.clicked.connect(self._ask)
        self.count = QSpinBox()
        self.count.setRange(1, MAX_SUGGESTIONS)
        self.radius, self.smallest, self.largest = radius_box(), radius_box(), radius_box()
        self.targets = LayerBox(QgsMapLayerProxyModel.Filter.PointLayer)
        self.boards = {question: NoticeBoard() for question in Inquiry}
        self._pages: list[QWidget] = []
        self._add_pages()
        self.question.currentIndexChanged.connect(self._show_page)
        top = row(self.question, self.find_out, grow=self.question)
        self.setLayout(padded(column(top, *self._pages, None)))
        self._show_page(0)

    def show_scenario(self, scenario: Scenario, has_layer: bool) -> None:
        """Propose sizes that suit the scenario, whenever its own sizes change."""
        self.find_out.setEnabled(has_layer)
        reach = scenario.hole_reach
        if self._sizes != (reach, scenario.protection_radius):
            self._sizes = (reach, scenario.protection_radius)
            largest = 0.9 * scenario.protection_radius * scenario.hole_radius / reach
            self.radius.show_value(round(2 * reach, 1))
            self.smallest.show_value(round(largest / 18, 1))
            self.largest.show_value(round(largest, 1))

    def _add_pages(self) -> None:
        self._add_page(
            tr("Where is it weak?"),
            tr("Weak zones: every place where a disaster can be part of a smallest cut."),
            form(),
        )
        self._add_page(
            tr("What should be protected?"),
            tr("Suggests protective disks that raise the cut."),
            form((tr("Disks, at most"), self.count), (tr("Radius of each"), self.radius)),
        )
        self._add_page(
            tr("How large a disaster?"),
            tr("The cut over a range of hole radii, as a table and a chart."),
            row(QLabel(tr("From")), self.smallest, QLabel(tr("to")), self.largest, None),
        )
        self.smallest.setAccessibleName(tr("Smallest hole radius"))
        self.largest.setAccessibleName(tr("Largest hole radius"))
        self._add_page(
            tr("Who gets cut off?"),
            tr("The cut between the source and each point of a layer, such as villages."),
            form((tr("Targets"), self.targets)),
        )
        self._add_page(
            tr("What in the roads will mislead?"),
            tr("Separate pieces, near misses and bare crossings."),
            form(),
        )

    def _add_page(self, question: str, explanation: str, inputs: QLayout) -> None:
        board = self.boards[Inquiry(len(self._pages))]
        self.question.addItem(question)
        self._pages.append(holding(column(Text(explanation), inputs, board)))

    def _show_page(self, chosen: int) -> None:
        for index, page in enumerate(self._pages):
            page.setVisible(index == chosen)

    def _ask_for_targets(self) -> None:
        if len(layers := self.targets.layers()) == 1:
            self.targets.show_layer(layers[0])
        self.targets_asked.emit(self.targets.currentLayer())

    def _ask(self) -> None:
        asks = (
            self.weak_zones_asked.emit,
            lambda: self.suggestion_asked.emit(self.count.value(), self.radius.value()),
            lambda: self.sweep_asked.emit(self.smallest.value(), self.largest.value()),
            self._ask_for_targets,
            self.check_asked.emit,
        )
        asks[self.question.currentIndex()]()
