"""Bandwidths and verdicts, on synthetic responses whose answers are known."""

import numpy as np
import pytest
from support import FIVE_TO_FIFTY, part_of

from qwt.network.cascade import two_port
from qwt.network.solution import Solution
from qwt.solvers import suite

F = np.linspace(5e9, 15e9, 401)
LIMIT = 10**-1.5
PART = part_of(**FIVE_TO_FIFTY, passband="9 GHz to 11 GHz", return_loss=30, span="5 GHz to 15 GHz")


def solution(s11, error=0.0):
    s11 = s11.astype(complex)
    return Solution.of(PART.profile.ports, F, two_port(s11, 0 * s11, s11), error)


def test_a_broken_band_has_two_widths_and_a_ripple():
    # |2 - x²| is below 1 for 1 < |x| < √3, and peaks at 2 in between.
    figures = PART.figures(solution(LIMIT * (2 - ((F - 10e9) / 1e9) ** 2)))
    assert figures.bandwidth == pytest.approx(2e9 * 3**0.5, rel=1e-6)
    assert figures.unbroken_bandwidth == pytest.approx(1e9 * (3**0.5 - 1), rel=1e-5)
    assert figures.record()["worst_ripple_db"] == pytest.approx(-30 + 20 * np.log10(2), abs=1e-4)
    assert figures.centre == pytest.approx(10e9)


def test_the_bandwidth_s_error_follows_from_the_slope():
    record = PART.figures(solution(LIMIT * (F - 10e9) / 2e9, error=LIMIT / 100)).record()
    assert (record["bandwidth_hz"], record["bandwidth_error_hz"]) == pytest.approx(
        (4e9, 4e7), rel=1e-4
    )
    assert record["worst_ripple_db"] is None


def test_a_band_that_runs_off_the_span_is_a_lower_bound():
    record = PART.figures(solution(LIMIT * 10e9 / F)).record()
    assert record["bandwidth_is_lower_bound"]
    assert (record["bandwidth_hz"], record["centre_hz"]) == (pytest.approx(5e9), None)


def test_no_band_at_all():
    record = PART.figures(solution(np.full(len(F), 0.5))).record()
    assert (record["bandwidth_hz"], record["band_edges_hz"]) == (0, None)


def test_ripples_that_only_touch_the_threshold_do_not_break_the_band():
    part = part_of(**FIVE_TO_FIFTY, frequency="10 GHz", sections=4, return_loss=30)
    assert part.figures(part.solve("ideal")).unbroken_bandwidth == pytest.approx(7.995e9, abs=1e6)


@pytest.mark.parametrize(
    ("size", "expected"),
    [(0.98, "pass"), (0.995, "too close to call"), (1.005, "too close to call"), (1.02, "fail")],
)
def test_the_verdict_allows_for_the_error(size, expected):
    assert PART.assess(solution(size * LIMIT * (F - 10e9) / 1e9, LIMIT / 100)).verdict == expected


def test_warnings():
    broken = solution(LIMIT * (2 - ((F - 10e9) / 1e9) ** 2), 1e-4)
    text = " ".join(PART.assess(broken).warnings)
    for expected in ("ripple breaks", "10 GHz", "TE11 cut-off of 14.2 GHz", "compensate: true"):
        assert expected in text


def test_solvers_that_disagree_widen_the_error_and_say_so():
    own = solution(0.99 * LIMIT + 0 * F, 1e-4)
    assert suite.cross_checked(own, solution(own.s11 + 1e-4, 1e-4), "Another") is own
    checked = suite.cross_checked(own, solution(own.s11 + 3e-4, 1e-4), "Another")
    assert "Another differs by 3.0e-04" in checked.warnings[0]
    assert [PART.assess(each).verdict for each in (own, checked)] == ["pass", "too close to call"]
