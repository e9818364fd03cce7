"""Writing a run's outputs: each is written whole, or what was there stays as it was.

All are written as drafts first, and only then take their places. So a failure or Cancel on the
way changes nothing.
"""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...solver import Cancelled, HoleCutError
from ..common import sqlite_files, vector_files
from ..common.crs import Crs
from ..common.files import WriteError, replacing_together
from ..common.i18n import tr
from ..common.vector_files import Content, TableError
from ..layers import Table, apply_style
from ..layers.road_style import style_import
from . import destinations, field_coercion, loading
from .algorithm import Call
from .destinations import Destination, Storage

# Indexes and descriptions of the old data, which would be taken for those of the new.
_SIDECARS = {
    "ESRI Shapefile": (".qix", ".sbn", ".sbx", ".ind", ".idm", ".qpj", ".prj", ".cpg"),
    "CSV": (".csvt",),
    "GML": (".gfs",),
    "MapInfo File": (".ind",),
}
_QGIS_ERRORS = (QgsException, QgsProcessingException, QgsProviderConnectionException)

Sources = dict[str, Any]  # by parameter: where QGIS finds the output, or None if it was skipped


def write_tables(call: Call, tables: Mapping[str, Table]) -> Sources:
    """Write the tables, by parameter. Those that QGIS then loads get their style."""
    contents = {
        name: Content(table.features, table.fields, table.wkb_type, table.crs)
        for name, table in tables.items()
    }
    styles = {name: partial(apply_style, style=table.style) for name, table in tables.items()}
    return _write_all(call, contents, styles)


def write_roads(call: Call, lines: Iterable[QgsFeature], fields: QgsFields, crs: Crs) -> Sources:
    """Write what an importer has made of its files, as its OUTPUT."""
    content = Content(lines, fields, QgsWkbTypes.Type.LineString, crs)
    return _write_all(call, {"OUTPUT": content}, {"OUTPUT": style_import})


def _write_all(
    call: Call, contents: Mapping[str, Content], styles: Mapping[str, loading.Styler]
) -> Sources:
    places = [destinations.destination_of(call, name) for name in contents]
    fitted = {each.name: field_coercion.fitted(contents[each.name], each.driver) for each in places}
    try:
        sources = _commit(call, places, fitted)
    except Cancelled:
        call.warn(tr("Cancelled while writing. No file was changed."))
        raise
    for name, source in sources.items():
        if source is not None:
            loading.queue(call, name, source, fitted[name].fields, styles[name])
    return sources


def _commit(call: Call, places: list[Destination], contents: Mapping[str, Content]) -> Sources:
    """The last draft is the first to take its place, so the likeliest to fail there comes last."""
    stoppable = {
        name: content._replace(features=_until_cancelled(call, content.features))
        for name, content in contents.items()
    }
    groups = sorted(destinations.by_file(places), key=lambda it: it[0].storage is Storage.SQLITE)
    on_postgres = [each for each in places if each.driver == "postgres"]
    sources: Sources = {}
    with ExitStack() as drafts:
        for each in on_postgres:
            drafts.enter_context(_named_failures([each]))
            sources.update(drafts.enter_context(_postgres_draft(call, each, stoppable[each.name])))
        for group in groups:
            draft = _sqlite_draft if group[0].storage is Storage.SQLITE else _files_draft
            drafts.enter_context(_named_failures(group))
            sources.update(drafts.enter_context(draft(call, group, stoppable)))
        _stop_if_cancelled(call)
        for each in places:
            if each.name not in sources:  # it has no draft, so it is not stopped halfway
                with _named_failures([each]):
                    sources[each.name] = _write_directly(call, each, contents[each.name])
    return sources


def _until_cancelled(call: Call, features: Iterable[QgsFeature]) -> Iterator[QgsFeature]:
    for feature in features:
        _stop_if_cancelled(call)
        yield feature


def _stop_if_cancelled(call: Call) -> None:
    if call.is_stoppable and call.feedback.isCanceled():
        raise Cancelled


