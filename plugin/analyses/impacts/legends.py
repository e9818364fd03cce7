"""What a map calls each class of failures. The field `legend` keeps the words that scripts read."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...common.i18n import tr


def shown(stored: Sequence[str]) -> list[str]:
    """Return a legend's lines for these values of the field, which come worst first."""
    lines = list(stored)
    of_several = {  # the words for a lone class, and for each of several
        tr("If lost: only {cut} needed"): (
            tr("Its loss weakens the link"),
            (tr("Its loss weakens the link most"), tr("Its loss weakens the link")),
        ),
        tr("If protected: {cut} needed"): (
            tr("Protecting it helps"),
            (tr("Protecting it helps most"), tr("Protecting it helps")),
        ),
        tr("Mean detour ({unit}): {range}"): (
            tr("Causes detours"),
            (tr("Most detours"), tr("Fewer detours"), tr("Fewest detours")),
        ),
        tr("Makes no difference"): (tr("Others"), ()),
        tr("No effect"): (tr("Others"), ()),
        tr("Leaves some with no way at all"): (tr("Cuts some off"), ()),
        tr("No way round, but unused"): (tr("Unused dead end"), ()),
    }
    for template, (alone, graded) in of_several.items():
        pattern = ".+".join(map(re.escape, re.split(r"\{\w+\}", template)))
        places = [at for at, text in enumerate(stored) if re.fullmatch(pattern, text or "")]
        for step, at in enumerate(places):
            lines[at] = graded[min(step, len(graded) - 1)] if graded and len(places) > 1 else alone
    return lines
