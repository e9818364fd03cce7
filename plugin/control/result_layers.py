"""Keeps the result layers in step with the results, touching only what has changed."""

from __future__ import annotations

from dataclasses import dataclass

from ..answer import Answer
from ..study.study import Case
from .desk import Desk


@dataclass
class _Drawn:
    answer: Answer | None
    name: str
    is_outdated: bool


class ResultLayers:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._drawn: dict[str, _Drawn] = {}
        self._shown: tuple[str, str] | None = None
        desk.solving.changed.connect(self._follow)

    def forget(self) -> None:
        """The layers went with their project: there is nothing to remove."""
        self._drawn.clear()
        self._shown = None

    def _follow(self) -> None:
        desk, study = self._desk, self._desk.document.study
        for key in [key for key in self._drawn if study.find(key) is None]:
            del self._drawn[key]
            desk.results.remove(key)
            if key in desk.solving.outcomes and desk.solving.outcomes[key].answer is None:
                del desk.solving.outcomes[key]  # an undo could not draw it again
        for case in study.cases:
            if case.key in desk.solving.outcomes:
                self._draw(case)
        if self._drawn and self._shown != (study.current_key, study.beside_key):
            self._shown = (study.current_key, study.beside_key)
            desk.results.set_shown(*self._shown)
        for key, finding in desk.findings.items():
            if finding.is_shown_outdated == finding.holds():
                finding.is_shown_outdated = not finding.is_shown_outdated
                desk.results.set_outdated(key, finding.is_shown_outdated)
            if finding.is_on_map != (finding.case_key == study.current_key):
                finding.is_on_map = not finding.is_on_map
                desk.results.set_visible(key, finding.is_on_map)

    def _draw(self, case: Case) -> None:
        results, solving = self._desk.results, self._desk.solving
        answer, is_outdated = solving.outcomes[case.key].answer, solving.current(case) is None
        if case.key not in self._drawn and answer is None:  # it came with the project
            self._drawn[case.key] = _Drawn(None, case.scenario.name, is_outdated)
            study = self._desk.document.study
            self._shown = (study.current_key, study.beside_key)
        drawn = self._drawn.get(case.key)
        if answer and (drawn is None or drawn.answer is not answer):
            results.show(case.key, answer)
            drawn = self._drawn[case.key] = _Drawn(answer, answer.scenario.name, False)
            self._shown = None
        assert drawn is not None
        if drawn.name != case.scenario.name:
            drawn.name = case.scenario.name
            results.rename(case.key, drawn.name)
        if drawn.is_outdated != is_outdated:
            drawn.is_outdated = is_outdated
            results.set_outdated(case.key, is_outdated)