@contextmanager
def _named_failures(group: list[Destination]) -> Iterator[None]:
    try:
        yield
    except (TableError, WriteError, *_QGIS_ERRORS) as error:
        reason = getattr(error, "reason", str(error)).strip().rstrip(".")
        names = ", ".join(each.name for each in group)
        message = tr("{name} cannot be written: {reason}. Choose another file or format.")
        raise HoleCutError(message.format(name=names, reason=reason)) from error


def _options(call: Call, destination: Destination) -> Any:
    options = vector_files.save_options(destination.driver, destination.table)
    asked = getattr(call.raw(destination.name), "createOptions", {})
    options.fileEncoding = asked.get("fileEncoding") or call.context.defaultEncoding() or "UTF-8"
    return options


@contextmanager
def _sqlite_draft(
    call: Call, group: list[Destination], contents: Mapping[str, Content]
) -> Iterator[Sources]:
    path, suffix = group[0].path, ".gpkg" if group[0].driver == "GPKG" else ".sqlite"
    fields = {name: content.fields.names() for name, content in contents.items()}
    named = destinations.with_tables(call, group, fields)
    with sqlite_files.updating(path, suffix) as draft:
        for given, each in zip(group, named):
            _add_table(call, each, contents[each.name], draft, is_marked=not given.table)
        is_alone = len(vector_files.tables_in(draft)) == 1 and not group[0].table
        sources = {each.name: f"{path}|layername={each.table}" for each in named}
        sources.update({each.name: each.text for each in named if each.uri})
        yield {group[0].name: str(path)} if is_alone else sources


def _add_table(
    call: Call, destination: Destination, content: Content, draft: Path, *, is_marked: bool
) -> None:
    if destination.driver == "spatialite":
        uri = QgsDataSourceUri(destination.uri)
        uri.setDatabase(str(draft))
        count = _export(call, f"spatialite:{uri.uri(False)}", content)
    else:
        if destination.driver == "SQLite":  # QGIS would overlook an old table with no geometry
            vector_files.drop_table(draft, destination.table)
        options = _options(call, destination)
        if is_marked and destination.driver == "GPKG":
            mark = f"DESCRIPTION={destinations.description_of(call, destination.name)}"
            options.layerOptions = [*options.layerOptions, mark]
        count = vector_files.write_table(draft, content, options)
    vector_files.check_count(draft, destination.table, count)


@contextmanager
def _files_draft(
    call: Call, group: list[Destination], contents: Mapping[str, Content]
) -> Iterator[Sources]:
    """GDAL writes to memory, and Python from there to the disk, which tells of every failure."""
    path = group[0].path
    with vector_files.memory_folder() as folder:
        if group[0].table:  # it joins the file's other tables
            _copy_to_memory(path, folder)
        count = sum(
            vector_files.write_table(f"{folder}/{path.name}", contents[it.name], _options(call, it))
            for it in group
        )
        files = vector_files.files_in(folder)
        main = path.with_name(_main_file(group[0], files))
        _check_read_back(f"{folder}/{main.name}", count)
    stale = [main.with_suffix(suffix) for suffix in _SIDECARS.get(group[0].driver, ())]
    written = {path.parent / name: content for name, content in files.items()}
    with _folders_for(written), replacing_together(written, [*stale, *_files_of_folder(main)]):
        yield {it.name: f"{main}|layername={it.table}" if it.table else str(main) for it in group}


def _files_of_folder(path: Path) -> list[Path]:
    """A file geodatabase is a folder."""
    return list(path.glob("*")) if path.suffix.lower() == ".gdb" else []


def _copy_to_memory(path: Path, folder: str) -> None:
    """Only of the formats that hold several tables."""
    is_workbook = path.suffix.lower() in (".ods", ".xlsx", ".kml", ".kmz") and path.is_file()
    for file in [path] if is_workbook else _files_of_folder(path):
        name = file.relative_to(path.parent).as_posix()
        gdal.FileFromMemBuffer(f"{folder}/{name}", file.read_bytes())


