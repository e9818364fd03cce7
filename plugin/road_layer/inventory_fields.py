"""What an inventory's fields say: each bridge's name and length, and what is on and under it.

The names of fields include those of the US National Bridge Inventory, whose items 6A, 7 and 49 are
the feature intersected, the facility carried and the structure's length.
"""

from __future__ import annotations

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..common.i18n import tr
from ..common.name_fields import as_name, name_field
from .tags import key_of, number_of

# Patterns for the key of a field, the likeliest first.
_CARRIED = ("carrie|carry", "^facility", "^(on)?(road|street|route|highway|strasse)(name)?$")
_CROSSED = ("^feat(ures?)?(desc|int|und|cross)", "cross(es|ed|ing)|intersect|obstacle|^over$")
_LENGTH = (
    "^(struct(ure)?|bridge|total|overall|deck)?(len|length|lngth)(mt?|ft|km|met|feet|\\d|$)",
    "^(gesamt)?(l(ä|ae)nge|longueur|longitud(?!e)|lengte|lunghezza|comprimento)|橋長",
    "^span(length)?(m|ft)?$",
)
_LONGEST = 60_000.0  # metres. More is a value for no data
_UNITS = {"ft|feet": 0.3048, "km": 1000.0, "mi|miles?": 1609.344, "mm": 0.001}  # in metres

# Words that do not tell one road from another.
_GENERIC = {
    *("street", "st", "avenue", "ave", "av", "road", "rd", "drive", "dr", "lane", "ln", "place"),
    *("pl", "terrace", "ter", "boulevard", "blvd", "parkway", "pkwy", "pky", "freeway", "fwy"),
    *("frwy", "expressway", "expy", "expwy", "expway", "highway", "hwy", "route", "rte", "way"),
    *("bridge", "brg", "br", "viaduct", "tunnel", "the", "of", "and", "to", "from", "interstate"),
    *("nw", "ne", "sw", "se", "nb", "sb", "eb", "wb", "northbound", "southbound", "eastbound"),
    *("westbound", "strasse", "brücke", "rue", "pont", "de", "la", "du"),
}
_SHORT = {"north": "n", "south": "s", "east": "e", "west": "w", "mount": "mt", "fort": "ft"}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_SHORT.update({word: str(number) for number, word in enumerate(_ORDINALS.split(), 1)})
_RAMP = re.compile(r"\b(ramps?|rmp|rps?|slip)\b", re.IGNORECASE)
_MOTORWAY = re.compile(r"\b(freeway|fr?wy|motorway|interstate|turnpike|i[- ]*\d+)\b", re.IGNORECASE)
_NO_ROAD = re.compile(
    r"\b(river|creek|run|branch|brook|stream|canal|channel|tributary|rail\w*|r\.? ?r\.?)\W*$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Description:
    """One record. What it does not say is empty, or None."""

    name: str
    carried: str  # or else its own name, which often has its road's in it
    names_its_road: bool
    crossed: tuple[str, ...]  # the roads among what it passes over
    length: float | None  # metres

    @property
    def is_ramp(self) -> bool:
        """Whether it carries a slip road."""
        return bool(_RAMP.search(self.carried))

    @property
    def is_motorway(self) -> bool:
        """Whether it carries a motorway."""
        return bool(_MOTORWAY.search(self.carried))

    @property
    def is_tunnel(self) -> bool:
        """Whether its name calls it a tunnel."""
        return bool(re.search(r"tunn?el\b", self.name.partition(" over ")[0], re.IGNORECASE))


def describe(columns: Mapping[str, Sequence[Any]], count: int) -> tuple[list[Description], str]:
    """Return a description of each record, and the field of lengths or an empty text."""
    texts = {field: values for field, values in columns.items() if _holds_text(values)}
    carried_field, crossed_field = _field(texts, _CARRIED), _field(texts, _CROSSED)
    others = [field for field in texts if field not in (carried_field, crossed_field)]
    length_field = _field(columns, _LENGTH)
    fields = name_field(others, texts.__getitem__), carried_field, crossed_field, length_field
    rows = zip(*(map(_tidied, columns[field]) if field else [""] * count for field in fields))
    return [_description(unit_of(length_field), *row) for row in rows], length_field


def unit_of(length_field: str) -> float:
    """Return the metres to the unit that a field's name gives. With none, it is the metre."""
    key = key_of(length_field)
    return next((size for end, size in _UNITS.items() if re.search(rf"({end})\d*$", key)), 1.0)


@lru_cache(maxsize=10_000)
def likeness(first: str, second: str) -> float:
    """Return from 0 to 1 how alike two names of roads are: the Dice coefficient of their words."""
    own, other = _words(first), _words(second)
    shared = sum(any(_is_same_word(word, each) for each in other) for word in own)
    return min(2 * shared / (len(own) + len(other)), 1.0) if shared else 0.0


def _description(unit: float, name: str, carried: str, crossed: str, length: str) -> Description:
    upper, *lower = re.split(r"(?i) over ", name, maxsplit=1)
    parts = re.split(r"[&,;/]", crossed or "".join(lower))
    roads = tuple(part for part in parts if part.strip() and not _NO_ROAD.search(part))
    if not name and carried and crossed:
        name = tr("{road} over {obstacle}")
        name = name.format(road=_capitalised(carried), obstacle=_capitalised(crossed))
    metres = _metres(length, unit)
    return Description(
        name=name or _capitalised(carried),
        carried=carried or upper,
        names_its_road=bool(carried or lower),
        crossed=roads,
        length=metres if 0 < metres < _LONGEST else None,
    )


def _metres(text: str, unit: float) -> float:
    """A comma before three digits parts thousands, unless after a lone 0. Any other is decimal."""
    number, own_unit, *_ = [*re.split(r" ?(m|ft|km)$", text), ""]
    value = number_of(re.sub(r"(?<!^0),(?=\d{3}(\D|$))", "", number).replace(",", "."))
    return value * (unit_of(own_unit) if own_unit else unit)


def _field(columns: Mapping[str, Sequence[Any]], patterns: Sequence[str]) -> str:
    found = (
        field for pattern in patterns for field in columns if re.search(pattern, key_of(field))
    )
    return next(found, "")


def _holds_text(values: Sequence[Any]) -> bool:
    return any(isinstance(value, str) for value in values)


def _tidied(value: Any) -> str:
    """The National Bridge Inventory comes with quotes round its texts, and with HTML's entities."""
    text = " ".join(html.unescape(as_name(value)).split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == "'" else text


def _capitalised(text: str) -> str:
    """Turn `31ST STREET NW` into `31st Street NW`."""

    def word(found: re.Match[str]) -> str:
        is_word = re.search("^\\d|[AEIOUY]..|.[AEIOUY].|..[AEIOUY]|^(ST|RD|TO|OF)$", found[0])
        return found[0].capitalize() if is_word else found[0]

    return re.sub(r"\w+", word, text) if text.isupper() else text


def _words(name: str) -> set[str]:
    name = re.sub(r"\b([ns])\. ?([ew])\b\.?", r"\1\2", name.casefold())
    name = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bi(?=[- ]*\d)", "", name)
    return {_SHORT.get(word, word) for word in re.findall(r"\d+|[^\W\d_]+", name)} - _GENERIC


def _is_same_word(first: str, second: str) -> bool:
    """An inventory may cut its texts short."""
    short, full = sorted((first, second), key=len)
    return short == full or (len(short) >= 4 and short.isalpha() and full.startswith(short))
