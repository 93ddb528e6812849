"""A divider's junction and central match, and the match's tuning against that junction."""

from collections.abc import Callable
from dataclasses import replace
from math import log

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.divider import Junction, Outlet
from qwt.geometry.profile import Profile, Segment
from qwt.kinds.divider.keys import CentralMatch, Divider
from qwt.kinds.matching import Transformer
from qwt.kinds.span import Band
from qwt.kinds.transformer.synthesis import resolve_transformer, textbook
from qwt.network.cascade import cascade, terminate
from qwt.spec import limits
from qwt.synthesis.part import FullWave, Part
from qwt.tuning.minimax import optimise, shortfall, tune, tuning_frequencies, tuning_goal

Load = Callable[[Reals], Complexes]  # the junction's S11 from the central coax, by frequency

_SPAN = (6e9, 14e9)
_FEED = 50.0  # ohms at port 1, unless the match says otherwise
_EXTRA_SECTIONS = 2
_LEAD_STARTS = 6
_IMPEDANCE_REACH, _LENGTH_REACH = 0.9, 0.7  # in ln Z and ln of the length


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


def span_of(design: Divider) -> Band:
    """The published band unless the passband lies outside it, so that designs share a junction."""
    band = design.passband
    if design.span or not band or (_SPAN[0] <= band[0] and band[1] <= _SPAN[1]):
        return design.span or _SPAN
    margin = 0.1 * (band[1] - band[0])
    return max(band[0] - margin, band[0] / 2), band[1] + margin


def synthesise_divider(design: Divider, full_wave: FullWave, load: Load | None = None) -> Part:
    """The profile runs from port 1 to the bend. Tuning needs the junction's simulated `load`."""
    may_grow = design.match.segments is None and design.match.sections is None
    design = _resolved(design.model_copy(update={"span": span_of(design)}))
    part = Part(design, _with_lead(_match(design), design.lead))
    if not design.compensate:
        return part
    if load is None:
        return replace(
            part,
            warnings=(
                (
                    "This is the match before tuning, which needs the junction from openEMS. Use"
                    " qwt run."
                ),
            ),
        )
    attempts = []
    for extra in range(1 + _EXTRA_SECTIONS * may_grow):
        if extra:
            sections = min((design.match.sections or 0) + 1, limits.SECTIONS)
            design = design.model_copy(
                update={"match": design.match.model_copy(update={"sections": sections})}
            )
        profile, worst = _tuned(design, full_wave, load)
        attempts.append((worst, Part(design, profile, _with_lead(_match(design), design.lead))))
        if worst <= tuning_goal(design):
            break
    worst, part = min(attempts, key=lambda attempt: attempt[0])
    return replace(part, warnings=shortfall(design, worst, "sections"))


def lead_of(profile: Profile) -> float:
    """The length of central coax between the match and the bend."""
    last = profile.segments[-2]
    return last.length if replace(last, length=0.0) == profile.ports[1] else 0.0


def _transformer(design: Divider) -> Transformer:
    """The match as a transformer from port 1's line to the central coax."""
    match, central = design.match, junction_of(design).central.impedance
    given = [end for end in (match.source, match.load) if end]
    if len(given) == 1:  # it names whichever end it is nearer to
        given.append(max(central, _FEED, key=lambda end: abs(log(end / given[0]))))
    near, far = sorted(given or (central, _FEED), key=lambda end: abs(log(end / central)))
    return resolve_transformer(
        Transformer.model_construct(
            source=far,
            load=near,
            outer_radius=match.outer_radius or design.outer_radius,
            frequency=match.frequency or sum(design.passband or span_of(design)) / 2,
            response=match.response,
            sections=match.sections,
            return_loss=match.return_loss or design.return_loss,
            passband=design.passband,
            method=match.method or "exact",
        )
    )


def _resolved(design: Divider) -> Divider:
    if design.match.segments is not None:
        return design
    transformer = _transformer(design)
    filled = {
        key: getattr(transformer, key)
        for key in ("source", "load", "frequency", "response", "sections", "method")
    }
    ripple = {"return_loss": transformer.return_loss} if transformer.response == "chebyshev" else {}
    match: CentralMatch = design.match.model_copy(update=filled | ripple)
    return design.model_copy(update={"match": match})


def _match(design: Divider) -> Profile:
    central = junction_of(design).central
    if design.match.segments is None:
        feed, *body, _ = textbook(_transformer(design)).segments
    else:
        rows = [
            Segment(
                row.inner_radius,
                row.outer_radius or design.outer_radius,
                row.length,
                row.permittivity,
            )
            for row in design.match.segments
        ]
        bore = rows[-1].outer_radius if rows else design.outer_radius
        feed = (
            rows.pop()
            if rows and not rows[-1].length
            else Segment(bore / coax.radius_ratio(_FEED), bore)
        )
        body = [row for row in reversed(rows) if row.length]
    try:
        return Profile.between(feed, body, central)
    except DesignError as error:
        raise DesignError(
            f"match does not fit the central coax. Counting from port 1: {error}"
        ) from None


def _with_lead(match: Profile, lead: float) -> Profile:
    central = match.ports[1]
    return Profile.between(
        match.ports[0], [*match.body, *[replace(central, length=lead)] * (lead > 1e-6)], central
    )


def _tuned(design: Divider, full_wave: FullWave, load: Load) -> tuple[Profile, float]:
    """Changes are ln Z and ln length of each section, and then the lead in wavelengths."""
    assert design.passband is not None
    match, goal = _match(design), tuning_goal(design)
    count, wavelength = len(match.body), 2 * coax.C0 / sum(design.passband)
    frequencies = tuning_frequencies(design.passband, count + 5)
    reflection = load(frequencies)
    impedances, delays = np.log(match.column("impedance")), match.column("delay")[1:-1]

    def model(changes: Reals) -> Complexes:
        lines = np.exp(impedances + np.pad(changes[:, :count], ((0, 0), (1, 1))))
        phases = 2 * np.pi * (delays * np.exp(changes[:, count:-1])).T[..., None] * frequencies
        turn = np.exp(-4j * np.pi * changes[:, -1:] * wavelength * frequencies / coax.C0)
        return terminate(cascade(lines.T[..., None], phases), reflection * turn)

    def build(changes: Reals) -> Profile:
        body = []
        for old, change, stretch in zip(
            match.body, changes[:count], changes[count:-1], strict=True
        ):
            ratio = coax.radius_ratio(old.impedance * np.exp(change), old.permittivity)
            body.append(
                replace(
                    old,
                    inner_radius=old.outer_radius / ratio,
                    length=old.length * float(np.exp(stretch)),
                )
            )
        return _with_lead(
            Profile.between(match.ports[0], body, match.ports[1]), float(changes[-1]) * wavelength
        )

    high = np.append(np.repeat([_IMPEDANCE_REACH, _LENGTH_REACH], count), 0.75)
    low = np.append(-high[:-1], 0.0)
    # The junction's own reflection makes many local optima along the lead, so try several.
    starts = (np.append(np.zeros(2 * count), lead) for lead in np.linspace(0, 0.6, _LEAD_STARTS))
    best = min(
        (optimise(model, start, (low, high), goal) for start in starts),
        key=lambda changes: np.abs(model(changes[None])).max(),
    )
    tuned = tune(
        model,
        lambda changes: terminate(full_wave.predict(build(changes), frequencies), reflection),
        (low, high),
        goal,
        start=best,
    )
    return build(tuned.changes), tuned.worst
