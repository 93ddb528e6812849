"""Closed-form properties of a uniform coaxial line, in SI units."""

from math import exp, log, pi, sqrt

import numpy as np

from qwt.arrays import Complexes, Reals

C0 = 299_792_458.0
MU0 = 1.25663706127e-6  # CODATA 2022
ETA0 = MU0 * C0


def impedance(inner_radius: float, outer_radius: float, permittivity: float = 1.0) -> float:
    """Characteristic impedance in ohms of a lossless coax."""
    return ETA0 / (2 * pi * sqrt(permittivity)) * log(outer_radius / inner_radius)


def radius_ratio(line_impedance: float, permittivity: float = 1.0) -> float:
    """Outer over inner radius of the coax that has this impedance."""
    return exp(2 * pi * sqrt(permittivity) * line_impedance / ETA0)


def wavenumber(frequency: float, permittivity: float = 1.0) -> float:
    """Phase constant of the TEM wave, in radians per metre."""
    return 2 * pi * frequency * sqrt(permittivity) / C0


def quarter_wave(frequency: float, permittivity: float = 1.0) -> float:
    """Length in metres of a quarter of the TEM wavelength."""
    return C0 / (4 * frequency * sqrt(permittivity))


def wall_depth(frequencies: Reals, conductivity: float) -> Complexes:
    """A smooth wall's surface impedance over jωµ0: (1 − j)/2 times the skin depth, in metres."""
    return (1 - 1j) / (2 * np.sqrt(pi * frequencies * MU0 * conductivity))


def te11_cutoff(inner_radius: float, outer_radius: float, permittivity: float = 1.0) -> float:
    """Frequency from which the first higher mode, TE11, propagates."""
    from scipy.optimize import brentq
    from scipy.special import jvp, yvp

    def cross_product(k: float) -> float:
        a, b = k * inner_radius, k * outer_radius
        return float(jvp(1, a) * yvp(1, b) - jvp(1, b) * yvp(1, a))

    near = 2 / (inner_radius + outer_radius)
    return float(brentq(cross_product, 0.8 * near, 1.2 * near)) / wavenumber(1, permittivity)


def tm01_cutoff(inner_radius: float, outer_radius: float, permittivity: float = 1.0) -> float:
    """Frequency from which the first higher mode with rotational symmetry propagates."""
    from scipy.optimize import brentq
    from scipy.special import j0, y0

    def cross_product(k: float) -> float:
        a, b = k * inner_radius, k * outer_radius
        return float(j0(a) * y0(b) - j0(b) * y0(a))

    near = pi / (outer_radius - inner_radius)
    return float(brentq(cross_product, 0.7 * near, 1.05 * near)) / wavenumber(1, permittivity)
