"""Reading an exported SVG file."""

from xml.etree import ElementTree


def lines_of_text(path):
    texts = ElementTree.parse(path).iterfind(".//{*}text")
    return [" ".join(text.text.split()) for text in texts if text.text]
