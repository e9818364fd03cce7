"""The sentence and the notes of a plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...common import lengths
from ...common.i18n import tr, trn
from ...common.notes import Given, Note, few, remark, warning
from ...layers import Table
from ...model.scenario import HELPING, TARGETS
from ..core import quantities, sentences
from ..core.analysis import Finding
from ..core.comparison import from_where, listed, works_label
from ..core.result import count_text
from ..isolation import RANKED_HOLES, IsolationResult
from ..isolation.counting import count_all
from .result import ChosenWork, PlanResult, Range
from .tables import work_rows

Plan = Finding[PlanResult]

_MOST_NAMED = 6
# The notes of the worst disaster without works, by their codes, that a plan's figure needs too.
_OF_COUNTING = (
    *("no_route_by_closures", "no_route_by_layer", "points"),
    *("spread", "spread_off_motorways", "undecided"),
)


def sentence(finding: Plan) -> str:
    result, scenario = finding.result, finding.scenario
    if not result.works:
        return _reconnecting(result) if result.reconnecting else _no_gain(finding)
    plan = tr("the best plan ({works})") if result.proven else tr("the best plan found ({works})")
    lead = ""
    if could_add(finding):
        lead = trn("One work suffices:", "{count:,} works suffice:", len(result.works))
        lead, plan = lead.format(count=len(result.works)), "{works}"
    names = [row[0] for _, row in work_rows(finding)]
    count = trn("it", "them", len(names)) if lead else works_label([""] * len(names))
    named = [plan.format(works=", ".join(names)), *([listed(names)] if result.proven else ())]
    end, cut = from_where(scenario), sentences.cutting(scenario)
    plain = "", tr("cut the target off")
    size = "" if scenario.is_listed else sentences.hole_size(scenario)
    # The table names the works too, but nothing else gives the size.
    terms = (size, end, cut), (size, *plain), ("", end, cut), ("", *plain)
    wordings = [(works, rest) for rest in terms for works in (*named, plan.format(works=count))]
    if lead:  # it has counted them already
        wordings.sort(key=lambda wording: (not wording[1][0] and bool(size), wording[0] == count))
    gains = (_gain(finding, works, *rest) for works, rest in wordings)
    return sentences.fullest(
        *(f"{lead} {gain}" if lead else gain[0].upper() + gain[1:] for gain in gains)
    )


def _reconnecting(result: PlanResult) -> str:
    text = tr("Building {works} would reconnect {amount}, though the worst case stays as bad.")
    names = list(dict.fromkeys(item.name for item in result.reconnecting))
    count = trn("{count} road", "{count:,} roads", len(names)).format(count=len(names))
    amount = quantities.about(result.reconnected, result.unit)
    return sentences.fullest(
        *(text.format(works=works, amount=amount) for works in (", ".join(names), count))
    )


def _gain(finding: Plan, plan: str, size: str, end: str, cut: str) -> str:
    result, scenario = finding.result, finding.scenario
    before, after = (_range(finding, each) for each in result.ranges)
    if not result.is_for_people:
        if result.ranges[1] == Range(None, None):
            none = sentences.joined(sentences.counted(scenario, 0, tr("no number of")), size)
            return tr("with {plan}, {none} can {cut}.").format(plan=plan, none=none, cut=cut)
        failures = sentences.counted(scenario, int(result.ranges[1].seen or 0), after)
        text = tr("with {plan}, it takes {failures} to {cut}, not {before}.")
        return text.format(
            plan=plan, failures=sentences.joined(failures, size), cut=cut, before=before
        )
    text = tr("with {plan}, {worst} leaves {after} cut off{end}, not {before}.")
    if stranded(finding):  # they are left cut off too, but not by the disaster
        text = tr("with {plan}, {worst} cuts {after} off{end}, not {before}.")
    ranges = [Range(*(shown(finding, value) for value in each)) for each in result.ranges]
    if all(each.bound == each.seen for each in ranges):
        before, after = quantities.contrasted(ranges[0].seen or 0, ranges[1].seen or 0, result.unit)
    worst = sentences.joined(sentences.counted(scenario, 1, tr("the worst")), size)
    after = tr("nobody") if ranges[1] == Range(0, 0) else after
    return text.format(plan=plan, worst=worst, after=after, end=end, before=before)


def stranded(finding: Plan) -> float:
    """Those in the result's values who have no route even with the plan and no disaster."""
    return finding.result.no_route[1] if finding.scenario.count_near else 0.0


