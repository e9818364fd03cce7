"""Whether a name says that its polygons are a flood. It decides words and colours only."""

from __future__ import annotations

import re

# Whole words, so that "Floodlit pitch" and "Floodgate works" are no floods.
_FLOOD = re.compile(
    r"flood(s|ed|ing|plains?|zones?|maps?|extents?|areas?|prone|water)?|in[ou]nda\w+|tsunami|surge"
    r"|hochwasser|überschwemmung\w*|überflutung\w*|overstroming\w*|översvämning\w*|alluvione"
    r"|crues?|cheias?|enchentes?|banjir|powódź|povodeň|tulva|mafuriko|наводнение|затопление"
    r"|.*(洪水|浸水|홍수|침수).*"
)
# These make it the name of something else, as in "Flood Street" or "Flood wall works".
_OTHER = re.compile(
    r"street|st|road|rd|lane|avenue|park|walls?|gates?|barriers?|defen[cs]es?|works"
)


def names_a_flood(name: str) -> bool:
    """Such as "flood_2007" or "FloodExtent"."""
    words = [word.lower() for word in re.split(r"[\W\d_]+|(?<=[a-z])(?=[A-Z])", name)]
    return any(map(_FLOOD.fullmatch, words)) and not any(map(_OTHER.fullmatch, words))
