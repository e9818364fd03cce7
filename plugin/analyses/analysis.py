"""The one shape of an analysis: what it declares, what it is asked, and what it finds."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable, NamedTuple

from qgis.core import QgsRectangle

from ...solver import Solution
from ..common import lengths
from ..common.crs import Crs
from ..common.i18n import tr
from ..figure import Figure
from ..layers import Look, Table, palette
from ..model.edits import title_of
from ..model.scenario import SETTINGS, TARGETS, Item, Role, Scenario
from ..model.setting import Kind, Setting

# The parts of a scenario that an analysis can depend on.
EVERYTHING: frozenset[str | Role] = frozenset((*SETTINGS, *Role))
_MOST_LABELS = 10
_ALL_BUT_NONE = 0.9  # with this share of an area untested, finding nothing means nothing


class Output(NamedTuple):
    """Something that Processing gives back."""

    parameter: str  # public for good
    title: str
    kind: type | str  # int, float, bool or str; or a layer's "point", "line", "polygon" or "table"
    table: str = ""  # of a layer: the name of the finding's table


class Offer(NamedTuple):
    """A change to the scenario that a finding proposes, as a button."""

    label: str
    edit: Callable[[Scenario], Scenario]
    as_new: bool = False  # it makes a scenario of its own
    is_slow: bool = False  # it needs the finding's `solution`, and belongs in the worker
    then: str = ""  # what is then asked, if not `solve`; it takes over inputs of the same name


class Entry(NamedTuple):
    """A line in the dock's list."""

    title: str
    text: str
    colour: str
    extent: QgsRectangle  # in the finding's CRS
    action: Offer | None = None
    shows: tuple[Table, ...] = ()  # on the map, while the line is picked

    @classmethod
    def of_disaster(cls, number: int, roads: str, extent: QgsRectangle) -> Entry:
        title = tr("Disaster {number}").format(number=number)
        return cls(title, roads or tr("unnamed roads"), palette.HOLE, extent)


class Remedy(NamedTuple):
    """A doubt about a finding, and the settings that would settle it, if any."""

    text: str
    label: str = ""  # of the button
    settings: Mapping[str, Any] = {}

    @classmethod
    def of_radii(cls, text: str, hole: float, protection: float) -> Remedy:
        label = tr("Use radii of {hole} and {protection}")
        label = label.format(hole=lengths.given(hole), protection=lengths.given(protection))
        return cls(text, label, {"hole_radius": hole, "protection_radius": protection})

    def for_scripts(self) -> str:
        """With parameters that can be pasted as they are printed, so with no full stop."""
        pairs = [
            f"{SETTINGS[name].parameter}={_as_parameter(SETTINGS[name], value)}"
            for name, value in self.settings.items()
            if SETTINGS[name].parameter
        ]
        mend = tr("Try: {settings}").format(settings=" ".join(pairs)) if pairs else self.label
        return f"{self.text} {mend}".strip()


class Analysis:
    """A subclass declares one kind of question. Its place in the dock, its Processing algorithm,
    its export and its storage follow from that. Only `run` sees the roads: all else works from the
    finding, and so works after a project is reopened.
    """

    name: str  # Processing's id, and the key in projects: public for good
    title: str  # in the toolbox
    asks: str  # in the dock, as a question
    about: tuple[str, ...]  # the help, as plain text. The first paragraph is the summary
    inputs: tuple[Setting, ...] = ()
    rising: tuple[str, ...] = ("hole_radius", "protection_radius")  # each is below the next
    depends = EVERYTHING  # `run` is shown no other part of the scenario
    outputs: tuple[Output, ...] = ()
    figure_help = ""  # empty if it has no figure
    is_live = False  # quick enough to follow the mouse

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        """Values for the inputs that suit a scenario better than their defaults."""
        return {}

    def idle(self, values: Mapping[str, Any]) -> list[str | Role]:
        """The inputs and roles that play no part, given the values of all the inputs."""
        return []

    def parts(self, question: Question) -> frozenset[str | Role]:
        """What of `depends` plays a part in this question."""
        return self.depends.difference(self.idle(question.values))

    def before_run(self, question: Question) -> str:
        """The dock's hint, once nothing is missing."""
        return tr("Check the radii, and press Run.")

    def run(self, inquiry: Any) -> Finding:
        """Work the answer out from an `Inquiry`, in any thread, and end with its `finding`."""
        raise NotImplementedError

    def sentence(self, finding: Finding) -> str:
        """The answer in a planner's words. Like all text here, it is plain."""
        raise NotImplementedError

    def terms(self, finding: Finding) -> str:
        """A second line, in the paper's terms."""
        return ""

    def is_all_clear(self, finding: Finding) -> bool:
        """Whether it found that nobody can be cut off."""
        return False

    def change(self, before: Finding, after: Finding) -> str:
        """What a what-if did to the answer. Empty if the two count different things."""
        return ""

    def tables(self, finding: Finding) -> list[Table]:
        """What goes on the map. It stands alone there."""
        own = [table for table in finding.content if table.rows]
        return [*own, *finding.cuts[0].tables] if finding.cuts else own

    def figure(self, finding: Finding) -> Figure | None:
        return None

    def entries(self, finding: Finding) -> list[Entry]:
        return []

    def offers(self, finding: Finding) -> list[Offer]:
        return []


