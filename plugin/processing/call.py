"""One run of an algorithm: its parameters as they were given, its progress, and its outputs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsProperty,
)

from ...solver import QueryError
from ...solver.internal import Progress
from ..common import compat
from ..common.crs import Crs, lasting
from ..common.features import Features
from ..common.i18n import tr
from ..layers import Look
from . import sinks


@dataclass(frozen=True)
class Call:
    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    feedback: Any
    is_stoppable: bool = True  # false while what a cancelled run has found is written

    def get(self, reader: str, name: str) -> Any:
        """A parameter, as read by the algorithm's method `parameterAs<reader>`."""
        return getattr(self.algorithm, f"parameterAs{reader}")(self.parameters, name, self.context)

    def raw(self, name: str) -> Any:
        """A parameter as it was given, or its expression's value. None if it is not set."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return None if compat.is_null(value) or (isinstance(value, str) and not value) else value

    def layer(self, name: str, called: str = "") -> Features:
        """All features: a geometry that QGIS calls invalid is ours to use or to explain."""
        source, name = self.get("Source", name), called or name
        if source is None:
            message = tr("The layer given as {name} cannot be opened. Check its file.")
            raise QueryError(message.format(name=name))
        if not source.sourceCrs().isValid():
            message = tr("The layer given as {name} has no CRS. Set one in its properties.")
            raise QueryError(message.format(name=name))
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        layout = source.fields(), source.wkbType(), lasting(source.sourceCrs())
        return Features(name, *layout, lambda: source.getFeatures(QgsFeatureRequest(), unchecked))

    def progress(self, start: float, end: float) -> Progress:
        """The stretch of the progress bar between two shares."""
        return Progress(self._report, start, end)

    def say(self, *sentences: str) -> None:
        for sentence in filter(None, sentences):
            self.feedback.pushInfo(sentence)

    def warn(self, *sentences: str) -> None:
        for sentence in sentences:
            self.feedback.pushWarning(sentence)

    def fill(
        self,
        name: str,
        features: Iterable[QgsFeature],
        fields: QgsFields,
        wkb_type: Any,
        crs: Crs,
        look: Look | None = None,
    ) -> str | None:
        """Write an output layer, unless it was skipped. Once loaded, it gets the look."""
        destination = sinks.write(self, name, features, fields, wkb_type, crs)
        if destination:
            sinks.finish_when_loaded(self.context, destination, look)
        return destination

    def _report(self, share: float) -> bool:
        self.feedback.setProgress(100 * share)
        return self.feedback.isCanceled()
