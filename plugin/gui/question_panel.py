"""What is asked: the settings, the analysis with its inputs, and Run."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QProgressBar, QStackedWidget, QWidget

from ..analyses import ANALYSES, SOLVE, Analysis, Question
from ..analyses.core.failure_inputs import EVENT_FIELD, EVENT_INPUTS, EVENTS, FAILURE_INPUTS
from ..analyses.cut_off_now import CutOffNow
from ..common.i18n import tr
from ..jobs.bridge_jobs import BridgeJobs, Bridges
from ..jobs.findings import Findings, shared_values, values_of
from ..jobs.road_jobs import user_layers
from ..jobs.runner import Runner
from ..model.scenario import OF_DISASTERS, SETTINGS, Fails, Role, Scenario, ShapeKind
from ..model.setting import Kind
from ..model.study import SHARED, Document
from .likely_inputs import with_input, with_likely_inputs
from .question_list import QuestionList
from .setting_form import SettingForm
from .widgets import Choice, Text, button, column, holding, row, tooltip


class SettingPanels:
    """The scenario's settings: a few at the top of the dock, the rest in a tab."""

    def __init__(self, document: Document, layer_box: Choice) -> None:
        self._document = document
        main = [each for each in SETTINGS.values() if not each.is_advanced]
        after_fails = main.index(SETTINGS["fails"]) + 1
        main[after_fails:after_fails] = FAILURE_INPUTS
        self.main = SettingForm(main, (tr("Road layer"), layer_box))
        self.advanced = SettingForm(each for each in SETTINGS.values() if each.is_advanced)
        self.boxes = {**self.main.boxes, **self.advanced.boxes}
        for panel in (self.main, self.advanced):
            panel.changed.connect(self._change)

    def refresh(self, question: Question) -> None:
        case = self._document.case
        idle = [*_idle_settings(case.scenario), *question.fixed, *_unused(question)]
        values = {
            **{name: getattr(case.scenario, name) for name in SETTINGS},
            **shared_values(case),
        }
        for panel in (self.main, self.advanced):
            panel.show_values(values, case.layer_id, idle)
        is_round = case.scenario.shape is ShapeKind.DISK
        title = SETTINGS["hole_radius"].title if is_round else tr("Disaster half-length")
        self.main.labels["hole_radius"].setText(title)

    def _change(self, name: str, value: Any) -> None:
        document = self._document
        if name not in SETTINGS:
            case = document.case.with_input(SHARED, name, value)
            if name == EVENTS.name:
                case = case.with_input(SHARED, EVENT_FIELD.name, "")
            document.commit(document.study.with_case(case))
            return
        study = document.study.with_case(
            document.case.edited(replace(document.scenario, **{name: value}))
        )
        if name == "fails" and not ANALYSES[study.analysis].suits(study.current.scenario):
            study = replace(study, analysis=SOLVE.name)
        document.commit(study)