def shown(finding: Plan, value: float | None) -> float | None:
    """A value as every reader sees it: without the stranded, as a map labels its disasters."""
    if value is None or not stranded(finding):
        return value
    return max(round(value - stranded(finding), 6), 0)


def state(finding: Plan, ranges: Sequence[Range]) -> str:
    """The cut or the worst loss, or its change if there are two ranges."""
    scenario = finding.scenario
    text = tr("{failures} needed to {cut}: {change}.")
    if finding.result.is_for_people and scenario.is_listed:
        text = tr("The most that {one} leaves cut off from {end}: {change}.")
    elif finding.result.is_for_people:
        text = tr("The most that one disaster {size} leaves cut off from {end}: {change}.")
    change = " → ".join(_range(finding, each) for each in ranges)
    if stranded(finding):
        amount = quantities.amount(stranded(finding), finding.result.unit)
        change = tr("{change}, beyond {amount} with no route").format(change=change, amount=amount)
    return text.format(
        failures=sentences.needed(scenario),
        one=sentences.counted(scenario, 1, tr("one")),
        size=sentences.hole_size(scenario),
        end=sentences.end_name(scenario, *TARGETS),
        cut=sentences.cutting(scenario),
        change=change,
    )


def notes(finding: Plan) -> Iterator[Note]:
    result = finding.result
    yield from _terms(finding)
    if result.is_for_people:
        yield from _who_counts(finding)
    if result.is_for_people and len(finding.builds_on) > 1:
        yield from _after_works(*finding.builds_on)
    if not result.works and result.with_all and not result.all_gain_nothing:
        yield _with_all(finding, result.with_all)
    if result.unit == quantities.ROAD:
        yield remark("counts_roads", tr("Roads are counted here, not people."))
    yield from _other_works(finding)
    if not (result.proven and _is_perfect(result)):
        yield _proof(finding)
    if not finding.scenario.count_near:  # or else such pockets are left out, with a note
        yield from _from_before(finding, "at_edge")


def how_counted(finding: Plan) -> str:
    """For a figure."""
    if not (finding.result.is_for_people and finding.builds_on):
        return ""
    return sentences.joined(*(note.text for note in _from_before(finding, *_OF_COUNTING)))


def work(finding: Plan, kind: str, cost: float, without: float | None) -> str:
    """For the list, whose column is narrow."""
    result, parts = finding.result, []
    if without is not None:
        number = _value(finding, without)
        if result.is_for_people:
            number = quantities.figures(shown(finding, without) or 0, result.unit)
        parts.append(tr("{number} without it").format(number=number))
    if result.is_priced:
        parts.append(tr("cost {cost}").format(cost=_money(cost)))
    if kind == "build":
        parts.append(tr("a new road"))
    return ", ".join(parts)


def passed_over(result: PlanResult, cost: float) -> str:
    """For the list."""
    text = tr("Not chosen, cost {cost}") if result.is_priced else tr("Not chosen")
    return text.format(cost=_money(cost))


def brief_outcome(finding: Plan, value: float | None) -> str:
    """For the list."""
    number = _value(finding, value)
    if finding.result.is_for_people:
        return number
    return tr("{number} needed").format(number=number)


def cell(finding: Plan, known: Range) -> float | str:
    """For a table: the value, or its bounds."""
    if known.bound != known.seen:
        return _range(finding, known)
    return math.inf if known.seen is None else shown(finding, known.seen) or 0


