"""The columns by which failures are ranked: how each orders, writes and grades them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

from ...common import lengths
from ...common.i18n import tr
from ..core import quantities
from ..core.listing import Column
from .result import CLOSED, PROTECTED, Cut, Impact, ImpactsResult
from .styles import Severity

Grade = tuple[Severity, str]  # with its line in the legend

_BANDS = (Severity.HIGH, 2), (Severity.MEDIUM, 10)  # each reaches down to the most, over this
_KM, _MINUTE = 1000.0, 60.0


@dataclass(frozen=True)
class Criterion:
    """A column of one result. Its key is the name of a field."""

    key: str
    result: ImpactsResult

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        raise NotImplementedError

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what is greater for a failure that matters more."""
        return (self.value(impact),)

    def value(self, impact: Impact) -> Any:
        """Return the failure's own."""
        return getattr(impact, self.key)

    def cell(self, impact: Impact) -> str:
        """Return the value as short text."""
        raise NotImplementedError

    def grades(self, impacts: Sequence[Impact]) -> list[Grade]:
        """Return how each is drawn."""
        grade = self._grader([each for each in impacts if not each.what_if])
        changed = {PROTECTED: tr("Protected, so it does not fail"), CLOSED: tr("Closed already")}
        return [
            (Severity.EXEMPT, changed[each.what_if]) if each.what_if else grade(each)
            for each in impacts
        ]

    def _grader(self, impacts: Sequence[Impact]) -> Callable[[Impact], Grade]:
        raise NotImplementedError


class _Amount(Criterion):
    """A number from 0 up, in bands below the greatest."""

    def _written(self, number: float) -> str:
        raise NotImplementedError

    def _legend(self) -> str:
        """Return a text with the field {range}."""
        raise NotImplementedError

    def _special(self, impact: Impact) -> Grade | None:
        """Return the grade of a failure that falls in no band."""
        raise NotImplementedError

    def _at_edge(self, impact: Impact) -> Grade | None:
        is_apart = self.result.is_apart(impact)
        return (Severity.AT_EDGE, tr("Leads off the data's edge")) if is_apart else None

    def _grader(self, impacts: Sequence[Impact]) -> Callable[[Impact], Grade]:
        most = max((self.value(each) for each in impacts if not self._special(each)), default=0)
        bands = self._bands(most) if most else []

        def grade(impact: Impact) -> Grade:
            value = self.value(impact)
            return self._special(impact) or next(it for floor, it in bands if value >= floor)

        return grade

    def _bands(self, most: float) -> list[tuple[float, Grade]]:
        high, low = (self._rounded_down(most / share) for _, share in _BANDS)
        texts = tr("{high} or more"), tr("{low} to {high}"), tr("under {low}")
        limits = {"high": self._written(high), "low": self._written(low)}
        legends = (self._legend().format(range=text.format(**limits)) for text in texts)
        severities = *(severity for severity, _ in _BANDS), Severity.LOW
        return list(zip((high, low, 0), zip(severities, legends)))

    def _rounded_down(self, number: float) -> float:
        power = 10.0 ** math.floor(math.log10(number))
        return max((step * power for step in (2, 5) if step * power <= number), default=power)


