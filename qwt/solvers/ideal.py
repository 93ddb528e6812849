"""Ideal TEM lines: every segment is a transmission line, and a step stores no charge."""

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile
from qwt.network.cascade import cascade
from qwt.network.solution import Solution, largest

_BATCH_ENTRIES = 20_000_000  # phases held at once


def solve(profile: Profile, frequencies: Reals) -> Solution:
    """The exact ideal-line response; of a smooth profile, that of the non-uniform line."""
    if not profile.smooth:
        return Solution(frequencies, scattering(profile, frequencies), profile.port_impedances)
    count = max(200, int(40 * profile.delay * frequencies[-1]))
    coarse, middle, fine = (
        scattering(profile.resliced(count * factor), frequencies) for factor in (1, 2, 4)
    )
    # Midpoint slices converge as the square of their length.
    rough, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return Solution(frequencies, best, profile.port_impedances, largest((best - rough)[:, 0, 0]))


def scattering(profile: Profile, frequencies: Reals) -> Complexes:
    """S-parameters of the segments as they are."""
    impedances, turns = profile.column("impedance"), 2 * np.pi * profile.column("delay")[1:-1]
    batches = np.array_split(frequencies, 1 + len(frequencies) * len(turns) // _BATCH_ENTRIES)
    return np.concatenate([cascade(impedances, np.outer(turns, batch)) for batch in batches])
