"""Tells at once, and for sure, that a scratch layer's features have not been written.

A script can write to the layer's provider, and QGIS then sends no signal; reading every feature to
find out takes longer than solving. But the provider shares its table of features with each feature
source, and copies it before any write. So while an earlier source is kept, a new one points to the
same table only if nothing was written. QGIS has no call for that address, so it is read from the
source's first bytes, at a place that is found by trial. If the trial fails, the layer is read.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache

from qgis.core import QgsAbstractFeatureSource, QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt import sip

_WORD = 8  # bytes
_WORDS = 6  # the table is among a source's first members, and many more follow it


@dataclass(frozen=True)
class ScratchMark:
    """Two are equal only if the features are the same."""

    address: bytes
    source: QgsAbstractFeatureSource = field(compare=False)  # keeps the address from being reused


def scratch_mark(layer: QgsVectorLayer) -> ScratchMark | None:
    """For a layer of the memory provider. None if this QGIS does not behave as described."""
    place = _place_of_table()
    source = layer.dataProvider().featureSource()
    return None if place is None else ScratchMark(_words(source)[place], source)


def _words(source: QgsAbstractFeatureSource) -> list[bytes]:
    start = sip.voidptr(sip.unwrapinstance(source)).asstring(_WORD * _WORDS)
    return [start[index * _WORD : (index + 1) * _WORD] for index in range(_WORDS)]


@cache
def _place_of_table() -> int | None:
    """The one word that stays while a trial layer rests, and changes with every kind of write."""
    layer = QgsVectorLayer("LineString?crs=EPSG:4326&field=a:string", "", "memory")
    provider, line = layer.dataProvider(), QgsGeometry.fromWkt("LINESTRING (0 0, 1 1)")
    places = set(range(_WORDS))
    for write in (
        lambda: provider.addFeatures([QgsFeature(layer.fields()) for _ in range(3)]),
        lambda: provider.changeGeometryValues({1: line}),
        lambda: provider.changeAttributeValues({1: {0: "b"}}),
        lambda: provider.deleteFeatures([2]),
        provider.truncate,
    ):
        sources = [provider.featureSource(), provider.featureSource()]
        write()
        before, again, after = map(_words, [*sources, provider.featureSource()])
        places &= {place for place in places if before[place] == again[place] != after[place]}
    return places.pop() if len(places) == 1 else None
