"""Several scenarios' answers to one question: their table, their labels, and which is best."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from ...common.i18n import tr, trn
from ...common.notes import few
from ...common.sheet import Cell, Holds, Sheet
from ...model.scenario import HELPING, SETTINGS, TARGETS, WORKS, Role, Scenario
from . import quantities, sentences
from .analysis import Finding, Question
from .figures import own_name

T = TypeVar("T")

_MOST_NAMED = 3
_CELL_WORDS = 4  # a page cuts a longer cell short


class Cost(NamedTuple):
    """Of a scenario's works."""

    amount: float
    is_priced: bool  # or it is their number
    suffices: bool = False  # the budget would buy more, which is proven to gain nothing

    @property
    def heading(self) -> str:
        return tr("Cost") if self.is_priced else tr("Cost (works)")


def comparison(
    named: Sequence[tuple[str, Finding[Any] | None]], costs: Sequence[Cost | None] = ()
) -> Sheet:
    """A row for each scenario's name. With no finding, its other cells are empty."""
    totals = [_totals(finding) for _, finding in named]
    spent = [_cells(_cost(cost)) if cost else {} for cost in costs or [None] * len(named)]
    headings = [heading for each in totals for heading in each]
    headings[1:1] = (heading for each in spent for heading in each)  # a page may cut the rest off
    headings = list(dict.fromkeys(headings))
    totals = [{**cost, **own} for cost, own in zip(spent, totals)]
    rows = [[name, *map(each.get, headings)] for (name, _), each in zip(named, totals)]
    return Sheet([tr("Scenario"), *headings], rows)


def _cost(cost: Cost) -> Sheet:
    return Sheet.of([(cost.heading, Holds.NUMBER)], [(cost.amount,)])


def _totals(finding: Finding[Any] | None) -> dict[str, Cell]:
    return _cells(finding.question.analysis.totals(finding)) if finding else {}


def _cells(sheet: Sheet) -> dict[str, Cell]:
    return dict(zip(sheet.headings, sheet.rows[0])) if sheet.rows else {}


def works_label(names: Sequence[str]) -> str:
    """Such as "2 works: Mill Bridge, Old Bridge"."""
    count = trn("{count} work", "{count:,} works", len(names)).format(count=len(names))
    return f"{count}: {few(names, _MOST_NAMED)}" if all(names) else count


def labels(findings: Sequence[Finding[Any]]) -> list[str]:
    """A scenario that the user has not named goes by its works, or by what else sets it apart."""
    questions, names = [it.question for it in findings], [it.scenario.name for it in findings]
    works = [_own_works(each, findings) for each in findings]
    if any(works):
        has_others = any(not own and it.scenario.active(*WORKS) for own, it in zip(works, findings))
        works = [it or (tr("No more works") if has_others else tr("Today’s roads")) for it in works]
    found = []
    for finding, name, own in zip(findings, names, works):
        is_copy = re.sub(r" \(\d+\)$", "", name) in set(names) - {name}
        if own_name(finding.scenario) and not is_copy:
            found.append(name)
        elif own and works.count(own) == 1:
            found.append(own)
        else:
            terms = [*differing_terms(finding.question, questions), own]
            found.append("; ".join(filter(None, terms)) or name)
    return [label if found.count(label) == 1 else name for label, name in zip(found, names)]


def short_labels(full: Sequence[str]) -> list[str]:
    """For a table or a sentence: "2 works" for a long one, if no other starts so."""
    starts = [label.partition(": ")[0] for label in full]
    return [
        start if len(label.split()) > _CELL_WORDS and starts.count(start) == 1 else label
        for label, start in zip(full, starts)
    ]


def _own_works(finding: Finding[Any], findings: Sequence[Finding[Any]]) -> str:
    helping, closed = _own_names(finding, findings)
    parts = [works_label(helping)] if helping else []
    parts += [tr("Closed: {roads}").format(roads=few(closed, _MOST_NAMED))] if closed else []
    return "; ".join(parts)


