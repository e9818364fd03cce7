"""One run of an algorithm: reading its parameters, reporting, and writing its outputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsProcessingFeatureSource,
    QgsProperty,
)

from ...solver import Cancelled, HoleCutError, QueryError
from ...solver.internal import Progress
from .. import figure
from ..common import compat
from ..common.i18n import tr
from ..results import Table
from .main_thread import call_on_main_thread
from .styling import style_when_loaded


@dataclass(frozen=True)
class Call:
    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    feedback: Any

    def get(self, reader: str, name: str) -> Any:
        """A parameter, as read by the algorithm's method `parameterAs<reader>`."""
        return getattr(self.algorithm, f"parameterAs{reader}")(self.parameters, name, self.context)

    def raw(self, name: str) -> Any:
        """A parameter as it was given, or its expression's value. None if it is not set."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return None if compat.is_null(value) or (isinstance(value, str) and not value) else value

    def optional_number(self, name: str) -> float | None:
        return None if self.raw(name) is None else self.get("Double", name)

    def choice(self, name: str) -> int:
        """In a model, QGIS would take the default for a choice that does not exist."""
        definition, value = self.algorithm.parameterDefinition(name), self.raw(name)
        if value is not None and not definition.checkValueIsAcceptable(value):
            message = tr("{name} is “{value}”. Give a number from 0 to {last}.")
            last = len(definition.options()) - 1
            raise QueryError(message.format(name=name, value=value, last=last))
        return self.get("Enum", name)

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.get("Source", name)
        if source is None:
            message = tr("The layer given as {name} cannot be opened. Check its file.")
            raise QueryError(message.format(name=name))
        if not source.sourceCrs().isValid():
            message = tr("The layer given as {name} has no CRS. Set one in its properties.")
            raise QueryError(message.format(name=name))
        return source

    def features(self, source: QgsProcessingFeatureSource) -> Iterator[QgsFeature]:
        """All of them: a geometry that QGIS calls invalid is ours to use or to explain."""
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            self._stop_if_cancelled()
            yield feature

    def progress(self, start: float, end: float) -> Progress:
        """The stretch of the progress bar between two shares."""
        return Progress(self._report, start, end)

    def say(self, *sentences: str) -> None:
        for sentence in sentences:
            self.feedback.pushInfo(sentence)

    def warn(self, *sentences: str) -> None:
        for sentence in sentences:
            self.feedback.pushWarning(sentence)

    def write(self, name: str, table: Table) -> str | None:
        """Fill an output, unless it was skipped, and style it if it is loaded into the project."""
        destination = self.fill(name, table.features(), table.fields, table.wkb_type, table.crs)
        if destination:
            style_when_loaded(self.context, destination, table.output)
        return destination

    def fill(self, name: str, features: Iterable[QgsFeature], *layout: Any) -> str | None:
        """`layout` is the fields, the geometry type and the CRS."""
        sink, destination = self.algorithm.parameterAsSink(
            self.parameters, name, self.context, *layout
        )
        if sink is None:
            return None
        for feature in features:
            self._stop_if_cancelled()
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                message = tr("{name} cannot be written: {reason}. Choose another file or format.")
                raise HoleCutError(message.format(name=name, reason=sink.lastError()))
        return destination

    def check_figure_path(self) -> None:
        if self.algorithm.parameterDefinition("FIGURE") and self.raw("FIGURE") is not None:
            figure.check_path(self.get("FileOutput", "FIGURE"))

    def draw(self, make: Callable[[], figure.Figure]) -> str | None:
        """Write the output FIGURE, if it was asked for."""
        if self.raw("FIGURE") is None:
            return None
        path = self.get("FileOutput", "FIGURE")
        call_on_main_thread(lambda: figure.export(make(), path), self.feedback.isCanceled)
        return path

    def _report(self, share: float) -> bool:
        self.feedback.setProgress(100 * share)
        return self.feedback.isCanceled()

    def _stop_if_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled
