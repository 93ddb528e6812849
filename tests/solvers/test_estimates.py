"""An error estimate is a bound, or there is none."""

import numpy as np
from support import in_mm

import qwt
from qwt.solvers import modematch

RESONATOR = ((2.17, 5, 0), (4.9, 5, 8), (2.17, 5, 37), (4.9, 5, 8), (2.17, 5, 0))


def profile_design(rows, **keys):
    segments = [
        {"inner_radius": f"{a} mm", "outer_radius": f"{b} mm", "length": f"{length} mm"}
        for a, b, length in rows
    ]
    return qwt.design(kind="profile", segments=segments, **keys)


def test_mode_matching_allows_for_steps_that_its_modes_do_not_resolve():
    profile = in_mm((1.0514, 3.5, 0, 2.08), (1.2575, 3.5, 0.438), (1.0019, 3.5, 0))
    frequencies = np.linspace(1e9, 8e9, 8)
    solution, best = (
        modematch.solve(profile, frequencies),
        modematch.at_count(profile, 640, frequencies),
    )
    assert np.abs(solution.s11 - best[:, 0, 0]).max() <= solution.error_estimate <= 5e-5
