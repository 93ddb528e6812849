"""From results on nested meshes to the limit of no cell size, with a bound on its error."""

import numpy as np

from qwt.arrays import Complexes
from qwt.solvers.solution import largest

_ORDERS = (2.0, 3.0)
_SAFETY = 2.0
# A term of lower order than those fitted can hide from the comparison of two fits, so this share
# of the distance extrapolated is held in doubt as well.
_DOUBTED_SHARE = 0.06


def limit(levels: list[int], results: list[Complexes], orders: tuple[float, ...]) -> Complexes:
    """Richardson's limit of the last results, whose errors have these orders in the cell size."""
    count = len(orders) + 1
    sizes = 1 / np.array(levels[-count:], dtype=float)
    weights = np.linalg.inv(sizes[:, None] ** np.array([0, *orders]))[0]
    return np.tensordot(weights, np.array(results[-count:]), axes=1)


def extrapolate(levels: list[int], results: list[Complexes]) -> tuple[Complexes, float]:
    """The best limit of three or more scattering matrices, and a bound on the error of its S11."""
    best = limit(levels, results, _ORDERS)
    plain = limit(levels, results, _ORDERS[:1])
    disagreement, distance = (largest((best - other)[:, 0, 0]) for other in (plain, results[-1]))
    return best, _SAFETY * disagreement + _DOUBTED_SHARE * distance
