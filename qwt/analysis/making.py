"""What a report adds to the verdict: loss, power, yield and the user's measurements."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qwt.analysis import loss
from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import Response, amplitude
from qwt.analysis.criteria import Losses
from qwt.analysis.figures import Figures, read_figures
from qwt.analysis.measured import Measurement, read_measurement
from qwt.analysis.tolerance import Yield, estimate_yield
from qwt.errors import DesignError
from qwt.solvers import JUDGE
from qwt.units import spell_band


@dataclass(frozen=True, eq=False)
class Ratings:
    """Loss and power over the span, and the figures that stand for them."""

    losses: Losses
    dissipation: loss.Loss
    limit: loss.PowerLimit
    insertion_loss_db: float  # at the centre
    peak_power: float  # the least over the passband, or else at the centre
    weakest_frequency: float
    weakest_segment: int


@dataclass(eq=False)
class Making:
    ratings: Ratings | None = None
    machining: Yield | None = None
    measured: list[tuple[Measurement, Figures]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def assess_making(result: Assessment) -> Making:
    """A bad tolerance or file spoils only its own part of it."""
    criteria, making = result.criteria, Making()
    if criteria.losses:
        making.ratings = _ratings(result, criteria.losses)
    if criteria.tolerance is not None and result.part.profile.body:
        try:
            making.machining = _machining(result, criteria.tolerance, making.warnings)
        except DesignError as error:
            making.warnings.append(str(error))
    ports = result.solutions[JUDGE].port_impedances
    for name in criteria.compare:
        try:
            file = read_measurement(Path(name), ports, result.part.span)
        except DesignError as error:
            making.warnings.append(f"compare: {error}")
            continue
        response = Response(file.frequencies, np.abs(file.s[:, 0, 0]), 0 * file.frequencies)
        making.measured.append((file, figures := read_figures(response, criteria)))
        making.warnings += [f"compare: {file.name}: {remark}" for remark in file.remarks]
        if criteria.requirement and not figures.passband_worst:
            making.warnings.append(
                f"compare: {file.name} covers only {spell_band(figures.reading.span)} of the span,"
                " so it has no figure for the whole passband."
            )
    return making


def _ratings(result: Assessment, losses: Losses) -> Ratings:
    profile, grid = result.part.profile, result.part.frequencies
    judged = centre = np.array([result.centre])
    if required := result.criteria.requirement:
        judged = np.linspace(max(required.band[0], grid[0]), required.band[1], 201)
    weakest = loss.power_limit(profile, judged)
    at = int(weakest.watts.argmin())
    materials = losses.conductivity, losses.loss_tangent
    return Ratings(
        losses,
        loss.dissipation(profile, grid, *materials),
        loss.power_limit(profile, grid),
        float(loss.dissipation(profile, centre, *materials).total_db[0]),
        float(weakest.watts[at]),
        float(judged[at]),
        weakest.segment[at],
    )


def _machining(result: Assessment, tolerance: float, warnings: list[str]) -> Yield:
    profile, grid = result.part.profile, result.part.frequencies
    span = float(grid[0]), float(grid[-1])
    if required := result.criteria.requirement:
        return estimate_yield(profile, span, required.band, required.limit, tolerance)
    warnings.append(
        "tolerance gives a yield only against a requirement. Add a passband and a return_loss."
    )
    band = result.figures[JUDGE].reading.edges or span
    return estimate_yield(profile, span, band, amplitude(result.criteria.threshold), tolerance)
