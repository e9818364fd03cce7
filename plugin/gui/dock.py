"""The dock: its panels from top to bottom, and how they are joined."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QTabWidget

from ..analyses import Action
from ..common import lengths
from ..common.i18n import tr
from ..common.sheet import Sheet
from ..jobs.findings import Findings
from ..jobs.road_jobs import RoadJobs, find_layer
from ..jobs.runner import deferred
from ..layers.road_style import is_unstyled, make_quiet
from ..model.scenario import WORKS
from ..model.study import Document
from .compare_panel import ComparePanel
from .exporting import ExportBar
from .items import ItemButtons, ItemPanel, instruction
from .layer_choice import LayerChoice
from .map.findings_map import FindingsMap, Framing
from .map.placing import Placing
from .map.view import HANDLE_PIXELS
from .notices import NoticeBoard
from .question_panel import QuestionPanel, SettingPanels
from .result_panel import ResultPanel
from .road_sources import RoadSources
from .scenario_bar import ScenarioBar
from .sheet_menu import SheetButton
from .widgets import Scroller, button, column, holding, padded, row, take_key

_TAB_LINES = 4  # the least room for the tabs; with less, the whole dock scrolls


class _Tabs(QTabWidget):
    """They ask for little height and take what is left, so that text above them is never cut."""

    def hasHeightForWidth(self) -> bool:
        return False

    def minimumSizeHint(self) -> QSize:
        least = _TAB_LINES * self.fontMetrics().height()
        height = getattr(self.currentWidget(), "least_height", least)
        return QSize(super().minimumSizeHint().width(), height + self.tabBar().sizeHint().height())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()


class Dock(QgsDockWidget):
    """No panel keeps a state of the study's: after any change, each shows it afresh."""

    def __init__(self, iface: Any) -> None:
        super().__init__("HoleCut", iface.mainWindow())
        self.setObjectName("holecut_dock")
        self.document = document = Document(self)
        self.jobs = jobs = RoadJobs(document, self)
        self.findings = findings = Findings(document, jobs, self)
        self.board = board = NoticeBoard()
        self.framing = Framing(iface.mapCanvas(), board)
        self.on_map = FindingsMap(document, findings, jobs, self.framing)
        self.placing = Placing(iface, document, findings, jobs, board, self)

        self.scenario_bar = ScenarioBar(document, findings, board)
        self.layer = LayerChoice(iface, document, self.framing, self)
        self.settings = SettingPanels(document, self.layer)
        self.item_buttons = ItemButtons(self.placing)
        self.question = QuestionPanel(document, findings, jobs.runner, self.placing.bridges)
        self.result = ResultPanel(document, findings, jobs, board)
        self.items = ItemPanel(document, self.placing, board)
        self.compare = ComparePanel(document, findings, jobs.runner, board)
        self.sources = RoadSources(board)
        self.load_example = self.sources.load_example
        tip = tr("Draw the roads in grey. Their present style stays in the layer's list of styles.")
        self.quiet = button(tr("Grey roads"), tip, self._make_quiet)
        self.save_table = SheetButton(self._sheet, board)
        self.export = ExportBar(iface, document, findings, jobs, self.on_map.layers, board)
        self._reveal = deferred(self, self._scroll_to_newest, 50)  # waits for the layout
        self._straighten = deferred(self, self._straighten_now, 50)  # QGIS sets a CRS first
        self._lay_out()
        self._connect()

    def refresh(self) -> None:
        case, analysis = self.document.case, self.findings.analysis
        layer, is_open = find_layer(case.layer_id), self.isVisible()
        lengths.follow(QgsProject.instance())
        # With the dock closed, editing the roads must not start work that nobody can cancel.
        self.findings.set_live(self.question.live.isChecked() and is_open)
        kept, finished = self.findings.last(case, analysis), self.findings.finished(case, analysis)
        self.placing.refresh(is_open, kept.drawn if kept else None, finished is not None)
        self.settings.refresh(self.findings.asked)
        upper = self.scenario_bar, self.layer, self.question
        for panel in (*upper, self.result, self.items, self.export, self.on_map):
            panel.refresh()
        if self.compare.isVisible():
            self.compare.refresh()
        self.tabs.updateGeometry()
        self.item_buttons.refresh(layer is not None, self.findings.asked.parts)
        is_empty = layer is None and not self.layer.count() and self.document.study.is_blank
        self.sources.setVisible(is_empty)
        if is_empty:  # the last project's tab would hide the next one's answer
            self.tabs.setCurrentWidget(self.result)
        for part in (self._work, self.export):
            part.setHidden(is_empty)
        self.export.is_comparing = self.tabs.currentWidget() is self.compare
        self.save_table.setEnabled(hasattr(self.tabs.currentWidget(), "sheet"))
        self.question.prompt(self._next_step())
        if not self.document.is_previewing:
            roads, switch = self.jobs.roads(case), self.result.verdict.left_out
            has_left_out = roads is None or roads.left_out_count > 0
            switch.setVisible(bool(self.result.verdict.basis.text()) and has_left_out)
            switch.setChecked(self.on_map.shows_left_out)
            self.framing.north_up.setVisible(self.framing.advise(layer if is_open else None))
            self.quiet.setVisible(kept is None and layer is not None and is_unstyled(layer))

    def follow_project(self) -> None:
        """After layers have come or gone."""
        self.layer.follow_project()
        self.refresh()

    def follow_units(self) -> None:
        if lengths.follow(QgsProject.instance()):
            self.refresh()

    def follow_canvas(self) -> None:
        self.placing.forget_canvas()
        self.refresh()

    def event(self, event: QEvent) -> bool:
        return take_key(event, self._action_of) or super().event(event)

    def _action_of(self, key: QKeyEvent) -> Callable[[], None] | None:
        if key.matches(QKeySequence.StandardKey.Undo):
            return self.document.undo
        if key.matches(QKeySequence.StandardKey.Redo):
            return self.document.redo
        return {Qt.Key.Key_Escape: self.placing.leave, Qt.Key.Key_Delete: lambda: None}.get(
            key.key()
        )

    def _lay_out(self) -> None:
        self.tabs = _Tabs()
        self.tabs.setDocumentMode(True)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.addTab(self.result, tr("Result"))
        self.tabs.addTab(self.items, tr("On the map"))
        self.tabs.addTab(self.compare, tr("Compare"))
        fine_points = column(self.question.fine_points, self.settings.advanced, None)
        self.tabs.addTab(Scroller(holding(padded(fine_points))), tr("Settings"))
        self.tabs.setCornerWidget(self.save_table)
        tables = self.result.list, self.result.ranked, self.items.table, self.compare.table
        self.save_table.serve(*tables)
        # What comes and goes stands low, so that nothing moves under the mouse.
        verdict, asked = self.result.verdict, (self.settings.main, self.item_buttons, self.question)
        self._work = holding(column(*asked, verdict, self.tabs, grow=self.tabs))
        content = column(self.scenario_bar, self.sources, self._work, self.board, verdict.notes)
        for part in (self.sources, self._work):
            content.setStretchFactor(part, 1)
        self.scroller = Scroller(holding(padded(content)))
        offers = verdict.fold, self.quiet, self.framing.north_up
        for each in (self.quiet, self.framing.north_up):
            each.setMinimumWidth(1)
        below = padded(row(*offers, None, self.export))
        self.setWidget(holding(column(self.scroller, below, grow=self.scroller)))

    def _follow_mode(self) -> None:
        if self.placing.mode and self.placing.mode.role in WORKS:
            self.findings.expect_what_if()

    def _connect(self) -> None:
        self.placing.mode_changed.connect(self._follow_mode)
        # A message is about the study as it was.
        changes = self.document.changed, self.jobs.revisions.changed
        for signal in (*changes, self.question.run.pressed):
            signal.connect(self.board.clear_message)
        for signal in (
            *(self.findings.changed, self.jobs.roads_read, self.placing.mode_changed),
            *(self.placing.bridges.changed, self.question.live.toggled, self.tabs.currentChanged),
            self.result.verdict.fold.toggled,
        ):
            signal.connect(self.refresh)
        for signal in (self.scenario_bar.begun, self.layer.chosen, self.question.turned):
            signal.connect(self.placing.invite)
        self.jobs.roads_read.connect(self._find_extent)
        self.placing.flooded.connect(self.question.follow_flood)
        self.question.list.picked.connect(self._show_result)
        self.jobs.revisions.changed.connect(self.layer.follow_crs)
        self.jobs.runner.failed.connect(self.board.complain)
        self.board.grown.connect(self._reveal.start)
        self.jobs.runner.rested.connect(self._reveal_again)
        self.result.picked.connect(self.on_map.pick)
        self.placing.tool.pointed.connect(self._pick_at)
        self.result.chart_export_asked.connect(self.export.offer_figures)
        self.result.verdict.left_out.clicked.connect(self.on_map.show_left_out)
        self.compare.duplicate.clicked.connect(self.scenario_bar.duplicate)
        self.result.comparison_asked.connect(self._compare)
        self.load_example.clicked.connect(self._load_example)
        self.sources.opened.connect(self._take_layer)
        self.result.follow_ups.chosen.connect(self.question.follow_up)
        self.result.verdict.fold.toggled.connect(lambda: self._reveal.start())

    def _sheet(self) -> Sheet | None:
        panel: Any = self.tabs.currentWidget()
        return panel.sheet()

    def _take_layer(self, layer: QgsVectorLayer) -> None:
        self.follow_project()
        self.layer.choose(layer.id())
        if QgsProject.instance().count() == 1:  # so its CRS is QGIS's choice, and not the user's
            self._straighten.start()

    def _find_extent(self) -> None:
        roads = self.jobs.roads(self.document.case)
        if roads and self.layer.take_extent(roads) and QgsProject.instance().count() == 1:
            self._straighten.start()

    def _straighten_now(self) -> None:
        if self.framing.advise(find_layer(self.document.case.layer_id)):
            self.framing.north_up.click()

    def _make_quiet(self) -> None:
        if (layer := find_layer(self.document.case.layer_id)) is not None:
            make_quiet(layer)
            self.refresh()

    def _next_step(self) -> str:
        case, analysis, mode = self.document.case, self.findings.analysis, self.placing.mode
        if find_layer(case.layer_id) is None:
            return tr("Choose a road layer, or load the example.")
        if mode and instruction(mode):
            return instruction(mode)
        if missing := self.findings.question(case, analysis).missing:
            return missing
        follows = analysis.is_live and self.question.live.isChecked()
        if not (self.findings.last if follows else self.findings.current)(case, analysis):
            return analysis.before_run(self.findings.asked)
        return ""

    def _pick_at(self, point: Any, crs: Any) -> None:
        self.result.pick_at(
            point, crs, HANDLE_PIXELS * self.placing.tool.canvas().mapUnitsPerPixel()
        )

    def _show_result(self) -> None:
        if self.tabs.currentWidget() is not self.compare:
            self.tabs.setCurrentWidget(self.result)

    def _compare(self, action: Action) -> None:
        self.tabs.setCurrentWidget(self.compare)
        self.compare.add_choices(action)

    def _load_example(self) -> None:
        with self.board.complaining():
            self.layer.load_example()
            self.question.run.setFocus()

    def _reveal_again(self) -> None:
        """A long answer can push an old warning out of sight."""
        if not self.findings.analysis.is_live:
            self._reveal.start()

    def _scroll_to_newest(self) -> None:
        """No further, so that the controls at the top stay in sight if they can."""
        notes = self.result.verdict.notes
        if (newest := notes if notes.isVisible() else self.board.newest) is not None:
            self.scroller.ensureWidgetVisible(newest, 0, 0)
        elif self.result.verdict.sentence.text():
            self.scroller.ensureWidgetVisible(self.tabs, 0, 0)
