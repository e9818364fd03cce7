"""New roads to try where no bridge helps the people: second ways out, one after another.

Each is for the pocket that is worst once those before it are built, which may lie inside the first.
"""

from __future__ import annotations

from dataclasses import replace

from ....solver.internal import Progress
from ...layers import Table
from ...model.scenario import Item, Role
from ..core.analysis import Question
from ..core.context import RunContext
from ..core.scenario_checks import check_scenario
from ..isolation import ISOLATION, counting, data_edge, second_ways

_LINKS_PER_WORK = 2  # of the budget, since a later link may make an earlier one needless
_MOST_LINKS = 10


def further_links(context: RunContext) -> Table:
    """They end early if the worst pocket gets none."""
    count = min(_LINKS_PER_WORK * max(int(context.question["budget"]), 1), _MOST_LINKS)
    plane, stage, rows = context.roads.plane, context.progress.rest(), []
    built: list[Item] = []
    for done in range(count):
        found = _next_link(context, built, stage.part(done / count, (done + 1) / count))
        if not found.rows:
            break
        line, (_, name, *measures) = found.rows[0]
        in_plane = plane.geometry_to_plane(line, found.crs)
        rows.append((line, (done + 1, name, *measures)))
        shape = plane.geometry_from_plane(in_plane, context.shapes.crs)
        built.append(Item.of(Role.ADDED, shape, name))
    return replace(found, rows=tuple(rows))


def _next_link(context: RunContext, built: list[Item], progress: Progress) -> Table:
    scenario = context.scenario.adding(*built)
    other = context.about(Question(ISOLATION, scenario, context.question.values))
    check_scenario(other)
    worst = data_edge.search(other, counting.counted(other), 1, 0, progress.part(0, 0.9))
    return second_ways.table(other, worst, progress.part(0.9, 1))
