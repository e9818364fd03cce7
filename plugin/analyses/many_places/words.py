"""The sentence, notes, list and sheet of `solvemany`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

from qgis.core import QgsRectangle

from ...common.i18n import tr
from ...common.name_fields import as_name, code_fields, name_field
from ...common.notes import MOST_NAMES, Given, Note, remark, warning
from ...common.sheet import Holds, Sheet
from ...layers import Table, palette
from ...layers.table import extent_of
from ...model.scenario import ENDS, Role
from ..core import quantities, sentences
from ..core.analysis import Finding
from ..core.listing import Entry
from ..core.quantities import Amount
from .grades import Grade, grades_of, people_columns, rows_by_grade
from .result import BY_CUT, ManyPlacesResult
from .styles import PEOPLE, STREETS

_LISTED_AREAS = 20
_MOST_CODES = 10  # places with no names that a page lists

Found = Finding[ManyPlacesResult]


def sentence(finding: Found) -> str:
    """About those whom the fewest failures cut off."""
    scenario, sums = finding.scenario, _sums(finding)
    if finding.result.is_partial:
        cuts = finding.content[0].column("proven"), finding.content[0].column("min_cut")
        done = sum(bool(proven) or cut is not None for proven, cut in zip(*cuts))
        text = tr("Stopped early: only {count:,} of {total:,} places are done.")
        return text.format(count=done, total=len(finding.content[0].rows))
    left = [grade for grade in sums if grade.min_cut != 0 or not finding.cut_off_now]
    if sums and not left:
        return tr("Nobody has a route left.")
    weakest = next((grade for grade in left if grade.cut), None) or next(iter(left), None)
    if weakest is None or not weakest.is_answer:
        return tr("No place has an answer.")
    is_source = bool(scenario.active(Role.SOURCE))
    ends = (
        sentences.end_name(scenario, *(role for role in ENDS if scenario.active(role))),
        tr("the source") if is_source else tr("every target"),
    )
    count = weakest.cut - 1 if weakest.or_more else weakest.cut
    is_crowd = finding.result.unit != quantities.PLACES and round(sums[weakest]) > 1
    template = _after_closures(weakest, is_crowd) if finding.cut_off_now else ""
    template = template or _template(weakest, is_crowd)
    failures = sentences.sized(scenario, count), sentences.counted(scenario, count)
    wordings = (
        template.format(amount=whom, end=end, failures=size)
        for end, size, whom in product(ends, failures, _whom(finding, weakest, sums[weakest]))
    )
    text = sentences.fullest(*wordings)
    return text[0].upper() + text[1:]


def _whom(finding: Found, grade: Grade, number: float) -> list[str]:
    """One or two places that stand for no people go by their names, if there is room."""
    amount, places = quantities.about(number, finding.result.unit), finding.content[0]
    if finding.result.unit != quantities.PLACES or number > 2:
        return [amount]
    names = _names(places)
    own = [names[row] for row in rows_by_grade(places)[grade]]
    return [tr(" and ").join(own), amount] if all(own) else [amount]


def _after_closures(grade: Grade, is_crowd: bool) -> str:
    """It follows the sentence on who is cut off now. Empty if the usual one will do."""
    if grade.min_cut is None and not grade.false_comfort:
        return tr("Those who still have a route cannot be cut off.")
    if grade.or_more and grade.cut > 1:
        return tr("It would then take more than {failures} to cut anyone else off.")
    if not grade.cut or grade.or_more:
        return ""
    if is_crowd:
        return tr("{amount} are then in places that {failures} can cut off.")
    return tr("{failures} could then cut off {amount}.")


def _template(grade: Grade, is_crowd: bool) -> str:
    """A number of people must not pass for what one and the same disaster does."""
    if grade.false_comfort:
        return tr("The places are too near to {end} to tell: lower the protection radius.")
    if grade.min_cut is None:
        return tr("None of the places can be cut off from {end}.")
    if not grade.min_cut:
        return tr("Even now, there is no route to {end} for {amount}.")
    if grade.or_more and grade.cut == 1:
        return tr("There is a route to {end} for {amount}.")
    if grade.or_more:
        return tr("It takes more than {failures} to cut any of the places off from {end}.")
    if is_crowd:
        return tr("{amount} are in places that {failures} can cut off from {end}.")
    return tr("{amount} can be cut off from {end} by {failures}.")


def notes(finding: Found) -> Iterator[Note]:
    sums, scenario, places = _sums(finding), finding.scenario, finding.content[0]
    unit = finding.result.unit
    stranded = sum(number for grade, number in sums.items() if grade.min_cut == 0)
    if stranded and not finding.cut_off_now:
        yield warning(
            "no_route", tr("No route even now: {amount}."), amount=Amount.of(stranded, unit)
        )
        yield sentences.why_no_route(scenario)
    if doubtful := sum(it for grade, it in sums.items() if grade.is_answer and not grade.proven):
        text = tr("Not proven for {amount}: fewer failures may be enough.")
        yield warning("not_proven", text, amount=Amount.of(doubtful, unit))
    if any(places.column("problem")):
        text = tr("The field “problem” says what is wrong with a place, or doubtful.")
        yield remark("see_problem_field", text)
    if near := sum(number for grade, number in sums.items() if grade.false_comfort):
        text = tr("For {amount}, their protection and that of the other end overlap.")
        yield remark("too_near", text, amount=Amount.of(near, unit))
    if finding.result.counted_to and not scenario.is_listed:
        text = tr("No disaster is centred within {radius} of those for whom it is counted.")
        if scenario.count_near:
            text = tr(
                "All in the worst pockets are behind one disaster. For the others, none is "
                "centred within {radius} of them."
            )
        yield remark("own_protection", text, radius=Given(scenario.protection_radius))
    if places.style is PEOPLE and places.dimension:
        yield remark("spread", tr("Each area's number is spread evenly along its streets."))


def entries(finding: Found) -> list[Entry]:
    """One for each grade, and then the areas with the most people behind one failure."""
    places, result, found = finding.content[0], finding.result, []
    drawn = finding.table(STREETS.key) if places.style is PEOPLE else places
    rows_of, names = rows_by_grade(drawn), _names(drawn)
    counts = finding.table(BY_CUT).column("places")
    for (grade, number), count in zip(_sums(finding).items(), counts):
        rows, text = rows_of.get(grade, []), quantities.amount(number, result.unit)
        if result.unit != quantities.PLACES and (drawn is places or places.dimension):
            where = quantities.amount(count, quantities.PLACES)
            text = tr("{people} in {places}").format(people=text, places=where)
        if 0 < len(rows) <= MOST_NAMES and all(names[row] for row in rows):
            text += f" ({', '.join(names[row] for row in rows)})"
        colour = palette.CUTS[min(grade.cut, len(palette.CUTS)) - 1] if grade.cut else ""
        found.append(Entry(grade.title(finding.scenario), text, colour, _extent(drawn, rows)))
    if places.style is PEOPLE and places.dimension:
        found += _worst_areas(finding)
    return found


def _worst_areas(finding: Found) -> Iterator[Entry]:
    places, unit = finding.content[0], finding.result.unit
    labels, whole, weak = _labels(places), places.column("weight"), places.column("cut_1")
    text, one = tr("{part} of {whole} behind {failure}"), sentences.counted(finding.scenario, 1)
    for row in _ranked(places, ["cut_1"])[:_LISTED_AREAS]:
        if round(weak[row] or 0):
            numbers = quantities.figures(weak[row], unit), quantities.amount(whole[row], unit)
            said = text.format(part=numbers[0], whole=numbers[1], failure=one)
            yield Entry(labels[row], said, "", _extent(places, [row]))


def sheet(finding: Found) -> Sheet:
    """Each place's people by their number, or else each place's own."""
    places, scenario, up_to = finding.content[0], finding.scenario, finding.result.counted_to
    labels, name = _labels(places), (tr("Place"), Holds.TEXT)
    if places.style is not PEOPLE:
        graded = rows_by_grade(places).items()
        rows = ((labels[row], grade.title(scenario)) for grade, some in graded for row in some)
        return Sheet.of([name, (tr("Cut off by"), Holds.TEXT)], rows)
    counted = tr("Homes") if finding.result.unit == quantities.HOMES else tr("Number")
    counted = tr("People") if finding.result.unit == quantities.PEOPLE else counted
    if not places.dimension:  # a grid's cells have no names
        sums = ((grade.title(scenario), number) for grade, number in _sums(finding).items())
        return Sheet.of([(tr("Cut off by"), Holds.TEXT), (counted, Holds.WHOLE)], sums)
    first = tr("{counted} behind {one}").format(counted=counted, one=sentences.counted(scenario, 1))
    titles = [first, *(tr("Behind {cut}").format(cut=cut) for cut in range(2, up_to))]
    titles.append(tr("Behind {cut} or more").format(cut=up_to))
    titles += tr("No route even now"), tr("Too near to tell"), tr("Not proven")
    fields = dict(zip(people_columns(up_to), titles))
    fields = {
        key: title for key, title in fields.items() if key == "cut_1" or any(places.column(key))
    }
    values = [*map(places.column, [*fields, "weight"])]
    columns = [name, *((title, Holds.WHOLE) for title in [*fields.values(), tr("In all")])]
    order = _ranked(places, ["no_route", "cut_1", people_columns(up_to)[1]])
    return Sheet.of(columns, ((labels[row], *(it[row] for it in values)) for row in order))


def printed(finding: Found) -> Sheet:
    """For a page. Many places that have only codes are summed by their number."""
    places, unit = finding.content[0], finding.result.unit
    if places.style is PEOPLE or len(places.rows) <= _MOST_CODES or any(_names(places)):
        return sheet(finding)
    heading = {
        quantities.PLACES: tr("Places"),
        quantities.PEOPLE: tr("People"),
        quantities.HOMES: tr("Homes"),
    }.get(unit, tr("Number"))
    sums = ((grade.title(finding.scenario), number) for grade, number in _sums(finding).items())
    return Sheet.of([(tr("Cut off by"), Holds.TEXT), (heading, quantities.holds(unit))], sums)


def totals(finding: Found) -> Sheet:
    """The same columns for every scenario, so that they can be compared."""
    sums, scenario = _sums(finding), finding.scenario
    holds, titles = quantities.holds(finding.result.unit), [tr("No route")]
    titles += (sentences.counted(scenario, cut) for cut in (1, 2))
    exact = [(grade.min_cut, it) for grade, it in sums.items() if not grade.or_more]
    numbers = [sum(it for own, it in exact if own == cut) for cut in range(3)]
    rest = sum(it for grade, it in sums.items() if grade.is_answer) - sum(numbers)
    columns = [(title, holds) for title in (*titles, tr("The rest"))]
    limit = min((grade.min_cut or 0 for grade in sums if grade.or_more), default=len(numbers))
    known = [number if cut < limit else None for cut, number in enumerate(numbers)]
    return Sheet.of(columns, [(known[0] or None, *known[1:], rest)])


def _sums(finding: Found) -> dict[Grade, float]:
    """Worst first."""
    table = finding.table(BY_CUT)
    return dict(zip(grades_of(table), table.column("weight")))


def _ranked(places: Table, fields: list[str]) -> list[int]:
    """The rows with the most in the first of these come first."""
    keys = [[-round(value or 0) for value in row] for row in zip(*map(places.column, fields))]
    return sorted(range(len(keys)), key=keys.__getitem__)


def _names(table: Table) -> list[str]:
    return [*map(as_name, table.column(name_field(table.fields.names(), table.column)))]


def _labels(places: Table) -> list[str]:
    """A name, or else what finds the place in the attribute table."""
    field = next(iter(code_fields(places.fields.names())), "")
    codes: list[Any] = [*map(as_name, places.column(field))]
    return [
        name or (f"{field} {code}" if code else tr("Place {number}").format(number=number))
        for number, (name, code) in enumerate(zip(_names(places), codes), 1)
    ]


def _extent(table: Table, rows: list[int]) -> QgsRectangle:
    shapes = (table.rows[row][0] for row in rows)
    boxes = [shape.boundingBox() for shape in shapes if shape and not shape.isEmpty()]
    return extent_of(boxes) if boxes else QgsRectangle()
