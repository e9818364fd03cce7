"""What the dock says of an answer. Plain data, so that it can be saved with the project."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsGeometry

from .. import sentences
from ..answer import Answer
from ..common import lengths
from ..common.crs import crs_text
from ..study.stored_json import Fields


@dataclass(frozen=True)
class Entry:
    """A hole or a path in the list."""

    text: str  # the roads that a hole cuts, or the length of a path
    extent: tuple[float, ...]  # west, south, east and north, in the report's CRS

    @classmethod
    def of(cls, text: str, geometry: QgsGeometry) -> Entry:
        box = geometry.boundingBox()
        return cls(text, (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))


@dataclass(frozen=True)
class Report:
    sentence: str
    terms: str
    flow: str
    cut: str
    length: float  # of all paths, in metres
    warnings: str
    crs: str
    holes: tuple[Entry, ...]
    paths: tuple[Entry, ...]

    @classmethod
    def of(cls, answer: Answer) -> Report:
        bounds = sentences.cut(answer)
        return cls(
            sentence=sentences.result(answer),
            terms=sentences.terms(answer),
            flow=sentences.count(answer.max_flow) if answer.proven else bounds,
            cut=bounds,
            length=answer.total_length,
            warnings="\n".join(answer.warnings),
            crs=crs_text(answer.crs),
            holes=tuple(Entry.of(", ".join(hole.roads), hole.geometry) for hole in answer.holes),
            paths=tuple(
                Entry.of(lengths.measured(path.length), path.geometry) for path in answer.paths
            ),
        )

    @classmethod
    def from_json(cls, fields: Fields) -> Report:
        """The inverse of `dataclasses.asdict`."""

        def entries(name: str) -> tuple[Entry, ...]:
            stored = fields.children(name)
            return tuple(Entry(entry.text("text"), entry.numbers("extent", 4)) for entry in stored)

        texts = ("sentence", "terms", "flow", "cut", "warnings", "crs")
        return cls(
            **{name: fields.text(name) for name in texts},
            length=fields.number("length"),
            holes=entries("holes"),
            paths=entries("paths"),
        )
