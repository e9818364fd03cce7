"""The figure of a cut."""

from __future__ import annotations

from functools import partial

from ...common import lengths
from ...common.i18n import tr
from ...figure import Figure
from ...layers import styles
from ..core import figures, sentences
from . import sheets
from .changes import Cut, partly_protected
from .result import roads_cut, total_length


def cut_figure(finding: Cut) -> Figure:
    roads, scenario = roads_cut(finding), finding.scenario
    return figures.figure_of(
        finding,
        tr("The result"),
        sentences.where(roads, scenario.is_listed),
        partly_protected(finding),
        _routes(finding),
        title=figures.own_name(scenario) or finding.question.analysis.asks_in(scenario),
        table=partial(sheets.on_page, finding),
        close_ups=len(roads),
        top_rows=min(len(roads), 10) or 5,
    )


def _routes(finding: Cut) -> str:
    count, result = len(finding.table(styles.PATHS.key).rows), finding.result
    if count < 2:
        return ""
    text = tr("The {count} routes are {length} long in all, and no disaster can hit two of them.")
    if finding.scenario.is_listed:
        text = tr("The {count} routes are {length} long in all, and no failure hits two of them.")
    parts = [text.format(count=count, length=lengths.measured(total_length(finding)))]
    parts.append(
        tr("Shorter ones may exist.") if finding.scenario.shorten else tr("They are not shortened.")
    )
    if result.proven and result.max_flow < result.min_cut:
        parts.append(tr("No {count} routes lie that far apart.").format(count=count + 1))
    return sentences.joined(*parts)
