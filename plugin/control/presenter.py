"""Shows the study and its results in the dock, and runs it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..common.i18n import tr
from ..dock.notices import Notice, Offer, Tone
from ..road_layer import Advice, RoadSettings
from ..runs.comparison import Row, row_of
from ..runs.outcome import Outcome
from .desk import Desk


class Presenter:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        dock, runner = desk.dock, desk.jobs.runner
        desk.solving.changed.connect(self._show)
        desk.message_changed.connect(self._show)
        desk.findings_changed.connect(self._show)
        dock.run_bar.live.toggled.connect(self._show)
        runner.working.connect(dock.run_bar.show_progress)
        runner.advanced.connect(dock.run_bar.progress.setValue)
        runner.rested.connect(dock.run_bar.show_rest)
        dock.run_bar.run.clicked.connect(self._run)
        dock.run_bar.cancel.clicked.connect(self._cancel)
        dock.run_bar.live.toggled.connect(self._set_live)
        dock.visibilityChanged.connect(self._set_live)
        dock.question.values_changed.connect(self._change)
        dock.settings.values_changed.connect(self._change)
        dock.undo_asked.connect(desk.document.undo)
        dock.redo_asked.connect(desk.document.redo)
        self._show()

    def _run(self) -> None:
        self._desk.clear_message()
        self._desk.solving.run(self._desk.case)

    def _cancel(self) -> None:
        self._desk.solving.cancel()
        self._desk.dock.run_bar.run.setFocus()

    def _set_live(self) -> None:
        """With the dock closed, editing the roads must not start work that nobody can cancel."""
        dock = self._desk.dock
        self._desk.solving.set_live(dock.run_bar.live.isChecked() and dock.isVisible())

    def _change(self, values: dict[str, Any]) -> None:
        self._desk.document.edit(replace(self._desk.document.scenario, **values))

    def _show(self) -> None:
        desk, dock, document = self._desk, self._desk.dock, self._desk.document
        scenario, layer = document.scenario, desk.layer
        dock.scenario_bar.show_study(document.study, document.can_undo, document.can_redo)
        for panel in (dock.question, dock.protection, dock.explore):
            panel.show_scenario(scenario, layer is not None)
        dock.settings.show_scenario(scenario, desk.case.layer_id)
        dock.compare.show_study(document.study, comparison(desk))

        outcome = desk.solving.outcomes.get(desk.case.key)
        outdated = desk.solving.current(desk.case) is None
        report = outcome.report if outcome else None
        change = outcome.change if outcome else ""
        dock.verdict.show_report(report, change, self._caveat(outcome, outdated), outdated)
        dock.result_list.show_report(report, outdated)
        can_export = outcome is not None or bool(desk.findings)
        dock.export_figure.setEnabled(can_export)
        dock.save_layers.setEnabled(can_export)
        self._show_notices()

    def _caveat(self, outcome: Outcome | None, outdated: bool) -> str:
        if outcome is None:
            return ""
        if not outdated:
            return "" if outcome.answer else tr("As saved with the project. Run to confirm it.")
        if self._desk.layer is None:
            return tr("Outdated: its road layer is gone.")
        if outcome.stamp is not None and self._desk.case.asks_the_same_as(outcome.case):
            reason = tr("Outdated: the roads have changed.")
        else:
            reason = tr("Outdated: the scenario has changed.")
        return (
            reason if self._desk.dock.run_bar.live.isChecked() else f"{reason} {tr('Press Run.')}"
        )

    def _show_notices(self) -> None:
        desk = self._desk
        notices = [desk.message] if desk.message else []
        outcome = desk.solving.current(desk.case)
        if outcome and outcome.answer and outcome.answer.advice:
            advice = outcome.answer.advice
            notices.append(Notice(Tone.WARNING, advice.text, self._offers(advice)))
        if outcome and outcome.report.warnings:
            notices.append(Notice(Tone.WARNING, outcome.report.warnings))
        desk.dock.show_notices([*notices, *(desk.hints[topic] for topic in sorted(desk.hints))])

    def _offers(self, advice: Advice) -> tuple[Offer, ...]:
        check = Offer(tr("Check the layer"), self._desk.dock.question.check.click)
        if advice.settings is None:
            return (check,)
        return (Offer(advice.action, partial(self._mend, advice.settings)),)

    def _mend(self, settings: RoadSettings) -> None:
        self._change({"roads": settings})
        self._run()


def comparison(desk: Desk) -> list[Row]:
    outcomes = [(case, desk.solving.current(case)) for case in desk.document.study.cases]
    return [row_of(case.scenario, found.report if found else None) for case, found in outcomes]