@dataclass(frozen=True, eq=False)
class Question:
    """An analysis, asked of a scenario."""

    analysis: Analysis
    scenario: Scenario
    values: Mapping[str, Any] = field(default_factory=dict)  # of inputs; a layer's is its id
    stamp: Hashable = None  # the asker's mark for the state of the layers

    def __post_init__(self) -> None:
        """An input that is not given, or plays no part, has its default."""
        defaults = {each.name: each.default for each in self.analysis.inputs}
        given = {name: self.values.get(name, default) for name, default in defaults.items()}
        idle = {name: defaults[name] for name in defaults if name in self.analysis.idle(given)}
        object.__setattr__(self, "values", {**given, **idle})

    def __getitem__(self, name: str) -> Any:
        """The value of an input."""
        return self.values[name]

    @cached_property
    def parts(self) -> frozenset[str | Role]:
        return self.analysis.parts(self)

    @cached_property
    def asked(self) -> Scenario:
        """The scenario without what plays no part, or is switched off."""
        return self.scenario.ignoring(EVERYTHING - self.parts)

    @cached_property
    def key(self) -> Hashable:
        """Equal for two questions that must have the same answer. Names do not count."""
        scenario = self.asked.nameless()
        scenario = scenario if scenario.items else replace(scenario, crs="")
        return (self.analysis.name, scenario, tuple(self.values.values()), self.stamp)

    @property
    def missing_end(self) -> Role | None:
        """The first that has yet to be placed."""
        if Role.SOURCE in self.parts and not self.asked.active(Role.SOURCE):
            return Role.SOURCE
        has_target = Role.TARGET not in self.parts or self.asked.active(*TARGETS)
        return None if has_target else Role.TARGET

    @property
    def missing(self) -> str:
        """What must be given before it can be answered, if anything."""
        if self.missing_end is Role.SOURCE:
            return tr("There is no source. Place one on the roads.")
        if self.missing_end:
            return tr("There is no target. Place one on the roads.")
        for each in self.analysis.inputs:
            if each.kind is Kind.LAYER and not (each.is_optional or self[each.name]):
                return tr("Choose a layer for “{input}”.").format(input=each.title)
        return ""


class Naming(NamedTuple):
    """A column that holds the names of a scenario's items, and follows them when they change."""

    table: str
    column: int
    items: Sequence[int | None]  # for each row, an index into `question.asked.items`


