import numpy as np
import pytest
from support import THESIS, error_against, in_mm, reference_s11, shipped_part, stepped

from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.corrugation import Cell, Corrugation
from qwt.geometry.segment import Segment
from qwt.solvers import ideal, modematch
from qwt.solvers.modematch import periodic
from qwt.solvers.modematch.modes import modes, overlap

LINE = Segment(0.065, 0.082)


@pytest.mark.parametrize("name", THESIS)
def test_thesis_parts(name):
    solution = shipped_part(name).solve("modematch")
    error = error_against(solution, *reference_s11("thesis_modematch_s11", design=name))
    assert error <= min(5e-5, solution.error_estimate + 1e-5)


@pytest.mark.parametrize("ring", [(1.3, 2.9), (1.0, 2.0), (1.0 + 1e-10, 3.0)])
def test_overlaps_equal_their_integrals(ring):
    guide, inside = modes(1.0, 3.0, 12), modes(*ring, 6)
    nodes, weights = np.polynomial.legendre.leggauss(120)
    radii = np.interp(nodes, [-1, 1], ring)
    wide, narrow = (np.array([each.flux(r) for r in radii]) for each in (guide, inside))
    integrals = wide.T * (weights * np.ptp(ring) / 2 / radii) @ narrow
    np.testing.assert_allclose(overlap(guide, inside), integrals, atol=1e-6)


def test_a_step_in_a_thin_gap_has_the_parallel_plate_capacitance():
    """Whinnery and Jamieson's closed form, which a coax of large radius approaches."""
    frequency, alpha, radius = 1e8, 0.4, 1.0
    profile = in_mm((999, 1000, 0), (1000 - alpha, 1000, 0))
    s11 = modematch.solve(profile, np.array([frequency]), 1e-7).s11[0]
    capacitance = (
        ((1 - s11) / (1 + s11)).imag / profile.port_impedances[0] / (2 * np.pi * frequency)
    )
    shape = (alpha + 1 / alpha) * np.log((1 + alpha) / (1 - alpha)) - 2 * np.log(
        4 * alpha / (1 - alpha**2)
    )
    assert capacitance == pytest.approx(2 * radius * shape / (coax.ETA0 * coax.C0), rel=3e-3)


def test_the_error_at_a_step_falls_as_the_square_of_the_modes():
    """One cut-off for both guides meets the edge condition, so no slower term is left."""
    step, frequencies, counts = in_mm((1.5, 3.5, 0), (2.6, 3.5, 0)), np.array([8e9]), (20, 40, 80)
    exact = modematch.at_count(step, 640, frequencies)
    errors = [np.abs(modematch.at_count(step, n, frequencies) - exact).max() for n in counts]
    assert -np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(2, abs=0.15)


def test_without_steps_it_is_line_theory_even_at_exact_quarter_and_half_waves():
    profile = in_mm(
        (1.5, 3.5, 0),
        (1.5, 3.5, 1e3 * coax.quarter_wave(5e9)),
        (1.5, 3.5, 1e3 * coax.quarter_wave(5e9, 4), 4),
        (1.5, 3.5, 0, 2),
    )
    frequencies = np.array([1e3, 5e9, 10e9, 15e9])
    np.testing.assert_allclose(
        modematch.at_count(profile, 10, frequencies),
        ideal.solve(profile, frequencies).s,
        atol=1e-6,
    )


def test_the_sweep_finds_sharp_resonances_between_its_samples():
    profile = in_mm((1.5, 3.5, 0), (3.4, 3.5, 3), (1.5, 3.5, 14), (3.4, 3.5, 3), (1.5, 3.5, 0))
    frequencies = np.linspace(5e9, 14e9, 901)
    swept = modematch.solve(profile, frequencies, 1e-3)
    direct = modematch.at_count(
        profile, int(swept.refinements[-1].label.split()[0]), frequencies[200:700]
    )
    assert np.abs(swept.s11).min() < 0.5
    np.testing.assert_allclose(swept.s[200:700], direct, atol=1e-4)


def test_overmoded_ports_are_refused():
    with pytest.raises(DesignError, match=r"port 2 .* TM01"):
        modematch.solve(stepped(5, 50), np.linspace(50e9, 100e9, 11))


def test_biggs_slow_line_stops_at_its_known_edge():
    assert periodic.band_edge(Cell(LINE, 0.014, 0.007, 0.018)) == pytest.approx(3.62e9, abs=0.01e9)


def test_bloch_waves_meet_their_limits():
    frequency = np.array([1e7])
    plain = periodic.bloch(Cell(LINE, 4e-3, 2e-3, 0), frequency)
    np.testing.assert_allclose(
        [plain.phase[0], plain.impedance[0]], [coax.wavenumber(1e7) * 4e-3, LINE.impedance]
    )
    # At low frequency, thin slots add their inductance and take almost no capacitance away.
    slotted = periodic.bloch(Cell(LINE, 1e-3, 0.3e-3, 0.019), frequency)
    slowing = np.sqrt(1 + 0.3 * np.log(101 / 82) / np.log(82 / 65))
    assert slotted.phase[0] == pytest.approx(coax.wavenumber(1e7) * 1e-3 * slowing, rel=1e-3)
    assert slotted.impedance[0] == pytest.approx(LINE.impedance * slowing, rel=1e-3)


def test_the_bloch_phase_is_what_one_more_cell_adds_to_a_matched_row():
    slow, frequency = Cell(LINE, 4e-3, 2e-3, 0.017), np.array([3.69e9])
    ramp = tuple(Cell(LINE, 4e-3, 2e-3, 0.017 * np.sin(x)) for x in np.linspace(0.03, 1.55, 40))
    short, long = (
        modematch.at_count(Corrugation.of(ramp, slow, cells), 70, frequency)[0] for cells in (8, 9)
    )
    assert np.angle(short[1, 0] / long[1, 0]) == pytest.approx(
        periodic.bloch(slow, frequency).phase[0], rel=2e-3
    )
    single = abs(periodic.transition_reflection(ramp, slow, frequency)[0])
    assert abs(short[0, 0]) <= 2.05 * single < 0.1