class WayRound(_Amount):
    """The shortest other way between a bridge's ends, or the quickest."""

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        if self.key == "way_round_m":
            about = tr("The shortest other way between its two ends.")
            return Column(self.key, tr("Way\nround"), about)
        about = tr("The quickest other way between its two ends: an estimate, with no traffic.")
        return Column(self.key, tr("Way round,\nabout"), about)

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what puts one last whose way round may lie beyond the data."""
        return (-1 if self._is_unknown(impact) else self.value(impact),)

    def _is_unknown(self, impact: Impact) -> bool:
        has_target = self.result.total is not None
        return not has_target and self.result.is_apart(impact)

    def cell(self, impact: Impact) -> str:
        """Return the value as short text. "None" alone could be read as no detour."""
        value = self.value(impact)
        return tr("no way") if math.isinf(value) else self._written(value)

    def _written(self, number: float) -> str:
        if self.key == "way_round_m":
            return lengths.measured(number)
        return tr("{number} min").format(number=_short(number))

    def _legend(self) -> str:
        return tr("Way round of {range}")

    def _special(self, impact: Impact) -> Grade | None:
        if self._is_unknown(impact):
            return self._at_edge(impact)
        if not self.value(impact):
            return Severity.NONE, tr("No longer way")
        return (Severity.SEVERED, tr("No way round")) if self.value(impact) == math.inf else None


class CutOff(_Amount):
    """The number that had a route to the target and has none."""

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        headings = {
            quantities.ROAD: tr("Road\ncut off"),
            quantities.PEOPLE: tr("People\ncut off"),
            quantities.HOMES: tr("Homes\ncut off"),
            quantities.PLACES: tr("Places\ncut off"),
        }
        about = tr("What can reach the target now, and cannot without it.")
        return Column(self.key, headings.get(self.result.unit, tr("Cut\noff")), about)

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what puts one at the data's edge after the others that cut off."""
        value = self.value(impact)
        return 0 if self.result.is_apart(impact) else value, value

    def cell(self, impact: Impact) -> str:
        """Return the value as short text."""
        return self._written(self.value(impact))

    def _written(self, number: float) -> str:
        return quantities.figures(number, self.result.unit)

    def _legend(self) -> str:
        kinds = {
            quantities.ROAD: tr("Road cut off: {range}"),
            quantities.PEOPLE: tr("People cut off: {range}"),
            quantities.HOMES: tr("Homes cut off: {range}"),
            quantities.PLACES: tr("Places cut off: {range}"),
        }
        return kinds.get(self.result.unit, tr("Cut off: {range}"))

    def _rounded_down(self, number: float) -> float:
        """Half a person is no limit of a band, unless the numbers are such."""
        rounded = super()._rounded_down(number)
        return rounded if self.result.unit != quantities.PLACES else max(rounded, 1)

    def _special(self, impact: Impact) -> Grade | None:
        if impact.cut_off:
            return self._at_edge(impact)
        if impact.detour_km:
            return Severity.SLIGHT, tr("Only a longer way")
        return _unused(impact)


