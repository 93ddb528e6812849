"""Corrugated parts: the three methods, and the limits that the slow line's stop band sets."""

from collections.abc import Iterator

import numpy as np

from qwt.arrays import Reals
from qwt.errors import DesignError
from qwt.geometry.corrugation import Cell, Corrugation
from qwt.geometry.profile import Segment
from qwt.kinds.corrugated import biggs
from qwt.kinds.corrugated.keys import Corrugated
from qwt.kinds.corrugated.slow_wave import Family, slow_cell
from qwt.kinds.span import Band, rounded_up
from qwt.spec import limits
from qwt.synthesis.part import FullWave, Part
from qwt.tuning.minimax import shortfall, tuning_goal
from qwt.units import spell_frequency

_NEAR_EDGE = 0.9  # of the band edge
_MOST_SECTIONS = 10  # tried when the fewest are asked for
_ASSUMED_RETURN_LOSS = 30.0
_ASSUMED_BAND = 0.85  # of the design frequency, up to it, where no passband is given
_UNUSED = {
    "graded": ("response", "sections", "bandwidth_ratio"),
    "stepped": ("bandwidth_ratio",),
    "published": ("period", "slot_width"),
}


def synthesise_corrugated(design: Corrugated, full_wave: FullWave) -> Part:
    warnings = [
        f"{key} is not used by method {design.method}."
        for key in _UNUSED[design.method]
        if getattr(design, key) is not None
    ]
    design = _with_defaults(design)
    assert design.frequency is not None
    top = max(design.frequency, design.passband[1] if design.passband else 0)
    if design.method == "published":
        corrugation = _published(design)
        edge = full_wave.band_edge(corrugation.slow)
    else:
        assert design.period is not None
        assert design.slot_width is not None
        blank = Cell(_line(design), design.period, design.slot_width, 0.0)
        slow = slow_cell(blank, design.velocity, design.frequency, full_wave)
        edge = full_wave.band_edge(slow)
        if top >= edge:
            raise DesignError(
                f"passband reaches {spell_frequency(top)}, into the slow line's stop band, whose"
                f" edge is at {spell_frequency(edge)}. End passband below that, or raise frequency"
                " or velocity."
            )
        family = Family(slow, design.slow_cells, design.frequency, full_wave)
        design, corrugation, worst = (_graded if design.method == "graded" else _stepped)(
            design, family, full_wave
        )
        warnings += shortfall(design, worst, "sections") if design.passband else ()

    profile = corrugation.profile
    if len(profile.segments) > limits.SEGMENTS:
        raise DesignError(
            f"period makes {len(profile.segments):,} segments, past the limit of"
            f" {limits.SEGMENTS:,}. Lengthen it."
        )
    span = design.span or _span(design, top, edge)
    design = design.model_copy(update={"span": span})
    return Part(
        design,
        profile,
        warnings=(*_edge_warnings(top, span, edge), *warnings),
        corrugation=corrugation,
    )


def published_table(design: Corrugated) -> list[biggs.Row]:
    assert design.frequency is not None
    assert design.sections is not None
    ratio = design.bandwidth_ratio if design.response == "chebyshev" else None
    return biggs.table(
        design.inner_radius,
        design.outer_radius,
        design.velocity,
        design.frequency,
        design.sections,
        ratio,
    )


def _with_defaults(design: Corrugated) -> Corrugated:
    filled: dict[str, object] = {"frequency": design.frequency or sum(design.passband or ()) / 2}
    if design.method == "published":
        filled["response"] = design.response or (
            "chebyshev" if design.bandwidth_ratio else "binomial"
        )
        if filled["response"] == "chebyshev":
            filled["bandwidth_ratio"] = design.bandwidth_ratio or 2.0
    else:
        filled["slot_width"] = design.slot_width or (design.period or 0) / 2
    if design.method == "stepped":
        filled["response"] = design.response or ("chebyshev" if design.return_loss else "binomial")
    return design.model_copy(update=filled)


