"""Tunes the impedances and lengths of a stepped part so that it matches in full wave."""

from dataclasses import replace

import numpy as np

from qwt.analysis.goal import Goal
from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile
from qwt.network.cascade import cascade
from qwt.solvers.quick import predict
from qwt.tuning.descent import tune
from qwt.tuning.problem import Problem

_SHORTEST_LEAD = 1e-6  # metres
_FREEDOM = 0.5, 0.35  # in ln Z and ln length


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


def resized(profile: Profile, changes: Reals, keep_bore: bool) -> Profile:
    """The changes are ln Z of each section, and then ln length."""
    body = (
        old.with_impedance(old.impedance * line, old.length * stretch, keep_bore)
        for old, line, stretch in zip(profile.body, *np.split(np.exp(changes), 2), strict=True)
    )
    return Profile.between(profile.ports[0], body, profile.ports[1])


def tune_sections(
    untuned: Profile, keep_bore: bool, goal: Goal, aim: float
) -> tuple[float, Profile]:
    """The largest residual, and the part that has it."""
    impedances, delays = untuned.column("impedance")[1:-1], untuned.column("delay")[1:-1]

    def model(changes: Reals) -> Complexes:
        lines, stretches = np.split(np.exp(changes), 2, axis=1)
        rows = impedances * lines, delays * stretches
        return goal.residuals(ideal_lines(untuned.port_impedances, *rows, goal.frequencies))

    def response(changes: Reals) -> Complexes:
        parts = [resized(untuned, row, keep_bore) for row in changes]
        return goal.residuals(predict(parts, goal.frequencies))

    high = np.repeat(_FREEDOM, len(untuned.body))
    tuned = tune(Problem(-high, high, response, model, aim))
    return tuned.worst, resized(untuned, tuned.changes, keep_bore)
