"""Cancels the mesh's leading error at a metal corner.

The field at a corner is singular, and a mesh overstates the energy there by a term in h^(4/3).
Scaling the capacitance of the two edges that leave the corner removes that term, and leaves the
h² that extrapolation handles well (the "energy correction" of Egger, Rüde and Wohlmuth). The
factor depends only on the shape and filling of the three open cells, so it is found here on a
small electrostatic lattice, with no knowledge of the part.
"""

from functools import cache
from math import atan, pi, sqrt

import numpy as np
from scipy.linalg import solveh_banded

from qwt.arrays import Reals

_SIZES = (3, 6, 12, 24)
_LOWEST = 0.3


@cache
def corner_factor(beside: float, narrow: float, wide: float, contrast: float) -> float:
    """The factor for the two edges at a corner.

    Sizes are relative to the radial cell in the aperture: `beside` is the radial cell along the
    step's face, and `narrow` and `wide` are the axial cells on the two sides of the step.
    `contrast` is the permittivity on the narrow side over that on the wide side.
    """
    exponent = min(2 / pi * atan(sqrt(1 + 2 * contrast)), 0.85)
    sizes = np.array(_SIZES, dtype=float)
    terms = sizes[:, None] ** -np.array([0, 2 * exponent, 2, max(4 * exponent, 2.4)])
    singular_part = np.linalg.inv(terms)[1]
    patches = [_patch(size, beside, narrow, wide, contrast) for size in _SIZES]
    factors = np.linspace(_LOWEST, 1, 701)
    excess = singular_part @ np.stack([_energy(*patch, factors) for patch in patches])
    return float(factors[np.argmin(np.abs(excess))])


def _energy(energy: float, voltages: Reals, compliance: Reals, factors: Reals) -> Reals:
    """The patch's energy with its two corner edges scaled, by the Woodbury identity."""
    change = (factors - 1)[:, None, None]
    relaxed = np.linalg.solve(np.eye(2) + change * compliance, voltages[:, None])[..., 0]
    return energy + (factors - 1) * (relaxed @ voltages)


def _patch(
    size: int, beside: float, narrow: float, wide: float, contrast: float
) -> tuple[float, Reals, Reals]:
    """A parallel-plate step of 2·size cells each way, with the corner in its middle.

    Returns its energy at 1 V, and the corner edges' voltages and compliance matrix, both scaled
    by the roots of their capacitances.
    """
    dy, dz = np.repeat([beside, 1.0], size)[:, None], np.repeat([narrow, wide], size)[None, :]
    filling = np.broadcast_to(np.repeat([contrast, 1.0], size), (2 * size, 2 * size))
    halves = np.pad(filling * dz / dy / 2, ((0, 0), (1, 1)))
    across = halves[:, :-1] + halves[:, 1:]
    halves = np.pad(filling * dy / dz / 2, ((1, 1), (0, 0)))
    along = halves[:-1] + halves[1:]

    count = 2 * size + 1
    row, column = np.indices((count, count))
    free = (row > 0) & (row < count - 1) & ((row > size) | (column > size))
    # The capacitance from each node to the next in its row and in its column, and to all four.
    right, up = np.pad(along, ((0, 0), (0, 1))), np.pad(across, ((0, 1), (0, 0)))
    total = right + up + np.roll(right, 1, axis=1) + np.roll(up, 1, axis=0)
    bands = np.zeros((count + 1, count**2))
    bands[0] = np.where(free, total, 1).ravel()
    bands[1] = -(right * free * np.roll(free, -1, axis=1)).ravel()
    bands[count] = -(up * free * np.roll(free, -1, axis=0)).ravel()

    # The charges of 1 V on the last row, and of each corner edge.
    sources = np.zeros((count, count, 3))
    sources[-2, :, 0], sources[-1, :, 0] = across[-1], 1
    sources[size + 1, size, 1] = sqrt(across[size, size])
    sources[size, size + 1, 2] = sqrt(along[size, size])
    columns = sources.reshape(-1, 3)
    solved = solveh_banded(bands, columns, lower=True)
    energy = float(across[-1] @ (1 - solved[-2 * count : -count, 0]))
    at_tips = columns[:, 1:].T @ solved
    return energy, at_tips[:, 0], at_tips[:, 1:]