def _main_file(destination: Destination, files: Iterable[str]) -> str:
    """The name to open. QGIS adds a suffix to one that it does not know as the format's."""
    asked, tops = destination.path.name, sorted({name.split("/")[0] for name in files})
    if not tops:
        raise TableError(tr("the format needs at least one row"))
    metadata = QgsVectorFileWriter.MetaData()
    QgsVectorFileWriter.driverMetadata(destination.driver, metadata)
    names = [f"{asked}{suffix}".lower() for suffix in ("", *metadata.glob.replace("*", "").split())]
    return next((top for name in names for top in tops if top.lower() == name), tops[0])


def _check_read_back(path: str, count: int) -> None:
    """A format may drop what it cannot hold, such as a row with no geometry."""
    tables = vector_files.tables_in(path, counting=True)
    if tables and (kept := sum(table.rows for table in tables)) < count:
        raise TableError(
            tr("the format took {kept} of {count} rows").format(kept=kept, count=count)
        )


@contextmanager
def _folders_for(paths: Iterable[Path]) -> Iterator[None]:
    """Make the folder that a format has of its own, and remove it if it stays empty."""
    made = [folder for folder in {path.parent for path in paths} if not folder.exists()]
    try:
        for folder in made:
            with suppress(OSError):  # writing into it will tell why
                folder.mkdir()
        yield
    finally:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _postgres_draft(call: Call, destination: Destination, content: Content) -> Iterator[Sources]:
    """A table of another name, which is renamed."""
    uri, draft = QgsDataSourceUri(destination.uri), f"holecut_{secrets.token_hex(6)}"
    schema = uri.schema() or "public"
    uri.setDataSource(schema, draft, uri.geometryColumn(), "", uri.keyColumn())
    provider = QgsProviderRegistry.instance().providerMetadata("postgres")
    connection = provider.createConnection(uri.uri(False), {})
    try:
        count = _export(call, f"postgres://{uri.uri(False)}", content)
        _check_arrived(uri.uri(False), "postgres", count)
        yield {destination.name: destination.text}
        _swap_tables(connection, schema, draft, destination.table)
    finally:
        with suppress(*_QGIS_ERRORS):
            connection.dropVectorTable(schema, draft)


def _swap_tables(connection: Any, schema: str, draft: str, table: str) -> None:
    """The old table is dropped only once the new one has its name."""
    backup = f"{draft}_old"
    with ExitStack() as undo:
        if is_replacing := connection.tableExists(schema, table):
            connection.renameVectorTable(schema, table, backup)
            undo.callback(connection.renameVectorTable, schema, backup, table)
        connection.renameVectorTable(schema, draft, table)
        undo.callback(connection.renameVectorTable, schema, table, draft)
        if is_replacing:
            connection.dropVectorTable(schema, backup)
        undo.pop_all()


def _export(call: Call, address: str, content: Content) -> int:
    """Write a table through one of QGIS's providers. Returns the number of features."""
    layout = content.fields, content.wkb_type, content.crs
    sink, _ = QgsProcessingUtils.createFeatureSink(address, call.context, *layout)
    return _fill(sink, content.features)


def _write_directly(call: Call, destination: Destination, content: Content) -> str | None:
    layout = content.fields, content.wkb_type, content.crs
    sink, source = call.algorithm.parameterAsSink(
        call.parameters, destination.name, call.context, *layout
    )
    if sink is None:
        return None
    count = _fill(sink, content.features)
    if destination.storage is Storage.SERVER:
        _check_arrived(destination.uri, destination.driver, count)
    return source


def _fill(sink: Any, features: Iterable[QgsFeature]) -> int:
    try:
        count = vector_files.add_features(sink, features)
        if hasattr(sink, "finalize"):  # QGIS 3.42
            sink.finalize()
    finally:
        vector_files.close_sink(sink)
    return count


def _check_arrived(uri: str, provider: str, count: int) -> None:
    """Before QGIS 3.42 the last rows are sent as the sink is freed, and no failure is told."""
    layer = QgsVectorLayer(uri, "", provider)
    if not layer.isValid():  # such as for a user who may write but not read
        return
    request = QgsFeatureRequest().setNoAttributes().setLimit(count)
    if (arrived := sum(1 for _ in layer.getFeatures(request))) < count:
        reason = tr("the database took {arrived} of {count} rows, perhaps because its key repeats")
        raise TableError(reason.format(arrived=arrived, count=count))
