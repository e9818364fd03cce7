"""A cut's disasters and routes as one table, and its numbers for a comparison."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from ...common.i18n import tr
from ...common.notes import few
from ...common.road_numbers import titled
from ...common.sheet import Holds, Sheet
from ...layers import styles
from ...model.scenario import Fails
from ..core.analysis import Finding
from .result import CutResult, roads_cut, total_length

_MOST_NAMES = 2  # in a cell of a page


def rows(finding: Finding[CutResult]) -> Sheet:
    """The disasters with the roads that they cut, then the routes."""
    title = tr("Failure {number}") if finding.scenario.is_listed else tr("Disaster {number}")
    holes = [
        (title.format(number=number), ", ".join(roads) or tr("unnamed roads"), None, None)
        for number, roads in enumerate(roads_cut(finding), 1)
    ]
    paths = finding.table(styles.PATHS.key)
    measures = zip(paths.column("length_m"), paths.column("detour"))
    routes = [
        (tr("Route {number}").format(number=number), None, length, detour and 100 * (detour - 1))
        for number, (length, detour) in enumerate(measures, 1)
    ]
    columns = (
        (tr("Item"), Holds.TEXT),
        (tr("Cuts"), Holds.TEXT),
        (tr("Length"), Holds.LENGTH),
        (tr("Detour (%)"), Holds.WHOLE),
    )
    return Sheet.of(columns, [*holes, *routes])


def on_page(finding: Finding[CutResult]) -> Sheet:
    """Each disaster's bridges, or else its main streets. With no cut, the routes."""
    scenario, roads = finding.scenario, roads_cut(finding)
    if not roads:
        routes = enumerate(finding.table(styles.PATHS.key).column("length_m"), 1)
        return Sheet.of([(tr("Route"), Holds.TEXT), (tr("Length"), Holds.LENGTH)], routes)
    if scenario.is_listed:
        kind = tr("Event") if scenario.fails is Fails.EVENTS else tr("Bridge or tunnel")
        names = enumerate((few(map(titled, each)) for each in roads), 1)
        return Sheet.of([(tr("Failure"), Holds.TEXT), (kind, Holds.TEXT)], names)
    # "Streets" would be a guess on roads that mark no bridges, or in an older answer.
    known = finding.result.bridges
    is_known = bool(known and finding.table(styles.BRIDGES.key).rows)
    cells = (_destroyed(*each, is_known) for each in zip_longest(roads, known, fillvalue=()))
    columns = (tr("Disaster"), Holds.TEXT), (tr("Cuts"), Holds.TEXT)
    return Sheet.of(columns, enumerate(cells, 1))


def _destroyed(roads: Sequence[str], bridges: Sequence[str], is_known: bool) -> str:
    if not bridges:
        named = few(roads, _MOST_NAMES)
        text = tr("Streets: {streets}") if is_known else "{streets}"
        return text.format(streets=named) if named else tr("unnamed roads")
    named = few(map(titled, bridges), 1 if len(bridges) > _MOST_NAMES else _MOST_NAMES)
    others = [road for road in roads if road not in bridges]  # the main ones come first
    text = tr("{bridges}; also {roads}")
    return text.format(bridges=named, roads=few(others, 1)) if others else named


def totals(finding: Finding[Any]) -> Sheet:
    """Of any finding whose result is `Bounds`."""
    result, is_listed = finding.result, finding.scenario.is_listed
    columns = (
        (tr("Failures needed") if is_listed else tr("Disasters needed"), Holds.WHOLE),
        (tr("Separate routes"), Holds.WHOLE),
        (tr("Total length"), Holds.LENGTH),
    )
    length = None if finding.is_quick else total_length(finding) or None
    known = (result.min_cut, result.max_flow) if result.proven else (result.cut_text,) * 2
    return Sheet.of(columns, [(*known, length)])
