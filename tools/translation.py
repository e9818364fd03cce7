"""Start or update a translation, to be filled in with Qt Linguist: make translation ARGS=de"""

from __future__ import annotations

import argparse
import ast
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from .folders import ROOT


@cache
def texts() -> list[str]:
    """All that the plugin passes to `tr`, file by file."""
    found = []
    for file in sorted((ROOT / "plugin").rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                if not isinstance(text := node.args[0], ast.Constant):
                    raise ValueError(f"{file}:{node.lineno}: tr needs a literal string")
                found.append(str(text.value))
    return list(dict.fromkeys(found))


def update(file: Path, language: str) -> None:
    """List today's texts in the file. Those that it had keep their translation."""
    old = ElementTree.parse(file).iter("message") if file.exists() else ()
    messages = {message.findtext("source"): message for message in old}
    root = ElementTree.Element("TS", version="2.1", language=language)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "HoleCut"
    for text in texts():
        if text not in messages:
            messages[text] = ElementTree.Element("message")
            ElementTree.SubElement(messages[text], "source").text = text
            ElementTree.SubElement(messages[text], "translation", type="unfinished")
        context.append(messages[text])
    ElementTree.indent(root)
    file.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="make translation ARGS=", description=__doc__)
    parser.add_argument("language", help="such as de or pt_BR")
    code = parser.parse_args().language
    path = ROOT / "resources" / "i18n" / f"holecut_{code}.ts"
    update(path, code)
    print(path)
