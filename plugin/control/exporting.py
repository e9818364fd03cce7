"""Figures and the GeoPackage. Only current results are exported: an outdated one is run first."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ...solver.internal import Progress
from ..answer import Answer, answer
from ..common.i18n import tr
from ..dock.prompts import ask_file
from ..figure import Figure, FigureDialog, comparison_figure, file_name, result_figure
from ..road_layer import Roads
from ..study.study import Case
from .desk import Desk


class Exporting:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        desk.dock.export_figure.clicked.connect(self._prepare_figures)
        desk.dock.save_layers.clicked.connect(self._prepare_layers)

    def _prepare_figures(self) -> None:
        desk, case = self._desk, self._desk.case
        desk.clear_message()
        if not case.scenario.has_ends:
            self._offer(self._finding_figures())
            return
        for each in (case, *self._others()):
            desk.solving.need_answer(each)
        scenario = case.scenario

        def solve_unprotected(roads: Roads, progress: Progress) -> Answer | None:
            if not (scenario.active_disks or scenario.active_grounds):
                return None
            return answer(roads, scenario.unprotected(), progress)

        title, is_wanted = tr("Preparing the figure"), desk.while_current()
        desk.jobs.submit(case, title, solve_unprotected, self._offer_all, is_wanted)

    def _others(self) -> list[Case]:
        """The solved scenarios that can be set beside the current one, the one on the map first."""
        desk, study = self._desk, self._desk.document.study
        others = [
            case
            for case in study.cases
            if case.key != study.current_key
            and case.layer_id == study.current.layer_id
            and desk.solving.current(case)
        ]
        return sorted(others, key=lambda case: case.key != study.beside_key)

    def _offer_all(self, unprotected: Answer | None) -> None:
        desk, layer, order = self._desk, self._desk.layer, self._desk.document.study.cases.index
        found = desk.solving.answer_of(desk.case)
        if found is None:
            return
        pairs = []
        if found.suggestion and found.suggestion.disks:
            after = found.suggestion.after
            pairs.append((tr("with the suggested protection"), found, after))
        for case in self._others():
            if other := desk.solving.answer_of(case):
                pair = (other, found) if order(case) < order(desk.case) else (found, other)
                pairs.append((tr("beside “{name}”").format(name=case.scenario.name), *pair))
        if unprotected:
            pairs.append((tr("without and with its protection"), unprotected, found))
        kind = tr("Before and after: {pair}")
        comparisons = [
            replace(comparison_figure(before, after, layer), kind=kind.format(pair=name))
            for name, before, after in pairs
        ]
        self._offer([result_figure(found, layer), *comparisons, *self._finding_figures()])

    def _finding_figures(self) -> list[Figure]:
        desk = self._desk
        findings = [each for each in desk.findings.values() if each.case_key == desk.case.key]
        return [finding.figure() for finding in findings if finding.figure and finding.holds()]

    def _offer(self, figures: list[Figure]) -> None:
        if figures:
            FigureDialog(self._desk.iface, figures, self._desk.layer, self._desk.dock).open()
        else:
            self._desk.complain(tr("There is nothing to draw. Place a source and a target."))

    def _prepare_layers(self) -> None:
        desk, case = self._desk, self._desk.case
        desk.clear_message()
        if case.scenario.has_ends and not (
            desk.solving.current(case) and desk.results.has(case.key)
        ):
            desk.solving.run(case)
        desk.jobs.afterwards(self._ask_file, desk.while_current())

    def _ask_file(self) -> None:
        name = f"{file_name(self._desk.case.scenario.name)}.gpkg"
        kinds = tr("GeoPackage (*.gpkg)")
        ask_file(self._desk.dock, tr("Save the result layers"), kinds, self._save_layers, name)

    def _save_layers(self, path: Path) -> None:
        desk = self._desk
        keys = [case.key for case in desk.document.study.cases if desk.solving.current(case)]
        keys += [key for key, finding in desk.findings.items() if finding.holds()]
        with desk.complaining():
            desk.results.save_geopackage(keys, path)
            desk.inform(tr("Saved {file}.").format(file=path.name))
