"""The layers and fields that a question starts with. Its boxes show them before any run."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsVectorLayer

from ..analyses import ANALYSES, Analysis
from ..analyses.core.places import PLACES, WEIGHT
from ..input_layer.population_counts import is_density
from ..jobs.findings import values_of
from ..jobs.road_jobs import find_layer, user_layers
from ..model.setting import Kind, Setting
from ..model.study import SHARED, Case

_OF_AN_ADDRESS = re.compile(r"(?i)house?[\W_]?(n|id)")  # a house's number or name counts no homes


def with_input(case: Case, analysis: Analysis[Any], name: str, value: Any) -> Case:
    """With an input set. A layer brings its likely fields."""
    case = case.with_input(analysis.name, name, value)
    for each in (each for each in analysis.inputs if each.of == name):
        case = case.with_input(analysis.name, each.name, _likely_field(each, find_layer(value)))
    return case


def with_likely_inputs(case: Case, analysis: Analysis[Any], has_answer: bool) -> Case:
    """A question takes the layers that others were given, unless that outdates its answer."""
    idle, given = analysis.idle(values_of(case, analysis)), _layers_and_fields(case)
    own, proposed = case.inputs.get(analysis.name, {}), analysis.proposed(case.scenario)
    for each in analysis.inputs:
        if (each.of or each.name) in own or (has_answer and each.name not in idle):
            continue
        if each.title in given:
            case = case.with_input(analysis.name, each.name, given[each.title])
        elif each.kind is Kind.CHOICE and each.name in proposed:  # so that it stays
            case = case.with_input(analysis.name, each.name, proposed[each.name])
        elif each.name == PLACES.name and len(layers := _layers_of_people(each)) == 1:
            case = with_input(case, analysis, each.name, layers[0].id())
    return case


def _layers_and_fields(case: Case) -> dict[str, Any]:
    """Those that any question has been given, by the title of their input."""
    return {
        each.title: chosen[each.name]
        for name, chosen in case.inputs.items()
        if name != SHARED
        for each in ANALYSES[name].inputs
        if each.kind in (Kind.LAYER, Kind.FIELD)
        and chosen.get(each.of or each.name)
        and each.name in chosen
    }


def _layers_of_people(places: Setting) -> list[QgsVectorLayer]:
    """Those with a field of numbers whose name says that it counts people or homes."""
    fields = ((layer, _likely_field(WEIGHT, layer)) for layer in user_layers(places.dimensions))
    return [layer for layer, name in fields if name and layer.fields().field(name).isNumeric()]


def _likely_field(setting: Setting, layer: QgsVectorLayer | None) -> str:
    """The field whose name says that it is the one."""
    names = [] if layer is None else layer.fields().names()
    likely = (name for word in setting.likely for name in names if word in name.lower())
    return min((it for it in likely if not _OF_AN_ADDRESS.search(it)), key=is_density, default="")
