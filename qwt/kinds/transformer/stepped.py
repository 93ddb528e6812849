"""Impedances of binomial and Chebyshev quarter-wave transformers.

Impedances are relative to the source; `ratio` is load over source. `ripple` is the largest
|S11| in the pass band, and None asks for the binomial response. θ is a section's phase.
"""

from math import acosh, comb, cosh, log, sqrt

import numpy as np

from qwt.arrays import Complexes, Reals


def section_impedances(ratio: float, sections: int, ripple: float | None, exact: bool) -> Reals:
    if ratio == 1:
        return np.ones(sections)
    if ratio < 1:
        return 1 / section_impedances(1 / ratio, sections, ripple, exact)
    if exact:
        return _peel(ratio, sections, ripple)
    secant = edge_secant(ratio, sections, ripple, exact=False) if ripple else None
    return ratio ** np.cumsum(step_weights(sections, secant))[:-1]


def step_weights(sections: int, secant: float | None) -> Reals:
    """Each step's share of ln(ratio) by small reflections; `secant` is sec θ at the band edge."""
    if secant is None:
        return np.array([comb(sections, step) / 2**sections for step in range(sections + 1)])
    # Graves' pyramid: Chebyshev's recurrence on the Fourier coefficients of T(sec θ·cos θ).
    before, row = np.ones(1), np.full(2, secant / 2)
    for _ in range(sections):
        before, row = row, secant * np.convolve(row, [1, 1]) - np.pad(before, 1)
    return before / before.sum()


def mismatch(ratio: float, exact: bool) -> float:
    """The bare step's response: |S11/S21| if exact, or its small reflection."""
    return abs(ratio - 1) / (2 * sqrt(ratio)) if exact else abs(log(ratio)) / 2


def _height(ratio: float, reflection: float, exact: bool) -> float:
    """How many times the bare step's response exceeds this reflection; at least 1."""
    level = reflection / sqrt(1 - reflection**2) if exact else reflection
    return max(mismatch(ratio, exact) / level, 1.0)


def edge_secant(ratio: float, sections: int, ripple: float, exact: bool) -> float:
    """sec θ at the edge of a Chebyshev transformer's ripple band."""
    return cosh(acosh(_height(ratio, ripple, exact)) / sections)


def edge_cosine(
    ratio: float, sections: int, ripple: float | None, exact: bool, level: float
) -> float:
    """cos θ where |S11| leaves the pass band through `level`, which is not below the ripple."""
    height = _height(ratio, level, exact)
    if ripple is None:
        return float(height ** (-1 / sections))
    full = _height(ratio, ripple, exact)
    return cosh(acosh(max(full / height, 1)) / sections) / edge_secant(
        ratio, sections, ripple, exact
    )


def least_ripple(ratio: float, sections: int, cosine: float) -> float:
    """The lowest |S11| that any ideal transformer can hold wherever |cos θ| ≤ `cosine`."""
    level = mismatch(ratio, exact=True) / cosh(min(sections * acosh(1 / cosine), 700))
    return level / sqrt(1 + level**2)


def _chebyshev(order: int, x: Reals) -> Reals:
    return np.cos(order * np.arccos(x.astype(complex))).real


def _peel(ratio: float, sections: int, ripple: float | None) -> Reals:
    """Exact synthesis: S11 as a ratio of polynomials in the round trip, peeled step by step."""
    reflected, incident = _polynomials(ratio, sections, ripple)
    impedances = [1.0]
    for _ in range(sections // 2):
        step = reflected[0] / incident[0]
        impedances.append(impedances[-1] * (1 + step) / (1 - step))
        reflected, incident = (reflected - step * incident)[1:], (incident - step * reflected)[:-1]
    half = np.array(impedances[1:])
    return np.concatenate([half, [sqrt(ratio)] * (sections % 2), ratio / half[::-1]])


def _polynomials(ratio: float, sections: int, ripple: float | None) -> tuple[Reals, Reals]:
    """Coefficients of S11's numerator and denominator, from their values on the unit circle.

    With 1/|S21|² = 1 + K², the poles are where K = ±j, and are known in closed form.
    """
    bare = mismatch(ratio, exact=True)
    theta = np.pi * np.arange(sections + 1) / (sections + 1)
    angles = np.pi * (np.arange(sections) + 0.5) / sections
    cosines: Complexes
    if ripple is None:
        k = bare * np.cos(theta) ** sections
        cosines = bare ** (-1 / sections) * np.exp(1j * angles)
    else:
        secant = edge_secant(ratio, sections, ripple, exact=True)
        level = bare / _height(ratio, ripple, exact=True)
        k = level * _chebyshev(sections, secant * np.cos(theta))
        cosines = np.cos(angles + 1j * np.arcsinh(1 / level) / sections) / secant
    poles = (cosines + np.sqrt(cosines**2 - 1)) ** 2
    inside = np.where(np.abs(poles) < 1, poles, 1 / poles)
    denominator = np.prod(1 - np.outer(np.exp(-2j * theta), inside), axis=1)
    denominator *= sqrt(1 + bare**2) / denominator[0]
    return np.fft.ifft(k * np.exp(-1j * sections * theta)).real, np.fft.ifft(denominator).real
