"""One solver's figures of merit, each with the error that follows from its estimate for S11."""

from dataclasses import dataclass
from typing import Any

from qwt.analysis.bandwidth import TOUCH, Reading, Response, Ripple, amplitude, decibels, width
from qwt.analysis.criteria import Criteria, Requirement

PASS, FAIL, TOO_CLOSE = "pass", "fail", "too close to call"


@dataclass(frozen=True)
class Outcome:
    """How one requirement fares."""

    requirement: Requirement
    worst: Ripple
    assured: float  # dB of its quantity, with the error counted against the part
    verdict: str

    @property
    def level(self) -> float:
        """In dB of its quantity."""
        return -float(decibels(self.worst.size))

    @property
    def margin(self) -> float:
        """In dB, and below 0 if it is missed. Of an insertion loss it is that of the lost power."""
        required = self.requirement
        if not required.is_least:
            return self.level - required.level
        lost = max(1 - self.worst.size**2, self.worst.error, 1e-12)
        return float(decibels((1 - required.limit**2) / lost)) / 2

    def record(self) -> dict[str, Any]:
        """As it stands in summary.json."""
        required = self.requirement
        return {
            "quantity": required.quantity,
            "band_hz": required.band,
            "limit_db": required.level,
            "worst_db": self.level,
            "verdict": self.verdict,
        }


@dataclass(frozen=True)
class Figures:
    response: Response
    reading: Reading
    error: float  # of S11 at the solver's frequencies
    bandwidth_error: float
    unbroken_error: float
    passband_worst: Ripple | None  # over all the bands with a return loss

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
    level = amplitude(criteria.threshold)
    bands = [each.band for each in criteria.requirements if each.port == 0]
    peaks = [response.worst(band) for band in bands] if all(map(response.covers, bands)) else []
    reading = response.read(level)
    extremes = [extreme.read(level) for extreme in response.extremes()]
    return Figures(
        response,
        reading,
        error,
        max(abs(width(other.edges) - width(reading.edges)) for other in extremes),
        max(abs(width(other.unbroken_edges) - width(reading.unbroken_edges)) for other in extremes),
        max(peaks, key=lambda peak: peak.size, default=None),
    )


def judge(response: Response, required: Requirement) -> Outcome:
    """Whether it is met, allowing for the error."""
    band, is_least = required.band, required.is_least
    least, most = (extreme.worst(band, is_least).size for extreme in response.extremes())
    if is_least:
        hopeful, assured = required.limit / max(most, 1e-15), required.limit / max(least, 1e-15)
    else:
        hopeful, assured = least / required.limit, most / required.limit
    verdict = FAIL if hopeful > 1 + TOUCH else PASS if assured <= 1 + TOUCH else TOO_CLOSE
    level = abs(float(decibels(least if is_least else most)))
    return Outcome(required, response.worst(band, is_least), level, verdict)
