"""`weakzones`: everywhere that a smallest cut can strike."""

from __future__ import annotations

import math

from ... import solver
from ..common import lengths
from ..common.geometries import from_wkb
from ..common.i18n import tr
from ..figure import Figure
from ..layers import Look, palette
from ..model.setting import RADIUS, Kind, Setting
from . import sentences
from .analysis import Analysis, Entry, Finding, Output, extents
from .fewest_disasters import NUMBERS, SOLVE, described
from .inquiry import Inquiry


class WhereWeak(Analysis):
    name = "weakzones"
    title = tr("Find weak zones")
    asks = tr("Where is it weak?")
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
        Output("ZONES", tr("Weak zones"), "polygon", Look.WEAK_ZONES.value),
        *NUMBERS,
        Output("COMPLETE", tr("There are no further zones"), bool),
    )
    figure_help = tr("A map of the zones and one cut, as PNG, PDF or SVG.")

    def run(self, inquiry: Inquiry) -> Finding:
        found = solver.weak_zones(
            *inquiry.query,
            **inquiry.terms,
            resolution=inquiry.question["resolution"],
            progress=inquiry.progress.part(0, 0.95),
        )
        cut = described(inquiry, found.solution)
        resolution, complete = float(found.resolution), bool(found.complete)
        move = inquiry.roads.plane.geometry_from_plane
        rows = (
            (move(from_wkb(polygon.wkb)), (number, resolution, complete))
            for number, polygon in enumerate(found.polygons, 1)
        )
        columns = {"zone": int, "resolution": float, "complete": bool}
        return inquiry.finding(
            inquiry.table(Look.WEAK_ZONES, "MultiPolygon", columns, rows),
            numbers={**cut.numbers, "COMPLETE": complete, "resolution": resolution},
            cuts=(cut,),
        )

    def sentence(self, finding: Finding) -> str:
        count, size = len(finding.content[0].rows), lengths.measured(finding.numbers["resolution"])
        if finding.min_cut in (0, math.inf):
            text = tr("There are no weak zones, because there is no cut to make.")
            return sentences.joined(text, finding.cuts[0].sentence)
        if not count:
            return tr("No weak zone is wider than about {size}.").format(size=size)
        text = tr(
            "A disaster centred in a weak zone can be part of a smallest cut. "
            "Zones found: {count}, at a resolution of {size}."
        ).format(count=count, size=size)
        more = tr("There may be more: a larger time budget could find them.")
        return sentences.joined(text, "" if finding.numbers["COMPLETE"] else more)

    def figure(self, finding: Finding) -> Figure:
        plain = SOLVE.figure(finding.cuts[0])
        notes = finding.sentence, *plain.notes
        return sentences.figure_of(finding, tr("Weak zones"), *notes, lead=plain.lead)

    def entries(self, finding: Finding) -> list[Entry]:
        title = tr("Zone {number}")
        return [
            Entry(title.format(number=number), "", palette.WEAK_ZONE, box)
            for number, box in enumerate(extents(finding.content[0]), 1)
        ]
