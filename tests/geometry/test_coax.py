import numpy as np
import pytest
from support import in_mm, stepped

from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.network.cascade import join
from qwt.solvers import ideal


def test_a_seven_millimetre_air_line_has_fifty_ohms():
    assert coax.impedance(3.04e-3 / 2, 7e-3 / 2) == pytest.approx(50, abs=0.01)


def test_te11_cutoff_meets_its_two_limits():
    circular_guide = 1.8412 * coax.C0 / (2 * np.pi * 0.01)
    assert coax.te11_cutoff(1e-6, 0.01) == pytest.approx(circular_guide, rel=1e-4)
    assert coax.te11_cutoff(0.0099, 0.01) == pytest.approx(coax.C0 / (np.pi * 0.0199), rel=1e-4)


def test_tm01_cutoff_of_a_narrow_gap_is_a_half_wave():
    assert coax.tm01_cutoff(0.0099, 0.01, 4) == pytest.approx(coax.C0 / (4 * 1e-4), rel=1e-4)


def test_conductors_that_touch_are_refused():
    with pytest.raises(DesignError, match="touch where segments 1 and 2"):
        in_mm((1, 2, 0), (2.5, 3, 0))


def test_joined_halves_are_the_whole():
    frequencies = np.linspace(1e9, 20e9, 7)
    halves = (ideal.solve(stepped(*z), frequencies).s for z in ((5, 9, 20), (20, 33, 50)))
    np.testing.assert_allclose(join(*halves), ideal.solve(stepped(5, 9, 33, 50), frequencies).s)
