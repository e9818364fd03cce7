"""Translation. Pass `tr` a literal string, and fill its named {fields} afterwards.

A translation is a Qt Linguist file, resources/i18n/holecut_<language>.ts. It is read as it is, so
nothing is compiled, and it serves the texts that modules make while they are imported.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtXml import QDomDocument

FOLDER = Path(__file__).parents[2] / "resources" / "i18n"


def tr(text: str) -> str:
    """The text in the user's language. Safe in any thread."""
    return _in_use().get(text, text)


def translations(language: str, folder: Path = FOLDER) -> dict[str, str]:
    """The usable translations into a language such as "pt_BR", over those into "pt"."""
    found: dict[str, str] = {}
    for name in dict.fromkeys([language.split("_")[0], language]):
        file = folder / f"holecut_{name}.ts"
        if file.is_file():
            found.update(_read(file))
    return found


@cache
def _in_use() -> dict[str, str]:
    """QGIS changes its language only when it starts."""
    application = QgsApplication.instance()
    chosen = application.translation() if isinstance(application, QgsApplication) else ""
    return translations(chosen or QgsApplication.locale())


def _read(file: Path) -> dict[str, str]:
    """A draft is left out, and so is a text with other {fields}, which could not be filled."""
    document = QDomDocument()
    document.setContent(file.read_bytes())
    messages, found = document.elementsByTagName("message"), {}
    for index in range(messages.count()):
        source = messages.at(index).firstChildElement("source").text()
        translation = messages.at(index).firstChildElement("translation")
        text = translation.text()
        if text and not translation.hasAttribute("type") and _fields(text) == _fields(source):
            found[source] = text
    return found


def _fields(text: str) -> set[str]:
    return set(re.findall(r"\{[^{}]*\}|[{}]", text))