def outcome(finding: Plan, value: float | None) -> str:
    number = _value(finding, value)
    if finding.result.is_for_people:
        return tr("{amount} cut off").format(amount=number)
    failures = sentences.counted(finding.scenario, int(value or 0), number)
    return tr("{failures} needed").format(failures=failures)


def spending(result: PlanResult, cost: float) -> str:
    if result.is_priced:
        return tr("For a budget of {cost}").format(cost=_money(cost))
    return trn("With {count} work", "With {count} works", int(cost)).format(count=int(cost))


def smaller_budgets(finding: Plan, budgets: Table) -> str:
    steps = [
        f"{spending(finding.result, cost)}: {outcome(finding, value)} ({names})."
        for _, (cost, value, names, _) in budgets.rows[1:-1][-_MOST_NAMED:]
    ]
    return sentences.joined(*steps)


def _from_before(finding: Plan, *codes: str) -> list[Note]:
    """Notes of the answer without works."""
    return [note for first in finding.builds_on[:1] for note in first.notes if note.code in codes]


def _terms(finding: Plan) -> Iterator[Note]:
    """What the sentence has no room for."""
    result = finding.result
    done = dict.fromkeys(it.name or tr("unnamed works") for it in finding.scenario.active(*HELPING))
    if done:
        yield remark("taken_as_done", tr("Taken as done already: {works}."), works=few(done))
    if not result.works:
        if not _is_perfect(result):
            yield remark("without_works", "{state}", state=state(finding, result.ranges[:1]))
        return
    text = tr("Plan {budget}: {works}.")
    if result.is_priced:
        text = tr("Plan {budget}: {works}. It costs {cost}.")
    values = {"budget": _budget(finding), "works": _chosen(result), "cost": _money(result.cost)}
    yield remark("chosen", text, **values)


def _who_counts(finding: Plan) -> Iterator[Note]:
    result, scenario = finding.result, finding.scenario
    before, after = (quantities.Amount.of(number, result.unit) for number in result.no_route)
    if scenario.count_near:
        if result.works and result.reconnecting:
            yield warning("reconnecting", "{roads}", roads=_reconnecting(result))
        text = tr("Left out, as they have no route even now: {amount}.")
        if after != before:
            text = tr("No route even now: {amount}. Left out, as they stay so: {after}.")
        yield from [remark("no_route", text, amount=before, after=after)] if before else []
        return
    if before:
        text = tr("Not counted, as they have no route even now: {amount}.")
        yield warning("no_route", text, amount=before).fixed_by(count_all())
    if not scenario.is_listed:
        text = tr("The goal takes no account of those within {radius} of a disaster, however many.")
        note = warning if _from_before(finding, "struck") else remark
        radius = Given(scenario.protection_radius)
        yield note("near_not_counted", text, radius=radius).fixed_by(count_all())


def _after_works(
    before: Finding[IsolationResult], after: Finding[IsolationResult]
) -> Iterator[Note]:
    """What became of the worst disaster and of all who are at risk. Each lists one disaster."""
    old, new = (each.table(RANKED_HOLES.key).features for each in (before, after))
    if old and new and old[0].geometry().disjoint(new[0].geometry()):
        yield remark("other_worst", tr("Another disaster is then worst."))
    if before.scenario.count_near:  # only the listed pocket is then known
        return
    was, now = (
        quantities.Amount.of(each.result.at_risk, each.result.unit) for each in (before, after)
    )
    yield remark("at_risk", tr("At risk: {old} → {new}."), old=was, new=now)


