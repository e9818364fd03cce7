"""The results on a project's map, each a group of layers under a key of the caller's choice."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsProject, QgsVectorLayer

from . import geopackage, tables
from .group import Group
from .keeping import Keeper
from .outputs import Output
from .table import Table

if TYPE_CHECKING:
    from ..answer import Answer


class ResultMap:
    """A key that has no result is ignored: the user may have removed its group."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._keeper = Keeper(project)

    def close(self) -> None:
        self._keeper.close()

    def has(self, key: str) -> bool:
        return bool(self.layers(key))

    def layers(self, key: str) -> dict[Output, QgsVectorLayer]:
        group = self._find(key)
        return group.layers() if group else {}

    def show(self, key: str, answer: Answer) -> None:
        self.show_tables(key, answer.scenario.name, tables.of_answer(answer))

    def show_tables(self, key: str, title: str, content: Sequence[Table]) -> None:
        found = self._find(key)
        group = found or Group.create(self._project, key)
        group.fill(content)
        group.rename(title)
        if not (found and group.is_scenario):
            group.node.setItemVisibilityChecked(True)
            group.node.setExpanded(True)
        self._project.setDirty(True)

    def rename(self, key: str, name: str) -> None:
        if group := self._find(key):
            group.rename(name)

    def remove(self, key: str) -> None:
        if group := self._find(key):
            group.remove()

    def set_outdated(self, key: str, outdated: bool) -> None:
        if group := self._find(key):
            group.set_outdated(outdated)

    def set_visible(self, key: str, visible: bool) -> None:
        if group := self._find(key):
            group.node.setItemVisibilityChecked(visible)

    def set_shown(self, current_key: str, beside_key: str = "") -> None:
        """Show one scenario, or two, and hide the others."""
        for group in Group.all(self._project):
            if group.is_scenario:
                is_shown = group.key in (current_key, beside_key)
                group.set_beside(group.key == beside_key != current_key)
                group.node.setItemVisibilityChecked(is_shown)
                group.node.setExpanded(is_shown)

    def save_geopackage(self, keys: Iterable[str], path: str | Path) -> None:
        groups = [group for group in map(self._find, keys) if group]
        geopackage.save(groups, Path(path), self._project)

    def _find(self, key: str) -> Group | None:
        return next((group for group in Group.all(self._project) if group.key == key), None)
