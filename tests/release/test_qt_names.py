"""Every Qt and QGIS name in the plugin exists, and every enum is scoped.

`make test` checks against the installed QGIS and its Qt. `make test-qt6` checks the Qt names
against PyQt6, with no QGIS.
"""

import ast
import enum
import importlib
import importlib.util

import pytest

from holecut.tools.folders import ROOT

HAS_QGIS = importlib.util.find_spec("qgis") is not None
# compat.py picks between names that only one version has.
FILES = sorted(file for file in (ROOT / "plugin").rglob("*.py") if file.name != "compat.py")

# Methods that PyQt5 has and PyQt6 lacks, on classes that a plugin is likely to use.
GONE_IN_QT6 = {
    *("exec_", "print_", "globalPos", "localPos", "screenPos", "windowPos", "posF"),
    *("setTabStopWidth", "setResizeMode", "toTime_t", "byteCount", "setPaperSize", "setCodec"),
    *("setBackgroundColor", "screenGeometry", "setAutoCompletion"),
}


def load(module):
    """The module, or None if it is not Qt's or QGIS's, or if it cannot be checked here."""
    if HAS_QGIS:
        return importlib.import_module(module) if module.split(".")[0] == "qgis" else None
    if module.startswith("qgis.PyQt"):
        return importlib.import_module(module.replace("qgis.PyQt", "PyQt6"))
    return None


def imported_names(tree):
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and not node.level and (module := load(node.module)):
            for alias in node.names:
                is_package = hasattr(module, "__path__") and not hasattr(module, alias.name)
                found = load(f"{node.module}.{alias.name}") if is_package else None
                names[alias.asname or alias.name] = found or getattr(module, alias.name)
    return names


def resolve(node, names):
    """What a dotted name such as Qt.Key.Key_Escape stands for. None if it starts elsewhere."""
    if isinstance(node, ast.Name):
        return names.get(node.id)
    owner = resolve(node.value, names) if isinstance(node, ast.Attribute) else None
    if owner is None:
        return None
    value = getattr(owner, node.attr)
    is_enum = isinstance(value, enum.Enum) or (isinstance(value, int) and type(value) is not int)
    if is_enum and node.attr != "value":
        assert isinstance(owner, type) and issubclass(owner, (int, enum.Enum)), (
            f"line {node.lineno}: {ast.unparse(node)} is not scoped"
        )
    return value


@pytest.mark.parametrize("file", FILES, ids=lambda file: str(file.relative_to(ROOT)))
def test_names_exist_and_enums_are_scoped(file):
    tree = ast.parse(file.read_text(encoding="utf-8"))
    names = imported_names(tree)

    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            resolve(node, names)
            assert node.attr not in GONE_IN_QT6, f"line {node.lineno}: {node.attr}"
        elif isinstance(node, (ast.Import, ast.ImportFrom)):
            assert "PyQt5" not in ast.unparse(node) and "PyQt6" not in ast.unparse(node)


@pytest.mark.parametrize("name", ["Qt.LeftButton", "Qt.MouseButton.NoSuchButton"])
def test_the_audit_catches_a_bad_name(name):
    tree = ast.parse(f"from qgis.PyQt.QtCore import Qt\n{name}")

    with pytest.raises((AssertionError, AttributeError)):
        resolve(tree.body[1].value, imported_names(tree))