def _other_works(finding: Plan) -> Iterator[Note]:
    """Why money is left, or what the map shows if none is spent."""
    result = finding.result
    lesser = remark("lesser_disasters", tr("They may still help against lesser ones."))
    is_left = could_add(finding)
    if _is_futile(result) and result.before:
        yield from [lesser] if result.is_for_people else []
        text = tr("The map is without these works. What it numbers escapes them all.")
        yield remark("map_without_works", text)
    elif is_left and not result.is_for_people:
        text = tr("Further works within the budget would make it no harder to cut.")
        yield remark("money_left", text)
    elif is_left and result.after:
        text = tr("Further works within the budget would not lower the worst case.")
        yield from (remark("money_left", text), lesser)


def _with_all(finding: Plan, known: Range) -> Note:
    if stranded(finding):
        spared = _spared(finding.result, finding.result.before, known.seen)
        return remark("with_all", tr("All the works would spare up to {all}."), all=spared)
    text = tr("With all the works it would be {all}.")
    return remark("with_all", text, all=_range(finding, known))


def _proof(finding: Plan) -> Note:
    result, ceiling = finding.result, _value(finding, finding.result.ceiling)
    code = "proven" if result.proven else "not_proven"
    if result.proven:
        text = tr("Proven the best among {works}.") if result.works else tr("Proven for {works}.")
    elif result.ceiling == result.after:
        text = tr("No affordable choice among {works} does better. Not proven to be the cheapest.")
    elif result.ceiling is None or (result.is_for_people and not result.ceiling):
        text = tr("Not proven: with more time, another choice among {works} might do better.")
    elif stranded(finding):
        text = tr("Not proven: with more time, a choice among {works} might spare {ceiling} more.")
        ceiling = _spared(result, result.after, result.ceiling)
    else:
        text = tr("Not proven: with more time, a choice among {works} might bring it to {ceiling}.")
    return remark(code, text, works=_candidates(result), ceiling=ceiling)


def _chosen(result: PlanResult) -> str:
    only_protects = not any(work.is_built for work in result.works)
    names = [_described(result, work, only_protects) for work in result.works]
    text = ", ".join(names) if len(names) <= _MOST_NAMED else few(names)
    return tr("protect {names}").format(names=text) if only_protects else text


def _described(result: PlanResult, work: ChosenWork, only_protects: bool) -> str:
    """One of the layer's own crossings can be kilometres of viaduct."""
    name = work.name
    if not result.has_lists:
        return tr("{name} (about {span} long)").format(name=name, span=lengths.measured(work.span))
    if radii := [item.radius for item in result.items if item.name == name and item.radius]:
        disk = tr("{name} (a disk of {radius} radius)")
        name = disk.format(name=name, radius=lengths.given(radii[0]))
    if only_protects:
        return name
    text = tr("{name} (to build)") if work.is_built else tr("{name} (to protect)")
    return text.format(name=name)


def _no_gain(finding: Plan) -> str:
    result = finding.result
    if _is_perfect(result) and result.no_route[0]:
        text = tr("No route even now: {amount}, whom this count leaves out of the plan.")
        return text.format(amount=quantities.about(result.no_route[0], result.unit))
    if _is_perfect(result):
        return _not_needed(finding)
    is_affordable = result.cheapest <= finding.question["budget"]
    is_known = result.is_for_people and result.proven and shown(finding, result.before)
    if is_known and (is_affordable or _is_futile(result)):
        return _worst_stays(finding)
    if _is_futile(result):
        text = tr("Nothing among {works} helps, not even all together.")
        if result.is_for_people:
            text = tr("Nothing among {works} lowers the worst case, not even all together.")
        if finding.scenario.active(*HELPING):
            text = tr("Beyond that, nothing among {works} gains more, not even all together.")
    elif result.is_priced and result.cheapest > finding.question["budget"]:
        text = tr(
            "The cheapest work costs {cheapest}, so raise the budget, or choose no cost field to "
            "count works."
        )
    elif result.proven:
        text = tr("No plan {budget} helps.")
        if result.is_for_people:
            text = tr("No plan {budget} lowers the worst case.")
    else:
        text = tr("No plan was found {budget} that helps.")
    cheapest = _money(result.cheapest)
    text = text.format(works=_candidates(result), budget=_budget(finding), cheapest=cheapest)
    return sentences.fullest(*_cut_stays(finding, text), text) if is_affordable else text


