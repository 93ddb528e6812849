"""Biggs's (1989) slow-wave transformer, exactly as published, with his units and rounding."""

from dataclasses import dataclass
from math import atan, cos, log, pi

import numpy as np

from qwt.geometry.coax import C0
from qwt.kinds.transformer.stepped import step_weights


@dataclass(frozen=True)
class Row:
    """One line of his tables."""

    impedance_ohm: float
    velocity: float  # over c
    period_cm: float
    slot_reactance_ohm: float
    tooth_cm: float
    inductance_nh: float
    capacitance_pf: float


def table(
    inner_radius: float,
    outer_radius: float,
    velocity: float,
    frequency: float,
    sections: int,
    bandwidth_ratio: float | None,
) -> list[Row]:
    """From the slow line to the smooth one. Without a `bandwidth_ratio` the steps are binomial."""
    wavelength = float(f"{100 * C0 / frequency:.3g}")  # he works with 8.12 cm at 3.69 GHz
    k, g = 2 * pi / wavelength, log(outer_radius / inner_radius)
    secant = 1 / cos(pi / (1 + bandwidth_ratio)) if bandwidth_ratio else None
    rows = []
    for share in [0.0, *np.cumsum(step_weights(sections, secant))[:-1].tolist(), 1.0]:
        v = velocity ** (1 - share)
        u, period = 1 / v**2 - 1, v * wavelength / 2
        tooth = atan(u * k * 100 * outer_radius * g / 2) / k
        rows.append(
            Row(
                60 * g / v,
                v,
                period,
                60 * k * period * u * g,
                tooth,
                2 * g * period / v**2,
                period / (1.8 * g),
            )
        )
    return rows
