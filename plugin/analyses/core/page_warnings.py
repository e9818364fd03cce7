"""Warnings as a page words them: each kind once, and without what only helps to mend a layer."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...common.i18n import tr, trn
from ...common.notes import Measured, Names, Note, few
from ...model.edits import title_of
from ...model.scenario import Role
from . import quantities
from .analysis import Finding

Named = Sequence[tuple[str, Finding[Any]]]

_SLIGHT = 0.01  # of all the people: fewer that are left out go into the small print
_FEW_FAR = 0.05  # fewer that are counted at a road some way off are left to the dock and the report
_LEFT_OUT = "left_out"  # the kind of all the notes of features that could not be used


class _Warning(NamedTuple):
    kind: str
    text: str
    number: float = 0.0  # whom it keeps out of the count
    amount: str = ""  # the same, as the text has it
    brief: str = ""  # its part of one line on all who are not counted
    items: Sequence[str] = ()  # whose names start the text


def warnings(named: Named) -> list[str]:
    """Of one finding, or of several. One that is not true of all has its scenarios' names."""
    kinds: dict[str, list[tuple[str, _Warning]]] = {}
    for name, finding in named:
        for each in _of_one(finding):
            kinds.setdefault(each.kind, []).append((name, each))
    shared: list[_Warning] = []
    own = []
    for alike in kinds.values():
        for names, each in _once(alike):
            if len(names) == len(dict(named)):
                shared.append(each)
            else:
                own.append(f"{', '.join(names)}: {each.text}")
    return [*_uncounted_together(shared), *own]


def slight_losses(findings: Iterable[Finding[Any]]) -> list[str]:
    """For the small print."""
    layers = (notes for each in findings for notes in _left_out_by_layer(each).values())
    text = tr("Not matched to a road: {amount}.")
    amounts = (_amount(notes) for notes in layers if _is_slight(notes))
    return [text.format(amount=amount) for amount in dict.fromkeys(amounts)]


def in_full(note: Note) -> str:
    if note.fix and "inset" in note.fix.settings:
        return tr("The roads seem to be clipped at the boundary, so ways out may be missing.")
    return _without_codes(note)


def _of_one(finding: Finding[Any]) -> Iterable[_Warning]:
    layers, unit = _left_out_by_layer(finding), getattr(finding.result, "unit", "")
    for note in finding.warnings:
        if note.code == "far_from_road" and note.values.get("share", 1) < _FEW_FAR:
            continue
        if not _is_left_out(note):
            yield _shortened(note, unit)
        elif (notes := layers.pop(note.values["layer"], None)) and not _is_slight(notes):
            yield _left_out(notes)


def _shortened(note: Note, unit: str) -> _Warning:
    text, values = in_full(note), note.values
    briefs = {
        "at_edge": tr("{amount} at the data's edge"),
        "outside_boundary": tr("{amount} outside the boundary"),
        "no_route": tr("{amount} with no route"),
    }
    if note.code in briefs and isinstance(values.get("amount"), (int, float)):
        number = float(values["amount"])
        for amount in (quantities.about(number, unit), quantities.amount(number, unit)):
            if amount in text:
                return _Warning(note.code, text, number, amount, briefs[note.code])
    if note.code == "far_from_road" and isinstance(values.get("places"), str):
        text = trn(
            "{places} lies up to {most} from a road.",
            "{places} lie up to {most} from a road.",
            values["count"],
        ).format(places=values["places"], most=Measured(values["most"]))
    elif note.code == "line_off_roads" and values.get("works", 0) > 1:
        text = tr("{works:,} listed works lie mostly off the roads.").format(**values)
    items = values.get("items", ())
    return _Warning(
        note.code, text, items=items if text.startswith(f"{', '.join(items)}: ") else ()
    )


