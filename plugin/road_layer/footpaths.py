"""Tells whether an OpenStreetMap layer holds more than roads, from a quick look at its start."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsFeatureRequest, QgsFields, QgsVectorLayerFeatureSource

from ..common.compat import is_null

FIELD = "highway"

# Values of that tag. A line without it is a river, a railway or the like.
_NOT_FOR_CARS = (
    *("bridleway", "construction", "corridor", "cycleway", "elevator", "footway"),
    *("path", "pedestrian", "platform", "proposed", "steps"),
)
_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary", "residential", "unclassified")
_FEATURES_SEEN = 2000


def filter_for_cars(features: QgsVectorLayerFeatureSource, fields: QgsFields) -> str:
    """An expression that leaves out what cars cannot use. Empty if nothing of the kind is seen."""
    field = fields.lookupField(FIELD)
    request = QgsFeatureRequest().setSubsetOfAttributes([field]).setLimit(_FEATURES_SEEN)
    values = (feature[field] for feature in features.getFeatures(request))
    seen = {None if is_null(value) else str(value) for value in values}
    if seen.isdisjoint(_ROADS) or seen.isdisjoint([None, *_NOT_FOR_CARS]):
        return ""
    column = QgsExpression.quotedColumnRef(fields.at(field).name())
    return f"{column} NOT IN ({', '.join(map(QgsExpression.quotedString, _NOT_FOR_CARS))})"