@dataclass(frozen=True, eq=False)
class Finding:
    """What an analysis found, and for which question. Plain data, never changed.

    Geometries are in `crs`, and lengths in metres on the ground.
    """

    question: Question
    crs: Crs  # the road layer's
    content: tuple[Table, ...] = ()
    # Whatever else the analysis wants to keep, as JSON can hold it, with each of Processing's
    # plain outputs under its name. A flow or a cut is None if nothing can cut.
    numbers: Mapping[str, Any] = field(default_factory=dict)
    # Findings that it builds on. Each is for the same scenario, maybe with items added at the end.
    cuts: tuple[Finding, ...] = ()
    basis: str = ""  # what it was computed on
    credit: str = ""
    remedies: tuple[Remedy, ...] = ()
    faults: tuple[tuple[int, str], ...] = ()  # an index into `question.asked.items`, and a doubt
    namings: tuple[Naming, ...] = ()
    is_quick: bool = False  # it has its numbers and words, but maybe no tables yet
    # These two are not stored. They only save work, for the next `find` and for a slow offer.
    solution: Solution | None = None  # in the working plane
    inquiry: Any = None  # the `Inquiry` that found it

    @property
    def scenario(self) -> Scenario:
        return self.question.asked

    @property
    def max_flow(self) -> float:
        """An int, or math.inf if nothing can cut."""
        return unbounded(self.numbers["MAX_FLOW"])

    @property
    def min_cut(self) -> float:
        return unbounded(self.numbers["MIN_CUT"])

    @property
    def proven(self) -> bool:
        return bool(self.numbers["PROVEN"])

    @property
    def sentence(self) -> str:
        """What would overturn it comes first."""
        sentence = self.question.analysis.sentence(self)
        if not (share := self.numbers.get("untested")):
            return sentence
        if self.is_untested:
            sentence = tr("That leaves too little to tell whether anyone can be cut off.")
        text = tr(
            "Disasters were not tried within {radius} of the boundary: {share:.0%} of the area."
        )
        radius = lengths.given(self.scenario.protection_radius)
        return f"{text.format(share=share, radius=radius)} {sentence}"

    @property
    def is_untested(self) -> bool:
        """Whether nobody was found at risk only because disasters could strike next to nowhere."""
        first = (self.cuts or [self])[0]
        is_all_clear = first.question.analysis.is_all_clear(first)
        return is_all_clear and self.numbers.get("untested", 0) >= _ALL_BUT_NONE

    @property
    def terms(self) -> str:
        return self.question.analysis.terms(self)

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        return tuple(self.question.analysis.tables(self))

    @property
    def doubts(self) -> list[Remedy]:
        """All that its reader should be warned of."""
        items: dict[str, list[int]] = {}
        for index, text in self.faults:
            items.setdefault(text, []).append(index)
        named = []
        for text, indices in items.items():
            labels = ", ".join(label_of(self.scenario, index) for index in indices[:_MOST_LABELS])
            if (more := len(indices) - _MOST_LABELS) > 0:
                labels = tr("{names} and {count} more").format(names=labels, count=more)
            named.append(Remedy(f"{labels}: {text}"))
        return [*self.remedies, *named]

    @property
    def warnings(self) -> list[str]:
        return [doubt.text for doubt in self.doubts]

    def table(self, name: str) -> Table:
        """Empty if there is none, as in a result that version 1.0.0 saved."""
        found = next((table for table in self.content if table.name == name), None)
        return found or Table.of(Look.PLAIN, "NoGeometry", self.crs, {}, (), name)

    def figure(self) -> Figure | None:
        return self.question.analysis.figure(self)

    def entries(self) -> list[Entry]:
        return self.question.analysis.entries(self)

    def offers(self) -> list[Offer]:
        return self.question.analysis.offers(self)

    def added_in(self, cut: Finding) -> tuple[Item, ...]:
        """The items that one of `cuts` has beyond this finding's scenario."""
        own = replace(cut.question, scenario=self.scenario).asked.items
        return cut.scenario.items[len(own) :]

    def answering(self, question: Question) -> Finding | None:
        """This finding under the names that the question has, or None if it answers another."""
        if question.key != self.question.key:
            return None
        if question.asked == self.scenario:
            return self
        cuts = []
        for cut in self.cuts:
            scenario = question.asked.adding(*self.added_in(cut))
            cuts.append(cut.answering(replace(cut.question, scenario=scenario)) or cut)
        content = tuple(self._renamed(table, question.asked) for table in self.content)
        return replace(self, question=question, content=content, cuts=tuple(cuts))

    def _renamed(self, table: Table, scenario: Scenario) -> Table:
        namings = [naming for naming in self.namings if naming.table == table.name]
        rows = [(geometry, list(values)) for geometry, values in table.rows] if namings else []
        names = names_in(scenario) if namings else {}
        for _, column, items in namings:
            for (_, values), index in zip(rows, items):
                values[column] = names[index]
        return replace(table, rows=tuple(rows)) if namings else table


def label_of(scenario: Scenario, index: int) -> str:
    """An item, as a message names it: by its role, and its name or else its number."""
    item = scenario.items[index]
    role = title_of(item.role)
    if item.name.startswith(role):
        return item.name
    if item.name:
        return tr("{role} “{name}”").format(role=role, name=item.name)
    number = sum(other.role is item.role for other in scenario.items[: index + 1])
    return f"{role} {number}" if len(scenario.active(item.role)) > 1 else role


def names_in(scenario: Scenario) -> dict[int | None, str]:
    """For tables: each item's name by its index. One of several unnamed ends has its number."""
    names: dict[int | None, str] = {None: "", **{i: x.name for i, x in enumerate(scenario.items)}}
    for role in (Role.SOURCE, Role.TARGET):
        parts = [index for index, item in enumerate(scenario.items) if item.role is role]
        for number, index in enumerate(parts if len(parts) > 1 else (), 1):
            names[index] = names[index] or f"{title_of(role)} {number}"
    outer = (index for index, item in enumerate(scenario.items) if item.role is Role.OUTSIDE)
    names.update(dict.fromkeys(outer, tr("a way out")))
    return names


def extents(table: Table) -> list[QgsRectangle]:
    """Of each feature, for its `Entry`."""
    return [feature.geometry().boundingBox() for feature in table.features]


def bounded(count: float) -> int | None:
    """A flow or a cut as tables and Processing hold it."""
    return None if math.isinf(count) else int(count)


def unbounded(count: int | None) -> float:
    return math.inf if count is None else count


def _as_parameter(setting: Setting, value: Any) -> str:
    if setting.kind is Kind.CHOICE:
        return str(list(setting.choices).index(value))
    return f"{value:.12g}" if setting.is_number else str(value)
