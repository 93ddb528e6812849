"""The three classic tapers by small reflections; x runs from 0 to 1 along the taper.

`mismatch` is Γ0 = ln(load/source)/2 and `ripple` is Klopfenstein's Γm.
"""

from math import acosh, cosh

import numpy as np
from scipy.special import i1

from qwt.arrays import Reals


def klopfenstein_edge(mismatch: float, ripple: float) -> float:
    """A, the βL at which a Klopfenstein taper's pass band starts."""
    return acosh(max(abs(mismatch) / ripple, 1.0))


def log_impedance(shape: str, x: Reals, mismatch: float, ripple: float) -> Reals:
    """ln(Z/Z_source). A Klopfenstein taper starts and ends with a small step."""
    if shape == "exponential":
        return 2 * mismatch * x
    if shape == "triangular":
        return 2 * mismatch * np.where(x < 0.5, 2 * x**2, 4 * x - 2 * x**2 - 1)
    edge = klopfenstein_edge(mismatch, ripple)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    u = 2 * x - 1
    argument = np.maximum(edge * np.sqrt(1 - np.outer(u, (nodes + 1) / 2) ** 2), 1e-12)
    phi: Reals = u / 2 * ((i1(argument) / argument) @ weights)
    return mismatch * (1 + edge**2 * phi / cosh(edge))


def reflection(shape: str, phase: Reals, mismatch: float, ripple: float) -> Reals:
    """|Γ| in closed form, at an electrical length of `phase` = βL."""
    if shape == "exponential":
        return abs(mismatch) * np.abs(np.sinc(phase / np.pi))
    if shape == "triangular":
        return abs(mismatch) * np.sinc(phase / (2 * np.pi)) ** 2
    edge = klopfenstein_edge(mismatch, ripple)
    return abs(mismatch) * np.abs(np.cos(np.sqrt(phase**2 - edge**2 + 0j))) / cosh(edge)


def shortest_phase(shape: str, band_ratio: float, mismatch: float, ripple: float) -> float:
    """The least βL at the band's lower edge that keeps |Γ| within `ripple` up to its upper edge."""
    if shape == "klopfenstein":
        return klopfenstein_edge(mismatch, ripple)
    height = max(abs(mismatch) / ripple, 1.0)
    # Past this, even the envelope of the side lobes is low enough.
    envelope = height if shape == "exponential" else 2 * height**0.5
    phases = np.geomspace(1e-3, 1.01 * envelope + 1, 200_000)
    too_high = np.append(0, phases[reflection(shape, phases, mismatch, ripple) > ripple])
    clear = np.append(too_high[1:] > too_high[:-1] * max(band_ratio, 1.001), True)
    clear[0] = len(too_high) == 1
    return float(too_high[np.argmax(clear)]) * 1.0001
