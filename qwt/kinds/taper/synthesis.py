"""Tapers: from the requirement to a smooth wall, tuned if asked."""

from dataclasses import replace
from math import log, pi

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.profile import Profile
from qwt.kinds.matching import Taper
from qwt.kinds.realise import realise
from qwt.kinds.span import default_span, rounded_up
from qwt.kinds.taper import shapes
from qwt.kinds.transformer.compensation import ideal_reflection, reflection_of
from qwt.spec import limits
from qwt.synthesis.part import FullWave, Part
from qwt.tuning.minimax import optimise, shortfall, tune, tuning_frequencies, tuning_goal
from qwt.units import spell_frequency

_SLICES = 200
_MODEL_SLICES = 50
_SHORTEST_PHASE = 0.3  # for a mismatch so small that any length would do
_LONGEST_PHASE = 2000.0
_SHAPE_TERMS = 6  # few, so that the tuned wall is still a taper
_SHAPE_REACH = 0.12  # in ln Z, per term
_LENGTH_STEP = 1.025
_LENGTH_TRIES = 28


def synthesise_taper(design: Taper, full_wave: FullWave) -> Part:
    may_grow = design.length is None
    design = design.model_copy(update={"length": design.length or _shortest_length(design)})
    _require_sane_length(design)
    part = (
        _compensated(design, full_wave, may_grow)
        if design.compensate
        else Part(design, _wall(design))
    )
    span = design.span or default_span(
        _shown_band(part.profile, design), part.profile, design.passband
    )
    return replace(part, design=part.design.model_copy(update={"span": span}))


def _require_sane_length(design: Taper) -> None:
    """Every solver slices a smooth wall, so its cost grows with the square of this."""
    wall = _wall(design)
    top = (design.span or design.passband or _shown_band(wall, design))[1]
    if wall.delay * top > limits.SMOOTH_WAVELENGTHS:
        raise DesignError(
            f"length is {wall.length * 1e3:.6g} mm, which is {wall.delay * top:.0f} wavelengths at"
            f" {spell_frequency(top)} and past the limit of {limits.SMOOTH_WAVELENGTHS}. Check its"
            " unit, end span and passband lower, or ask for less return_loss."
        )


def closed_form(design: Taper, frequencies: Reals) -> Reals:
    """|S11| of the untuned shape, by small reflections."""
    assert design.length is not None
    phases = coax.wavenumber(1, design.permittivity) * frequencies * design.length
    return shapes.reflection(design.shape, phases, *_mismatch_and_ripple(design))


def _mismatch_and_ripple(design: Taper) -> tuple[float, float]:
    return log(design.load / design.source) / 2, design._reflection_limit


def _impedances(design: Taper, slices: int, changes: Reals) -> Reals:
    """At the middle of each slice, for each row of changes to the shape."""
    x = (np.arange(slices) + 0.5) / slices
    terms = np.polynomial.legendre.legvander(2 * x - 1, _SHAPE_TERMS - 1).T
    if design.shape != "klopfenstein":  # the others keep their ends free of steps
        terms = terms * 4 * x * (1 - x)
    base = shapes.log_impedance(design.shape, x, *_mismatch_and_ripple(design))
    return design.source * np.exp(base + changes @ terms)


def _wall(design: Taper, changes: Reals | None = None) -> Profile:
    assert design.length is not None
    impedances = _impedances(
        design, _SLICES, np.zeros(_SHAPE_TERMS) if changes is None else changes
    )
    return realise(design, impedances, [design.length / _SLICES] * _SLICES, smooth=True)


def _shortest_length(design: Taper) -> float:
    assert design.passband is not None
    low, high = design.passband
    band_ratio = high / low if low else np.inf
    phase = max(
        shapes.shortest_phase(design.shape, min(band_ratio, 1e9), *_mismatch_and_ripple(design)),
        _SHORTEST_PHASE,
    )
    if phase * band_ratio > _LONGEST_PHASE:
        raise DesignError(
            f"passband cannot be met by a {design.shape} taper under"
            f" {_LONGEST_PHASE / (2 * pi):.0f} wavelengths long. Raise its lower edge, lower"
            " return_loss, or choose klopfenstein."
        )
    return rounded_up(phase / coax.wavenumber(low, design.permittivity), 4)


def _shown_band(profile: Profile, design: Taper) -> tuple[float, float]:
    """From the main lobe to well past the start of the pass band, which has no upper edge."""
    radian = 1 / (2 * pi * profile.delay)
    if design.passband:
        return min(radian, design.passband[0] / 2), design.passband[1]
    edge = shapes.klopfenstein_edge(*_mismatch_and_ripple(design))
    return radian, radian * max(5 * pi, 2.5 * edge)


def _compensated(design: Taper, full_wave: FullWave, may_grow: bool) -> Part:
    """The shortest length, from the formula's upwards, at which a tuned shape passes."""
    assert design.length is not None
    goal = tuning_goal(design)
    tries = _LENGTH_TRIES if may_grow else 1
    for attempt in range(tries):
        length = rounded_up(design.length * _LENGTH_STEP**attempt, 4) if attempt else design.length
        trial = design.model_copy(update={"length": length})
        tuned = _tuned(trial, full_wave, goal, must=attempt == tries - 1)
        if tuned and tuned[1] <= goal:
            break
    assert tuned is not None
    return Part(trial, tuned[0], _wall(design), shortfall(design, tuned[1], "length"))


def _tuned(
    design: Taper, full_wave: FullWave, goal: float, must: bool
) -> tuple[Profile, float] | None:
    """None where even ideal lines fall short, unless a result `must` be had."""
    assert design.passband is not None
    delay = _wall(design).delay
    turns = 2 * delay * design.passband[1]
    frequencies = tuning_frequencies(design.passband, turns)
    slices = max(_MODEL_SLICES, int(10 * turns))

    def model(changes: Reals) -> Complexes:
        delays = np.full((1, slices), delay / slices)
        return ideal_reflection(design, _impedances(design, slices, changes), delays, frequencies)

    reach = np.full(_SHAPE_TERMS, _SHAPE_REACH)
    ideal_best = optimise(model, np.zeros(_SHAPE_TERMS), (-reach, reach), goal)
    if not must and np.abs(model(ideal_best[None])).max() > goal:
        return None
    response = reflection_of(lambda changes: _wall(design, changes), full_wave, frequencies)
    tuned = tune(model, response, (-reach, reach), goal, rounds=4)
    return _wall(design, tuned.changes), tuned.worst
