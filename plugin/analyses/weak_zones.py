"""`weakzones`: everywhere that a smallest cut can strike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ... import solver
from ..common import lengths
from ..common.geometries import from_wkb
from ..common.i18n import tr, trn
from ..common.notes import Measured, Note, remark, warning
from ..common.sheet import Sheet
from ..figure import Figure
from ..layers import Style, Table, palette
from ..layers.symbols import (
    Rule,
    Symbology,
    area,
    stroke,
    translucent_fill,
)
from ..model.setting import RADIUS, Kind, Setting
from .core import figures
from .core.analysis import Analysis, Finding, Output
from .core.context import RunContext
from .core.listing import Entry, extents
from .core.result import Bounds
from .cut import BOUND_OUTPUTS, SOLVE, described
from .cut.sheets import on_page


def _weak_zones(table: Table, beside: bool) -> Symbology:
    fill = translucent_fill(palette.WEAK_ZONE, 0.2 if beside else 0.35)
    return Symbology([Rule(tr("Weak zone"), area(fill, stroke(palette.WEAK_ZONE_RIM, 0.35)))])


WEAK_ZONES = Style("weak_zones", tr("Weak zones"), 60, _weak_zones)


@dataclass(frozen=True)
class WeakZonesResult(Bounds):
    complete: bool
    resolution: float


class WeakZones(Analysis[WeakZonesResult]):
    name = "weakzones"
    title = tr("Find weak zones")
    asks = tr("Where is it weak?")
    follows = ("solve",)
    button = tr("Weak zones")
    about = (
        tr("Shows where a disaster can be part of some smallest cut."),
        tr(
            "A smallest cut is rarely the only one: protect its hole, and it slides up the "
            "road. The zones hold the centres of the holes of all smallest cuts, so they show "
            "the whole stretch that needs protecting."
        ),
        tr(
            "Each zone records the resolution that it is drawn to. If the cut is not proven "
            "or the time budget runs out, the result is marked as not complete."
        ),
    )
    result_type = WeakZonesResult
    inputs = (
        Setting(
            "resolution",
            Kind.LENGTH,
            tr("Resolution"),
            tr("How finely the zones are drawn. It follows the disaster radius, if not set."),
            limits=RADIUS,
            parameter="RESOLUTION",
            is_advanced=True,
        ),
    )
    outputs = (
        Output("ZONES", tr("Weak zones"), "polygon", WEAK_ZONES.key),
        *BOUND_OUTPUTS,
        Output("COMPLETE", tr("There are no further zones"), bool),
    )
    needs_radius = True
    figure_help = tr("A map of the zones and one cut, as PNG, PDF or SVG.")

    def run(self, context: RunContext) -> Finding[WeakZonesResult]:
        found = solver.weak_zones(
            *context.problem.arguments,
            **context.problem.options,
            resolution=context.question["resolution"],
            progress=context.progress.part(0, 0.95),
        )
        cut = described(context, found.solution)
        resolution, complete = float(found.resolution), bool(found.complete)
        move = context.roads.plane.geometry_from_plane
        rows = (
            (move(from_wkb(polygon.wkb)), (number, resolution, complete))
            for number, polygon in enumerate(found.polygons, 1)
        )
        columns = {"zone": int, "resolution": float, "complete": bool}
        bounds = cut.result.max_flow, cut.result.min_cut, cut.result.proven
        return context.finding(
            WeakZonesResult(*bounds, complete, resolution),
            context.draw.table(WEAK_ZONES, "MultiPolygon", columns, rows),
            builds_on=(cut,),
        )

    def sentence(self, finding: Finding[WeakZonesResult]) -> str:
        count, size = len(finding.content[0].rows), lengths.measured(finding.result.resolution)
        if finding.result.min_cut in (0, math.inf):
            return finding.builds_on[0].sentence
        if not count:
            return tr("No weak zone is wider than about {size}.").format(size=size)
        return trn(
            "The fewest disasters that cut the target off strike within {count} weak zone.",
            "The fewest disasters that cut the target off strike within {count} weak zones.",
            count,
        ).format(count=count)

    def sheet(self, finding: Finding[WeakZonesResult]) -> Sheet:
        return SOLVE.sheet(finding.builds_on[0])

    def totals(self, finding: Finding[WeakZonesResult]) -> Sheet:
        return SOLVE.totals(finding.builds_on[0])

    def notes(self, finding: Finding[WeakZonesResult]) -> Iterator[Note]:
        size = Measured(finding.result.resolution)
        yield remark("resolution", tr("Zones are drawn to within {size}."), size=size)
        if finding.content[0].rows and not finding.result.complete:
            text = tr("There may be more: a larger time budget could find them.")
            yield warning("incomplete", text)

    def figure(self, finding: Finding[WeakZonesResult]) -> Figure:
        cut = finding.builds_on[0]
        table, rows = partial(on_page, cut), len(cut.result.roads) or 5
        return figures.figure_of(
            finding, tr("Weak zones"), cut.sentence, table=table, top_rows=rows
        )

    def entries(self, finding: Finding[WeakZonesResult]) -> list[Entry]:
        title = tr("Zone {number}")
        return [
            Entry(title.format(number=number), "", palette.WEAK_ZONE, box)
            for number, box in enumerate(extents(finding.content[0]), 1)
        ]
