"""Extrapolating a junction's meshes, on errors that are known."""

import numpy as np
import pytest

from qwt.solvers.fdtd.extrapolation import extrapolate_singular


def meshes(levels, stray=0.0):
    """Errors about a limit of 0, with the third mesh off their trend."""
    errors = (0.05 / level + 0.01 / level**2 + stray * (level == 3) for level in levels)
    return [np.full((5, 2, 2), each, complex) for each in errors]


def test_regular_meshes_give_their_limit():
    best, errors = extrapolate_singular([1, 2, 3], meshes([1, 2, 3]))
    assert np.abs(best).max() < 1e-12
    assert errors.max() < 0.005


@pytest.mark.parametrize("levels", [[1, 2, 3], [1, 2, 3, 4]])
@pytest.mark.parametrize("stray", [-0.008, 0.008, 0.008j])
def test_a_stray_mesh_is_not_magnified_beyond_the_estimate(levels, stray):
    best, errors = extrapolate_singular(levels, meshes(levels, stray))
    assert np.abs(best).max() <= min(errors.min(), 0.02)
