"""The last result of a case, and what it changed."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..answer import Answer
from ..changes import describe_change, gained_nothing
from ..study.study import Case
from .report import Report
from .revisions import Stamp


@dataclass(frozen=True, eq=False)
class Outcome:
    case: Case  # as it was asked
    stamp: Stamp  # of the roads then; None never counts as current
    report: Report
    answer: Answer | None = None  # None for a result that came with the project
    before: Outcome | None = None  # what `change` compares it with
    change: str = ""
    is_passing: bool = False  # found in mid-drag, so no ground for the next comparison

    @classmethod
    def following(
        cls, last: Outcome | None, case: Case, stamp: Stamp, answer: Answer, is_passing: bool
    ) -> Outcome:
        if last and last.answer:
            answer = answer.numbered_like(last.answer)
        outcome = cls(case, stamp, Report.of(answer), answer, is_passing=is_passing)
        before = last.before if last and (last.is_passing or last.answers(case, stamp)) else last
        if before is None or before.case.layer_id != case.layer_id or before.answers(case, stamp):
            return outcome
        if before.answer and before.answer.crs == answer.crs:
            change = describe_change(before.answer, answer)
        else:
            change = f"{before.report.cut} → {outcome.report.cut}"
        return replace(outcome, before=replace(before, before=None), change=change)

    @property
    def is_futile(self) -> bool:
        """Whether the last change was protection that gained nothing."""
        before = self.before.answer if self.before else None
        return bool(before and self.answer and gained_nothing(before, self.answer))

    def answers(self, case: Case, stamp: Stamp) -> bool:
        return stamp is not None and stamp == self.stamp and case.asks_the_same_as(self.case)

    def relabelled(self, case: Case) -> Outcome:
        """With the names of a case that asks the same question."""
        if self.answer is None:
            return replace(self, case=case)
        scenario, answer = case.scenario, self.answer
        disks = zip(answer.disks, scenario.active_disks)
        grounds = zip(answer.grounds, scenario.active_grounds)
        renamed = replace(
            answer,
            scenario=scenario,
            disks=tuple(replace(drawn, name=disk.name) for drawn, disk in disks),
            grounds=tuple(replace(drawn, name=ground.name) for drawn, ground in grounds),
        )
        return replace(self, case=case, answer=renamed)