def _own_names(
    finding: Finding[Any], findings: Sequence[Finding[Any]]
) -> tuple[list[str], list[str]]:
    """The works and the closures that it does not share with all, and what its answer chooses."""
    shared = set.intersection(*(set(it.scenario.nameless().active(*WORKS)) for it in findings))
    helping, closed = (
        [
            *dict.fromkeys(
                it.name for it in finding.scenario.active(*of) if it.nameless not in shared
            )
        ]
        for of in (HELPING, (Role.CLOSED,))
    )
    if score := finding.question.analysis.score(finding):
        helping += score.works
    return helping, closed


def differing_terms(question: Question, questions: Sequence[Question]) -> list[str]:
    """Its settings, and its numbers such as a budget, in which the questions differ."""
    terms = [
        (setting, getattr(question.scenario, name))
        for name, setting in SETTINGS.items()
        if len({getattr(other.scenario, name) for other in questions}) > 1
    ]
    terms += (
        (each, question[each.name])
        for each in question.analysis.inputs
        if (each.is_number or each.choices) and question[each.name] is not None
        if len({other[each.name] for other in questions}) > 1
    )
    return [f"{setting.title}: {setting.text(value)}" for setting, value in terms]


def are_alike(findings: Sequence[Finding[Any]]) -> bool:
    """Whether they differ in nothing but their works, or the budget for those."""
    questions = {
        (
            each.scenario.without(*WORKS).nameless(),
            tuple(value for name, value in each.question.values.items() if name != "budget"),
        )
        for each in findings
    }
    return len(questions) == 1


class Outcomes(NamedTuple):
    """Of proven answers to one question, each by one number."""

    values: Sequence[float]  # worst losses, or cuts
    unit: str  # of a loss. A cut has none

    @property
    def best(self) -> float:
        return min(self.values) if self.unit else max(self.values)

    @property
    def worst(self) -> float:
        return max(self.values) if self.unit else min(self.values)

    def column(self, scenario: Scenario) -> tuple[str, Holds]:
        return outcome_column(scenario, self.unit)


def outcomes(findings: Sequence[Finding[Any]]) -> Outcomes | None:
    """None unless all have a proven answer to one question."""
    scores = [it for each in findings if (it := each.question.analysis.score(each)) and it.proven]
    if len(scores) < len(findings) or not are_alike(findings):
        return None
    # Whoever has no route in one scenario only is lost there too.
    stranded = min(each.no_route for each in scores)
    return Outcomes([round(it.value + it.no_route - stranded, 6) for it in scores], scores[0].unit)


def outcome_column(scenario: Scenario, unit: str) -> tuple[str, Holds]:
    """Of worst losses, or with no unit of cuts."""
    if unit:
        return quantities.column(tr("Cut off at worst"), unit)
    return tr("Failures needed") if scenario.is_listed else tr("Disasters needed"), Holds.WHOLE


def baseline(findings: Sequence[Finding[Any]]) -> int | None:
    """The place of the one that has no works of its own, if there is just one."""
    bare = [place for place, each in enumerate(findings) if not _own_works(each, findings)]
    return bare[0] if len(bare) == 1 else None


def best_choice(named: Sequence[tuple[str, Finding[Any]]], costs: Sequence[Cost | None]) -> str:
    """What the best choice does, against the worst. Empty if they have no `outcomes`."""
    wordings = _wordings(named, costs)
    if any(finding.leaves_out_edge for _, finding in named):  # a worse case may lie there
        text = tr("Away from the data's edge, {sentence}")
        wordings = [text.format(sentence=each[0].lower() + each[1:]) for each in wordings]
    return sentences.fullest(*wordings) if wordings else ""


