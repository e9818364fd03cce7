"""A plan's finding in a planner's words. Its `unit` is empty if the goal is the highest cut."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..common import lengths
from ..common.i18n import tr
from ..layers import Table
from ..model.scenario import HELPING, TARGETS
from . import sentences
from .analysis import Finding
from .population import ROAD, amount

_MOST_NAMED = 6


def state(finding: Finding, bounds: Sequence[Sequence[float | None]]) -> str:
    """The cut or the worst loss, or its change if there are two pairs of bounds."""
    scenario = finding.scenario
    if finding.numbers["unit"]:
        text = tr("The most that one disaster {size} cuts off from {end}, {counting}: {change}.")
    else:
        text = tr("Disasters {size} needed to {cut}: {change}.")
    return text.format(
        size=sentences.hole_size(scenario),
        end=sentences.end_name(scenario, *TARGETS),
        cut=sentences.cutting(scenario),
        counting=sentences.counting(scenario),
        change=" → ".join(_range(finding, *pair) for pair in bounds),
    )


def sentence(finding: Finding, more: str) -> str:
    """`more` tells of the worst disaster what its number does not."""
    done = dict.fromkeys(item.name for item in finding.scenario.active(*HELPING))
    text = tr("Taken as done already: {works}.") if done else ""
    names = [name or tr("unnamed works") for name in done]
    roads = tr("Roads are counted here, not people.") * (finding.numbers["unit"] == ROAD)
    return sentences.joined(text.format(works=sentences.few(names)), _advice(finding, more), roads)


def _advice(finding: Finding, more: str) -> str:
    numbers = finding.numbers
    if not numbers["works"]:
        now = state(finding, numbers["bounds"][:1])
        return sentences.joined(_no_gain(finding), now, more, _with_all(finding))
    change = state(finding, numbers["bounds"])
    text = tr("Best plan {budget}: {works}.")
    text = text if finding.proven else tr("Best plan found {budget}: {works}.")
    only_protects = not any(is_built for _, is_built, _ in numbers["works"])
    names = [_described(finding, only_protects, *each) for each in numbers["works"]]
    listed = ", ".join(names) if len(names) <= _MOST_NAMED else sentences.few(names)
    listed = tr("protect {names}").format(names=listed) if only_protects else listed
    cost = tr("It costs {cost}.").format(cost=_money(numbers["COST"])) if numbers["priced"] else ""
    return sentences.joined(text.format(budget=_budget(finding), works=listed), cost, change, more)


def terms(finding: Finding) -> str:
    return sentences.joined(_other_works(finding), _proof(finding))


def _other_works(finding: Finding) -> str:
    """Why money is left, or what the map shows if none is spent."""
    numbers = finding.numbers
    lesser = tr("They may still help against lesser disasters.") * bool(numbers["unit"])
    if _is_futile(finding):
        shown = tr("The map is without these works. Its numbered disasters escape them all.")
        return sentences.joined(lesser, shown) if numbers["BEFORE"] else ""
    is_left = finding.question["budget"] - numbers["COST"] >= numbers.get("cheapest", 1)
    if not (finding.proven and is_left and 0 < len(numbers["works"]) < numbers["count"]):
        return ""
    if not numbers["unit"]:
        return tr("Further works within the budget would make it no harder to cut.")
    further = tr("Further works within the budget would not lower the worst case.")
    return sentences.joined(further, lesser) if numbers["AFTER"] else ""


def _proof(finding: Finding) -> str:
    numbers = finding.numbers
    if finding.proven:
        if _is_perfect(finding):
            return ""
        text = tr("Proven the best among {works}.")
        text = text if numbers["works"] else tr("Proven for {works}.")
    elif numbers["CEILING"] == numbers["AFTER"]:
        text = tr("No affordable choice among {works} does better. Not proven to be the cheapest.")
    elif numbers["CEILING"] is None or (numbers["unit"] and not numbers["CEILING"]):
        text = tr("Not proven: with more time, another choice among {works} might do better.")
    else:
        text = tr("Not proven: with more time, a choice among {works} might bring it to {ceiling}.")
    return text.format(works=_candidates(finding), ceiling=_value(finding, numbers["CEILING"]))


def work(finding: Finding, kind: str, cost: float, without: float | None) -> str:
    """For the list."""
    parts = [tr("Build") if kind == "build" else tr("Protect")]
    if finding.numbers["priced"]:
        parts.append(tr("cost {cost}").format(cost=_money(cost)))
    if without is not None:
        parts.append(tr("without it: {value}").format(value=_value(finding, without)))
    return ", ".join(parts)


def outcome(finding: Finding, value: float | None) -> str:
    text = tr("1 disaster needed") if value == 1 else tr("{amount} disasters needed")
    text = tr("{amount} cut off") if finding.numbers["unit"] else text
    return text.format(amount=_value(finding, value))


def spending(finding: Finding, cost: float) -> str:
    if finding.numbers["priced"]:
        return tr("For a budget of {cost}").format(cost=_money(cost))
    return tr("With 1 work") if cost == 1 else tr("With {count:g} works").format(count=cost)


def smaller_budgets(finding: Finding, budgets: Table) -> str:
    steps = [
        f"{spending(finding, cost)}: {outcome(finding, value)} ({names})."
        for _, (cost, value, names, _) in budgets.rows[1:-1][-_MOST_NAMED:]
    ]
    return sentences.joined(*steps)


def _described(
    finding: Finding, only_protects: bool, name: str, is_built: bool, span: float
) -> str:
    """One of the layer's own crossings can be kilometres of viaduct."""
    if finding.numbers["own"]:
        return tr("{name} (about {span} long)").format(name=name, span=lengths.measured(span))
    radii = [radius for *_, its, radius in finding.numbers["items"] if its == name and radius]
    if radii:
        disk = tr("{name} (a disk of {radius} radius)")
        name = disk.format(name=name, radius=lengths.given(radii[0]))
    if only_protects:
        return name
    return (tr("{name} (to build)") if is_built else tr("{name} (to protect)")).format(name=name)