def _once(alike: Sequence[tuple[str, _Warning]]) -> list[tuple[list[str], _Warning]]:
    """The greatest of several numbers stands for all. Texts that say different things stay."""
    names, found = [*dict.fromkeys(name for name, _ in alike)], [each for _, each in alike]
    if all(each.amount for each in found):
        most = max(found, key=lambda each: each.number)
        if any(each.amount != most.amount for each in found):
            amount = tr("up to {amount}").format(amount=most.amount)
            most = most._replace(text=most.text.replace(most.amount, amount, 1), amount=amount)
        return [(names, most)]
    reasons = {each.text.removeprefix(", ".join(each.items)) for each in found}
    if len(reasons) == 1 and len({each.text for each in found}) > 1:
        items = dict.fromkeys(item for each in found for item in each.items)
        return [(names, found[0]._replace(text=few(items) + reasons.pop()))]
    return [
        ([*dict.fromkeys(name for name, it in alike if it.text == text)], each)
        for text, each in {each.text: each for each in found}.items()
    ]


def _uncounted_together(found: Sequence[_Warning]) -> list[str]:
    """In the place of the first, and the greatest number first."""
    counted = [each for each in found if each.brief]
    if len(counted) < 2:
        return [each.text for each in found]
    parts = sorted(counted, key=lambda each: -each.number)
    whom = ", ".join(each.brief.format(amount=each.amount) for each in parts)
    line = tr("Not counted: {whom}.").format(whom=whom)
    return [line if it.brief else it.text for it in found if it is counted[0] or not it.brief]


def _is_left_out(note: Note) -> bool:
    return "are_named" in note.values


def _left_out_by_layer(finding: Finding[Any]) -> dict[str, list[Mapping[str, Any]]]:
    """The values of the notes, which are one for each reason."""
    layers: dict[str, list[Mapping[str, Any]]] = {}
    for note in filter(_is_left_out, finding.warnings):
        layers.setdefault(note.values["layer"], []).append(note.values)
    return layers


def _is_slight(notes: Sequence[Mapping[str, Any]]) -> bool:
    """Not if a number is missing, since that could be any."""
    shares = [each.get("share") for each in notes]
    return all(shares) and sum(filter(None, shares)) < _SLIGHT


def _amount(notes: Sequence[Mapping[str, Any]]) -> str:
    """Empty if it is not known."""
    number = sum(each.get("number", 0) for each in notes)
    return quantities.amount(number, notes[0]["unit"]) if number else ""


def _left_out(notes: Sequence[Mapping[str, Any]]) -> _Warning:
    count, layer, amount = sum(each["count"] for each in notes), notes[0]["layer"], _amount(notes)
    what = trn("{count:,} feature", "{count:,} features", count).format(count=count)
    if all(each["are_named"] for each in notes):
        what = format(Names((name for each in notes for name in each["names"]), count))
    kind, is_known = f"{_LEFT_OUT} {layer}", all(each.get("number") for each in notes)
    if not is_known:
        text = tr("{what} of “{layer}” could not be used.")
        return _Warning(kind, text.format(what=what, layer=layer))
    text = tr("{what} of “{layer}”, with {amount}, could not be counted.")
    text, number = (
        text.format(what=what, layer=layer, amount=amount),
        sum(each["number"] for each in notes),
    )
    return _Warning(kind, text, number, amount, tr("{amount} not matched to a road"))


def _without_codes(note: Note) -> str:
    """A code finds a feature in QGIS, but tells the reader of a page nothing."""
    text = note.text
    if codes := note.values.get("codes"):
        count = note.values["count"]
        some = trn("{count:,} feature of “{layer}”", "{count:,} features of “{layer}”", count)
        text = text.replace(codes, some.format(count=count, layer=note.values["layer"]))
    for role, one in ((Role.SOURCE, tr("One source")), (Role.TARGET, tr("One target"))):
        name = tr("Feature {id}").format(id="NUMBER")
        label = re.escape(tr("{role} “{name}”").format(role=title_of(role), name=name))
        text = re.sub("^" + label.replace("NUMBER", r"-?\d+"), one, text)
    return text
