"""Loss and peak power along ideal lines."""

from dataclasses import dataclass, replace

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.part import Body
from qwt.geometry.profile import Profile
from qwt.network.cascade import dissipated, lines_in_row

BREAKDOWN_FIELD = 3e6  # V/m, dry air at sea level


@dataclass(frozen=True, eq=False)
class PowerLimit:
    """Incident power at which the field reaches breakdown, per frequency, and where it does."""

    watts: Reals
    segment: list[int]  # index into the body's segments


def _column(body: Body, name: str) -> Reals:
    return np.array([getattr(each, name) for each in body.segments])


def _waves(
    body: Body, frequencies: Reals, reflection: Complexes | float
) -> tuple[Complexes, Complexes, Reals]:
    """Forward and backward voltage at each segment's port 2 end, and its phase, [segment, f].

    They are RMS values for 1 W that travels towards a load of that reflection.
    """
    impedances = _column(body, "impedance")
    phases = 2 * np.pi * np.outer(_column(body, "delay"), frequencies)
    forward, backward = np.zeros((2, *phases.shape), dtype=complex)
    wave = np.full(len(frequencies), np.sqrt(impedances[-1]), dtype=complex)
    voltage, current = wave * (1 + reflection), wave * (1 - reflection) / impedances[-1]
    for n in reversed(range(len(impedances))):
        forward[n] = (voltage + current * impedances[n]) / 2
        backward[n] = voltage - forward[n]
        ahead, back = forward[n] * np.exp(1j * phases[n]), backward[n] * np.exp(-1j * phases[n])
        voltage, current = ahead + back, (ahead - back) / impedances[n]
    return forward, backward, phases


def dissipation(
    profile: Profile, frequencies: Reals, reflection: Complexes | float = 0.0
) -> dict[str, Reals]:
    """In dB: the power that enters over the power that leaves, in all and for each cause alone."""

    def lost(**without: float) -> Reals:
        s = lines_in_row([replace(each, **without) for each in profile.segments], frequencies)
        return dissipated(s, reflection)

    if not profile.column("loss_tangent")[1:-1].any():
        return {"Total": lost()}
    causes = {"Conductors": lost(loss_tangent=0), "Dielectric": lost(conductivity=np.inf)}
    return {"Total": lost()} | causes


def power_limit(body: Body, frequencies: Reals, reflection: Complexes | float = 0.0) -> PowerLimit:
    """From the highest voltage in each segment, on its inner conductor; corners are not counted.

    A dielectric is judged as air too, for the sake of any gap beside it.
    """
    forward, backward, phases = _waves(body, frequencies, reflection)
    start = forward * np.exp(1j * phases) + backward * np.exp(-1j * phases)
    at_ends = np.maximum(np.abs(start), np.abs(forward + backward))
    has_crest = np.mod(np.angle(backward * forward.conj()), 2 * np.pi) <= 2 * phases
    has_crest[0] = True  # the source's line goes on for ever
    voltage = np.where(has_crest, np.abs(forward) + np.abs(backward), at_ends)
    inner, outer = _column(body, "inner_radius"), _column(body, "outer_radius")
    field = np.sqrt(2) * voltage / (inner * np.log(outer / inner))[:, None]
    incident = np.abs(forward[0]) ** 2 / body.ports[0].impedance
    return PowerLimit(
        incident * (BREAKDOWN_FIELD / field.max(axis=0)) ** 2, field.argmax(axis=0).tolist()
    )
