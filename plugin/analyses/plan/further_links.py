"""New roads to try where no bridge helps the people: second ways out, one after another.

Each is for the pocket that is worst once those before it are built, which may lie inside the first.
"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsGeometry

from ....solver.internal import Progress
from ...common import lengths
from ...common.i18n import tr
from ...layers import Table
from ...model.scenario import Item, Role
from ...road_layer import Roads, name_near
from ..core.analysis import Question
from ..core.context import RunContext
from ..core.scenario_checks import check_scenario
from ..isolation import ISOLATION, counting, data_edge, second_ways

_LINKS_PER_WORK = 2  # of the budget, since a later link may make an earlier one needless
_MOST_LINKS = 10
_NEAR = 600.0  # metres: a link is called after a road within half of this


def further_links(context: RunContext) -> Table:
    """They end early if the worst pocket gets none."""
    count = min(_LINKS_PER_WORK * max(int(context.question["budget"]), 1), _MOST_LINKS)
    plane, stage, rows = context.roads.plane, context.progress.rest(), []
    built: list[Item] = []
    for done in range(count):
        found = _next_link(context, built, stage.part(done / count, (done + 1) / count))
        if not found.rows:
            break
        line, (_, _, length, reconnects) = found.rows[0]
        in_plane = plane.geometry_to_plane(line, found.crs)
        name = _name(context.roads, in_plane, length)
        rows.append((line, (done + 1, name, length, reconnects)))
        shape = plane.geometry_from_plane(in_plane, context.shapes.crs)
        built.append(Item.of(Role.ADDED, shape, name))
    return replace(found, rows=tuple(rows))


def _next_link(context: RunContext, built: list[Item], progress: Progress) -> Table:
    scenario = context.scenario.adding(*built)
    other = context.about(Question(ISOLATION, scenario, context.question.values))
    check_scenario(other)
    worst = data_edge.search(other, counting.counted(other), 1, 0, progress.part(0, 0.9))
    return second_ways.table(other, worst, progress.part(0.9, 1))


def _name(roads: Roads, line: QgsGeometry, length: float) -> str:
    """Wherever it is printed, it says how long the road is, and that it ignores the terrain."""
    names = (name_near(roads, (at.x(), at.y()), _NEAR) for at in line.vertices())
    street = next(filter(None, names), "")
    text = tr("{length} straight link at {street}") if street else tr("{length} straight link")
    return text.format(length=lengths.measured(length), street=street)
