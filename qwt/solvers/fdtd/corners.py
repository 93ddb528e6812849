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
from scipy import sparse
from scipy.sparse.linalg import spsolve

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
    slope = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(count - 1, count))
    same = sparse.eye_array(count)
    gradient = sparse.vstack([sparse.kron(slope, same), sparse.kron(same, slope)]).tocsr()
    capacitance = sparse.diags_array(np.concatenate([across.ravel(), along.ravel()]))
    stiffness = (gradient.T @ capacitance @ gradient).tocsr()

    row, column = np.divmod(np.arange(count**2), count)
    potential = (row == count - 1).astype(float)
    free = (row > 0) & (row < count - 1) & ((row > size) | (column > size))
    corner = size * count + size
    tips = np.zeros((count**2, 2))
    tips[corner + count, 0], tips[corner + 1, 1] = sqrt(across[size, size]), sqrt(along[size, size])
    sources = np.column_stack([-(stiffness @ potential)[free], tips[free]])
    solved = spsolve(stiffness[free][:, free].tocsc(), sources)
    potential[free] = solved[:, 0]
    energy = float(potential @ (stiffness @ potential))
    return energy, potential @ tips, tips[free].T @ solved[:, 1:]
