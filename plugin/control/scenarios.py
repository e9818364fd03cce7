"""Making, switching, comparing, importing and exporting scenarios."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..common.crs import crs_text
from ..common.i18n import tr
from ..dock.prompts import ask_file, ask_text
from ..runs.comparison import headings, write_table
from ..scenario import Scenario
from ..study.scenario_file import read_scenarios, write_scenarios
from .desk import Desk
from .presenter import comparison
from .zooming import bring_roads_into_view


class Scenarios:
    def __init__(self, desk: Desk, invite: Callable[[], None]) -> None:
        self._desk = desk
        self._document = desk.document
        self._invite = invite
        bar, compare = desk.dock.scenario_bar, desk.dock.compare
        bar.switch_asked.connect(self._switch)
        bar.new.triggered.connect(self._add_new)
        bar.duplicate.triggered.connect(self._duplicate)
        bar.rename.triggered.connect(self._ask_name)
        bar.delete.triggered.connect(self._delete)
        bar.import_file.triggered.connect(self._ask_import)
        bar.export_file.triggered.connect(self._ask_export)
        compare.switch_asked.connect(self._switch)
        compare.beside_asked.connect(self._show_beside)
        compare.duplicate.clicked.connect(self._duplicate)
        compare.run_all.clicked.connect(self._run_all)
        compare.save.clicked.connect(self._ask_table)

    def _switch(self, key: str) -> None:
        self._document.amend(self._document.study.switched_to(key))
        bring_roads_into_view(self._desk)

    def _show_beside(self, key: str) -> None:
        self._document.amend(replace(self._document.study, beside_key=key))
        case = self._document.study.find(key)
        if case and not self._desk.solving.current(case):
            self._desk.solving.run(case)

    def _add_new(self) -> None:
        case = self._desk.case
        blank = replace(case.scenario.unprotected(), name="", source=None, target=None)
        self._document.commit(self._document.study.with_added([blank], case.layer_id))
        self._invite()

    def _duplicate(self) -> None:
        original = self._desk.case
        study = self._document.study.with_added([original.scenario], original.layer_id)
        self._document.commit(study)
        self._desk.solving.share(original, study.current)

    def _delete(self) -> None:
        name = self._document.scenario.name
        self._document.commit(self._document.study.without_current())
        self._desk.inform(tr("“{name}” was deleted. Undo brings it back.").format(name=name))

    def _ask_name(self) -> None:
        name = self._document.scenario.name
        ask_text(self._desk.dock, tr("Rename the scenario"), tr("Name"), name, self._rename)

    def _rename(self, name: str) -> None:
        if name.strip():
            self._document.commit(self._document.study.with_current_renamed(name.strip()))

    def _run_all(self) -> None:
        self._desk.clear_message()
        for case in self._document.study.cases:
            if case.scenario.has_ends and not self._desk.solving.current(case):
                self._desk.solving.run(case)

    def _ask_import(self) -> None:
        ask_file(self._desk.dock, tr("Import scenarios"), _json_files(), self._import)

    def _import(self, path: Path) -> None:
        with self._desk.complaining():
            scenarios = list(map(self._with_crs, read_scenarios(path)))
            study = self._document.study.with_added(scenarios, self._desk.case.layer_id)
            self._document.commit(study)
            self._desk.inform(tr("Scenarios imported: {count}.").format(count=len(scenarios)))

    def _with_crs(self, scenario: Scenario) -> Scenario:
        layer = self._desk.layer
        if scenario.crs or layer is None:
            return scenario
        return replace(scenario, crs=crs_text(layer.crs()))

    def _ask_export(self) -> None:
        title = tr("Export all scenarios")
        ask_file(self._desk.dock, title, _json_files(), self._export, "scenarios.json")

    def _export(self, path: Path) -> None:
        with self._desk.complaining():
            write_scenarios(path, [case.scenario for case in self._document.study.cases])
            self._desk.inform(tr("Saved {file}.").format(file=path.name))

    def _ask_table(self) -> None:
        kinds = tr("CSV table (*.csv)")
        ask_file(self._desk.dock, tr("Save the table"), kinds, self._save_table, "scenarios.csv")

    def _save_table(self, path: Path) -> None:
        with self._desk.complaining():
            write_table(path, [headings(), *comparison(self._desk)])
            self._desk.inform(tr("Saved {file}.").format(file=path.name))


def _json_files() -> str:
    return tr("HoleCut scenarios (*.json)")
