"""Lengths as text, in the unit that suits them."""

from __future__ import annotations

from .i18n import tr


def given(metres: float) -> str:
    """A length that was given or solved for, in full: a rounded radius may have another cut."""
    if metres >= 1000:
        return tr("{number} km").format(number=f"{metres / 1000:.12g}")
    if 0 < metres < 0.01:
        return tr("{number} mm").format(number=f"{metres * 1000:.12g}")
    return tr("{number} m").format(number=f"{metres:.12g}")


def measured(metres: float) -> str:
    """To three figures."""
    return given(float(f"{metres:.3g}"))
