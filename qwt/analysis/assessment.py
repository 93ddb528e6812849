"""Everything that is concluded from a solved part."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from qwt.analysis import loss, tolerance
from qwt.analysis.bandwidth import Response, amplitude, decibels
from qwt.analysis.figures import FAIL, TOO_CLOSE, Figures, figures_of, read_figures, verdict
from qwt.analysis.measured import Measurement, read_measurement
from qwt.errors import DesignError
from qwt.network.solution import NO_BOUND, Solution
from qwt.spec.base import METALS, Materials
from qwt.synthesis.kinds import requirement_warnings
from qwt.synthesis.part import Part
from qwt.units import spell_band, spell_frequency


@dataclass(frozen=True, eq=False)
class Ratings:
    """Loss and power over the span, and the figures that stand for them."""

    conductivity: float
    dissipation: loss.Loss
    limit: loss.PowerLimit
    insertion_loss_db: float  # at the centre
    peak_power: float  # the least over the passband, or else at the centre
    weakest_frequency: float
    weakest_segment: int


@dataclass(eq=False)
class Assessment:
    part: Part
    solutions: dict[str, Solution]
    figures: dict[str, Figures]
    verdict: str | None
    ratings: Ratings | None = None
    machining: tolerance.Yield | None = None
    measured: list[tuple[Measurement, Figures]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def ideal(self) -> str:
        """The solution that the real part is compared with: the ideal design as it was asked."""
        return "asked" if "asked" in self.solutions else "ideal"


def assess(part: Part, solutions: dict[str, Solution], by: str = "openems") -> Assessment:
    """Every solver's figures, and the verdict and warnings of one. All of qwt judges here."""
    design = part.design
    figures = {name: figures_of(solution, design) for name, solution in solutions.items()}
    result = Assessment(part, solutions, figures, verdict(figures[by], design))
    result.warnings += [*solutions[by].warnings, *_weak_check(solutions)]
    result.warnings += [*part_warnings(part), *_misses(result, figures[by])]
    return result


def part_warnings(part: Part) -> tuple[str, ...]:
    """All that can be said without solving it. A stored part may since have a new requirement."""
    return (*requirement_warnings(part.design), *part.warnings, *_overmoding(part))


def add_making(result: Assessment) -> None:
    """Loss, power, yield and the user's files, which no verdict depends on."""
    part, design = result.part, result.part.design
    if isinstance(design, Materials):
        result.ratings = _ratings(part, design)
    span = float(part.frequencies[0]), float(part.frequencies[-1])
    # A bad tolerance or file spoils only its own part of the report.
    try:
        result.machining = _machining(result, span)
    except DesignError as error:
        result.warnings.append(str(error))
    ports = result.solutions["openems"].port_impedances
    for name in design.compare:
        try:
            file = read_measurement(Path(name), ports, design.span or span)
        except DesignError as error:
            result.warnings.append(f"compare: {error}")
            continue
        response = Response(file.frequencies, np.abs(file.s[:, 0, 0]), 0 * file.frequencies)
        figures = read_figures(response, design.threshold, design.passband)
        result.measured.append((file, figures))
        result.warnings += [f"compare: {file.name}: {remark}" for remark in file.remarks]
        if design.passband and not figures.passband_worst:
            result.warnings.append(
                f"compare: {file.name} covers only {spell_band(figures.reading.span)} of the span,"
                " so it has no figure for the whole passband."
            )


def _weak_check(solutions: dict[str, Solution]) -> Iterator[str]:
    openems, matched = solutions.get("openems"), solutions.get("modematch")
    if not (openems and matched) or matched.converged:
        return
    if matched.error_estimate > max(openems.error_estimate, 1e-3):
        yield (
            f"Mode matching stopped at an error of {matched.error_estimate:.1e}, so it is a weak"
            " check on openEMS here."
        )


def _misses(result: Assessment, figures: Figures) -> Iterator[str]:
    design, response = result.part.design, figures.response
    if figures.error < NO_BOUND <= response.errors.max():
        yield (
            f"Near {spell_frequency(response.frequencies[response.errors.argmax()])} S11 changes"
            " too fast for the frequency steps, so it has no bound between them. Narrow span to"
            " see it."
        )
    ripple, level = figures.reading.worst_ripple, amplitude(design.threshold)
    if ripple and len(figures.reading.stretches) > 1:
        yield (
            f"A ripple breaks the {design.threshold:g} dB threshold inside the band: "
            f"{decibels(ripple.size):.2f} dB at {spell_frequency(ripple.frequency)}."
        )
    elif ripple and ripple.size + ripple.error > level:
        yield (
            f"The ripple at {spell_frequency(ripple.frequency)} is within the error estimate of the"
            f" {design.threshold:g} dB threshold, so the band may break there."
        )
    worst = figures.passband_worst
    if result.verdict == FAIL and worst:
        _, pessimistic = figures.response.extremes()
        held = pessimistic.read(design._reflection_limit).unbroken_edges
        instead = f", or {design.return_loss:g} dB from {spell_band(held)}" if held else ""
        tunable = getattr(design, "compensate", None) is False
        yield (
            "The requirement is not met. This part holds"
            f" {abs(decibels(min(worst.size + worst.error, 1))):.1f} dB over the passband{instead}."
            + tunable
            * ' Add "compensate: true" to tune it in full wave.'
        )
    elif result.verdict == TOO_CLOSE and design.passband:
        yield (
            "The error has no bound in the passband, so there is no pass."
            if response.within(design.passband).errors.max() >= NO_BOUND
            else "The error estimate straddles the requirement. Ask for a smaller accuracy to"
            " decide it."
        )


def _overmoding(part: Part) -> Iterator[str]:
    cutoff, segment = part.profile.te11_cutoff()
    if cutoff < part.frequencies[-1]:
        yield (
            f"The span passes the TE11 cut-off of {spell_frequency(cutoff)} in the coax with radii"
            f" {segment.inner_radius * 1e3:.4g} and {segment.outer_radius * 1e3:.4g} mm, which is"
            " overmoded from there. A symmetric model never excites that mode, but a real part"
            " can."
        )


def _ratings(part: Part, materials: Materials) -> Ratings:
    conductivity = materials.conductivity or METALS[materials.metal or "copper"]
    passband, grid = part.design.passband, part.frequencies
    judged = (
        np.linspace(max(passband[0], grid[0]), passband[1], 201)
        if passband
        else np.array([part.centre])
    )
    weakest = loss.power_limit(part.profile, judged)
    at = int(weakest.watts.argmin())
    centre = loss.dissipation(
        part.profile, np.array([part.centre]), conductivity, materials.loss_tangent
    )
    return Ratings(
        conductivity,
        loss.dissipation(part.profile, grid, conductivity, materials.loss_tangent),
        loss.power_limit(part.profile, grid),
        float(centre.total_db[0]),
        float(weakest.watts[at]),
        float(judged[at]),
        weakest.segment[at],
    )


def _machining(result: Assessment, span: tuple[float, float]) -> tolerance.Yield | None:
    design = result.part.design
    allowed: float | None = getattr(design, "tolerance", None)
    if allowed is None or not result.part.profile.body:
        return None
    if design.passband:
        return tolerance.estimate_yield(
            result.part.profile, span, design.passband, design._reflection_limit, allowed
        )
    result.warnings.append(
        "tolerance gives a yield only against a requirement. Add a passband and a return_loss."
    )
    band = result.figures["openems"].reading.edges or span
    return tolerance.estimate_yield(
        result.part.profile, span, band, amplitude(design.threshold), allowed
    )
