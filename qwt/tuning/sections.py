"""Tunes the impedances and lengths of a stepped part so that it matches in full wave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qwt.analysis.goal import Goal
from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile
from qwt.network.cascade import cascade, join
from qwt.solvers.quick import predict
from qwt.tuning.descent import optimise, tune
from qwt.tuning.problem import Problem

_SHORTEST_LEAD = 1e-6  # metres


@dataclass(frozen=True)
class Freedom:
    """What may change, and how far."""

    keep_bore: bool  # or else the inner conductor
    impedance: float = 0.5  # in ln Z
    length: float = 0.35  # in ln of the length
    # Of port 2's line, in wavelengths: those to start from, and then the most.
    leads: Sequence[float] = ()


def ideal_lines(
    ports: tuple[float, float], impedances: Reals, delays: Reals, frequencies: Reals
) -> Complexes:
    """S of many parts at once, from one row of sections for each."""
    lines = np.pad(impedances.T, ((1, 1), (0, 0)), constant_values=(ports, (0, 0)))
    return cascade(lines[..., None], 2 * np.pi * delays.T[..., None] * frequencies)


def with_lead(profile: Profile, length: float) -> Profile:
    """With that much more of port 2's line."""
    first, last = profile.ports
    lead = [replace(last, length=length)] if length > _SHORTEST_LEAD else []
    return Profile.between(first, [*profile.body, *lead], last)


def tune_sections(
    untuned: Profile, freedom: Freedom, goal: Goal, aim: float, beyond: Complexes | None = None
) -> tuple[float, Profile]:
    """The largest residual, and the part that has it. `beyond` is the S of what follows port 2.

    The changes are ln Z and ln length of each section, and then any lead in wavelengths.
    """
    count, port, frequencies = len(untuned.body), untuned.ports[1], goal.frequencies
    impedances, delays = untuned.column("impedance")[1:-1], untuned.column("delay")[1:-1]
    period = 2 / (frequencies[0] + frequencies[-1])

    def residuals(s: Complexes) -> Complexes:
        return goal.residuals(s if beyond is None else join(s, beyond))

    def model(changes: Reals) -> Complexes:
        lines, stretches = np.split(np.exp(changes[:, : 2 * count]), 2, axis=1)
        leads = period * changes[:, 2 * count :]
        rows = (
            np.hstack([impedances * lines, np.full_like(leads, port.impedance)]),
            np.hstack([delays * stretches, leads]),
        )
        return residuals(ideal_lines(untuned.port_impedances, *rows, frequencies))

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
        return residuals(predict([build(row) for row in changes], frequencies))

    high = np.repeat([freedom.impedance, freedom.length], count)
    problem, start = Problem(-high, high, response, model, aim), None
    if freedom.leads:
        *leads, longest = freedom.leads
        problem = replace(problem, low=np.append(-high, 0), high=np.append(high, longest))
        # What lies beyond makes many local optima along the lead, so try several.
        found = (optimise(problem, model, np.append(0 * high, lead)) for lead in leads)
        start = min(found, key=lambda changes: np.abs(model(changes[None])).max())
    tuned = tune(problem, start)
    return tuned.worst, build(tuned.changes)
