"""What is counted: people, homes, places or road, and how such a number is written."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...common import lengths
from ...common.i18n import tr, trn
from ...common.sheet import Holds
from ...input_layer.population_counts import is_density

# Any other unit is the name of a field that says nothing of its kind. These are stored in projects.
ROAD, PLACES, PEOPLE, HOMES = "/road", "/places", "/people", "/homes"

PEOPLE_WORDS = ("people", "pop", "inhabit", "resident", "person", "einwohner", "habitant")
HOME_WORDS = ("home", "hous", "dwelling")


def unit_of(field: str) -> str:
    # "household_population" counts people, but "residential_homes" counts homes.
    for unit, words in ((PEOPLE, ("people", "pop")), (HOMES, HOME_WORDS), (PEOPLE, PEOPLE_WORDS)):
        if any(word in field.lower() for word in words):
            return unit
    return PEOPLE if is_density(field) else field or PLACES


def amount(number: float, unit: str, shown: str = "") -> str:
    """Such as "3,140 people". `shown` stands in place of the figures."""
    count = shown or figures(number, unit)
    if unit == ROAD:
        return tr("{length} of road").format(length=count)
    whole = 1 if count == "1" else max(round(number), 2) if number else 0  # 0.5 is a plural
    text = {
        PLACES: trn("{count} place", "{count} places", whole),
        PEOPLE: trn("{count} person", "{count} people", whole),
        HOMES: trn("{count} home", "{count} homes", whole),
    }.get(unit, tr("{count} of “{field}”"))
    return text.format(count=count, field=unit)


def about(number: float, unit: str) -> str:
    """For a sentence: "about 3,100 people". Counts spread over streets bear two figures."""
    if unit in (ROAD, PLACES) or (number < 1 and unit not in (PEOPLE, HOMES)):
        return amount(number, unit)
    rounded = two_figures(number)
    millions = tr("{number:g} million").format(number=rounded / 1e6) if rounded >= 1e6 else ""
    text = amount(rounded, unit, millions)
    return text if math.isclose(rounded, number) else tr("about {amount}").format(amount=text)


def two_figures(number: float) -> int:
    """Of people or homes. Some never become none."""
    return round(float(f"{number:.2g}")) if number >= 10 else max(round(number), int(number > 0))


def step_of(total: float) -> int:
    """To which the estimated parts of a total are rounded, so that they still add up."""
    return 10 ** max(len(str(round(total))) - 4, 1) if total >= 1000 else 1


def estimated(heading: str) -> str:
    """Over numbers that were spread along streets."""
    return tr("{title} (estimate)").format(title=heading)


def at_least(number: float, unit: str) -> str:
    """For a sentence: "at least 3,100 people", rounded down."""
    if unit not in (ROAD, PLACES) and number >= 1:
        step = 10 ** max(math.floor(math.log10(number)) - 1, 0)
        number = number // step * step
    return tr("at least {amount}").format(amount=amount(number, unit))


def contrasted(first: float, second: float, unit: str) -> tuple[str, str]:
    """For "94 homes, not 111 homes". Large numbers are rounded, if that keeps their difference."""
    error = abs(two_figures(first) - two_figures(second) - (first - second))
    keeps_gap = max(first, second) >= 1000 and error <= abs(first - second) / 10
    say = about if keeps_gap else amount
    return say(first, unit), say(second, unit)


def figures(number: float, unit: str) -> str:
    """Such as "3,140", or "5.3 km"."""
    if unit == ROAD:
        return lengths.measured(number)
    is_whole = number >= (1 if unit in (PEOPLE, HOMES) else 10) or number == round(number)
    return f"{number:,.0f}" if is_whole else f"{number:.2g}"


def apportioned(numbers: Sequence[float]) -> list[int]:
    """Whole numbers that add up to the rounded sum, by the largest remainders."""
    wholes = [math.floor(number) for number in numbers]
    order = sorted(range(len(numbers)), key=lambda index: wholes[index] - numbers[index])
    for index in order[: round(sum(numbers)) - sum(wholes)]:
        wholes[index] += 1
    return wholes


def holds(unit: str) -> Holds:
    """How a table gives such numbers."""
    if unit == ROAD:
        return Holds.LENGTH
    return Holds.WHOLE if unit in (PLACES, PEOPLE, HOMES) else Holds.NUMBER


def column(title: str, unit: str) -> tuple[str, Holds]:
    """A table's column of such numbers, whose heading names the unit."""
    if unit == ROAD:
        return title, holds(unit)
    name = {PLACES: tr("places"), PEOPLE: tr("people"), HOMES: tr("homes")}.get(unit, unit)
    return tr("{title} ({unit})").format(title=title, unit=name), holds(unit)


def percent(part: float, whole: float) -> str:
    share = part / whole if whole else 0
    if 0 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return tr("under 1%") if share < 0.5 else tr("over 99%")
    return f"{share:.0%}"


class Amount(float):
    """A note's value, which reads as "3,140 people"."""

    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> Amount:
        made = cls(number)
        made.unit = unit
        return made

    def __format__(self, _: str) -> str:
        return amount(float(self), self.unit)


class Estimate(Amount):
    """Likewise, as "about 3,100 people"."""

    def __format__(self, _: str) -> str:
        return about(float(self), self.unit)
