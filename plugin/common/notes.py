"""What a reader should know about an answer, as data. Each front decides where to show it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from . import lengths
from .i18n import tr

MOST_NAMES = 3
ITEMS = "{items}"  # in the text of a note about items: their names go here, and not in front


class Weight(Enum):
    """How much a note matters. The values are stored in projects."""

    WARNING = "warning"  # it could change the decision
    REMARK = "remark"  # how the answer was counted, or how far it is proven


@dataclass(frozen=True)
class Fix:
    """The settings that would settle a note."""

    label: str  # of its button
    settings: Mapping[str, Any]  # by their names in a scenario

    @classmethod
    def of_radii(cls, hole: float, protection: float) -> Fix:
        label = tr("Use radii of {hole} and {protection}")
        label = label.format(hole=lengths.given(hole), protection=lengths.given(protection))
        return cls(label, {"hole_radius": hole, "protection_radius": protection})


@dataclass(frozen=True)
class Note:
    code: str  # its kind, such as "far_from_road". Stored in projects, and never translated
    text: str  # plain, with the values filled in
    values: Mapping[str, Any] = field(default_factory=dict)  # as JSON can hold them
    weight: Weight = Weight.WARNING
    fix: Fix | None = None
    # If it is about one of the scenario's items, that item's index. The item's name is put in
    # front of the text when the note is shown, since the user may rename it.
    item: int | None = None

    def fixed_by(self, fix: Fix | None) -> Note:
        return replace(self, fix=fix)

    def about(self, item: int) -> Note:
        return replace(self, item=item)


def warning(code: str, template: str, /, **values: Any) -> Note:
    """A note that could change the decision. The values fill the template's {fields}."""
    return Note(code, template.format(**values), values)


def remark(code: str, template: str, /, **values: Any) -> Note:
    """A note on how an answer was counted. The values fill the template's {fields}."""
    return Note(code, template.format(**values), values, Weight.REMARK)


class Measured(float):
    """A note's value in metres, which reads as "1.25 km"."""

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else lengths.measured(float(self))


class Given(float):
    """A note's value in metres, which is never rounded: a radius, for one."""

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else lengths.given(float(self))


class Names(list[str]):
    """A note's value, which reads as "Ash, Elm, Oak and 2 more". It keeps only those shown."""

    def __init__(self, names: Iterable[str] = (), total: int = 0, most: int = MOST_NAMES) -> None:
        """`total` is their number, if only the first few are given."""
        given = list(names)
        super().__init__(given[:most])
        self.total = max(total, len(given))

    def __format__(self, _: str) -> str:
        first = ", ".join(self)
        if self.total == len(self):
            return first
        return tr("{names} and {count} more").format(names=first, count=self.total - len(self))


def few(names: Iterable[str], most: int = MOST_NAMES) -> str:
    """The first few names, and how many more there are."""
    return format(Names(names, most=most))
