"""The plans of the last few budgets as scenarios to compare, and what such a scenario costs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...common.i18n import tr
from ...model.scenario import WORKS, Item, Role, Scenario
from ..core.analysis import Finding
from ..core.comparison import Cost, works_label
from ..core.listing import Action
from ..core.within import WITHIN
from ..isolation.data_edge import EDGE_APART
from .result import PlanResult
from .tables import BUDGETS
from .words import could_add


def adding(items: Sequence[Item], scenario: Scenario) -> Scenario:
    return scenario.adding(*items)


def comparing(finding: Finding[PlanResult], then: str) -> Action:
    """Each choice is asked `then`, and so is the scenario without works."""
    choices, is_within = finding.result.choices, finding.question[WITHIN.name]
    each = [Action(works_label(it.names), partial(adding, it.items)) for it in choices]
    inputs: dict[str, Any] = counting_alike(finding)
    for note in finding.run_notes:  # a longer list of pockets would set more of them apart
        if note.code == "at_edge" and "listed" in note.values:
            inputs["count"] = note.values["listed"]
    has_source = finding.result.is_for_people and finding.question.scenario.active(Role.SOURCE)
    if (is_within or has_source) and finding.scenario.is_listed:  # only a plan counts as it does
        budgets = (0.0, *finding.table(BUDGETS).column("cost")[1:][-len(choices) : -1])
        each = [Action("", partial(adding, ()), inputs={"budget": it}) for it in budgets]
        then, inputs = finding.question.analysis.name, {}
    label = tr("Compare the choices")
    return Action(label, partial(adding, ()), then=then, inputs=inputs, choices=each)


def counting_alike(finding: Finding[PlanResult]) -> dict[str, bool]:
    """Inputs for the next question. A plan against listed failures sets no edge apart."""
    return {EDGE_APART.name: False} if finding.scenario.is_listed else {}


def cost_of(scenario: Scenario, plans: Sequence[Finding[PlanResult]]) -> Cost | None:
    """Known if its works are just those of a choice in one of the plans, or it has none of them."""
    own = set(scenario.nameless().active(*WORKS))
    for plan in (plan for plan in plans if plan.result.choices):
        for cost, _, items in ((0.0, (), ()), *plan.result.choices):
            if own == set(plan.scenario.adding(*items).nameless().active(*WORKS)):
                is_plan = list(items) == list(plan.result.items)
                return Cost(cost, plan.result.is_priced, is_plan and could_add(plan))
    return None