class QuestionPanel(QWidget):
    turned = pyqtSignal()  # to a question that may need other ends

    def __init__(
        self, document: Document, findings: Findings, runner: Runner, bridges: BridgeJobs
    ) -> None:
        super().__init__()
        self._document, self._findings, self._runner = document, findings, runner
        self._bridges = bridges
        self.list = QuestionList(findings, self)
        self.list.picked.connect(self._pick)
        self.run = button(tr("Run"), tr("Answer the question beside it."), self.ask)
        font = self.run.font()
        font.setBold(True)
        self.run.setFont(font)
        self.inputs = {name: self._form(each, False) for name, each in ANALYSES.items()}
        self._fine_inputs = {name: self._form(each, True) for name, each in ANALYSES.items()}
        self.fine_points = holding(column(*self._fine_inputs.values()))  # for the Settings tab

        self.hint = Text(" ")
        self.hint.setWordWrap(False)
        self.live = QCheckBox(tr("Live"))
        self.live.setToolTip(tooltip(tr("After the first run, solve again after each change.")))
        self.live.setChecked(True)
        self.progress = QProgressBar()
        self.cancel = button(tr("Cancel"), act=self._cancel)
        # They share one line, so that the dock does not jump at each live run.
        self._line = QStackedWidget()
        self._line.addWidget(self.hint)
        self._line.addWidget(holding(row(self.progress, self.cancel, grow=self.progress)))
        self._line.setFixedHeight(self.cancel.sizeHint().height())
        self._line.currentChanged.connect(self._fit_line)
        self._is_hint_idle = False
        runner.working.connect(self._show_progress)
        runner.told.connect(self.progress.setFormat)
        runner.advanced.connect(self.progress.setValue)
        runner.rested.connect(partial(self._line.setCurrentIndex, 0))
        top = row(self.list.question, self.run, grow=self.list.question)
        bottom = row(self._line, self.live, grow=self._line)
        self.setLayout(column(top, self.list.cause_row, *self.inputs.values(), bottom))

    def refresh(self) -> None:
        analysis = self._findings.analysis
        self.list.refresh(self._document.case)
        self.live.setVisible(analysis.is_live)
        for forms in (self.inputs, self._fine_inputs):
            for name, each in forms.items():
                each.setVisible(name == analysis.name and bool(each.boxes))
            values = values_of(self._document.case, analysis)
            forms[analysis.name].show_values(values, idle=self._findings.asked.idle)

    def prompt(self, step: str) -> None:
        """The next step. If there is none, only a live question keeps the line for a hint."""
        self.hint.setText(step or tr("What if? Protect, close, build or move."))
        self._is_hint_idle = not step and not self._findings.analysis.is_live
        self._fit_line()

    def ask(self) -> None:
        """Where only one layer can be meant, it need not be chosen."""
        if any(job.is_edit for job in self._runner.jobs):  # it would drop the run when it ends
            self._runner.afterwards(self.ask, lambda: True)
            return
        analysis, case = self._findings.analysis, self._document.case
        values = values_of(case, analysis)
        for each in analysis.inputs:
            if each.kind is Kind.LAYER and not (each.is_optional or values[each.name]):
                layers = user_layers(each.dimensions)
                if len(layers) == 1:
                    self._set(analysis, each.name, layers[0].id())
        self._document.amend(self._document.study.with_case(self._document.case.asked()))
        asked = self._findings.asked
        if asked.missing or not analysis.without_bridges(asked):
            self._findings.run(self._document.case, analysis)
        else:
            self._bridges.when_read(self._ask_with, lambda: self._findings.asked.key == asked.key)

    def follow_up(self, name: str) -> None:
        """After an answer, the next question runs at once if it has all that it needs."""
        was_answered = self._findings.current(self._document.case, self._findings.analysis)
        self._turn_to(name)
        if was_answered and not self._findings.asked.missing:
            self._findings.finish(self._document.case, ANALYSES[name])

    def follow_flood(self) -> None:
        """A question that lacks its source, and has no answer, gives way to what the flood does."""
        case, asked = self._document.case, self._findings.asked
        has_answer = self._findings.last(case, self._findings.analysis) is not None
        lacks_source = Role.SOURCE in asked.parts and not case.scenario.active(Role.SOURCE)
        if lacks_source and not has_answer:
            self._turn_to(CutOffNow.name)

    def _ask_with(self, bridges: Bridges) -> None:
        document, asked = self._document, self._findings.asked
        other = asked.analysis.without_bridges(asked)
        if other and not (bridges.structures or bridges.fault):
            name, values = other
            case = document.case
            for key, value in values.items():
                case = case.with_input(name, key, value)
            document.commit(replace(document.study.with_case(case), analysis=name))
        self._findings.run(document.case, self._findings.analysis)

    def _pick(self, name: str) -> None:
        """Only a question that has nothing to be checked first runs without Run."""
        if ANALYSES[name].needs_ends:
            self._turn_to(name)
        else:
            self.follow_up(name)

    def _turn_to(self, name: str) -> None:
        analysis, case = ANALYSES[name], self._document.case
        has_answer = self._findings.last(case, analysis) is not None
        case = with_likely_inputs(case, analysis, has_answer)
        self._document.amend(self._document.study.with_case(case))
        self._document.ask(name)
        self.turned.emit()

    def _form(self, analysis: Analysis, is_advanced: bool) -> SettingForm:
        own = (each for each in analysis.inputs if not each.is_shared)
        made = SettingForm(each for each in own if each.is_advanced == is_advanced)
        made.changed.connect(partial(self._set, analysis))
        return made

    def _set(self, analysis: Analysis, name: str, value: Any) -> None:
        parts = self._findings.asked.parts
        case = with_input(self._document.case, analysis, name, value)
        self._document.commit(self._document.study.with_case(case))
        if self._findings.asked.parts != parts:
            self.turned.emit()

    def _fit_line(self) -> None:
        """On a small screen, a long answer needs the room."""
        self._line.setHidden(self._is_hint_idle and self._line.currentWidget() is self.hint)

    def _cancel(self) -> None:
        self._findings.cancel()
        self.run.setFocus()

    def _show_progress(self, title: str, percent: int) -> None:
        self.progress.setFormat(f"{title} %p%")
        self.progress.setValue(percent)
        self._line.setCurrentIndex(0 if self._document.is_previewing else 1)  # or it would flicker


def _unused(asked: Question) -> set[str]:
    """“What fails” stays while it is what keeps the question from being asked."""
    unused = {*SETTINGS, *(each.name for each in FAILURE_INPUTS)} - {*asked.parts, *asked.values}
    is_in_the_way = asked.analysis.needs_radius and asked.scenario.is_listed
    return unused - {"fails"} if is_in_the_way else unused


def _idle_settings(scenario: Scenario) -> list[str | Role]:
    is_idle = {
        "aspect": scenario.shape in (ShapeKind.DISK, ShapeKind.SQUARE),
        "bearing": scenario.shape is ShapeKind.DISK,
        "inset": not scenario.has_inset,
        **dict.fromkeys((it.name for it in EVENT_INPUTS), scenario.fails is not Fails.EVENTS),
    }
    idle: list[str | Role] = [name for name in is_idle if is_idle[name]]
    return [*idle, *OF_DISASTERS] if scenario.is_listed else idle
