"""What itself lies in a flood or a closed area. Its nearest road may well be dry."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np
import shapely.wkb
from qgis.core import QgsGeometry, QgsSymbol

from ....solver.internal import locate_avoiding, polygons
from ...common.i18n import tr, trn
from ...common.notes import ITEMS, MOST_NAMES, Note, few, warning
from ...input_layer.shapes import polygons_in
from ...layers import Style, Table, Trait, palette, styles
from ...layers.symbols import Symbology, by_value, dot, marker
from ...model.labels import label_of
from ...model.main_roads import is_main_roads
from ...model.scenario import Role, Scenario
from .problem import Problem
from .sentences import is_flooded


def are_within(shapes: Iterable[QgsGeometry], xy: np.ndarray) -> np.ndarray:
    """For each point, (n, 2), whether it is inside a polygon of these shapes."""
    found, points = np.zeros(len(xy), bool), xy[:, 0] + 1j * xy[:, 1]
    order = np.argsort(xy[:, 0])
    x = xy[order, 0]
    for area in (part for shape in shapes for part in polygons_in(shape)):
        box = area.boundingBox()
        rows = order[slice(*np.searchsorted(x, [box.xMinimum(), box.xMaximum()]))]
        rows = rows[(xy[rows, 1] > box.yMinimum()) & (xy[rows, 1] < box.yMaximum()) & ~found[rows]]
        if len(rows):
            found[rows] = polygons.contains(shapely.wkb.loads(bytes(area.asWkb())), points[rows])
    return found


def ends_within(problem: Problem, shapes: Sequence[QgsGeometry]) -> list[int]:
    """The sources and targets in these shapes. An area goes by a point in its middle."""
    ends, items = problem.indices(Role.SOURCE, Role.TARGET), problem.scenario.items
    indices = [index for index in ends if not is_main_roads(items[index])]  # they have no middle
    middles = (problem.shapes.geometry(index).pointOnSurface().asPoint() for index in indices)
    xy = np.array([(at.x(), at.y()) for at in middles]).reshape(-1, 2)
    return [index for index, is_in in zip(indices, are_within(shapes, xy)) if is_in]


def ends_in_closed_areas(problem: Problem) -> dict[int, bool]:
    """The sources and targets that a closed area covers, or whose road it closes; and which."""
    shapes = problem.shapes
    areas = [i for i in problem.indices(Role.CLOSED) if shapes.dimension(i) == 2]
    if not areas:
        return {}
    ends = problem.indices(Role.SOURCE, Role.TARGET)

    def find() -> dict[int, bool]:
        water = [*map(shapes.geometry, areas)]
        points = [index for index in ends if problem.scenario.items[index].point]
        is_shut = np.zeros(0, bool)
        if points:
            xy = np.array([shapes.snap(index).point for index in points], float)
            none = np.zeros(len(shapes.roads.feature_of_edge), bool)
            is_shut = are_within(water, xy) & (locate_avoiding(problem.network, xy, none).edge < 0)
        shut = set(compress(points, is_shut))
        return {ends.index(i): i in shut for i in sorted({*shut, *ends_within(problem, water)})}

    found = problem.cached("ends under water", find, Role.SOURCE, Role.TARGET)
    return {ends[place]: is_shut for place, is_shut in found.items()}


def ends_under_water(problem: Problem) -> Iterator[Note]:
    """Notes of those."""
    found = ends_in_closed_areas(problem)
    if shut := [index for index in found if found[index]]:
        text = trn(
            "{ends} cannot be reached, since its road is {where}.",
            "{ends} cannot be reached, since their roads are {where}.",
            len(shut),
        )
        yield from _notes_of(problem, text, shut)
    if others := [index for index in found if not found[index]]:
        text = trn(
            "{ends} is {where}, but still counts if a road to it is open.",
            "{ends} are {where}, but still count if a road to them is open.",
            len(others),
        )
        yield from _notes_of(problem, text, others)


def _notes_of(problem: Problem, text: str, indices: list[int]) -> list[Note]:
    """A page's reader cannot tell which is "Target 8", so those with no name are counted."""
    values = {"where": where(problem.scenario), "count": len(indices)}
    names, unnamed = (problem.scenario.items[i].name for i in indices), tr("Feature {id}")
    is_named = all(name and not name.startswith(unnamed.format(id="")) for name in names)
    if is_named and len(indices) <= MOST_NAMES:
        note = warning("end_under_water", text, ends=ITEMS, **values)
        return [note.about(index) for index in indices]
    return [warning("end_under_water", text, ends=_ends_counted(problem, indices), **values)]


def ends_named(problem: Problem, indices: Sequence[int]) -> str:
    """A few by name, and more as "12 of the 19 targets"."""
    if len(indices) <= MOST_NAMES:
        return few(label_of(problem.scenario, index) for index in indices)
    return _ends_counted(problem, indices)


def _ends_counted(problem: Problem, indices: Sequence[int]) -> str:
    parts = []
    for role, text in (
        (Role.SOURCE, tr("{count:,} of the {total:,} sources")),
        (Role.TARGET, tr("{count:,} of the {total:,} targets")),
    ):
        every = problem.indices(role)
        if count := len(set(every).intersection(indices)):
            some = text.format(count=count, total=len(every))
            parts.append(some if len(every) > 1 else label_of(problem.scenario, every[0]))
    return few(parts)


def where(scenario: Scenario) -> str:
    """What follows "is" or "are"."""
    return tr("in the flood") if is_flooded(scenario) else tr("in a closed area")


def _symbology(table: Table, beside: bool) -> Symbology:
    """The usual sign is struck out. Of a crowd of ends it is smaller, as theirs are."""
    size = 2.6 if max(table.column("among"), default=0) > styles.MOST_NAMED_ENDS else 3.8
    texts = tr("Source in a closed area"), tr("Target in a closed area")
    if all(table.column("is_flood")):
        texts = tr("Flooded source"), tr("Flooded target")

    def struck_out(shape: str) -> QgsSymbol:
        cross = dot("cross2", 0.62 * size, palette.INK, palette.INK, size / 7)
        return marker(dot(shape, size, palette.PAPER, palette.INK, size / 10), cross)

    signs = {"source": (texts[0], struck_out("circle")), "target": (texts[1], struck_out("square"))}
    return Symbology(by_value(table, "role", signs), variant=str(size))


# Points: role, among (how many have that role), is_flood
ENDS_IN_WATER = Style(
    "ends_in_water", tr("Ends in a flood or a closed area"), 81, _symbology, Trait.BACKGROUND
)