class Detour(_Amount):
    """The extra distance or time, summed over those that keep a route."""

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        about = tr("The extra distance to the target, added up over all who keep a route.")
        if self.key != "detour_km":
            about = tr("The extra time, added up likewise: an estimate, with no traffic.")
        if self.result.unit == quantities.ROAD:
            about += " " + tr("With no places, it is the mean over all roads that have a route.")
        return Column(self.key, self._heading.format(unit=self._unit), about)

    def value(self, impact: Impact) -> float:
        """Return the failure's own, as it is shown. A sum over roads would have no plain unit."""
        value, is_length = float(super().value(impact)), self.key == "detour_km"
        if self.result.unit != quantities.ROAD:
            return value * (_KM / lengths.unit(True).metres if is_length else 1)
        roads = (self.result.total or 0) - (self.result.no_route or 0)
        return value * (_KM / lengths.unit().metres if is_length else _MINUTE) / (roads or 1)

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what puts one that only cuts off before those that do nothing."""
        return self.value(impact), impact.cut_off or 0

    def cell(self, impact: Impact) -> str:
        """Return the value as short text. Those who are cut off make no detour."""
        value = self.value(impact)
        return tr("no way") if impact.cut_off and not value else self._written(value)

    def with_unit(self, impact: Impact) -> str:
        """Return such as "1,200 person-km"."""
        return f"{self._written(self.value(impact))} {self._unit}"

    @property
    def _is_mean(self) -> bool:
        return self.result.unit == quantities.ROAD

    @property
    def _heading(self) -> str:
        return tr("Mean\ndetour ({unit})") if self._is_mean else tr("Detours,\n{unit}")

    @property
    def _unit(self) -> str:
        is_length = self.key == "detour_km"
        if self._is_mean:
            return lengths.unit().symbol if is_length else tr("s")
        unit = lengths.unit(True).symbol if is_length else tr("min")
        if self.result.unit != quantities.PEOPLE:
            return tr("{unit} in all").format(unit=unit)
        if is_length and lengths.unit(True).metres != _KM:
            return tr("person-miles")
        return tr("person-{unit}").format(unit=unit)

    def _written(self, number: float) -> str:
        return _short(number)

    def _legend(self) -> str:
        text = (
            tr("Mean detour ({unit}): {range}") if self._is_mean else tr("Detours, {unit}: {range}")
        )
        return text.format(unit=self._unit, range="{range}")

    def _special(self, impact: Impact) -> Grade | None:
        if self.result.is_apart(impact):
            return None if self.value(impact) else self._at_edge(impact)
        if impact.cut_off:
            return Severity.SEVERED, tr("Leaves some with no way at all")
        return None if self.value(impact) else _unused(impact)


class _CutIf(Criterion):
    def cell(self, impact: Impact) -> str:
        """Return the cut, or its bounds."""
        return str(self.value(impact).text)

    def _grader(self, impacts: Sequence[Impact]) -> Callable[[Impact], Grade]:
        worst = max(map(self.harm, impacts), default=(0,))[0]

        def grade(impact: Impact) -> Grade:
            cut = self.value(impact)
            if self._is_changed(cut):
                severity = Severity.HIGH if self.harm(impact)[0] == worst else Severity.MEDIUM
                return self._changed(severity, cut)
            if cut.is_proven and cut == self.result.cut:
                return Severity.NONE, tr("Makes no difference")
            return Severity.SLIGHT, tr("Not proven: the cut is {cut}").format(cut=cut.text)

        return grade

    def _is_changed(self, cut: Cut) -> bool:
        raise NotImplementedError

    def _changed(self, severity: Severity, cut: Cut) -> Grade:
        raise NotImplementedError


class CutIfLost(_CutIf):
    """The cut between source and target with this one closed."""

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        about = tr("How many further failures cut source from target with this one closed.")
        return Column(self.key, tr("Cut if\nlost"), about)

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what puts a sure loss before a possible one."""
        return -self.value(impact).high, -self.value(impact).low

    def _is_changed(self, cut: Cut) -> bool:
        return cut.high < self.result.cut.low

    def _changed(self, severity: Severity, cut: Cut) -> Grade:
        if not cut.high:
            return Severity.SEVERED, tr("Its loss alone cuts source from target")
        return severity, tr("If lost: only {cut} needed").format(cut=cut.text)


class CutIfProtected(_CutIf):
    """The cut between source and target with this one protected."""

    @property
    def column(self) -> Column:
        """Its words in the dock."""
        about = tr("How many failures cut source from target with this one protected.")
        return Column(self.key, tr("Cut if\nprotected"), about)

    def harm(self, impact: Impact) -> tuple[float, ...]:
        """Return what puts a sure gain before a possible one."""
        return self.value(impact).low, self.value(impact).high

    def _is_changed(self, cut: Cut) -> bool:
        return cut.low > self.result.cut.high

    def _changed(self, severity: Severity, cut: Cut) -> Grade:
        return severity, tr("If protected: {cut} needed").format(cut=cut.text)


# In the order of the dock's columns.
_KINDS: dict[str, type[Criterion]] = {
    "cut_off": CutOff,
    "detour_km": Detour,
    "way_round_m": WayRound,
    "cut_if_lost": CutIfLost,
    "cut_if_protected": CutIfProtected,
    "detour_minutes": Detour,
    "way_round_minutes": WayRound,
}
KEYS = tuple(_KINDS)


def criterion(key: str, result: ImpactsResult) -> Criterion:
    """Return the one of this key."""
    return _KINDS[key](key, result)


def _unused(impact: Impact) -> Grade:
    """Return the grade of a failure that is on nobody's way. Others may need it all the same."""
    if impact.way_round_m == math.inf:
        return Severity.SLIGHT, tr("No way round, but unused")
    return Severity.NONE, tr("No effect")


def _short(number: float) -> str:
    if 0 < number < 0.1:
        return tr("under 0.1") if number < 0.01 else f"{number:.1g}"
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"
