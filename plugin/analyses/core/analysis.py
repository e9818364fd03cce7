"""The one shape of an analysis: what it declares, what it is asked, and what it finds."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable, Generic, NamedTuple, TypeVar

from ....solver import Solution
from ....solver.internal import Progress
from ...common.crs import Crs
from ...common.i18n import tr
from ...common.notes import ITEMS, Given, Note, Weight, few, warning
from ...common.sheet import Holds, Sheet
from ...figure import Figure
from ...layers import Table, styles
from ...model.labels import label_of, names_in
from ...model.scenario import (
    OF_DISASTERS,
    OF_PEOPLE,
    SETTINGS,
    TARGETS,
    Fails,
    Item,
    Role,
    Scenario,
)
from ...model.setting import Kind, Setting
from . import sentences
from .failure_inputs import DEPTHS, EVENT_INPUTS, EVENTS
from .listing import Action, Entry, Ranking
from .result import Result

R = TypeVar("R", bound=Result)

# The parts of a scenario that an analysis can depend on.
_ALL_PARTS: frozenset[str | Role] = frozenset((*SETTINGS, *Role))
EVERYTHING = _ALL_PARTS.difference(OF_PEOPLE)  # only those that count people add these
_MOST_LABELS = 10
# The notes that may belie the sentence itself
_DOUBTS = (
    "separate_pieces",
    "untested",
    "not_proven",
    "at_edge",
    "stubs_at_edge",
    "end_under_water",
    "outside_boundary",
)
CUT_OFF_NOW = "cut_off_now"  # the code of a note that holds the numbers of the first sentence
_ALL_BUT_NONE = 0.9  # with this share of an area untested, finding nothing means nothing


class Output(NamedTuple):
    """Something that Processing gives back."""

    parameter: str  # public for good. In lower case, a plain output's is a field of the result
    title: str
    kind: type | str  # int, float, bool or str; or a layer's "point", "line", "polygon" or "table"
    table: str = ""  # of a layer: the name of the finding's table


class Score(NamedTuple):
    """The one number by which the best of several scenarios is told."""

    value: float  # the worst loss, or the cut
    proven: bool
    unit: str = ""  # of a loss. A cut has none
    no_route: float = 0.0  # who are lost even with no disaster, and are not in the value
    works: Sequence[str] = ()  # that the answer itself chooses


class Analysis(Generic[R]):
    """A subclass declares one kind of question.

    Its place in the dock, its Processing algorithm, its export and its storage follow from that.
    Only `run` sees the roads: all else works from the finding, and so after a project is reopened.
    """

    name: str  # Processing's id, and the key in projects: public for good
    title: str  # in the toolbox
    asks: str  # in the dock, as a question
    asks_of_list = ""  # the same for listed failures, if "disasters" will not do
    follows: tuple[str, ...] = ()  # the questions under which it is a button. Else it is listed
    button = ""  # that button's text
    cause = ""  # what cuts people off, if the dock lists it under "Who can be cut off?"
    about: tuple[str, ...]  # the help, as plain text. The first paragraph is the summary
    result_type: type[R]
    inputs: tuple[Setting, ...] = ()
    rising: tuple[str, ...] = ("hole_radius", "protection_radius")  # each is below the next
    depends = EVERYTHING  # `run` is shown no other part of the scenario
    outputs: tuple[Output, ...] = ()
    figure_help = ""  # empty if it has no figure
    needs_radius = False  # it cannot be asked of listed failures
    needs_ends = True  # or it says what it can with those that are placed
    may_skip_shortening = False  # the scenario's `shorten` plays a part
    is_live = False  # quick enough to follow the mouse

    def asks_in(self, scenario: Scenario) -> str:
        return self.asks_of_list if scenario.is_listed and self.asks_of_list else self.asks

    def suits(self, scenario: Scenario) -> bool:
        return not (self.needs_radius and scenario.is_listed)

    def why_unsuited(self) -> str:
        """What to change in a scenario that it does not suit."""
        return needs_radius()

    def without_bridges(self, question: Question) -> tuple[str, dict[str, Any]] | None:
        """What the dock asks in its place if no bridges are known, with that question's inputs."""
        return None

    def proposed(self, scenario: Scenario) -> dict[str, Any]:
        """Values for the inputs that suit a scenario better than their defaults."""
        return {}

    def idle(self, values: Mapping[str, Any]) -> list[str | Role]:
        """The inputs and roles that play no part, given the values of all the inputs."""
        return []

    def parts(self, question: Question) -> frozenset[str | Role]:
        """What of `depends` plays a part in this question."""
        return self.depends.difference(question.idle)

    def fixed(self, question: Question) -> dict[str, Any]:
        """The scenario's settings that this question sets itself, and that the dock hides."""
        return {}

    def before_run(self, question: Question) -> str:
        """The dock's hint, once nothing is missing."""
        return (
            tr("Press Run.") if question.asked.is_listed else tr("Check the radii, and press Run.")
        )

    def run(self, context: Any) -> Finding[R]:
        """Work the answer out from a `RunContext`, in any thread, and end with its `finding`."""
        raise NotImplementedError

    def sentence(self, finding: Finding[R]) -> str:
        """The answer in a planner's words, at most 25. Like all text here, it is plain."""
        raise NotImplementedError

    def summary(self, finding: Finding[R]) -> str:
        """Where there is room for one sentence only."""
        return finding.cut_off_now or finding.sentence

    def notes(self, finding: Finding[R]) -> Iterable[Note]:
        """Those that follow from the result. The run itself may have left others."""
        return ()

    def is_all_clear(self, finding: Finding[R]) -> bool:
        """Whether it found that nobody can be cut off."""
        return False

    def change(self, before: Finding[R], after: Finding[R]) -> str:
        """What a what-if did to the answer. Empty if the two count different things."""
        return ""

    def headline(self, before: Finding[R], after: Finding[R]) -> str:
        """The sentence over a page that shows a scenario without some works and with them."""
        return after.sentence

    def tables(self, finding: Finding[R]) -> list[Table]:
        """What goes on the map. It stands alone there."""
        own = [table for table in finding.content if table.rows]
        return [*own, *finding.builds_on[0].tables] if finding.builds_on else own

    def figure(self, finding: Finding[R]) -> Figure | None:
        return None

    def entries(self, finding: Finding[R]) -> list[Entry]:
        return []

    def sheet(self, finding: Finding[R]) -> Sheet:
        """The answer's rows, for a page and a spreadsheet."""
        columns = (tr("Name"), Holds.TEXT), (tr("Details"), Holds.TEXT)
        return Sheet.of(columns, ((each.title, each.text) for each in self.entries(finding)))

    def totals(self, finding: Finding[R]) -> Sheet:
        """The one row by which scenarios are compared."""
        headings, rows = self.sheet(finding)
        start = int(bool(headings) and headings[0] == tr("Rank"))  # which would always be 1
        return Sheet(headings[start:], [row[start:] for row in rows[:1]])

    def score(self, finding: Finding[R]) -> Score | None:
        """None if no answer is better than another."""
        return None

    def in_brief(self, finding: Finding[R], tables: Sequence[Table]) -> Sequence[Table]:
        """What of its figure's map is drawn beside other scenarios, under one legend."""
        return tables

    def ranking(self, finding: Finding[R]) -> Ranking | None:
        """A table with columns, which the dock shows in place of the entries."""
        return None

    def actions(self, finding: Finding[R]) -> list[Action]:
        return []


