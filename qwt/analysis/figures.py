"""One solver's figures of merit, each with the error that follows from its estimate for S11."""

from dataclasses import dataclass
from typing import Any

from qwt.analysis.bandwidth import TOUCH, Reading, Response, Ripple, amplitude, decibels, width
from qwt.analysis.criteria import Criteria, Requirement

PASS, FAIL, TOO_CLOSE = "pass", "fail", "too close to call"


@dataclass(frozen=True)
class Figures:
    response: Response
    reading: Reading
    error: float  # of S11 at the solver's frequencies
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


def read_figures(response: Response, criteria: Criteria, error: float = 0.0) -> Figures:
    level, required = amplitude(criteria.threshold), criteria.requirement
    reading = response.read(level)
    extremes = [extreme.read(level) for extreme in response.extremes()]
    return Figures(
        response,
        reading,
        error,
        max(abs(width(other.edges) - width(reading.edges)) for other in extremes),
        max(abs(width(other.unbroken_edges) - width(reading.unbroken_edges)) for other in extremes),
        response.worst(required.band) if required and response.covers(required.band) else None,
    )


def verdict(figures: Figures, requirement: Requirement) -> str:
    """Whether it is met, allowing for the error."""
    best, worst = (extreme.worst(requirement.band).size for extreme in figures.response.extremes())
    limit = requirement.limit * (1 + TOUCH)
    if best > limit:
        return FAIL
    return PASS if worst <= limit else TOO_CLOSE
