"""How the chosen works are drawn."""

from __future__ import annotations

from ...common.i18n import tr
from ...layers import Style, Table, Trait, palette
from ...layers.shared_symbols import (
    name_labels,
    named_symbology,
    new_road,
    proposed_area,
    sleeve,
)
from ...layers.symbols import (
    Rule,
    Symbology,
    equals,
    line,
)
from ...layers.work_marks import MARK


def _works(table: Table, beside: bool) -> Symbology:
    colour, pale = palette.SUGGESTION, "#b896dc"
    if table.dimension == 2:
        return named_symbology(tr("To protect"), proposed_area(), table, colour)
    kinds, rules = set(table.column("kind")), []
    if kinds - {"build"}:
        rules.append(Rule(tr("Road to protect"), line(*sleeve(colour, pale)), "ELSE"))
    if "build" in kinds:
        rules.append(Rule(tr("Road to build"), new_road(colour, pale), equals("kind", "build")))
    labels = name_labels(table, colour, priority=9)
    labels.dist = 0.85 * MARK  # clear of its letter on a figure
    return Symbology(rules, labels)


# Lines: name, [kind (protect or build)]
WORKS = Style("works", tr("Chosen works"), 130, _works, Trait.WORKS)
# name
WORK_AREAS = Style("work_areas", tr("Chosen protection"), 140, _works, Trait.WORKS)
