"""The result of `plan`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from ...model.scenario import Item, Role
from ..core.result import Result

_ITEMS = ("items", "reconnecting")  # the fields that hold a scenario's


class Goal(Enum):
    HIGHEST_CUT = auto()
    FEWEST_CUT_OFF = auto()


class Range(NamedTuple):
    """What is known of a cut or a worst loss. None is a cut that nothing can make."""

    bound: float | None  # what it is proven to be no worse than
    seen: float | None  # what real disasters were seen to do


class ChosenWork(NamedTuple):
    name: str
    is_built: bool
    span: float  # about how far it stretches, in metres


class Choice(NamedTuple):
    """What one budget buys."""

    cost: float
    names: Sequence[str]
    items: Sequence[Item]


@dataclass(frozen=True)
class PlanResult(Result):
    """A value is a cut or a worst loss, as the goal has it."""

    goal: Goal
    unit: str  # of a loss
    cost: float
    before: float | None
    after: float | None
    ceiling: float | None
    proven: bool
    ranges: tuple[Range, Range]  # without the chosen works, and with them
    with_all: Range | None  # with all the works, if the plan has none
    works: Sequence[ChosenWork]
    items: Sequence[Item]  # what they add to the scenario
    extents: Sequence[Sequence[float]]  # of the works of each smaller budget
    # Of all the works that were weighed:
    count: int
    cheapest: float
    is_priced: bool
    has_lists: bool  # they are the user's lists of works, and not simply the bridges
    # Without the works and with them. They are part of the values only with `count_near`.
    no_route: Sequence[float] = (0.0, 0.0)
    # Further roads within the budget that do not lower the worst case, and who gets a route by them
    reconnecting: Sequence[Item] = ()
    reconnected: float = 0.0
    choices: Sequence[Choice] = ()  # smaller budgets, or the plan less a work; then the plan
    cheapest_left: float | None = None  # of the works that were not chosen, if that is known

    @property
    def chosen(self) -> str:
        return ", ".join(work.name for work in self.works)

    @property
    def is_for_people(self) -> bool:
        return self.goal is Goal.FEWEST_CUT_OFF

    @property
    def all_gain_nothing(self) -> bool:
        if self.with_all is None or self.with_all.seen is None or self.before is None:
            return self.with_all is not None and self.with_all.seen == self.before
        return math.isclose(self.with_all.seen, self.before)  # sums in another order

    def to_json(self) -> dict[str, Any]:
        items = {name: _stored(getattr(self, name)) for name in _ITEMS}
        choices = [[it.cost, list(it.names), _stored(it.items)] for it in self.choices]
        return {**vars(self), "goal": self.goal.name.lower(), "choices": choices, **items}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> PlanResult:
        before, after = (Range(*each) for each in stored["ranges"])
        typed = {
            "goal": Goal[stored["goal"].upper()],
            "ranges": (before, after),
            "with_all": stored["with_all"] and Range(*stored["with_all"]),
            "works": [ChosenWork(*each) for each in stored["works"]],
            "choices": [
                Choice(cost, names, _items(items))
                for cost, names, items in stored.get("choices", ())
            ],
        }
        for name in _ITEMS:
            typed[name] = _items(stored.get(name, ()))
        return cls(**{**stored, **typed})


def _stored(items: Sequence[Item]) -> list[list[Any]]:
    return [[it.role.value, it.wkt, it.name, it.radius] for it in items]


def _items(stored: Sequence[Sequence[Any]]) -> list[Item]:
    return [Item(Role(role), *rest) for role, *rest in stored]
