"""The working plane for coordinates that are not ground metres already.

It is a stereographic projection centred on the roads. That is conformal, so a hole stays round; it
has no seam at the 180th meridian or at a pole; and its scale depends only on the distance from the
centre. The plugin uses the same definition through QGIS. Only `Frame` needs pyproj.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import NetworkError, QueryError
from ..base.geometry import chop, row_lengths
from ..base.limits import MAX_DISTORTION, WARN_DISTORTION

_EARTH_RADIUS = 6_371_000.0
_FLATTENING = 1 / 298.257
LONLAT = "+proj=longlat +ellps=WGS84 +no_defs +type=crs"
# A side that is straight in degrees and this many metres long bends by 10 cm at latitude 50.
STRAIGHT_SIDE = 2000.0
MOST_BENDS = 1000  # in one side
_BESIDE_SEAM, _NEAR_SIDE = 150, 80  # degrees
_SAMPLE_GRID = 32  # cells along each side


def not_degrees(lonlat: Array) -> Array:
    """The rows that cannot be a longitude and a latitude. Longitudes may run on to 360."""
    return np.flatnonzero(~((np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90)))


def spread_sample(xy: Array) -> Array:
    """A few points that show where all lie, whatever their order: the mean of each grid cell."""
    cell = np.zeros(len(xy), np.intp)
    for values in xy.T:
        scale = (_SAMPLE_GRID - 1) / (np.ptp(values) or 1)
        cell = cell * _SAMPLE_GRID + ((values - values.min()) * scale).astype(np.intp)
    count = np.bincount(cell)
    sums = np.column_stack([np.bincount(cell, values) for values in xy.T])
    return sums[count > 0] / count[count > 0, None]


def plane_definition(lonlat: Array) -> str:
    """The PROJ text of the plane centred on these points."""
    longitude, latitude = np.radians(lonlat).T
    ring = np.cos(latitude)
    axes = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    x, y, z = (axis.min() + axis.max() for axis in axes)
    centre = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return (
        f"+proj=stere +lon_0={centre[0]:.2f} +lat_0={centre[1]:.2f} +ellps=WGS84 +units=m "
        "+no_defs +type=crs"
    )


def distortion(plane_xy: Array) -> float:
    """The share by which the plane overstates lengths, at the worst of these points."""
    spread = float(row_lengths(plane_xy).max()) / _EARTH_RADIUS
    return spread**2 / 4 + spread * _FLATTENING  # the second term bounds the ellipsoid's part


class Frame:
    """Moves points between the caller's coordinates and the plane."""

    def __init__(self, definition: str, crs: Any = LONLAT) -> None:
        transformer = _pyproj().Transformer
        self._arguments = definition, crs
        self._in_degrees = isinstance(crs, str) and crs == LONLAT
        self._forward = transformer.from_crs(crs, definition, always_xy=True)
        self._backward = transformer.from_crs(definition, crs, always_xy=True)

    def __reduce__(self) -> tuple[type[Frame], tuple[str, Any]]:
        """Older versions of pyproj cannot pickle a transformer."""
        return Frame, self._arguments

    @classmethod
    def around(cls, lonlat_xy: Array) -> Frame:
        """The frame for these longitudes and latitudes. Warns or refuses if they spread too far."""
        _check_degrees(lonlat_xy, NetworkError)
        frame = cls(plane_definition(lonlat_xy))
        _check_distortion(frame.to_plane(lonlat_xy))
        return frame

    @classmethod
    def for_crs(cls, xy: Array, crs: Any) -> Frame | None:
        """The frame for points in a CRS, or None if they are ground metres to within 1% already."""
        pyproj = _pyproj()
        try:
            crs = pyproj.CRS.from_user_input(crs)
            if crs.is_geographic:
                return cls.around(xy)
            to_lonlat = pyproj.Transformer.from_crs(crs, LONLAT, always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise NetworkError(
                f"The CRS {crs!r} cannot be used. Correct it, or pass lonlat=True or False."
            ) from error
        lonlat = _moved(to_lonlat, xy)
        if len(not_degrees(lonlat)):
            raise NetworkError(f"The coordinates cannot be in {crs.name}. Correct the CRS.")
        frame = cls(plane_definition(lonlat), crs)
        sample = xy[:: len(xy) // 1000 + 1]
        scale = [
            row_lengths(frame.to_plane(sample + step) - frame.to_plane(sample))
            for step in np.eye(2)
        ]
        if np.abs(np.array(scale) - 1).max() <= WARN_DISTORTION:
            return None
        _check_distortion(frame.to_plane(xy))
        return frame

    def to_plane(self, points: Array) -> Array:
        points = np.asarray(points, float).reshape(-1, 2)
        if self._in_degrees:
            _check_degrees(points, QueryError)
        return _moved(self._forward, points)

    def outline_to_plane(self, ring: Array) -> Array:
        """A polygon's ring, whose sides are straight as given and so bend in the plane."""
        ring = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]])
        plane = self.to_plane(ring)
        if self._in_degrees and np.ptp(ring[:, 0]) > 180:
            near = _this_side(ring, self.from_plane(np.zeros(2))[0])
            if near is None:
                return plane
            ring, plane = near, self.to_plane(near)
        lengths = row_lengths(np.diff(plane, axis=0))
        if not STRAIGHT_SIDE < lengths.max() < np.inf:
            return plane
        step = max(STRAIGHT_SIDE, lengths.max() / MOST_BENDS)
        side, share, _ = chop(lengths, step)
        bent = ring[side] + share[:, None] * (ring[side + 1] - ring[side])
        return self.to_plane(np.vstack([bent, ring[-1]]))

    def from_plane(self, points: Array) -> Array:
        return _moved(self._backward, np.asarray(points, float).reshape(-1, 2))


