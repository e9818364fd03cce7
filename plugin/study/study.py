"""All the scenarios of a project, as one immutable value, so that undo is a list of them."""

from __future__ import annotations

import itertools
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ..common.i18n import tr
from ..common.xml_text import storable
from ..scenario import Scenario


@dataclass(frozen=True)
class Case:
    """A scenario on a road layer."""

    key: str  # outlives renaming, and ties the case to its result
    scenario: Scenario
    layer_id: str = ""

    def asks_the_same_as(self, other: Case) -> bool:
        """Whether the two must have the same answer: names and unused protection do not count."""
        return self.layer_id == other.layer_id and self._question == other._question

    @cached_property
    def _question(self) -> object:
        scenario = self.scenario
        disks = [(disk.x, disk.y, disk.radius) for disk in scenario.active_disks]
        grounds = [ground.wkt for ground in scenario.active_grounds]
        return replace(scenario.unprotected(), name=""), disks, grounds


@dataclass(frozen=True)
class Study:
    """The cases in order, the one being worked on, and the one shown beside it."""

    cases: tuple[Case, ...]  # never empty
    current_key: str
    beside_key: str = ""

    @classmethod
    def blank(cls) -> Study:
        case = Case(_new_key(), Scenario(name=_free_name("", set())))
        return cls((case,), case.key)

    @property
    def current(self) -> Case:
        return next(case for case in self.cases if case.key == self.current_key)

    @property
    def shown(self) -> tuple[Case, ...]:
        """The one or two cases whose results are on the map, in the order of the list."""
        return tuple(case for case in self.cases if case.key in (self.current_key, self.beside_key))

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

    def with_added(self, scenarios: Iterable[Scenario], layer_id: str) -> Study:
        """With more cases, the last of them current. They take the place of a lone blank one."""
        is_unused = len(self.cases) == 1 and self.current.scenario.is_blank
        cases = [] if is_unused else list(self.cases)
        for scenario in scenarios:
            name = _free_name(scenario.name, {case.scenario.name for case in cases})
            cases.append(Case(_new_key(), replace(scenario, name=name), layer_id))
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
        return Study(cases, key, "" if key == self.beside_key else self.beside_key)


def is_default_name(name: str) -> bool:
    """Whether it is empty or a mere number, and so tells a reader nothing."""
    original = re.sub(r"( \(\d+\))+$", "", name)  # of a duplicate
    return re.sub(r"\d+", "{number}", original) in ("", tr("Scenario {number}"))


def _new_key() -> str:
    return uuid.uuid4().hex


def _free_name(wanted: str, taken: set[str]) -> str:
    wanted = storable(wanted).replace("\n", " ")
    if wanted and wanted not in taken:
        return wanted
    pattern = "{name} ({number})" if wanted else tr("Scenario {number}")
    numbers = itertools.count(2 if wanted else len(taken) + 1)
    names = (pattern.format(name=wanted, number=number) for number in numbers)
    return next(name for name in names if name not in taken)
