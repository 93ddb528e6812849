"""Quarter-wave transformers: from the requirement to sections, and on to tuned metal."""

from dataclasses import replace
from math import acos, cos, log10, pi

import numpy as np

from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.profile import Profile
from qwt.kinds.matching import Transformer
from qwt.kinds.realise import realise
from qwt.kinds.span import Band, default_span
from qwt.kinds.transformer import stepped
from qwt.kinds.transformer.compensation import tune_sections
from qwt.spec import limits
from qwt.synthesis.part import FullWave, Part
from qwt.tuning.minimax import shortfall, tuning_goal
from qwt.units import spell_band

_EXTRA_SECTIONS = 3  # tried beyond the ideal lines' count before compensation gives up
_SPAN_LEVEL = 10 ** (-10 / 20)


def synthesise_transformer(design: Transformer, full_wave: FullWave) -> Part:
    chosen = design.sections
    design = resolve_transformer(design)
    part = Part(design, textbook(design))
    if design.compensate:
        part = _compensated(design, full_wave, may_grow=chosen is None)
    assert isinstance(part.design, Transformer)
    design = part.design
    span = design.span or default_span(_shown_band(design), part.profile, design.passband)
    return replace(
        part,
        design=design.model_copy(update={"span": span}),
    )


def resolve_transformer(design: Transformer) -> Transformer:
    """With `frequency`, `response` and `sections` filled in."""
    frequency = design.frequency or sum(design.passband or ()) / 2
    response = design.response or ("chebyshev" if design.return_loss else "binomial")
    design = design.model_copy(update={"frequency": frequency, "response": response})
    sections = design.sections or _fewest_sections(design)
    bare = abs(design.load - design.source) / (design.load + design.source)
    if design.method != "exact":
        bare = stepped.mismatch(design.load / design.source, exact=False)
    # One section is the same quarter wave whatever its ripple.
    if response == "chebyshev" and sections > 1 and 0 < bare <= design._reflection_limit:
        raise DesignError(
            f"return_loss is {design.return_loss:g} dB, which the bare step from source to load"
            f" already meets with {-20 * log10(bare):.1f} dB, so no Chebyshev ripple is that high."
            ' Ask for more, or write "response: binomial".'
        )
    return design.model_copy(update={"sections": sections})


def textbook(design: Transformer) -> Profile:
    """The resolved design as its formulas give it."""
    assert design.sections is not None
    assert design.frequency is not None
    relative = stepped.section_impedances(
        design.load / design.source, design.sections, _ripple(design), design.method == "exact"
    )
    length = coax.quarter_wave(design.frequency, design.permittivity)
    return realise(design, design.source * relative, [length] * design.sections)


def _ripple(design: Transformer) -> float | None:
    return design._reflection_limit if design.response == "chebyshev" else None


def _edge_cosine(design: Transformer, sections: int, level: float) -> float:
    ratio, exact = design.load / design.source, design.method == "exact"
    return stepped.edge_cosine(ratio, sections, _ripple(design), exact, level)


def _band(design: Transformer, cosine: float) -> Band:
    assert design.frequency is not None
    low = design.frequency * acos(min(cosine, 1)) * 2 / pi
    return low, 2 * design.frequency - low


def _passband_cosine(design: Transformer) -> float:
    """The largest |cos θ| in the passband."""
    assert design.passband is not None
    assert design.frequency is not None
    low, high = (pi / 2 * edge / design.frequency for edge in design.passband)
    return 1.0 if low // pi != high // pi else max(abs(cos(low)), abs(cos(high)))


def _fewest_sections(design: Transformer) -> int:
    assert design.passband is not None
    if design.compensate:  # tuning makes equal ripples of any response
        design = design.model_copy(update={"response": "chebyshev", "method": "exact"})
    needed = _passband_cosine(design)
    for sections in range(1, limits.SECTIONS + 1):
        if _edge_cosine(design, sections, design._reflection_limit) >= needed - 1e-12:
            return sections
    assert design.passband is not None
    widest = _band(design, _edge_cosine(design, limits.SECTIONS, design._reflection_limit))
    raise DesignError(
        f"passband cannot be met: the limit of {limits.SECTIONS} {design.response} sections holds "
        f"{design.return_loss:g} dB from {spell_band(widest)}, not {spell_band(design.passband)}. "
        "Narrow passband, centre frequency in it, or lower return_loss."
    )


def beyond_reach(design: Transformer) -> tuple[str, ...]:
    """What can be had, if no transformer of this many sections meets the requirement."""
    if not (design.passband and design.sections):
        return ()
    centred = design.model_copy(update={"frequency": sum(design.passband) / 2})
    ratio, cosine = design.load / design.source, _passband_cosine(centred)
    ripples = [stepped.least_ripple(ratio, count, cosine) for count in range(limits.SECTIONS + 1)]
    if ripples[design.sections] <= design._reflection_limit:
        return ()
    widest = _band(
        centred,
        1 / stepped.edge_secant(ratio, design.sections, design._reflection_limit, exact=True),
    )
    enough = next(
        (count for count, ripple in enumerate(ripples) if ripple <= design._reflection_limit), None
    )
    remedy = f"It takes {enough} sections." if enough else f"Not even {limits.SECTIONS} would do."
    return (
        (
            f"With sections: {design.sections}, the requirement cannot be met even on ideal lines."
            f" The best is {-20 * log10(ripples[design.sections]):.1f} dB over the passband, or"
            f" {design.return_loss:g} dB from {spell_band(widest)}. {remedy}"
        ),
    )


def _shown_band(design: Transformer) -> Band:
    """Out to about -10 dB, whatever the threshold: a new threshold then simulates nothing."""
    assert design.sections is not None
    assert design.frequency is not None
    ratio = design.load / design.source
    level = max(min(_SPAN_LEVEL, 0.8 * abs(ratio - 1) / (ratio + 1)), _ripple(design) or 0, 1e-6)
    low, _ = _band(design, _edge_cosine(design, design.sections, level))
    half = min(1.1 * (design.frequency - low) + 0.04 * design.frequency, 0.98 * design.frequency)
    return design.frequency - half, design.frequency + half


def _compensated(design: Transformer, full_wave: FullWave, may_grow: bool) -> Part:
    assert design.sections is not None
    goal = tuning_goal(design)
    if not design.passband:
        return _widest_band(design, full_wave, goal)
    attempts = []
    last = min(design.sections + _EXTRA_SECTIONS * may_grow, limits.SECTIONS)
    for sections in range(design.sections, last + 1):
        trial = design.model_copy(update={"sections": sections})
        untuned = textbook(trial)
        profile, worst = tune_sections(trial, untuned, design.passband, goal, full_wave)
        attempts.append((worst, Part(trial, profile, untuned)))
        if worst <= goal:
            break
    worst, part = min(attempts, key=lambda attempt: attempt[0])
    return replace(part, warnings=shortfall(design, worst, "sections"))


def _widest_band(design: Transformer, full_wave: FullWave, goal: float) -> Part:
    """Without a passband: nearly the ideal lines' band, as much of it as the real part can hold."""
    assert design.sections is not None
    untuned = textbook(design)
    low, high = _band(design, _edge_cosine(design, design.sections, design._reflection_limit))
    for loss in 0.004 * 1.5 ** np.arange(12):
        inset = loss * (high - low) / 2
        profile, worst = tune_sections(
            design, untuned, (low + inset, high - inset), goal, full_wave
        )
        if worst <= goal:
            break
    return Part(design, profile, untuned, shortfall(design, worst, "sections"))
