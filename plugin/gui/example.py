"""The example town, Aldermouth, which `resources/example/make_town.py` draws."""

from __future__ import annotations

import itertools
from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsRectangle, QgsVectorLayer

from ..common.i18n import tr
from ..layers import VERSION_KEY, memory, palette
from ..layers.symbols import (
    Rule,
    Symbology,
    area,
    at_middle,
    dot,
    label,
    line,
    marker,
    stroke,
    text_format,
    translucent_fill,
)

FOLDER = Path(__file__).parents[2] / "resources" / "example"
TOWN = QgsRectangle(497_600, 5_018_200, 502_500, 5_021_800)  # without its villages
_PART_KEY = "holecut/example"
_SHOWN_AT_FIRST = ("landmarks", "villages", "roads", "land")  # the rest serve further questions


def load_example(project: QgsProject) -> dict[str, QgsVectorLayer]:
    """Add the town's layers, unless they are there already. Each is named as its file is."""
    parts: dict[str, tuple[str, Callable[[], Symbology]]] = {
        "landmarks": (tr("Landmarks"), partial(_places, tr("Landmark"), "square")),
        "hospitals": (tr("Hospitals"), partial(_places, tr("Hospital"), "cross_fill")),
        "villages": (tr("Villages"), partial(_places, tr("Village"), "circle")),
        "works_to_protect": (tr("Works to protect"), partial(_works, palette.PROTECTION)),
        "works_to_build": (tr("Works to build"), partial(_works, palette.NEW_ROAD)),
        "roads": (tr("Aldermouth roads"), _roads),
        "flood": (tr("Flood plain"), partial(_areas, tr("Flood plain"), palette.HAZARD)),
        "people": (tr("People"), partial(_areas, tr("Neighbourhood"), palette.QUIET_INK)),
        "land": (tr("Land and river"), _land),
    }
    layers = {
        layer.customProperty(_PART_KEY) or "": layer for layer in project.mapLayers().values()
    }
    for place, (part, (name, style)) in enumerate(parts.items()):
        if part not in layers:
            layers[part] = _open(part, name)
            style().put_on(layers[part])
            project.addMapLayer(layers[part], False)
            group = _group(project)
            node = group.insertLayer(min(place, len(group.children())), layers[part])
            node.setExpanded(False)
            node.setItemVisibilityChecked(part in _SHOWN_AT_FIRST)
    if not project.crs().isValid():
        project.setCrs(layers["roads"].crs())
    return layers


def _open(part: str, name: str) -> QgsVectorLayer:
    """A copy in memory: it may be edited, and is saved and moved with the project."""
    layer = QgsVectorLayer(str(FOLDER / f"{part}.geojson"), name, "ogr")
    memory.take_in(layer)
    memory.keep(layer)
    layer.setCustomProperty(_PART_KEY, part)
    metadata = layer.metadata()
    metadata.setRights([tr("Aldermouth, the made-up example town of HoleCut")])
    layer.setMetadata(metadata)
    return layer


def _group(project: QgsProject) -> QgsLayerTreeGroup:
    """Over the user's layers, but under any results, which its land would hide."""
    root, name = project.layerTreeRoot(), tr("Example town")
    found = root.findGroup(name)
    results = itertools.takewhile(lambda node: node.customProperty(VERSION_KEY), root.children())
    return root.insertGroup(len(list(results)), name) if found is None else found


def _roads() -> Symbology:
    deck = line(stroke(palette.QUIET_INK, 1.5, level=2), stroke(palette.PAPER, 0.9, level=3))
    rules = [
        Rule(tr("Street"), line(stroke(palette.ROAD, 0.2)), "ELSE"),
        Rule(tr("Lane"), line(stroke("#9da1a6", 0.3)), "\"kind\" = 'lane'"),
        Rule(tr("Main road"), line(stroke("#9da1a6", 0.55, level=1)), "\"kind\" = 'main'"),
        Rule(tr("Bridge"), deck, "\"kind\" = 'bridge'"),
    ]
    name = 'if("kind" = \'bridge\', "name", NULL)'
    text = text_format(7.5, palette.QUIET_INK, italic=True)
    labels = label(name, text, "AroundPoint", 3, 6)
    at_middle(labels)
    return Symbology(rules, labels, is_obstacle=False)


def _land() -> Symbology:
    kinds = {
        "built": (tr("Built up"), "#f3f0ea"),
        "green": (tr("Woods and parks"), "#e1ecd9"),
        "water": (tr("River"), "#c9e2f0"),
    }
    return Symbology(
        [
            Rule(name, area(translucent_fill(colour)), f"\"kind\" = '{kind}'")
            for kind, (name, colour) in kinds.items()
        ]
    )


def _works(colour: str) -> Symbology:
    labels = label('"name"', text_format(7.5, colour), "AroundPoint", 3, 4)
    at_middle(labels)
    return Symbology([Rule(tr("Work"), line(stroke(colour, 1)))], labels)


def _areas(kind: str, colour: str) -> Symbology:
    return Symbology([Rule(kind, area(translucent_fill(colour, 0.2), stroke(colour, 0.2)))])


def _places(kind: str, shape: str) -> Symbology:
    symbol = marker(dot(shape, 1.8, palette.QUIET_INK, rim_width=0.3))
    text = text_format(8, palette.QUIET_INK)
    return Symbology([Rule(kind, symbol)], label('"name"', text, "AroundPoint", 2.6, 4))
