"""`solvemany`: one source, and a layer of targets."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsGeometry

from ... import solver
from ..common.features import Features, Mover, Point
from ..common.i18n import tr
from ..figure import Figure, Panel
from ..layers import Look, Table
from ..model.scenario import TARGETS
from ..model.setting import Kind, Setting
from ..road_layer import name_field
from . import sentences
from .analysis import EVERYTHING, Analysis, Finding, Output, bounded, unbounded
from .inquiry import Inquiry
from .scene import NUMBERS, doubt_scene, scene

_COLUMNS = {**NUMBERS, "snap_m": float, "problem": str}


class ManyTargets(Analysis):
    name = "solvemany"
    title = tr("Find who gets cut off")
    asks = tr("Who gets cut off?")
    about = (
        tr("Finds how few disasters cut each of many targets off from one source."),
        tr(
            "Give a hospital as the source and its villages as the targets, for example. The "
            "result is the targets with their own fields, plus their flow and cut. Each target "
            "is a question of its own: only it and the source have protection round them."
        ),
        tr(
            "A target that has no answer gets the reason in the field “problem”, and the "
            "others go on. Empty numbers with “proven” true mean that no holes can cut."
        ),
    )
    inputs = (
        Setting(
            "targets",
            Kind.LAYER,
            tr("Targets"),
            tr("A point layer, in any CRS. Each point snaps to the nearest road."),
            default="",
            parameter="TARGETS",
            shapes=("point",),
        ),
    )
    depends = EVERYTHING - {*TARGETS, "inset"}
    outputs = (Output("OUTPUT", tr("Targets by cut"), "point", Look.TARGETS.value),)
    figure_help = tr("A map of the targets, as PNG, PDF or SVG.")

    def run(self, inquiry: Inquiry) -> Finding:
        layer, radius = inquiry.layers["targets"], inquiry.scenario.hole_radius
        features = inquiry.features("targets")
        mover = Mover(layer.crs, inquiry.roads.crs, inquiry.roads.plane.context)
        places = [_place(inquiry, mover, feature.geometry()) for feature in features]
        points = [place for place in places if not isinstance(place, str)]
        start = inquiry.network, inquiry.source
        found = solver.solve_many(
            *start, points, radius, **inquiry.terms, progress=inquiry.progress
        )
        answers = iter(found)
        values = [
            _values(inquiry, place, place if isinstance(place, str) else next(answers))
            for place in places
        ]
        doubt_scene(inquiry, radius)
        targets = with_columns(Look.TARGETS, layer, features, _COLUMNS, values)
        return inquiry.finding(targets, *scene(inquiry))

    def sentence(self, finding: Finding) -> str:
        table = finding.content[0]
        answers = zip(table.column("min_cut"), table.column("proven"))
        cuts = [unbounded(cut) if proven else cut for cut, proven in answers]
        known = [cut for cut in cuts if cut is not None]
        text = tr("Targets answered: {count} of {total}.")
        parts = [text.format(count=len(known), total=len(cuts))]
        lowest = min(known, default=None)
        if lowest is not None and bounded(lowest) is None:
            parts.append(tr("None of them can be cut off."))
        elif known:
            names = table.column(name_field(table.fields.names()))
            worst = [str(name or "") for name, cut in zip(names, cuts) if cut == lowest]
            some = tr("{count} of them").format(count=len(worst))
            text = tr("The lowest cut is {cut}, for {which}.")
            parts.append(
                text.format(cut=lowest, which=sentences.few(worst) if all(worst) else some)
            )
        if any(table.column("problem")):
            parts.append(tr("The field “problem” says what is wrong with a target, or doubtful."))
        return " ".join(parts)

    def figure(self, finding: Finding) -> Figure:
        lead = tr(
            "The number on each target is how many disasters {size} cut it off from the source."
        )
        return Figure(
            kind=tr("Who gets cut off"),
            title=sentences.title(self.asks, finding.scenario),
            lead=lead.format(size=sentences.hole_size(finding.scenario)),
            notes=(sentences.conditions(finding),),
            credit=finding.credit,
            panels=(Panel(finding.tables),),
        )


def with_columns(
    look: Look,
    layer: Features,
    features: Sequence[QgsFeature],
    columns: Mapping[str, type],
    values: Iterable[Sequence[Any]],
) -> Table:
    """The user's features, in their own CRS, with further columns.

    A field of theirs that has the name of one of these gets `_in` added.
    """
    taken = {*columns, *(name.lower() for name in layer.fields.names())}
    own = {}
    for field in layer.fields:
        name = field.name()
        while name.lower() in (columns if name == field.name() else taken):
            name += "_in"
        own[name] = field
    rows = ((f.geometry(), (*f.attributes(), *more)) for f, more in zip(features, values))
    return Table.of(look, layer.wkb_type, layer.crs, {**own, **columns}, rows)


def _place(inquiry: Inquiry, mover: Mover, geometry: QgsGeometry) -> Point | str:
    """A target in the plane, or the reason why it is none."""
    if geometry.isEmpty():
        return tr("The target has no geometry. Give it a point.")
    if geometry.constGet().nCoordinates() > 1:
        return tr("The target is not a single point. Split it, or use its centroid.")
    try:
        x, y = inquiry.roads.plane.to_plane([mover.point(geometry, tr("The target"))])[0].tolist()
    except solver.QueryError as error:
        return str(error)
    return (x, y)


def _values(inquiry: Inquiry, place: Any, found: Any) -> tuple[Any, ...]:
    if not isinstance(found, solver.Solution):
        return (None, None, False, None, str(found))
    both = inquiry.roads.snap_warnings(place, place, inquiry.scenario.hole_radius)
    numbers = bounded(found.max_flow), bounded(found.min_cut), bool(found.proven)
    return (*numbers, float(found.snap_distances[1]), " ".join(both[len(both) // 2 :]) or None)
