"""All the scenarios of a project, as one immutable value, so that undo is a list of them."""

from __future__ import annotations

import itertools
import re
import uuid
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..common.files import storable
from ..common.i18n import tr
from ..road_layer import Profile
from .edits import (
    HOLES_BETWEEN_ENDS,
    NEIGHBOURHOOD,
    RADII,
    distance_between_ends,
    fitted,
    fitted_inside,
)
from .scenario import ENDS, TARGETS, Scenario

SHARED = "shared"  # in `Case.inputs`, in place of an analysis's name
_UNDO_STEPS = 200


@dataclass(frozen=True)
class Case:
    """A scenario on a road layer, with what the user has chosen for its analyses."""

    key: str  # outlives renaming, and ties the case to its findings
    scenario: Scenario
    layer_id: str = ""
    inputs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by analysis and name
    free_radii: frozenset[str] = frozenset()  # those that follow the ends, until the user sets them

    @classmethod
    def of(cls, scenario: Scenario, layer_id: str = "") -> Case:
        return cls(uuid.uuid4().hex, scenario, layer_id)

    @classmethod
    def blank(cls) -> Case:
        scenario = Scenario(
            profile=Profile.DRIVING, count_near=True, least_protection=True, spread=True
        )
        return replace(cls.of(scenario), free_radii=RADII)

    def copy(self) -> Case:
        return replace(self, key=uuid.uuid4().hex)

    def with_input(self, analysis: str, name: str, value: Any) -> Case:
        values = {**self.inputs.get(analysis, {}), name: value}
        return replace(self, inputs={**self.inputs, analysis: values})

    def asked(self) -> Case:
        """Answers are compared with each other, so the first one fixes the size of a disaster.

        A size that only a narrow area called for is not kept for other targets.
        """
        is_free = "hole_radius" in self.free_radii and self.scenario.active(*TARGETS)
        if not is_free or _is_narrowed(self.scenario):
            return self
        return replace(self, free_radii=self.free_radii - {"hole_radius"})

    def edited(self, scenario: Scenario) -> Case:
        """With the user's change, and with free radii that have followed it."""
        last = self.scenario
        free = {name for name in self.free_radii if getattr(last, name) == getattr(scenario, name)}
        has_moved = _ends(scenario) != _ends(last) or free != self.free_radii
        if free and has_moved:
            distance = distance_between_ends(scenario)
            if distance is not None:
                scenario = fitted(scenario, distance, free)
            elif free != self.free_radii:
                scenario = fitted(scenario, last.hole_radius * HOLES_BETWEEN_ENDS, free)
            elif free == RADII and _is_narrowed(last):
                scenario = fitted(scenario, NEIGHBOURHOOD)
            if free == RADII:
                scenario = fitted_inside(scenario)
        return replace(self, scenario=scenario, free_radii=frozenset(free))


@dataclass(frozen=True)
class Study:
    """The cases in order, the one being worked on, and the one shown beside it."""

    cases: tuple[Case, ...]  # never empty
    current_key: str
    beside_key: str = ""
    analysis: str = "solve"  # the question that the dock and the map show

    @classmethod
    def blank(cls) -> Study:
        case = _named(Case.blank(), [])
        return cls((case,), case.key)

    @property
    def current(self) -> Case:
        return next(case for case in self.cases if case.key == self.current_key)

    @property
    def shown(self) -> tuple[Case, ...]:
        """The one or two cases whose results are on the map, in the order of the list."""
        return tuple(case for case in self.cases if case.key in (self.current_key, self.beside_key))

    @property
    def is_blank(self) -> bool:
        return len(self.cases) == 1 and not self.current.scenario.items

    def find(self, key: str) -> Case | None:
        return next((case for case in self.cases if case.key == key), None)

    def with_case(self, changed: Case) -> Study:
        cases = tuple(changed if case.key == changed.key else case for case in self.cases)
        return replace(self, cases=cases)

    def with_scenario(self, scenario: Scenario) -> Study:
        return self.with_case(replace(self.current, scenario=scenario))

    def switched_to(self, key: str) -> Study:
        """With another case current. Two that are shown together stay together."""
        beside_key = self.current_key if key == self.beside_key else self.beside_key
        return replace(self, current_key=key, beside_key=beside_key)

    def with_added(self, *added: Case) -> Study:
        """With more cases, the last of them current. They take the place of a lone blank one."""
        cases = [] if self.is_blank else list(self.cases)
        for case in added:
            cases.append(_named(case, cases))
        return replace(self, cases=tuple(cases), current_key=cases[-1].key)

    def with_current_renamed(self, name: str) -> Study:
        taken = {case.scenario.name for case in self.cases if case.key != self.current_key}
        return self.with_scenario(replace(self.current.scenario, name=_free_name(name, taken)))

    def without_current(self) -> Study:
        place = self.cases.index(self.current)
        cases = self.cases[:place] + self.cases[place + 1 :]
        if not cases:
            return Study.blank()
        key = cases[max(place - 1, 0)].key
        return Study(cases, key, "" if key == self.beside_key else self.beside_key, self.analysis)