def _not_needed(finding: Plan) -> str:
    scenario = finding.scenario
    if finding.result.is_for_people:
        return tr("No work is needed.")
    text = tr("No work is needed: {failures} can {cut}.")
    failures = sentences.sized(scenario, 0, tr("no number of"))
    cuts = sentences.cutting(scenario), tr("cut the target off")
    return sentences.fullest(*(text.format(failures=failures, cut=cut) for cut in cuts))


def _cut_stays(finding: Plan, why: str) -> Iterator[str]:
    """With what is at stake, if the cut is known."""
    scenario, (bound, cut) = finding.scenario, finding.result.ranges[0]
    if cut and cut == bound and not finding.result.is_for_people:
        text, failures = tr("{why}: {failures} can {cut}."), sentences.sized(scenario, int(cut))
        for cutting in (sentences.cutting(scenario), tr("cut the target off")):
            yield text.format(why=why.rstrip("."), failures=failures, cut=cutting)


def _worst_stays(finding: Plan) -> str:
    """Why no work is chosen, and how many are at stake."""
    result, scenario = finding.result, finding.scenario
    why = tr("No plan {budget} helps").format(budget=_budget(finding))
    if _is_futile(result):
        why = tr("Protecting every bridge and tunnel would not help")
        if any(note.code == "too_many_bridges" for note in finding.run_notes):
            why = tr("Protecting the bridges and tunnels tried would not help")
        why = tr("All the listed works together would not help") if result.has_lists else why
    text = tr("{why} against {worst}, which cuts off {amount}.")
    worst = (
        sentences.sized(scenario, 1, tr("the worst")),
        sentences.counted(scenario, 1, tr("the worst")),
    )
    amount = quantities.about(shown(finding, result.before) or 0, result.unit)
    return sentences.fullest(*(text.format(why=why, worst=it, amount=amount) for it in worst))


def could_add(finding: Plan) -> bool:
    """Whether the budget would buy a further work, which is proven to gain nothing."""
    result = finding.result
    is_left = finding.question["budget"] - result.cost >= (result.cheapest_left or result.cheapest)
    return result.proven and is_left and 0 < len(result.works) < result.count


def _is_futile(result: PlanResult) -> bool:
    """Whether all the works together are proven to gain nothing."""
    return result.proven and result.all_gain_nothing


def _is_perfect(result: PlanResult) -> bool:
    """Whether nothing is at risk even without works."""
    return result.ranges[0] == (Range(0, 0) if result.is_for_people else Range(None, None))


def _budget(finding: Plan) -> str:
    budget = finding.question["budget"]
    if finding.result.is_priced:
        return tr("for a budget of {budget}").format(budget=_money(budget))
    return trn("of {count} work", "of up to {count:,} works", int(budget)).format(count=int(budget))


def _candidates(result: PlanResult) -> str:
    if result.has_lists:
        return tr("the listed works ({count:,})").format(count=result.count)
    return tr("the bridges and tunnels ({count:,})").format(count=result.count)


def _money(cost: float) -> str:
    return f"{cost:,.12g}"


def _value(finding: Plan, value: float | None) -> str:
    if finding.result.is_for_people:
        return quantities.amount(shown(finding, value) or 0, finding.result.unit)
    return count_text(math.inf if value is None else value)


def _spared(result: PlanResult, old: float | None, new: float | None) -> str:
    """For other works than the plan's, which may reconnect the stranded."""
    return quantities.amount(max((old or 0) - (new or 0), 0), result.unit)


def _range(finding: Plan, known: Range) -> str:
    values = reversed(known) if finding.result.is_for_people else known
    return "–".join(dict.fromkeys(_value(finding, value) for value in values))
