"""Tunes the impedances and lengths of a stepped part so that it matches in full wave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile
from qwt.network.cascade import cascade, terminate
from qwt.solvers import modematch
from qwt.tuning.minimax import optimise, tune

_SHORTEST_LEAD = 1e-6  # metres


@dataclass(frozen=True)
class Freedom:
    """What may change, and how far."""

    keep_bore: bool  # or else the inner conductor
    impedance: float = 0.5  # in ln Z
    length: float = 0.35  # in ln of the length
    leads: Sequence[
        float
    ] = ()  # of port 2's line in wavelengths: those to start from, then the most


def ideal_reflection(
    ports: tuple[float, float],
    impedances: Reals,
    delays: Reals,
    frequencies: Reals,
    load: Complexes | float = 0.0,
) -> Complexes:
    """S11 of many parts at once: one row of sections in, one row of frequencies out."""
    lines = np.pad(impedances.T, ((1, 1), (0, 0)), constant_values=(ports, (0, 0)))
    return terminate(cascade(lines[..., None], 2 * np.pi * delays.T[..., None] * frequencies), load)


def with_lead(profile: Profile, length: float) -> Profile:
    """With that much more of port 2's line."""
    first, last = profile.ports
    lead = [replace(last, length=length)] if length > _SHORTEST_LEAD else []
    return Profile.between(first, [*profile.body, *lead], last)


def tune_sections(
    untuned: Profile,
    freedom: Freedom,
    frequencies: Reals,
    goal: float,
    load: Complexes | float = 0.0,
) -> tuple[float, Profile]:
    """The largest |S11| with `load` as the reflection at port 2, and the part that has it.

    The changes are ln Z and ln length of each section, and then any lead in wavelengths.
    """
    count, port = len(untuned.body), untuned.ports[1]
    impedances, delays = untuned.column("impedance")[1:-1], untuned.column("delay")[1:-1]
    period = 2 / (frequencies[0] + frequencies[-1])

    def model(changes: Reals) -> Complexes:
        lines, stretches = np.split(np.exp(changes[:, : 2 * count]), 2, axis=1)
        lead = period * changes[:, 2 * count :].sum(axis=1, keepdims=True)
        beyond = load * np.exp(-4j * np.pi * lead * frequencies)
        return ideal_reflection(
            untuned.port_impedances, impedances * lines, delays * stretches, frequencies, beyond
        )

    def build(changes: Reals) -> Profile:
        body = (
            old.with_impedance(old.impedance * line, old.length * stretch, freedom.keep_bore)
            for old, line, stretch in zip(
                untuned.body, *np.split(np.exp(changes[: 2 * count]), 2), strict=True
            )
        )
        lead = period * float(changes[2 * count :].sum()) / replace(port, length=1.0).delay
        return with_lead(Profile.between(untuned.ports[0], body, port), lead)

    def response(changes: Reals) -> Complexes:
        return terminate(modematch.predict(build(changes), frequencies), load)

    high = np.repeat([freedom.impedance, freedom.length], count)
    bounds, start = (-high, high), None
    if freedom.leads:
        *leads, longest = freedom.leads
        bounds = np.append(-high, 0), np.append(high, longest)
        # A load's own reflection makes many local optima along the lead, so try several.
        found = (optimise(model, np.append(0 * high, lead), bounds, goal) for lead in leads)
        start = min(found, key=lambda changes: np.abs(model(changes[None])).max())
    tuned = tune(model, response, bounds, goal, start=start)
    return tuned.worst, build(tuned.changes)
