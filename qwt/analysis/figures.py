"""One solver's figures of merit, each with the error that follows from its estimate for S11."""

from dataclasses import dataclass
from typing import Any

from qwt.analysis.bandwidth import Band, Reading, Response, Ripple, amplitude, decibels, width
from qwt.solvers.solution import Solution
from qwt.spec.base import Design

PASS, FAIL, TOO_CLOSE = "pass", "fail", "too close to call"


@dataclass(frozen=True)
class Figures:
    response: Response
    reading: Reading
    error: float  # of S11
    bandwidth_error: float
    unbroken_error: float
    passband_worst: Ripple | None

    @property
    def bandwidth(self) -> float:
        return width(self.reading.edges)

    @property
    def unbroken_bandwidth(self) -> float:
        return width(self.reading.unbroken_edges)

    @property
    def centre(self) -> float | None:
        """The middle of the band, if both its edges are inside the span."""
        edges = self.reading.edges
        return sum(edges) / 2 if edges and not self.reading.runs_off(edges) else None

    def record(self) -> dict[str, Any]:
        """As it stands in summary.json."""
        reading, ripple, worst = self.reading, self.reading.worst_ripple, self.passband_worst
        return {
            "bandwidth_hz": self.bandwidth,
            "bandwidth_error_hz": self.bandwidth_error,
            "bandwidth_is_lower_bound": reading.runs_off(reading.edges),
            "band_edges_hz": reading.edges,
            "centre_hz": self.centre,
            "unbroken_bandwidth_hz": self.unbroken_bandwidth,
            "unbroken_bandwidth_error_hz": self.unbroken_error,
            "unbroken_bandwidth_is_lower_bound": reading.runs_off(reading.unbroken_edges),
            "unbroken_band_edges_hz": reading.unbroken_edges,
            "worst_ripple_db": float(decibels(ripple.size)) if ripple else None,
            "worst_ripple_error_db": ripple.error_db if ripple else None,
            "passband_worst_db": float(decibels(worst.size)) if worst else None,
            "error_estimate": self.error,
        }


def read_figures(response: Response, threshold_db: float, passband: Band | None) -> Figures:
    level = amplitude(threshold_db)
    reading = response.read(level)
    extremes = [extreme.read(level) for extreme in response.extremes()]
    return Figures(
        response,
        reading,
        float(response.errors.max()),
        max(abs(width(other.edges) - width(reading.edges)) for other in extremes),
        max(abs(width(other.unbroken_edges) - width(reading.unbroken_edges)) for other in extremes),
        response.worst(passband) if passband else None,
    )


def figures_of(solution: Solution, design: Design) -> Figures:
    response = Response.splined(solution.frequencies, solution.s11, solution.errors)
    return read_figures(response, design.threshold, design.passband)


def verdict(figures: Figures, design: Design) -> str | None:
    """Whether the requirement is met, allowing for the error; None without a passband."""
    if design.passband is None:
        return None
    best, worst = (extreme.worst(design.passband).size for extreme in figures.response.extremes())
    if best > design._reflection_limit:
        return FAIL
    return PASS if worst <= design._reflection_limit else TOO_CLOSE
