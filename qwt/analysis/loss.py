"""Loss and peak power along ideal lines."""

from dataclasses import dataclass

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile

BREAKDOWN_FIELD = 3e6  # V/m, dry air at sea level


@dataclass(frozen=True, eq=False)
class Loss:
    """The power that enters the part over the power that leaves it, per frequency."""

    total_db: Reals
    conductor_db: Reals  # with a lossless filling
    dielectric_db: Reals  # with perfect walls


@dataclass(frozen=True, eq=False)
class PowerLimit:
    """Incident power at which the field reaches breakdown, per frequency, and where it does."""

    watts: Reals
    segment: list[int]  # index into the profile's segments


def _waves(profile: Profile, frequencies: Reals) -> tuple[Complexes, Complexes, Reals]:
    """Forward and backward voltage at each segment's port 2 end, and its phase, [segment, f].

    They are RMS values for 1 W delivered to a matched port 2.
    """
    impedances = profile.column("impedance")
    phases = 2 * np.pi * np.outer(profile.column("delay"), frequencies)
    forward, backward = np.zeros((2, *phases.shape), dtype=complex)
    voltage = np.full(len(frequencies), np.sqrt(impedances[-1]), dtype=complex)
    current = voltage / impedances[-1]
    for n in reversed(range(len(impedances))):
        forward[n] = (voltage + current * impedances[n]) / 2
        backward[n] = voltage - forward[n]
        ahead, back = forward[n] * np.exp(1j * phases[n]), backward[n] * np.exp(-1j * phases[n])
        voltage, current = ahead + back, (ahead - back) / impedances[n]
    return forward, backward, phases


def dissipation(
    profile: Profile, frequencies: Reals, conductivity: float, loss_tangent: float
) -> Loss:
    """Loss in the cylindrical walls and in every dielectric, between the reference planes."""
    # A wall adds as much reactance as resistance.
    surface = (1 + 1j) * np.sqrt(np.pi * frequencies * coax.MU0 / conductivity)
    return Loss(
        _dissipation_db(profile, frequencies, surface, loss_tangent),
        _dissipation_db(profile, frequencies, surface, 0.0),
        _dissipation_db(profile, frequencies, 0 * surface, loss_tangent),
    )


def _dissipation_db(
    profile: Profile, frequencies: Reals, surface_impedance: Complexes, loss_tangent: float
) -> Reals:
    """By the telegrapher's equations, from a matched port 2 back to port 1."""
    # An all-air part with a loss tangent can only mean its filling.
    all_air = all(segment.permittivity == 1 for segment in profile.body)
    voltage = np.full(len(frequencies), np.sqrt(profile.port_impedances[1]), dtype=complex)
    current, nepers = 1 / voltage, np.zeros(len(frequencies))
    for segment in reversed(profile.body):
        phase = 2j * np.pi * frequencies * segment.delay
        walls = segment.length / (2 * np.pi) * (1 / segment.inner_radius + 1 / segment.outer_radius)
        tangent = loss_tangent if all_air or segment.permittivity > 1 else 0.0
        series = phase * segment.impedance + walls * surface_impedance
        shunt = phase / segment.impedance * (1 - 1j * tangent)
        impedance = np.sqrt(series / shunt)
        exponent = impedance * shunt
        # The growth of the forward wave is kept apart, so that no length overflows.
        forward = (voltage + current * impedance) / 2
        backward = (voltage - current * impedance) / 2 * np.exp(-2 * exponent)
        voltage, current = forward + backward, (forward - backward) / impedance
        nepers += exponent.real
    return 10 * np.log10((voltage * current.conj()).real) + 20 / np.log(10) * nepers


def power_limit(profile: Profile, frequencies: Reals) -> PowerLimit:
    """From the highest voltage in each segment, on its inner conductor; corners are not counted.

    A dielectric is judged as air too, for the sake of any gap beside it.
    """
    forward, backward, phases = _waves(profile, frequencies)
    start = forward * np.exp(1j * phases) + backward * np.exp(-1j * phases)
    at_ends = np.maximum(np.abs(start), np.abs(forward + backward))
    has_crest = np.mod(np.angle(backward * forward.conj()), 2 * np.pi) <= 2 * phases
    has_crest[[0, -1]] = True  # the port lines go on for ever
    voltage = np.where(has_crest, np.abs(forward) + np.abs(backward), at_ends)
    inner, outer = profile.column("inner_radius"), profile.column("outer_radius")
    field = np.sqrt(2) * voltage / (inner * np.log(outer / inner))[:, None]
    incident = np.abs(forward[0]) ** 2 / profile.port_impedances[0]
    return PowerLimit(
        incident * (BREAKDOWN_FIELD / field.max(axis=0)) ** 2, field.argmax(axis=0).tolist()
    )
