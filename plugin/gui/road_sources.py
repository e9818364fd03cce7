"""What the dock shows while there is no road layer: where roads come from, and Open."""

from __future__ import annotations

import hashlib
import re
from functools import partial
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...solver import QueryError
from ..common.i18n import tr
from ..layers.road_style import style_import
from .notices import NoticeBoard, ask_file
from .widgets import Text, button, column, row

_DIMACS = re.compile(r"(?i)(.*)\.(co|gr)(\.gz)?$")
_GRAPH = re.compile(r"(?i).*\.(graphml|gml)(\.gz)?$")
_ROAD_LAYERS = re.compile(r"(?i)road|street|highway|edges|^lines$")
_PATTERNS = "*.pbf *.osm *.gpkg *.shp *.zip *.geojson *.json *.fgb *.graphml *.gml *.co *.gr *.gz"


class RoadSources(QWidget):
    opened = pyqtSignal(object)  # a layer, which is in the project by then

    def __init__(self, board: NoticeBoard) -> None:
        super().__init__()
        self._board = board
        # A task uses its context and its feedback, but owns neither.
        self._import: tuple[QgsProcessingAlgRunnerTask, QgsProcessingContext, _Errors] | None = None
        lead = Text(tr("HoleCut needs a layer of roads."))
        font = lead.font()
        font.setBold(True)
        lead.setFont(font)
        sources = (
            tr("For a town: the QuickOSM plugin, with the key “highway”."),
            tr("For a region: an .osm.pbf file from Geofabrik."),
            tr("National road data, such as TIGER/Line or Digiroad."),
            tr("A graph, as DIMACS or GraphML files."),
        )
        self.open_file = button(tr("Open a road file…"), act=self.ask_file)
        self.load_example = button(tr("Load example"), tr("Open a small town on a river."))
        texts = (Text(f"• {text}") for text in sources)
        self.setLayout(column(lead, *texts, row(self.open_file, self.load_example), None))
        self.layout().setSpacing(self.fontMetrics().height() // 2)

    def ask_file(self) -> None:
        kinds = f"{tr('Roads')} ({_PATTERNS});;{tr('All files')} (*)"
        ask_file(self._board.parentWidget(), tr("Open a road file"), kinds, self._open)

    def stop(self) -> None:
        if self._import:
            task = self._import[0]
            task.executed.disconnect()
            task.cancel()
            task.waitForFinished(0)
            self._import = None

    def _open(self, path: Path) -> None:
        with self._board.complaining():
            if _DIMACS.match(path.name):
                files = _dimacs_files(path)
                self._convert("importdimacs", dict(zip(("COORDINATES", "ARCS"), files)))
            elif source := _line_layer(path):
                self._add(source, path)
            elif _GRAPH.match(path.name):
                self._convert("importgraph", {"INPUT": path})
            else:
                message = tr("QGIS finds no lines in {file}. Choose a file of roads.")
                raise QueryError(message.format(file=path.name))

    def _convert(self, name: str, files: dict[str, Path]) -> None:
        """To a GeoPackage in the user's profile, so that a saved project finds it again."""
        first, output = next(iter(files.values())), _converted_path(list(files.values()))
        if output.exists() and (source := _line_layer(output)):
            self._add(source, first)
            return
        self.stop()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"holecut:{name}")
        parameters = {key: str(path) for key, path in {**files, "OUTPUT": output}.items()}
        context, errors = QgsProcessingContext(), _Errors()
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, errors)
        task.executed.connect(partial(self._finish, output, first))
        self._import = task, context, errors
        self._board.inform(
            tr("Reading {file}. The status bar shows how far.").format(file=first.name)
        )
        QgsApplication.taskManager().addTask(task)

    def _finish(self, output: Path, original: Path, is_done: bool, _: object) -> None:
        said = self._import[2].said if self._import else []
        self._import = None
        if is_done and (source := _line_layer(output)):
            self._add(source, original)
        self._board.complain(" ".join(said))

    def _add(self, source: str, path: Path) -> None:
        name = re.sub(r"(?i)(\.(osm|shp|co|gr|graphml|gml))?\.\w+$", "", path.name)
        layer = QgsVectorLayer(source, name, "ogr")
        style_import(layer)
        QgsProject.instance().addMapLayer(layer)
        self.opened.emit(layer)


class _Errors(QgsProcessingFeedback):
    """Keeps what the user must hear of an import."""

    def __init__(self) -> None:
        super().__init__(False)
        self.said: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:  # noqa: N802, N803
        self.said.append(error.strip().splitlines()[-1].rpartition("Exception: ")[2])

    def pushWarning(self, warning: str) -> None:
        self.said.append(warning)


def _line_layer(path: Path) -> str:
    """The source of the file's likeliest layer of roads. Empty if it has no lines."""
    flags = Qgis.SublayerQueryFlag.ResolveGeometryType
    found = QgsProviderRegistry.instance().querySublayers(str(path), flags)
    lines = [
        each
        for each in found
        if each.providerKey() == "ogr"
        and QgsWkbTypes.geometryType(each.wkbType()) == QgsWkbTypes.GeometryType.LineGeometry
    ]
    lines.sort(key=lambda each: (not _ROAD_LAYERS.search(each.name()), -each.featureCount()))
    return str(lines[0].uri()) if lines else ""


def _dimacs_files(path: Path) -> list[Path]:
    """The coordinates and the arcs, of which either may be the one that was chosen."""
    stem, files = _DIMACS.sub(r"\1", path.name), []
    for kind in ("co", "gr"):
        names = (path.with_name(f"{stem}.{kind}{end}") for end in ("", ".gz"))
        if (found := next(filter(Path.exists, names), None)) is None:
            message = tr("DIMACS roads need {file} too. Put it in the same folder.")
            raise QueryError(message.format(file=f"{stem}.{kind}"))
        files.append(found)
    return files


def _converted_path(files: list[Path]) -> Path:
    """The same for the same files, as long as they do not change."""
    folder = Path(QgsApplication.qgisSettingsDirPath(), "holecut")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        marks = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    except OSError as error:
        raise QueryError(str(error)) from error
    return folder / f"roads-{hashlib.sha256(repr(marks).encode()).hexdigest()[:12]}.gpkg"