@dataclass(frozen=True, eq=False)
class Question:
    """An analysis, asked of a scenario."""

    analysis: Analysis[Any]
    scenario: Scenario
    values: Mapping[str, Any] = field(default_factory=dict)  # of inputs; a layer's is its id
    stamp: Hashable = None  # the asker's mark for the state of the layers

    def __post_init__(self) -> None:
        """An input that is not given, or plays no part, has its default."""
        defaults = {each.name: each.default for each in self.analysis.inputs}
        given = {name: self.values.get(name, default) for name, default in defaults.items()}
        idle = {name: defaults[name] for name in self._idle(given) if name in defaults}
        object.__setattr__(self, "values", {**given, **idle})

    def __getitem__(self, name: str) -> Any:
        """The value of an input."""
        return self.values[name]

    @property
    def idle(self) -> list[Any]:
        """The inputs, settings and roles that play no part."""
        return self._idle(self.values)

    def _idle(self, values: Mapping[str, Any]) -> list[Any]:
        idle, scenario = list(self.analysis.idle(values)), self.scenario
        if scenario.fails is not Fails.EVENTS:
            idle += (each.name for each in EVENT_INPUTS)
        if not self.analysis.may_skip_shortening:
            idle.append("shorten")
        if self.analysis.needs_radius:
            idle.append("fails")
        elif scenario.is_listed:
            idle += OF_DISASTERS
        return idle

    @cached_property
    def parts(self) -> frozenset[str | Role]:
        return self.analysis.parts(self)

    @property
    def has_radii(self) -> bool:
        """Whether the ends are protected against disasters of some size."""
        return "protection_radius" in self.parts

    @cached_property
    def asked(self) -> Scenario:
        """The scenario without what plays no part, or is switched off."""
        return replace(self.scenario.ignoring(_ALL_PARTS - self.parts), **self.fixed)

    @cached_property
    def fixed(self) -> dict[str, Any]:
        return self.analysis.fixed(self)

    @cached_property
    def key(self) -> Hashable:
        """Equal for two questions that must have the same answer. Names do not count."""
        scenario = self.asked.nameless()
        scenario = scenario if scenario.items else replace(scenario, crs="")
        return (self.analysis.name, scenario, tuple(self.values.values()), self.stamp)

    @property
    def missing_end(self) -> Role | None:
        """The first that has yet to be placed."""
        if not self.analysis.needs_ends:
            return None
        if Role.SOURCE in self.parts and not self.asked.active(Role.SOURCE):
            return Role.SOURCE
        has_target = Role.TARGET not in self.parts or self.asked.active(*TARGETS)
        return None if has_target else Role.TARGET

    @property
    def missing(self) -> str:
        """What must be given before it can be answered, if anything."""
        if not self.analysis.suits(self.scenario):
            return self.analysis.why_unsuited()
        if self.missing_end is Role.SOURCE:
            return tr("There is no source. Place one on the roads.")
        if self.missing_end:
            return tr("There is no target. Place one on the roads.")
        for each in self.analysis.inputs:
            has_no_events = each is EVENTS and not (each.name in self.idle or self[DEPTHS.name])
            is_needed = has_no_events or not each.is_optional
            if each.kind is Kind.LAYER and is_needed and not self[each.name]:
                return tr("Choose a layer for “{input}”.").format(input=each.title)
        return ""


