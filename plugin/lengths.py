"""Lengths as text, in the unit that suits them."""

from __future__ import annotations

from .i18n import tr


def given(metres: float) -> str:
    """A length that the user gave, such as "500 m" or "2.25 km"."""
    if metres >= 1000:
        return tr("{number} km").format(number=f"{metres / 1000:.5g}")
    if 0 < metres < 0.01:
        return tr("{number} mm").format(number=f"{metres * 1000:.4g}")
    return tr("{number} m").format(number=f"{metres:.4g}")


def measured(metres: float) -> str:
    """To three figures."""
    return given(float(f"{metres:.3g}"))
