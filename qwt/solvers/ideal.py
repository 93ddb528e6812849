"""Ideal TEM lines: every segment is a transmission line, and a step stores no charge."""

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.cascade import cascade
from qwt.geometry.profile import Profile
from qwt.solvers.solution import Solution, largest


def solve(profile: Profile, frequencies: Reals) -> Solution:
    """The exact ideal-line response; of a smooth profile, that of the non-uniform line."""
    if not profile.smooth:
        return Solution(frequencies, scattering(profile, frequencies), profile.port_impedances)
    count = max(200, int(100 * profile.delay * frequencies[-1]))
    coarse, middle, fine = (
        scattering(profile.resliced(count * factor), frequencies) for factor in (1, 2, 4)
    )
    # Midpoint slices converge as the square of their length.
    rough, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return Solution(frequencies, best, profile.port_impedances, largest((best - rough)[:, 0, 0]))


def scattering(profile: Profile, frequencies: Reals) -> Complexes:
    """S-parameters of the segments as they are."""
    phases = 2 * np.pi * np.outer(profile.column("delay")[1:-1], frequencies)
    return cascade(profile.column("impedance"), phases)
