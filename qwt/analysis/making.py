"""What a report adds to the verdict: loss, power, yield and the user's measurements."""

from dataclasses import dataclass, field

import numpy as np

from qwt.analysis import loss
from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import Response
from qwt.analysis.criteria import Requirement
from qwt.analysis.figures import Figures, read_figures
from qwt.analysis.measured import Measurement, read_compared
from qwt.analysis.tolerance import Yield, estimate_yield
from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry.outline import Outline
from qwt.geometry.standards import METALS
from qwt.solvers import fem
from qwt.units import spell_band

_REACTIVE = 0.9999


@dataclass(frozen=True, eq=False)
class PeakPower:
    curve: Reals  # watts over the span
    watts: float  # the least over the passband, or else at the centre
    frequency: float
    segment: int


@dataclass(frozen=True, eq=False)
class Ratings:
    """Loss and power, with copper in place of perfect walls."""

    dissipation: dict[str, Reals]  # in dB: "Total", and by cause
    at_centre: dict[str, float]
    power: PeakPower | None


@dataclass(eq=False)
class Making:
    ratings: Ratings | None = None
    machining: Yield | None = None
    measured: list[tuple[Measurement, Figures]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def assess_making(result: Assessment) -> Making:
    """A bad tolerance or file spoils only its own part of it."""
    criteria, making = result.criteria, Making()
    if criteria.is_rated:
        making.ratings = _ratings(result)
    if criteria.tolerance is not None and result.part.body.length:
        try:
            making.machining = _machining(result, criteria.tolerance, making.warnings)
        except DesignError as error:
            making.warnings.append(str(error))
    ends = list(result.part.blocks.values())
    for entry in criteria.compare:
        try:
            file = read_compared(entry, (ends[0].ports[0], ends[-1].ports[1]), result.part.span)
            file = file.with_load(result.part.load, ends[-1].ports[1].impedance)
        except DesignError as error:
            making.warnings.append(f"compare: {error}")
            continue
        response = Response(file.frequencies, np.abs(file.s[:, 0, 0]), 0 * file.frequencies)
        making.measured.append((file, figures := read_figures(response, criteria)))
        making.warnings += [f"compare: {file.name}: {remark}" for remark in file.remarks]
        if result.figures[result.judge].passband_worst and not figures.passband_worst:
            making.warnings.append(
                f"compare: {file.name} covers only {spell_band(figures.reading.span)} of the span,"
                " so it has no figure for the whole passband."
            )
    return making


def _ratings(result: Assessment) -> Ratings:
    body, grid = result.part.body.with_metal(METALS["copper"]), result.part.frequencies
    both = np.append(grid, result.centre)
    load, is_outline, power = result.part.load, isinstance(body, Outline), None

    def reflection(frequencies: Reals) -> Complexes:
        return (
            load.reflection(frequencies, body.ports[1].impedance) if load else np.zeros(1, complex)
        )

    # Against what a load takes, a loss is undefined where it takes nothing.
    ends = np.where(np.abs(reflection(both)) < _REACTIVE, reflection(both), 0)
    if isinstance(body, Outline):
        found = fem.dissipation(body, both, ends)
    else:
        found = loss.dissipation(body, both, ends)
    # A choke or a sleeve is beyond ideal lines.
    if not (is_outline and body.outline().runs_backwards):
        bands = [
            np.linspace(max(low, grid[0]), high, 201) for low, high in result.criteria.passbands
        ]
        judged = np.concatenate(bands or [np.array([result.centre])])
        weakest = loss.power_limit(body, judged, reflection(judged))
        at, curve = (
            int(weakest.watts.argmin()),
            loss.power_limit(body, grid, reflection(grid)).watts,
        )
        power = PeakPower(curve, float(weakest.watts[at]), float(judged[at]), weakest.segment[at])
    at_centre = {name: float(values[-1]) for name, values in found.items()}
    return Ratings({name: values[:-1] for name, values in found.items()}, at_centre, power)


def _machining(result: Assessment, tolerance: float, warnings: list[str]) -> Yield:
    criteria, grid = result.criteria, result.part.frequencies
    span, required = (float(grid[0]), float(grid[-1])), criteria.requirements
    if not required:
        warnings.append(
            "tolerance gives a yield only against a requirement. Add a passband and a return_loss."
        )
        required = (
            Requirement(result.figures[result.judge].reading.edges or span, -criteria.threshold),
        )
    return estimate_yield(result.part.body, span, required, tolerance, result.part.load)
