"""Extrapolates meshes whose resonances lie apart by more than their width.

A mesh moves a resonance by a share of its frequency that falls as h², and S is then far from
linear in h². So each mesh is read at frequencies moved by such a share. Any share leaves the limit
as it is; the one that brings the meshes together makes extrapolating sound again.
"""

from collections.abc import Callable, Sequence

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.solvers.fdtd.extrapolation import HIDDEN_SHARE, extrapolate

_SHIFTS = np.linspace(-0.04, 0.04, 41)  # on the coarsest mesh


def extrapolate_aligned(
    levels: list[int], meshes: Sequence[Callable[[float], Complexes]]
) -> tuple[Complexes, Reals]:
    """Each mesh gives S at the frequencies moved by a share of themselves."""
    from scipy.optimize import minimize_scalar

    def read(shift: float, count: int) -> list[Complexes]:
        last = zip(meshes[-count:], levels[-count:], strict=True)
        return [mesh(shift / level**2) for mesh, level in last]

    def mismatch(shift: float) -> float:
        return float(np.linalg.norm(np.subtract(*read(shift, 2))))

    near, step = min(_SHIFTS, key=mismatch), _SHIFTS[1] - _SHIFTS[0]
    bounds = near - step, near + step
    shift = minimize_scalar(mismatch, bounds=bounds, options={"xatol": step / 50}).x
    s, errors = extrapolate(levels[-3:], results := read(shift, 3))
    # The move is extrapolation too, and is doubted as much.
    return s, errors + np.abs(read((1 + HIDDEN_SHARE) * shift, 1)[0] - results[-1]).max(axis=0)
