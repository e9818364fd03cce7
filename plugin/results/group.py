"""One result's group in the layer tree.

All its state is in the tree node's custom properties, which QGIS saves with the project. Its layers
are listed there by id, so a copy that the user makes is theirs, and is never replaced or removed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ..common.i18n import tr
from .marks import VERSION, VERSION_KEY
from .outputs import Output
from .styling import apply_style
from .table import Table

OUTDATED_OPACITY = 0.3


class Group:
    """Use one at once and let it go: the user may move or remove the node at any time."""

    def __init__(self, project: QgsProject, node: QgsLayerTreeGroup) -> None:
        self._project = project
        self.node = node

    @classmethod
    def create(cls, project: QgsProject, key: str) -> Group:
        node = QgsLayerTreeGroup()
        node.setExpanded(False)  # the panel opens a group only once it holds something
        node.setCustomProperty(VERSION_KEY, VERSION)
        node.setCustomProperty("holecut/key", key)
        project.layerTreeRoot().insertChildNode(0, node)
        return cls(project, node)

    @classmethod
    def all(cls, project: QgsProject) -> list[Group]:
        """Those of a later version of HoleCut are left alone."""
        nodes = _groups_below(project.layerTreeRoot())
        return [cls(project, node) for node in nodes if node.customProperty(VERSION_KEY) == VERSION]

    @property
    def key(self) -> str:
        return self._get("key")

    @property
    def name(self) -> str:
        return self._get("name")

    @property
    def is_outdated(self) -> bool:
        return bool(self._get("outdated"))

    @property
    def is_scenario(self) -> bool:
        return bool(self._get(f"layer/{Output.PATHS.value}"))

    def layers(self) -> dict[Output, QgsVectorLayer]:
        found = {out: self._project.mapLayer(self._get(f"layer/{out.value}")) for out in Output}
        return {output: layer for output, layer in found.items() if layer is not None}

    def fill(self, tables: Sequence[Table]) -> None:
        """Show the tables as current, in the layers that are there already where possible."""
        old = self.layers()
        self._set("outdated", "")
        new = {}
        for table in tables:
            layer = old.pop(table.output, None)
            if layer is None:
                layer = new[table.output] = table.empty_layer()
            table.fill(layer)
            self._restyle(layer, table.output)
        self._project.removeMapLayers([layer.id() for layer in old.values()])
        if new:
            self._add(new)

    def rename(self, name: str) -> None:
        self._set("name", name)
        text = tr("HoleCut: {name} (outdated)") if self.is_outdated else tr("HoleCut: {name}")
        self.node.setName(text.format(name=name) if name else "HoleCut")

    def set_outdated(self, outdated: bool) -> None:
        if self._set("outdated", "yes" if outdated else ""):
            self.rename(self.name)
            for layer in self.layers().values():
                self._fade(layer)

    def set_beside(self, beside: bool) -> None:
        if self._set("beside", "yes" if beside else ""):
            for output, layer in self.layers().items():
                if layer.isValid():
                    self._restyle(layer, output)

    def remove(self) -> None:
        """Remove the result. What the user has put in its group stays, and so the group too."""
        self._project.removeMapLayers([layer.id() for layer in self.layers().values()])
        if self.node.children():
            self.node.removeCustomProperty(VERSION_KEY)
        else:
            self.node.parent().removeChildNode(self.node)

    def _add(self, layers: dict[Output, QgsVectorLayer]) -> None:
        for output, layer in layers.items():
            layer.setReadOnly(True)
            self._set(f"layer/{output.value}", layer.id())
        self._project.addMapLayers(list(layers.values()), False)
        for place, (output, layer) in enumerate(self.layers().items()):
            if output in layers:
                node = self.node.insertLayer(min(place, len(self.node.children())), layer)
                node.setExpanded(output in (Output.PATHS, Output.TARGETS))

    def _restyle(self, layer: QgsVectorLayer, output: Output) -> None:
        apply_style(layer, output, beside=bool(self._get("beside")))
        self._fade(layer)

    def _fade(self, layer: QgsVectorLayer) -> None:
        is_quiet = self.is_outdated or self._get("beside")
        layer.setOpacity(OUTDATED_OPACITY if self.is_outdated else 1.0)
        layer.setLabelsEnabled(layer.labeling() is not None and not is_quiet)
        layer.triggerRepaint()

    def _get(self, name: str) -> str:
        return str(self.node.customProperty(f"holecut/{name}") or "")

    def _set(self, name: str, value: str) -> bool:
        """Whether that was a change."""
        is_change = self._get(name) != value
        if is_change:
            self.node.setCustomProperty(f"holecut/{name}", value)
        return is_change


def _groups_below(parent: QgsLayerTreeGroup) -> Iterator[QgsLayerTreeGroup]:
    for node in parent.findGroups():
        yield node
        yield from _groups_below(node)
