"""Mode matching at one mode count: a row of apertures joined by uniform guides.

The unknowns are the radial fields in the apertures where two segments meet, each expanded in the
modes of that ring. Continuity of the magnetic field couples only neighbouring apertures, so the
system is real, symmetric and block tridiagonal, and one sweep along the part eliminates it.
Susceptances are relative to the admittance of free space.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile, Segment, aperture
from qwt.solvers.modematch.modes import Modes, modes, overlap

_DECAYED = 20.0  # nepers along a segment after which a mode no longer links its two ends
_POLE_MARGIN = 1e-7
# An open port 1 would make exact quarter waves resonate. This arbitrary shunt, taken out again
# at the end, keeps the sweep real and moves its poles off round frequencies.
_SHUNT = 0.7391


def ring_modes(inner: float, outer: float, density: float) -> Modes:
    """`density` modes per metre of gap: equal top cut-offs converge to the right edge field."""
    return modes(inner, outer, max(1, round(density * (outer - inner))))


def susceptances(segment: Segment, guide: Modes, frequencies: Reals) -> tuple[Reals, Reals]:
    """Self and mutual susceptance of each mode between the two ends of a segment.

    The mutual one holds only the leading modes, which reach the far end.
    """
    k0 = coax.wavenumber(1) * frequencies[:, None]
    decay2 = guide.cutoffs**2 - segment.permittivity * k0**2
    rate = np.maximum(np.sqrt(np.abs(decay2)), _POLE_MARGIN * k0)
    own = segment.permittivity * k0 / rate
    reach = np.where(decay2 < 0, 0.0, rate).min(axis=0) * segment.length
    count = int(np.count_nonzero(reach < _DECAYED))
    angle, travels = rate[:, :count] * segment.length, decay2[:, :count] < 0
    # A half-wave line has no admittance matrix, so step just past that pole.
    turn = np.where((np.abs(np.sin(angle)) < _POLE_MARGIN) & (angle > 1), 2 * _POLE_MARGIN, 0.0)
    fade = np.minimum(angle, 300.0)
    mutual = own[:, :count] / np.where(travels, np.sin(angle + turn), -np.sinh(fade))
    own[:, :count] = -mutual * np.where(travels, np.cos(angle + turn), np.cosh(fade))
    return own, mutual


def project(coupling: Reals, susceptance: Reals) -> Reals:
    """The guide's modal susceptances as a matrix on the aperture's modes, per frequency."""
    return (coupling.T * susceptance[:, None, :]) @ coupling


def _port_load(port: Segment, guide: Modes, coupling: Reals, frequencies: Reals) -> Reals:
    """Susceptance of the higher modes that die away along a port line."""
    k0 = coax.wavenumber(1) * frequencies[:, None]
    rate = np.sqrt(guide.cutoffs[1:] ** 2 - port.permittivity * k0**2)
    return project(coupling[1:], port.permittivity * k0 / rate)


@dataclass(frozen=True)
class _Front:
    """Everything behind an aperture, reduced to what that aperture sees."""

    load: Reals  # [frequency, mode, mode]
    drive: Reals  # [frequency, mode]: how a current at port 1 drives the aperture
    x11: Reals  # reactance at port 1 with the aperture shorted

    def through(self, own: Reals, mutual: Reals, entry: Reals, exit_: Reals) -> "_Front":
        count = mutual.shape[1]
        near, far = entry[:count].T * mutual[:, None, :], exit_[:count]
        sources = np.concatenate([near, self.drive[:, :, None]], axis=2)
        response = sources.mT @ np.linalg.solve(self.load + project(entry, own), sources)
        return _Front(
            project(exit_, own) - far.T @ response[:, :count, :count] @ far,
            -response[:, :count, count] @ far,
            self.x11 - response[:, count, count],
        )


def scattering(profile: Profile, frequencies: Reals, density: float) -> Complexes:
    """S-parameters of the segments as they are, with `density` modes per metre of gap."""

    def guide(segment: Segment) -> Modes:
        return ring_modes(segment.inner_radius, segment.outer_radius, density)

    rings = (ring_modes(*aperture(*pair), density) for pair in pairwise(profile.segments))
    port1, port2 = profile.ports
    ring = next(rings)
    coupling = overlap(guide(port1), ring)
    inlet = coupling[0] * port1.permittivity**0.25
    front = _Front(
        _port_load(port1, guide(port1), coupling, frequencies) + _SHUNT * np.outer(inlet, inlet),
        np.broadcast_to(inlet, (len(frequencies), len(inlet))),
        np.zeros(len(frequencies)),
    )
    for segment, next_ring in zip(profile.body, rings, strict=True):
        inside = guide(segment)
        own, mutual = susceptances(segment, inside, frequencies)
        front = front.through(own, mutual, overlap(inside, ring), overlap(inside, next_ring))
        ring = next_ring

    coupling = overlap(guide(port2), ring)
    outlet = coupling[0] * port2.permittivity**0.25
    load = front.load + _port_load(port2, guide(port2), coupling, frequencies)
    sources = np.stack([front.drive, np.broadcast_to(outlet, front.drive.shape)], axis=2)
    # Impedances with port 2 matched; then match port 1 in place of its shunt.
    z = sources.mT @ np.linalg.solve(1j * load + np.outer(outlet, outlet), sources)
    z[:, 0, 0] += 1j * front.x11
    z -= z[:, :, :1] * z[:, :1, :] / (z[:, :1, :1] + 1 / (1 - 1j * _SHUNT))
    s: Complexes = 2 * z - np.eye(2)
    return s
