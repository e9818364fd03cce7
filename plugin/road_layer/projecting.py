"""Chooses the plane for a layer's vertices, and checks that they fit the CRS they claim."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...solver import NetworkError, QueryError
from ...solver.internal import MAX_DISTORTION, WARN_DISTORTION, Progress, batches, frame
from ..common.crs import Crs, label, lasting, period_of, transform
from ..common.geometries import line, vertices
from ..common.i18n import tr
from .plane import Plane

_BATCH = 100_000
_AREA_MARGIN = 20  # degrees: a CRS is often used some way beyond the area that it was made for


def project(xy: np.ndarray, crs: Crs, progress: Progress) -> tuple[Plane, np.ndarray, list[str]]:
    """The plane, the vertices in it, and warnings."""
    sample = frame.spread_sample(xy)
    lonlat = _lonlat(xy, sample, crs)
    warnings = _doubts(xy, lonlat, crs)
    low, high = xy[:, 0].min(), xy[:, 0].max()
    runs_past_180 = 0 < period_of(crs) / 2 < max(-low, high)
    middle_x = float(low + high) / 2 if runs_past_180 else 0.0
    plane = Plane(lasting(Crs("PROJ:" + frame.plane_definition(lonlat))), crs, middle_x)
    projected = np.empty_like(xy)
    try:
        for batch in batches(len(xy), _BATCH):
            projected[batch] = plane.to_plane(xy[batch])
            progress(batch.stop / len(xy))
    except QueryError as error:
        raise _too_wide(crs) from error
    distortion = frame.distortion(projected)
    if distortion > MAX_DISTORTION:
        raise _too_wide(crs)
    if distortion > WARN_DISTORTION:
        message = tr(
            "The roads spread so far that radii and lengths are off by up to {share:.1%} at their "
            "rim. Keep to a smaller region for an accuracy of 1%."
        )
        warnings.append(message.format(share=distortion))
    return plane, projected, warnings


def _lonlat(xy: np.ndarray, sample: np.ndarray, crs: Crs) -> np.ndarray:
    """The sample in degrees. Raises if the coordinates are impossible in the CRS."""
    if crs.isGeographic() and len(wrong := frame.not_degrees(xy)):
        message = tr(
            "The layer's CRS, {crs}, is in degrees, but ({x:.10g}, {y:.10g}) is not a longitude "
            "and a latitude. Assign the CRS that the coordinates are really in, or swap x and y."
        )
        raise NetworkError(message.format(crs=label(crs), x=xy[wrong[0], 0], y=xy[wrong[0], 1]))
    degrees, context = lasting(Crs("PROJ:" + frame.LONLAT)), QgsCoordinateTransformContext()
    geometry = line(sample)
    if transform(geometry, crs, degrees, context):
        lonlat = vertices(geometry)
        if transform(geometry, degrees, crs, context):
            error = np.abs(vertices(geometry) - sample)
            error[:, 0] = np.minimum(error[:, 0], np.abs(error[:, 0] - period_of(crs)))
            if error.max() < 1:  # out of its range, a projection may fold over and not fail
                return lonlat
    message = tr(
        "Coordinates such as ({x:.10g}, {y:.10g}) cannot be placed on the Earth in {crs}. "
        "Assign the CRS that they are really in, or remove stray lines."
    )
    x, y = sample[np.abs(sample).sum(axis=1).argmax()]
    raise NetworkError(message.format(x=x, y=y, crs=label(crs)))


def _doubts(xy: np.ndarray, lonlat: np.ndarray, crs: Crs) -> list[str]:
    """Catch a projected CRS that is possible for these numbers, but hardly the right one."""
    if crs.isGeographic():
        return []
    if not len(frame.not_degrees(xy)) and 0 < np.ptp(xy, axis=0).max() < 20:
        message = tr(
            "The coordinates, such as ({x:.10g}, {y:.10g}), look like degrees, but the layer's CRS "
            "is {crs}, in which all its roads would fit on one building plot. Assign the CRS that "
            "they are really in, perhaps EPSG:4326."
        )
        raise NetworkError(message.format(x=xy[0, 0], y=xy[0, 1], crs=label(crs)))
    area = crs.bounds()
    if area.height() <= 0:
        return []
    width = area.width() % 360 or 360  # negative across the 180th meridian
    east = (lonlat[:, 0] - area.xMinimum() + _AREA_MARGIN) % 360
    north = np.abs(lonlat[:, 1] - area.center().y())
    if np.any((east <= width + 2 * _AREA_MARGIN) & (north <= area.height() / 2 + _AREA_MARGIN)):
        return []
    message = tr(
        "The roads lie far outside the area that {crs} is made for. If that is not the layer's "
        "true CRS, every length is wrong: assign the right one."
    )
    return [message.format(crs=label(crs))]


def _too_wide(crs: Crs) -> NetworkError:
    message = tr(
        "The roads spread too far round the globe: radii would be off by more than {share:.0%}. "
        "Keep to one region, remove stray lines, or check that {crs} is the layer's true CRS."
    )
    return NetworkError(message.format(share=MAX_DISTORTION, crs=label(crs)))