def _line(design: Corrugated) -> Segment:
    return Segment(design.inner_radius, design.outer_radius)


def _published(design: Corrugated) -> Corrugation:
    """One cell for each of his sections, with slot and tooth of one width."""
    cells = [
        Cell(_line(design), row.period_cm / 100, row.period_cm / 200, row.tooth_cm / 100)
        for row in published_table(design)
    ]
    return Corrugation(tuple(cells[-2:0:-1]), cells[0], design.slow_cells)


def _goal(design: Corrugated) -> float:
    return tuning_goal(
        design.model_copy(update={"return_loss": design.return_loss or _ASSUMED_RETURN_LOSS})
    )


def _judged(band: Band) -> Reals:
    """Crowded towards the top, where the slow wave's phase turns fastest."""
    return band[1] - (band[1] - max(band[0], 1e-3 * band[1])) * np.linspace(1, 0, 81) ** 1.5


def _worst(corrugation: Corrugation, frequencies: Reals, full_wave: FullWave) -> float:
    return float(np.abs(full_wave.predict(corrugation.profile, frequencies)[:, 0, 0]).max())


def _graded(
    design: Corrugated, family: Family, full_wave: FullWave
) -> tuple[Corrugated, Corrugation, float]:
    assert design.frequency is not None
    frequencies = _judged(design.passband or (_ASSUMED_BAND * design.frequency, design.frequency))
    goal, best = _goal(design), 1.0
    for corrugation in family.gradings(goal):
        # One transition must be good by itself, and not only by cancelling its mirror image.
        single = float(np.abs(full_wave.predict_transition(corrugation, frequencies[::8])).max())
        best = min(best, 2 * single)
        if single <= 0.6 * goal and (worst := _worst(corrugation, frequencies, full_wave)) <= goal:
            return design, corrugation, worst
    raise DesignError(
        f"passband cannot be met by a graded transition of up to {len(corrugation.transition)}"
        f" cells; about {-20 * np.log10(best):.0f} dB can. Lower return_loss, or narrow passband."
    )


def _stepped(
    design: Corrugated, family: Family, full_wave: FullWave
) -> tuple[Corrugated, Corrugation, float]:
    frequencies = _judged(design.passband) if design.passband else np.array([design.frequency])
    goal = _goal(design)
    # Half the allowed reflection for each of the two transitions.
    ripple = design._reflection_limit / 2 if design.response == "chebyshev" else None
    attempts = []
    for count in [design.sections] if design.sections else range(1, _MOST_SECTIONS + 1):
        corrugation = family.sections(count, ripple, frequencies[::4], goal / 2)
        worst = _worst(corrugation, frequencies, full_wave)
        attempts.append((design.model_copy(update={"sections": count}), corrugation, worst))
        if worst <= goal:
            break
    return min(attempts, key=lambda attempt: attempt[2])


def _span(design: Corrugated, top: float, edge: float) -> Band:
    """Kept clear of the band edge, where the line rings for too long to simulate."""
    assert design.frequency is not None
    low = min(0.7 * design.frequency, 0.85 * design.passband[0] if design.passband else top)
    high = top + min(0.15 * (edge - top), 0.2 * top) if top < edge else 1.02 * top
    return low and rounded_up(low, 2), rounded_up(high, 3)


def _edge_warnings(top: float, span: Band, edge: float) -> Iterator[str]:
    place = f"The slow line's band edge is at {spell_frequency(edge)}"
    if top >= edge:
        yield f"{place}, so {spell_frequency(top)} lies in its stop band and is reflected."
    elif top > _NEAR_EDGE * edge:
        yield (
            f"{place}, only {edge / top - 1:.1%} above {spell_frequency(top)}. So near it, the"
            " response depends sharply on slot depth."
        )
    if top < edge < span[1]:
        yield (
            f"The span reaches past the band edge at {spell_frequency(edge)}, where the line rings"
            " for long and openEMS converges poorly."
        )
