"""A run's rasters, taken on their layers' thread."""

from __future__ import annotations

from typing import Any

from ...solver import QueryError
from ...solver.internal import Progress
from ..analyses import Analysis, Question
from ..analyses.core.failure_inputs import DEPTHS, MIN_DEPTH
from ..common.i18n import tr
from ..common.notes import warning
from ..input_layer import Features, Raster, as_raster
from ..model.from_layers import flood_item
from ..model.scenario import Item, Role, Scenario
from ..model.setting import Kind, Setting
from ..road_layer import Roads
from .algorithm import Call
from .parameters import RASTERS, number, raster_inputs


def moved(call: Call, analysis: Analysis[Any]) -> dict[str, Any]:
    """A script may give a raster in place of a vector layer. This puts it where QGIS takes it."""
    changes = {}
    for each in raster_inputs(analysis):
        name, own, given = each.parameter, each.raster_parameter, call.raw(each.parameter)
        if given is not None and call.raw(own) is not None:
            message = tr("Both {layer} and {raster} are given. Clear one.")
            raise QueryError(message.format(layer=name, raster=own))
        if as_raster(given, call.context.project()) is not None:
            changes.update({name: None, own: given})
    return changes


def check(call: Call) -> None:
    """QGIS's own check would not say which raster is at fault, nor why."""
    for each in call.algorithm.parameterDefinitions():
        if each.type() in ("raster", "multilayer"):
            _rasters(call, each.name())


def taken(call: Call, setting: Setting) -> Features | Raster | list[Raster]:
    """The layer or layers of an input that has been given."""
    if setting.kind is Kind.RASTERS:
        return _rasters(call, setting.parameter)
    if setting.or_raster and (given := call.raw(setting.raster_parameter)) is not None:
        return _raster(call, setting.raster_parameter, given)
    return call.layer(setting.parameter)


def floods(call: Call, question: Question) -> dict[Role, Raster]:
    """The depth rasters that close roads or are hazard zones. A depth left unsaid is noted."""
    roles = question.analysis.depends.difference(question.idle)
    found = {
        role: _raster(call, name, given)
        for role, (name, _) in RASTERS.items()
        if role in roles and (given := call.raw(name)) is not None
    }
    has_rasters = found or question.values.get(DEPTHS.name)
    if has_rasters and call.raw(MIN_DEPTH.parameter) is None:
        text = tr("Every cell of a raster that is above 0 counts as water. Try: MIN_DEPTH=0.3")
        call.report([warning("any_depth", text)])
    elif not has_rasters and call.raw(MIN_DEPTH.parameter) and number(call, MIN_DEPTH):
        call.report([warning("idle_input", tr("{name} plays no part here."), name="MIN_DEPTH")])
    return found


def flood_items(
    call: Call, rasters: dict[Role, Raster], scenario: Scenario, roads: Roads, progress: Progress
) -> tuple[Item, ...]:
    """The water in each of the `floods`. A dry hazard map would let disasters strike anywhere."""
    found: list[Item] = []
    for done, (role, given) in enumerate(rasters.items()):
        call.feedback.setProgressText(tr("Reading the raster"))
        stage = progress.part(done / len(rasters), (done + 1) / len(rasters))
        depth = number(call, MIN_DEPTH) or 0.0
        items, notes = flood_item(given, depth, role, scenario, roads, roads.crs, stage)
        if role is Role.HAZARD and not items:
            raise QueryError(" ".join(note.text for note in notes))
        call.report(notes)
        found += items
    return tuple(found)


def _rasters(call: Call, name: str) -> list[Raster]:
    given = call.raw(name)
    several = given if isinstance(given, (list, tuple)) else [given]
    return [_raster(call, name, each) for each in several if each is not None]


def _raster(call: Call, name: str, given: Any) -> Raster:
    """One at a time, since QGIS drops from a list without a word what it cannot open."""
    one = call.with_values({name: given})
    is_list = call.algorithm.parameterDefinition(name).type() == "multilayer"
    layers = one.get("LayerList", name) if is_list else [one.get("RasterLayer", name)]
    layer = as_raster(layers[0], None) if layers else None
    if layer is None:
        message = tr("“{given}” in {name} cannot be opened as a raster. Check its file.")
        called = given.name() if hasattr(given, "name") else given
        raise QueryError(message.format(given=called, name=name))
    return Raster.of(layer)