def _no_gain(finding: Finding) -> str:
    numbers = finding.numbers
    if _is_perfect(finding):
        return tr("No work is needed.")
    if _is_futile(finding):
        text = tr("Nothing among {works} helps, not even all together.")
        if numbers["unit"]:
            text = tr("Nothing among {works} lowers the worst case, not even all together.")
        if finding.scenario.active(*HELPING):
            text = tr("Beyond that, nothing among {works} gains more, not even all together.")
    elif numbers["priced"] and numbers.get("cheapest", 0) > finding.question["budget"]:
        text = tr(
            "The cheapest work costs {cheapest}, which is over the budget. Raise the budget, or "
            "choose no cost field to count works."
        )
    elif finding.proven:
        text = tr("No plan {budget} helps.")
    else:
        text = tr("No plan was found {budget} that helps.")
    cheapest = _money(numbers.get("cheapest", 0))
    return text.format(works=_candidates(finding), budget=_budget(finding), cheapest=cheapest)


def _with_all(finding: Finding) -> str:
    with_all = finding.numbers["with_all"]
    if not with_all or with_all[1] == finding.numbers["BEFORE"]:
        return ""
    return tr("With all the works it would be {all}.").format(all=_range(finding, *with_all))


def _is_futile(finding: Finding) -> bool:
    """Whether all the works together are proven to gain nothing."""
    with_all = finding.numbers["with_all"]
    return bool(finding.proven and with_all and with_all[1] == finding.numbers["BEFORE"])


def _is_perfect(finding: Finding) -> bool:
    """Whether nothing is at risk even without works."""
    return finding.numbers["bounds"][0] == ([0, 0] if finding.numbers["unit"] else [None, None])


def _budget(finding: Finding) -> str:
    budget = finding.question["budget"]
    if finding.numbers["priced"]:
        return tr("for a budget of {budget}").format(budget=_money(budget))
    text = tr("of 1 work") if int(budget) == 1 else tr("of up to {count:,} works")
    return text.format(count=int(budget))


def _candidates(finding: Finding) -> str:
    count = finding.numbers["count"]
    if finding.numbers["own"]:
        return tr("the layer's bridges and tunnels ({count:,})").format(count=count)
    return tr("the listed works ({count:,})").format(count=count)


def _money(cost: float) -> str:
    return f"{cost:,.12g}"


def _value(finding: Finding, value: float | None) -> str:
    unit = finding.numbers["unit"]
    return (
        amount(value or 0, unit) if unit else sentences.count(math.inf if value is None else value)
    )


def _range(finding: Finding, bound: float | None, seen: float | None) -> str:
    low, high = (seen, bound) if finding.numbers["unit"] else (bound, seen)
    return "–".join(dict.fromkeys(_value(finding, value) for value in (low, high)))
