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

    def error_db(self, size: float) -> float:
        """How far above its level a reflection of this size may really be."""
        return float(decibels(size + self.error) - decibels(size))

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
            "worst_ripple_error_db": self.error_db(ripple.size) if ripple else None,
            "passband_worst_db": float(decibels(worst.size)) if worst else None,
            "error_estimate": self.error,
        }


def read_figures(
    response: Response, error: float, threshold_db: float, passband: Band | None
) -> Figures:
    level = amplitude(threshold_db)
    reading = response.read(level)
    extremes = [response.read(level + sign * error) for sign in (-1, 1)]
    return Figures(
        response,
        reading,
        error,
        max(abs(width(other.edges) - width(reading.edges)) for other in extremes),
        max(abs(width(other.unbroken_edges) - width(reading.unbroken_edges)) for other in extremes),
        response.worst(passband) if passband else None,
    )


def figures_of(solution: Solution, design: Design) -> Figures:
    response = Response(solution.frequencies, solution.s11)
    return read_figures(response, solution.error_estimate, design.threshold, design.passband)


def verdict(figures: Figures, design: Design) -> str | None:
    """Whether the requirement is met, allowing for the error; None without a passband."""
    if figures.passband_worst is None:
        return None
    margin = design._reflection_limit - figures.passband_worst.size
    if abs(margin) <= figures.error:
        return TOO_CLOSE
    return PASS if margin > 0 else FAIL
