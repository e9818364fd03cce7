"""The provider `holecut`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..common.icons import LOGO, icon


class Provider(QgsProcessingProvider):
    def __init__(self, complaint: str = "") -> None:
        """With a complaint of missing packages, the provider shows that and has no algorithms."""
        super().__init__()
        self._complaint = complaint

    def id(self) -> str:
        return "holecut"

    def name(self) -> str:
        return "HoleCut"

    def icon(self) -> QIcon:
        return icon("holecut")

    def svgIconPath(self) -> str:
        return str(LOGO)

    def warningMessage(self) -> str:
        return self._complaint

    def loadAlgorithms(self) -> None:
        if self._complaint:
            return
        from ..analyses import ANALYSES
        from .generated import Generated
        from .importers import ImportDimacs, ImportGraph

        for algorithm in (*map(Generated, ANALYSES.values()), ImportDimacs(), ImportGraph()):
            self.addAlgorithm(algorithm)
