"""What each kind of figure shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

from qgis.core import QgsGeometry, QgsRectangle, QgsVectorLayer

from ...solver import QueryError, Sweep
from .. import sentences
from ..answer import Answer, protection_on_map, protective_disk
from ..changes import describe_change
from ..common.files import file_name
from ..common.i18n import tr
from ..question import Question
from ..results import Output, Table, tables
from ..road_layer import Plane, Roads
from ..scenario import Scenario
from ..study.study import is_default_name
from . import captions


@dataclass(frozen=True, eq=False)
class Panel:
    """One map. Its tables are in the working plane, where disks are round and north is up."""

    tables: tuple[Table, ...]
    extent: QgsRectangle  # of what must be seen
    road_layer: QgsVectorLayer | None
    road_filter: str  # the expression that picked the roads
    heading: str = ""
    lead: str = ""
    note: str = ""


@dataclass(frozen=True, eq=False)
class Figure:
    """Maps or a chart, and their words. All text is plain, and is printed as it stands."""

    kind: str  # what the export dialog calls it
    title: str
    lead: str  # the caption's first sentence, in bold
    notes: tuple[str, ...]
    credit: str
    subtitle: str = ""
    panels: tuple[Panel, ...] = ()
    chart: Sweep | None = None
    has_backdrop: bool = True  # the project's other visible layers lie under the result
    without_analyses: Callable[[], Figure] | None = None  # if it has weak zones or a suggestion

    @property
    def suits_portrait(self) -> bool:
        """One tall map is largest on an upright page, and so are two very wide ones."""
        if not self.panels:
            return False
        width, height = self.panels[0].extent.width(), self.panels[0].extent.height()
        return height > 1.3 * width if len(self.panels) == 1 else width > 2.2 * height

    @property
    def file_stem(self) -> str:
        """Of the file that is proposed for it."""
        stem = file_name(self.title)
        return f"{stem}-{file_name(tr('before and after'))}" if len(self.panels) > 1 else stem


def result_figure(answer: Answer, road_layer: QgsVectorLayer | None) -> Figure:
    plain = partial(result_figure, answer.without_analyses(), road_layer)
    return Figure(
        kind=tr("The result"),
        title=_title(answer.scenario.name),
        lead=sentences.result(answer),
        notes=(captions.analyses(answer), captions.places(answer), captions.details(answer)),
        credit=answer.credit,
        panels=(_answer_panel(answer, road_layer),),
        without_analyses=plain if answer.has_analyses else None,
    )


def comparison_figure(
    before: Answer,
    after: Answer,
    road_layer: QgsVectorLayer | None,
    after_layer: QgsVectorLayer | None = None,
) -> Figure:
    """Two scenarios at one scale. `after_layer` is for a second scenario on other roads."""
    pair = before.without_analyses(), after.without_analyses()
    plain = partial(comparison_figure, *pair, road_layer, after_layer)
    after = after.numbered_like(before)
    first, second = before.scenario.name, after.scenario.name
    title, headings = first, [tr("Before"), tr("After")]
    if first != second:
        title = ""
        headings = [
            tr("Before: {name}").format(name=first),
            tr("After: {name}").format(name=second),
        ]
    layers = road_layer, road_layer if after_layer is None else after_layer
    panels = tuple(
        replace(
            _answer_panel(answer, layer),
            heading=heading,
            lead=sentences.result(answer),
            note=captions.joined([captions.details(answer), captions.analyses(answer)]),
        )
        for answer, layer, heading in zip((before, after), layers, headings)
    )
    return Figure(
        kind=tr("Before and after"),
        title=_title(title),
        subtitle=tr("Disasters needed, {change}").format(change=describe_change(before, after)),
        lead="",
        notes=(),
        credit="; ".join(dict.fromkeys(filter(None, (before.credit, after.credit)))),
        panels=panels,
        without_analyses=plain if before.has_analyses or after.has_analyses else None,
    )


def sweep_figure(found: Sweep, scenario: Scenario, credit: str = "") -> Figure:
    question = tr("How large a disaster?")
    return Figure(
        kind=tr("Cut by size of disaster"),
        title=_titled(question, scenario),
        lead=sentences.sweep(found),
        notes=(captions.terms(scenario),),
        credit=credit,
        chart=found,
    )


def targets_figure(
    roads: Roads, scenario: Scenario, targets: Table, road_layer: QgsVectorLayer | None
) -> Figure:
    """The table of `tables.targets`, with the source and the protection."""
    content = [targets, *_setting(Question.of(roads, scenario))]
    lead = tr("The number on each target is how many disasters {size} cut it off from the source.")
    return Figure(
        kind=tr("Who gets cut off"),
        title=_titled(tr("Who gets cut off?"), scenario),
        lead=lead.format(size=sentences.hole_size(scenario)),
        notes=(captions.terms(scenario),),
        credit=roads.credit,
        panels=(_panel(content, roads, road_layer),),
    )


def _title(name: str) -> str:
    return tr("How many disasters cut the target off?") if is_default_name(name) else name


def _titled(question: str, scenario: Scenario) -> str:
    return question if is_default_name(scenario.name) else f"{question} {scenario.name}"


def _answer_panel(answer: Answer, road_layer: QgsVectorLayer | None) -> Panel:
    return _panel(tables.of_answer(answer), answer.roads, road_layer)


def _panel(content: Sequence[Table], roads: Roads, road_layer: QgsVectorLayer | None) -> Panel:
    order = list(Output)
    flat = [_in_plane(table, roads.plane) for table in content]
    flat.sort(key=lambda table: order.index(table.output))
    boxes = [table.extent() for table in flat if table.rows]
    extent = QgsGeometry.collectGeometry(
        [QgsGeometry.fromRect(box) for box in boxes if not box.isNull()]
    )
    return Panel(tuple(flat), extent.boundingBox(), road_layer, roads.settings.expression)


def _in_plane(table: Table, plane: Plane) -> Table:
    """A target that is nowhere, or on the far side of the globe, is left off the map."""
    rows = []
    for geometry, values in table.rows:
        try:
            if geometry is not None and not geometry.isEmpty():
                rows.append((plane.geometry_to_plane(geometry, table.crs), values))
        except QueryError:
            continue
    return replace(table, crs=plane.crs, rows=tuple(rows))


def _setting(question: Question) -> list[Table]:
    """The source and the protection of a question that has no one answer to take them from."""
    roads, scenario = question.roads, question.scenario
    on_road = roads.network.snap(question.source).point
    source = protective_disk(question, on_road, scenario.protection_radius, "")
    disks, grounds = protection_on_map(question)
    found = [
        tables.lone_source(source.centre, roads.crs),
        tables.protection(roads.crs, [source], disks, grounds),
        tables.protected_lines(roads.crs, grounds),
    ]
    return [table for table in found if table.rows]
