"""The shape of the source tree, which docs/maintaining.md describes."""

import ast
import graphlib
from collections import defaultdict
from functools import cache

import pytest

from holecut.tools.folders import ROOT


@cache
def sources(*folders):
    files = [file for folder in folders for file in sorted((ROOT / folder).rglob("*.py"))]
    return {file.relative_to(ROOT): ast.parse(file.read_bytes()) for file in files}


def imports(*folders):
    """Each file, and each name that it imports, at any depth, as the parts of its full name."""
    for file, tree in sources(*folders).items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((file, tuple(alias.name.split("."))) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = ("holecut", *file.parts)[: -node.level] if node.level else ()
                module = (*base, *(node.module.split(".") if node.module else ()))
                yield from ((file, (*module, alias.name)) for alias in node.names)


def is_module(parts):
    path = ROOT.joinpath(*parts)
    return (path / "__init__.py").exists() or path.with_suffix(".py").exists()


def test_no_folder_imports_one_that_imports_it():
    """At each depth, the folders and the files beside them stand in one order."""
    needs = defaultdict(set)
    for file, (package, *name) in imports("solver", "plugin", "tools"):
        if package == "holecut":
            own = file.with_suffix("").parts
            other = name if is_module(name) else [*name[:-1], "__init__"]
            depth = next((i + 1 for i, (a, b) in enumerate(zip(own, other)) if a != b), None)
            if depth:
                needs["/".join(own[:depth])].add("/".join(other[:depth]))
    assert "solver" in needs["plugin"] and "solver/base" in needs["solver/model"]
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_the_plugin_uses_the_solver_s_public_face_and_one_internal_module():
    modules = {
        (str(file), name[2])
        for file, name in imports("plugin")
        if name[:2] == ("holecut", "solver") and len(name) > 2 and is_module(name[1:3])
    }
    assert {pair for pair in modules if pair[1] != "internal"} == set()


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("solver", {"qgis", "PyQt5", "PyQt6", "osgeo", "plugin", "tools", "tests"}),
        ("plugin", {"PyQt5", "PyQt6", "pyproj", "tools", "tests"}),
        ("tools", {"tests", "pytest"}),
    ],
)
def test_what_a_folder_never_imports(folder, barred):
    tops = {(str(file), name[name[0] == "holecut"]) for file, name in imports(folder)}
    assert {pair for pair in tops if pair[1] in barred} == set()


def test_the_engine_knows_failures_only_through_their_model():
    modules = {
        name[2:4] for _, name in imports("solver/engine") if name[:2] == ("holecut", "solver")
    }
    graphs = "contracted_graph", "simplified_graph", "terminals"
    assert {module for module in modules if module[0] not in ("base", "engine")} == {
        ("drawing", "road_graph"),
        *(("model", graph) for graph in graphs),
    }
