"""QGIS writes any character into a project or an SVG file, and then cannot read some back."""

from __future__ import annotations

import re

# The control characters but the line feed, and two non-characters. The escapes are those that
# Python's and QGIS's regular expressions share.
NOT_IN_XML = r"[\x00-\x09\x0b-\x1f]|[^\x00-" + "\ufffd\U00010000-\U0010ffff]"


def storable(text: str) -> str:
    """With a space for each character that would spoil the file."""
    return re.sub(NOT_IN_XML, " ", text)
