"""Loss and peak power, by perturbation of the lossless standing wave along ideal lines."""

from dataclasses import dataclass

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile

BREAKDOWN_FIELD = 3e6  # V/m, dry air at sea level


@dataclass(frozen=True, eq=False)
class Loss:
    """Power dissipated, as a share of the power that reaches the load, per frequency."""

    conductor: Reals
    dielectric: Reals

    @property
    def total_db(self) -> Reals:
        return loss_db(self.conductor + self.dielectric)


@dataclass(frozen=True, eq=False)
class PowerLimit:
    """Incident power at which the field reaches breakdown, per frequency, and where it does."""

    watts: Reals
    segment: list[int]  # index into the profile's segments


def loss_db(share: Reals) -> Reals:
    """Dissipation alone: the power that enters the part over the power that leaves it."""
    return 10 * np.log10(1 + share)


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
        forward[n], backward[n] = (
            (voltage + current * impedances[n]) / 2,
            (voltage - current * impedances[n]) / 2,
        )
        ahead, back = forward[n] * np.exp(1j * phases[n]), backward[n] * np.exp(-1j * phases[n])
        voltage, current = ahead + back, (ahead - back) / impedances[n]
    return forward, backward, phases


def dissipation(
    profile: Profile, frequencies: Reals, conductivity: float, loss_tangent: float
) -> Loss:
    """Loss in the cylindrical walls and in every dielectric, between the reference planes."""
    forward, backward, phases = _waves(profile, frequencies)
    impedance, inner, outer, length, permittivity = (
        profile.column(name)[:, None]
        for name in ("impedance", "inner_radius", "outer_radius", "length", "permittivity")
    )
    # Means of |V|² and |I·Z|² along a segment: the two waves, plus or minus their interference.
    both = np.abs(forward) ** 2 + np.abs(backward) ** 2
    beat = 2 * (forward * backward.conj() * np.exp(1j * phases)).real * np.sinc(phases / np.pi)
    surface_resistance = np.sqrt(np.pi * frequencies * coax.MU0 / conductivity)
    resistance = surface_resistance / (2 * np.pi) * (1 / inner + 1 / outer) * length
    # An all-air part with a loss tangent can only mean its filling.
    lossy = (permittivity > 1) | (permittivity[1:-1] == 1).all()
    conductance = lossy * loss_tangent * phases / impedance
    return Loss(
        (resistance * (both - beat) / impedance**2).sum(axis=0),
        (conductance * (both + beat)).sum(axis=0),
    )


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
