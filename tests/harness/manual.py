"""The manual's examples, so that tests can run them."""

import re

from ...tools.folders import ROOT


def examples(page, language):
    """The fenced blocks of a page, such as "README.md", that are in the given language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
