"""A divider's junction and central match, and the match's tuning against that junction."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

from qwt.analysis.goal import Goal, shortfall
from qwt.arrays import Band
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.divider import Junction, Outlet
from qwt.geometry.part import Block, Body, Part
from qwt.geometry.profile import Profile
from qwt.geometry.segment import Segment
from qwt.kinds.divider.keys import Divider
from qwt.kinds.kind import Simulate
from qwt.kinds.transformer.keys import Transformer
from qwt.kinds.transformer.synthesis import resolve
from qwt.network.solution import Solution
from qwt.spec import limits
from qwt.tuning.descent import first_or_best
from qwt.tuning.sections import Freedom, tune_sections, with_lead

_SPAN = (6e9, 14e9)
_FEED = 50.0  # ohms at port 1, unless the match says otherwise
_EXTRA_SECTIONS = 2
_FREEDOM = Freedom(True, impedance=0.9, length=0.7, leads=(0, 0.12, 0.24, 0.36, 0.48, 0.6, 0.75))
_UNTUNED = "This is the match before tuning, which needs the junction from openEMS. Use qwt run."


def junction_of(design: Divider) -> Junction:
    return Junction(
        design.inner_radius,
        design.outer_radius,
        design.bend_radius,
        design.bend == "widening",
        design.ways,
        design.pin_circle_radius,
        design.back_short,
        design.post_diameter / 2,
        Outlet(**dict(design.output)),
    )


def _span(design: Divider) -> Band:
    """The published band unless the passband lies outside it, so that designs share a junction."""
    band = design._judged_band
    if design.span or not band or (_SPAN[0] <= band[0] and band[1] <= _SPAN[1]):
        return design.span or _SPAN
    margin = 0.1 * (band[1] - band[0])
    return max(band[0] - margin, band[0] / 2), band[1] + margin


def blocks(design: Divider, match: Body) -> dict[str, Block]:
    """The match runs from port 1 to the bend."""
    return {"match": match, "junction": junction_of(design)}


def synthesise(design: Divider, simulate: Simulate) -> tuple[Divider, Part]:
    span = _span(design)
    resolved, match = _match(design := design._with(span=span))
    if not (design.compensate and design._passband and simulate):
        warnings: tuple[str, ...] = (_UNTUNED,) if design.compensate else ()
        return resolved, Part(
            blocks(design, with_lead(match, design.lead)), span, warnings=warnings
        )
    attempts = _attempts(design, simulate(junction_of(design), span))
    worst, (resolved, match, tuned) = first_or_best(attempts, design._aim)
    untuned = Part(blocks(design, with_lead(match, design.lead)), span)
    warnings = shortfall(worst, design._required, "more sections")
    return resolved, Part(blocks(design, tuned), span, None, untuned, warnings)


def _attempts(
    design: Divider, junction: Solution
) -> Iterator[tuple[float, tuple[Divider, Profile, Profile]]]:
    """Tuned with more and more sections, where their number was left open."""
    is_open = design.match.segments is None and design.match.sections is None
    for _ in range(1 + _EXTRA_SECTIONS if is_open else 1):
        design, match = _match(design)
        goal = Goal(design._required, len(match.body) + 5)
        beyond = junction.at(goal.frequencies).s
        worst, tuned = tune_sections(match, _FREEDOM, goal, design._aim, beyond)
        yield worst, (design, match, tuned)
        more = min(len(match.body) + 1, limits.SECTIONS)
        design = design._with(match=design.match.model_copy(update={"sections": more}))


def _transformer(design: Divider) -> Transformer:
    """The match as a transformer from port 1's line to the central coax."""
    match, central = design.match, junction_of(design).central.impedance
    given = [end for end in (match.source, match.load) if end]
    if len(given) == 1:  # it names whichever end it is nearer to
        given.append(max(central, _FEED, key=lambda end: abs(log(end / given[0]))))
    near, far = sorted(given or (central, _FEED), key=lambda end: abs(log(end / central)))
    return Transformer.model_construct(
        source=far,
        load=near,
        outer_radius=match.outer_radius or design.outer_radius,
        frequency=match.frequency or sum(design._passband or _span(design)) / 2,
        response=match.response,
        sections=match.sections,
        return_loss=match.return_loss or design._return_loss,
        passband=design._passband,
        method=match.method or "exact",
    )


def _match(design: Divider) -> tuple[Divider, Profile]:
    """The design with its match's defaults filled in, and that match without the lead."""
    if design.match.segments is None:
        asked = _transformer(design)
        waves = resolve(asked)
        feed, *body, _ = waves.profile(asked).segments
        filled = waves.keys | {"source": asked.source, "load": asked.load, "method": asked.method}
        if waves.ripple:
            filled["return_loss"] = asked.return_loss
        design = design._with(match=design.match.model_copy(update=filled))
    else:
        rows = [
            replace(Segment(**dict(row)), outer_radius=row.outer_radius or design.outer_radius)
            for row in design.match.segments
        ]
        bore = rows[-1].outer_radius if rows else design.outer_radius
        feed = Segment(bore / coax.radius_ratio(_FEED), bore)
        if rows and not rows[-1].length:
            feed = rows.pop()
        body = [row for row in reversed(rows) if row.length]
    try:
        return design, Profile.between(feed, body, junction_of(design).central)
    except DesignError as error:
        raise DesignError(
            f"match does not fit the central coax. Counting from port 1: {error}"
        ) from None