def _wordings(named: Sequence[tuple[str, Finding[Any]]], costs: Sequence[Cost | None]) -> list[str]:
    """The fullest first."""
    findings, full = [finding for _, finding in named], [name for name, _ in named]
    if (found := outcomes(findings)) is None:
        return []
    states, other = _states(findings[0].scenario, found)
    if found.best == found.worst:
        text = tr("No choice is better than another: {state}.")
        return [text.format(state=state) for state in states]
    winners = [place for place, value in enumerate(found.values) if value == found.best]
    prices = {place: cost.amount for place, cost in enumerate(costs) if cost and place in winners}
    if len(prices) == len(winners):
        winners = [place for place in winners if prices[place] == min(prices.values())]
    first, today = winners[0], baseline(findings)
    bought = [_own_names(each, findings)[0] for each in findings]
    works = sorted(bought[first], key=lettering(bought, costs).index)
    if len(winners) == 1 and today is not None and goes_by_works(full[first], len(works)):
        states, other = _states(findings[0].scenario, found, found.values[today])
        return _with_works(works, costs[first] if costs else None, states, other)
    short = short_labels(full)
    text = trn("Best is {names}: {state}", "Best are {names}: {state}", len(winners))
    against = tr("against {number} with “{name}”").format(
        number=other, name=short[found.values.index(found.worst)]
    )
    names = few(f"“{short[place]}”" for place in winners)
    said = [text.format(names=names, state=state) for state in states]
    return [*(f"{each}, {against}." for each in said), f"{said[-1]}."]


def lettering(bought: Sequence[Sequence[T]], costs: Sequence[Cost | None]) -> list[T]:
    """Each choice's works, in the order of their letters. The dearest, the plan, is first."""
    prices = [cost.amount for cost in costs if cost]
    plan = bought[prices.index(max(prices))] if len(prices) == len(bought) else ()
    return list(dict.fromkeys(chain(plan, *bought)))


def goes_by_works(label: str, count: int) -> bool:
    """Whether it is a `works_label` of so many, and not a name that the user gave."""
    return count > 0 and label.partition(": ")[0] == works_label([""] * count)


def listed(works: Sequence[str]) -> str:
    """Such as "Dyke, Bypass and Tunnel". Empty if one has no name."""
    text = tr("{names} and {last}") if len(works) > 1 else "{last}"
    return text.format(names=", ".join(works[:-1]), last=works[-1]) if all(works) else ""


def from_where(scenario: Scenario) -> str:
    """What follows "cut off", such as " from West Hospital". A nameless target goes unsaid."""
    end = sentences.end_name(scenario, *TARGETS)
    return "" if end == tr("the target") else " " + tr("from {end}").format(end=end)


def _with_works(
    works: Sequence[str], cost: Cost | None, states: Sequence[str], other: str
) -> list[str]:
    """The legend has their names too, so those are the first to go."""
    text = tr("With {works}, {state}, not {other}.")
    if cost and cost.is_priced:
        text = tr("With {works} (cost {cost}), {state}, not {other}.")
    values = {"other": other, "cost": f"{cost.amount:,.12g}" if cost else ""}
    names = [*filter(None, (listed(works), works_label([""] * len(works))))]
    wordings = [(name, state) for state in states for name in names]
    if len(works) == 1:  # but "1 work" says nothing
        wordings.sort(key=lambda each: (each[1] == states[-1], each[0] == names[-1]))
    return [text.format(works=it, state=say, **values) for it, say in wordings]


def _states(
    scenario: Scenario, found: Outcomes, against: float | None = None
) -> tuple[list[str], str]:
    """What holds at best, the fullest wording first, and the number to set against it."""
    best, worst = found.best, found.worst if against is None else against
    if not found.unit:
        count, figure = (0, tr("no number of")) if math.isinf(best) else (int(best), "")
        text = tr("{failures} can {cut}") if figure else tr("it takes {failures} to {cut}")
        sized, plain = (
            say(scenario, count, figure) for say in (sentences.sized, sentences.counted)
        )
        cut, short = sentences.cutting(scenario), tr("cut the target off")
        wordings = (sized, cut), (sized, short), (plain, short)
        return [text.format(failures=it, cut=end) for it, end in wordings], f"{worst:.0f}"
    least, most = quantities.contrasted(best, worst, found.unit)
    sized, plain = (
        say(scenario, 1, tr("the worst")) for say in (sentences.sized, sentences.counted)
    )
    end = from_where(scenario)
    text, amount = tr("{failure} cuts {amount} off{end}"), least if best else tr("nobody")
    wordings = (sized, end), (sized, ""), (plain, "")
    return [text.format(failure=it, amount=amount, end=name) for it, name in wordings], most
