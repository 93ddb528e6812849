"""The ideal result of a corrugated part: every cell is a line with its own Bloch wave."""

import numpy as np

from qwt.arrays import Reals
from qwt.geometry.corrugation import Corrugation
from qwt.network.cascade import cascade
from qwt.network.solution import Solution
from qwt.solvers.modematch import periodic


def solve(corrugation: Corrugation, frequencies: Reals) -> Solution:
    """Neighbouring cells meet as plain lines do, with no higher mode between them."""
    waves = {cell: periodic.bloch_line(cell, frequencies) for cell in set(corrugation.cells)}
    smooth = corrugation.slow.line.impedance
    port = np.full(len(frequencies), smooth)
    phases, impedances = zip(*(waves[cell] for cell in corrugation.cells), strict=True)
    return Solution(
        frequencies,
        cascade(np.array([port, *impedances, port]), np.array(phases)),
        (smooth, smooth),
    )
