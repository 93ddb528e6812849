"""TE11 trapped in a bead or a wide stretch."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support import in_mm, part_of

from qwt.analysis.assessment import part_warnings
from qwt.analysis.criteria import Criteria
from qwt.geometry import coax
from qwt.solvers.fem.resonance import trapped

AIR = (1.52, 3.5, 0)


def by_lines(profile):
    """The even resonance of one TE11 line between two that are cut off."""
    port, row, _ = profile.segments
    ratio = np.log(row.outer_radius / row.inner_radius) / np.log(
        port.outer_radius / port.inner_radius
    )

    def mismatch(f):
        phase = coax.wavenumber(1, row.permittivity) * np.sqrt(f**2 - row.te11_cutoff**2)
        decay = coax.wavenumber(1) * np.sqrt(port.te11_cutoff**2 - f**2)
        return phase * row.length / 2 - np.arctan2(ratio * decay, phase)

    return brentq(mismatch, row.te11_cutoff, port.te11_cutoff)


@pytest.mark.parametrize(
    ("row", "within"),
    [
        # With one cross-section throughout, the lines are exact.
        ((1.52, 3.5, 3, 2.06), 1e-4),
        ((1.52, 3.5, 2, 9.8), 1e-4),
        ((1.52, 3.5, 20, 2.54), 1e-4),
        # They leave out the steps' own fields.
        ((1.07, 3.5, 3, 2.06), 0.02),
        ((1.52, 4.2, 10), 0.01),
    ],
)
def test_the_lowest_resonance_is_that_of_te11_lines(row, within):
    profile = in_mm(AIR, row, AIR)
    assert trapped(profile, (1e9, 20e9))[0] == pytest.approx(by_lines(profile), rel=within)


@pytest.mark.parametrize(("top", "count"), [("18 GHz", 1), ("15 GHz", 0)])
def test_it_is_named_where_it_is_near_the_span(top, count):
    rows = ["7mm", {"line": "7mm", "length": "3 mm", "dielectric": "ptfe"}, "7mm"]
    part = part_of(kind="profile", segments=rows, span=["1 GHz", top]).part
    assert (
        sum("resonates at 17.42 GHz" in each for each in part_warnings(part, Criteria(-30)))
        == count
    )