def _is_narrowed(scenario: Scenario) -> bool:
    """Whether its radii are those that `fitted_inside` gives."""
    usual = fitted(scenario, NEIGHBOURHOOD)
    is_small = scenario.hole_radius < usual.hole_radius
    return is_small and fitted_inside(usual).hole_radius == scenario.hole_radius


def _ends(scenario: Scenario) -> list[tuple[object, str]]:
    return [(item.role, item.wkt) for item in scenario.active(*ENDS)]


def _named(case: Case, others: Iterable[Case]) -> Case:
    name = _free_name(case.scenario.name, {other.scenario.name for other in others})
    return replace(case, scenario=replace(case.scenario, name=name))


def _free_name(wanted: str, taken: set[str]) -> str:
    wanted = storable(wanted).replace("\n", " ")
    if wanted and wanted not in taken:
        return wanted
    wanted = re.sub(r"(?<=.) \(\d+\)$", "", wanted)  # a copy of a copy
    pattern = "{name} ({number})" if wanted else tr("Scenario {number}")
    numbers = itertools.count(2 if wanted else len(taken) + 1)
    names = (pattern.format(name=wanted, number=number) for number in numbers)
    return next(name for name in names if name not in taken)


class Document(QObject):
    """Holds the study, and tells when it has changed."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = Study.blank()
        self._past: deque[Study] = deque(maxlen=_UNDO_STEPS)
        self._future: list[Study] = []
        self._before_preview: Study | None = None

    @property
    def case(self) -> Case:
        return self.study.current

    @property
    def scenario(self) -> Scenario:
        return self.study.current.scenario

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    @property
    def is_previewing(self) -> bool:
        return self._before_preview is not None

    def commit(self, study: Study) -> None:
        """Make a change that can be undone. It closes a preview, all of which is then one step."""
        before = self._before_preview or self.study
        self._before_preview = None
        if study != before:
            self._past.append(before)
            self._future.clear()
        self._become(study)

    def edit(self, scenario: Scenario) -> None:
        """Commit a change to the current scenario."""
        before = (self._before_preview or self.study).current
        self.commit(self.study.with_case(before.edited(scenario)))

    def preview(self, scenario: Scenario) -> None:
        """Show one moment of a drag, until `commit` or `abandon_preview`."""
        self._before_preview = self._before_preview or self.study
        self._become(self.study.with_scenario(scenario))

    def abandon_preview(self) -> None:
        if self._before_preview:
            self.commit(self._before_preview)

    def amend(self, study: Study) -> None:
        """Make a change that is no step of its own, such as looking at another scenario."""
        if study != self.study:
            self._become(study)

    def switch_to(self, key: str) -> None:
        self.amend(self.study.switched_to(key))

    def ask(self, analysis: str) -> None:
        """Turn to another question. Undo leaves that choice alone."""
        self.amend(replace(self.study, analysis=analysis))

    def reset(self, study: Study) -> None:
        """Start again from this study, with nothing to undo."""
        self._past.clear()
        self._future.clear()
        self._before_preview = None
        self._become(study)

    def undo(self) -> None:
        if self._past and not self.is_previewing:
            self._future.append(self.study)
            self._become(replace(self._past.pop(), analysis=self.study.analysis))

    def redo(self) -> None:
        if self._future and not self.is_previewing:
            self._past.append(self.study)
            self._become(replace(self._future.pop(), analysis=self.study.analysis))

    def _become(self, study: Study) -> None:
        self.study = study
        self.changed.emit()