def needs_radius() -> str:
    return tr(
        "This question needs disasters of a radius. Set “What fails” to “Disasters anywhere”, "
        "which is FAILS=0 in Processing."
    )


def _uncounted(note: Note) -> float:
    """How many a warning keeps out of the answer, if it says."""
    if "are_named" in note.values:  # features that were left out
        return float(note.values.get("number", 0))
    is_of_count = note.code in ("at_edge", "outside_boundary", "no_route")
    number = note.values.get("amount") if is_of_count else 0
    return number if isinstance(number, (int, float)) else 0


class NameColumn(NamedTuple):
    """A column that holds the names of a scenario's items, and follows them when they change."""

    table: str
    column: int
    items: Sequence[int | None]  # for each row, an index into `question.asked.items`


@dataclass(frozen=True, eq=False)
class Finding(Generic[R]):
    """What an analysis found, and for which question. Plain data, never changed.

    Geometries are in `crs`, and lengths in metres on the ground.
    """

    question: Question
    crs: Crs  # the road layer's
    result: R
    content: tuple[Table, ...] = ()
    # Each is for the same scenario, maybe with items added at the end.
    builds_on: tuple[Finding[Any], ...] = ()
    basis: str = ""  # what it was computed on
    credit: str = ""
    run_notes: tuple[Note, ...] = ()
    left_out: tuple[int, ...] = ()  # indices into `question.asked.items`
    untested: float = 0.0  # the share of an area in which no disaster was tried, if it is large
    name_columns: tuple[NameColumn, ...] = ()
    is_quick: bool = False  # it has its numbers and words, but maybe no tables yet
    # These are not stored. They serve the next `find`, a slow action, and a picked entry.
    solution: Solution | None = None  # in the working plane
    context: Any = None  # the `RunContext` that found it
    details: Callable[[int, Progress], tuple[Table, ...]] | None = (
        None  # of one thing that it lists
    )

    @cached_property
    def scenario(self) -> Scenario:
        """What the answer is about: the items that were left out are switched off."""
        asked = self.question.asked
        if not self.left_out:
            return asked
        items = (replace(it, enabled=i not in self.left_out) for i, it in enumerate(asked.items))
        return replace(asked, items=tuple(items))

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """All of them. Those about the scenario's items start with the items' names."""
        about_items: dict[tuple[str, str], list[Note]] = {}
        for note in self.run_notes:
            if note.item is not None:
                about_items.setdefault((note.code, note.text), []).append(note)
        general = (it for it in self.run_notes if it.item is None and it.code != CUT_OFF_NOW)
        named = map(self._with_names, about_items.values())
        return (*self._untested_notes(), *general, *named, *self.question.analysis.notes(self))

    @property
    def warnings(self) -> list[Note]:
        """The likeliest to matter come first, since the dock shows only one."""
        items = self.scenario.items

        def lateness(note: Note) -> tuple[bool, bool]:
            is_of_closure = note.item is not None and items[note.item].role is Role.CLOSED
            return note.code not in _DOUBTS, not is_of_closure

        found = sorted((it for it in self.notes if it.weight is Weight.WARNING), key=lateness)
        greatest = iter(sorted(filter(_uncounted, found), key=_uncounted, reverse=True))
        return [next(greatest) if _uncounted(note) else note for note in found]

    @property
    def leaves_out_edge(self) -> bool:
        """Whether enough people to change the answer are set apart at the edge of the data."""
        return any(note.code == "at_edge" and "amount" in note.values for note in self.warnings)

    @property
    def remarks(self) -> list[Note]:
        return [note for note in self.notes if note.weight is Weight.REMARK]

    @property
    def sentence(self) -> str:
        """The answer, with nothing added. All else is in the table and the notes."""
        if self.is_untested:
            return tr("Too little of the area was tested to tell whether anyone can be cut off.")
        return sentences.joined(self.cut_off_now, self.question.analysis.sentence(self))

    @property
    def cut_off_now(self) -> str:
        """What the closures do to the places, which comes before any further disaster."""
        found = (note.values for note in self.run_notes if note.code == CUT_OFF_NOW)
        return next((sentences.cut_off_now(self.scenario, **numbers) for numbers in found), "")

    @property
    def is_untested(self) -> bool:
        """Whether nobody was found at risk only because disasters could strike next to nowhere."""
        first = self.builds_on[0] if self.builds_on else self
        return self.untested >= _ALL_BUT_NONE and first.question.analysis.is_all_clear(first)

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        return tuple(self.question.analysis.tables(self))

    def table(self, name: str) -> Table:
        """Empty if there is none, as in a result that version 1.0.0 saved."""
        found = next((table for table in self.content if table.name == name), None)
        return found or Table.of(styles.PLAIN, "NoGeometry", self.crs, {}, (), name)

    def figure(self) -> Figure | None:
        return self.question.analysis.figure(self)

    def entries(self) -> list[Entry]:
        return self.question.analysis.entries(self)

    def sheet(self) -> Sheet:
        return self.question.analysis.sheet(self)

    def ranking(self) -> Ranking | None:
        return self.question.analysis.ranking(self)

    def actions(self) -> list[Action]:
        return self.question.analysis.actions(self)

    def added_in(self, other: Finding[Any]) -> tuple[Item, ...]:
        """The items that one of `builds_on` has beyond this finding's scenario."""
        own = replace(other.question, scenario=self.question.asked).asked.items
        return other.question.asked.items[len(own) :]

    def answering(self, question: Question) -> Finding[R] | None:
        """The same finding under the names that the question has, or None if it answers another."""
        if question.key != self.question.key:
            return None
        if question.asked == self.question.asked:
            return self
        builds_on = []
        for other in self.builds_on:
            scenario = question.asked.adding(*self.added_in(other))
            builds_on.append(other.answering(replace(other.question, scenario=scenario)) or other)
        content = tuple(self._renamed(table, question.asked) for table in self.content)
        return replace(self, question=question, content=content, builds_on=tuple(builds_on))

    def _renamed(self, table: Table, scenario: Scenario) -> Table:
        columns = [each for each in self.name_columns if each.table == table.name]
        if not columns:
            return table
        names, rows = names_in(scenario), [(shape, list(values)) for shape, values in table.rows]
        for _, column, items in columns:
            for (_, values), index in zip(rows, items):
                values[column] = names[index]
        return replace(table, rows=tuple(rows))

    def _with_names(self, alike: list[Note]) -> Note:
        indices = [note.item for note in alike if note.item is not None]
        labels = [label_of(self.question.asked, index) for index in indices[:_MOST_LABELS]]
        names = few([*labels, *map(str, indices[_MOST_LABELS:])], _MOST_LABELS)
        values = {**alike[0].values, "items": labels}
        if ITEMS in alike[0].text:
            names = sentences.subject(self.question.asked, indices)
            return replace(alike[0], text=alike[0].text.replace(ITEMS, names), values=values)
        return replace(alike[0], text=f"{names}: {alike[0].text}", values=values)

    def _untested_notes(self) -> list[Note]:
        text = tr("Disasters were not tried within {radius} of a way out: {share:.0%} of the area.")
        radius = Given(self.question.asked.protection_radius)
        fix = next((note.fix for note in self.run_notes if note.code == "narrow_area"), None)
        note = warning("untested", text, radius=radius, share=self.untested).fixed_by(fix)
        return [note] if self.untested else []