def _this_side(ring: Array, centre: Array) -> Array | None:
    """A ring of very unlike longitudes, without the far side of the globe.

    The plane turns that side inside out. The result is None if the ring only steps over the 180th
    meridian beside the roads, or goes round a pole.
    """
    steps = np.diff(ring[:, 0])
    jumps = np.sign(steps[(abs(steps) > 180) & (abs(steps) < 360)])
    middle = (ring[:, 0].min() + ring[:, 0].max()) / 2
    east = (centre[0] - middle + 180) % 360 - 180
    if jumps.sum() or (len(jumps) and abs(east) > _BESIDE_SEAM):
        return None
    centre = np.array([middle + east, centre[1]])
    return ring.clip(centre - _NEAR_SIDE, centre + _NEAR_SIDE)


def _pyproj() -> Any:
    try:
        import pyproj
    except ImportError as error:
        raise NetworkError(
            "Longitude and latitude need pyproj. Install it, or give plane coordinates in metres."
        ) from error
    return pyproj


def _moved(transformer: Any, points: Array) -> Array:
    # pyproj takes an array of one for a scalar, which NumPy deprecates.
    x, y = points[0] if len(points) == 1 else points.T
    return np.column_stack(transformer.transform(x, y))


def _check_degrees(lonlat: Array, error: type[Exception]) -> None:
    wrong = not_degrees(lonlat)
    if len(wrong):
        x, y = lonlat[wrong[0]]
        raise error(
            f"({x:g}, {y:g}) cannot be a longitude and a latitude. Give finite degrees, longitude "
            "first, or use plane coordinates throughout with lonlat=False."
        )


def _check_distortion(plane_xy: Array) -> None:
    share = distortion(plane_xy)
    if not share <= MAX_DISTORTION:
        raise NetworkError(
            "The roads spread too far round the globe for one plane: lengths would be off by more "
            f"than {MAX_DISTORTION:.0%}. Remove stray lines, or keep to one region."
        )
    if share > WARN_DISTORTION:
        warnings.warn(
            f"The roads spread so far that radii and lengths are off by up to {share:.1%}.",
            stacklevel=4,
        )
