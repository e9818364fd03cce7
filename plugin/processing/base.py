"""What all of HoleCut's algorithms share: help, and errors that reach the user as they are."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ...solver import Cancelled, HoleCutError
from ..common.i18n import tr
from ..common.icons import LOGO, icon
from .call import Call


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares its parameters, describes itself, and implements `work`."""

    def __init__(self) -> None:
        super().__init__()
        self._failure: HoleCutError | None = None

    def paragraphs(self) -> list[str]:
        """The help, as plain text. The first paragraph is the summary."""
        raise NotImplementedError

    def begin(self, call: Call) -> None:
        """Take what is needed from layers, on their own thread."""

    def work(self, call: Call) -> dict[str, Any]:
        """Run, in any thread, and return the outputs."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> QIcon:
        return icon("holecut")

    def svgIconPath(self) -> str:
        return str(LOGO)

    def tags(self) -> list[str]:
        return tr("network,road,disaster,resilience,cut,flow,bridge").split(",")

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n\n".join(html.escape(text, quote=False) for text in self.paragraphs())

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._failure = None
        try:
            self.begin(Call(self, parameters, context, feedback))
        except HoleCutError as error:
            self._failure = error  # raised here, its message would not reach a script
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            if self._failure:
                raise self._failure
            outputs = self.work(Call(self, parameters, context, feedback))
            feedback.setProgress(100)
            return outputs
        except Cancelled:
            return {}
        except HoleCutError as error:
            message = str(error)
        except MemoryError:
            message = tr("There is not enough memory. Filter the roads, or clip them to less.")
        raise QgsProcessingException(message)
