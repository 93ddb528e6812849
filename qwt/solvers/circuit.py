"""A circuit model of a divider's junction: lines, a shorted stub and the posts' inductance."""

from math import log, pi, sqrt

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.divider import Junction
from qwt.network.cascade import cascade, join, two_port

_SLICES = 40


def junction_circuit(junction: Junction, frequencies: Reals) -> Complexes:
    """From the central coax to all outputs in parallel. No step or aperture stores charge."""
    k, outlet, ways = coax.wavenumber(1) * frequencies, junction.outlet, junction.ways
    central, outputs = junction.central.impedance, outlet.line.impedance / ways
    bend = pi / 4 * (junction.bend_radius + junction.arc_radius)
    lines, lengths = _conical(junction, junction.bend_end, junction.pin_circle_radius)
    feed = cascade(np.array([central, central, *lines, central]), np.outer([bend, *lengths], k))

    lines, lengths = _conical(junction, junction.pin_circle_radius, junction.rim_radius)
    stub = cascade(np.array([central, *lines, central]), np.outer(lengths, k))
    shorted = stub[:, 0, 0] - stub[:, 1, 0] ** 2 / (1 + stub[:, 1, 1])
    shunt = two_port(shorted - 1, 2 * (1 + shorted), shorted - 1) / (3 + shorted)[:, None, None]

    # Each post is one wire of a grid whose pitch is the outputs' spacing.
    pitch_ratio = junction.pin_circle_radius / (ways * junction.post_radius)
    height = float(junction.cone_height(junction.pin_circle_radius))
    series = (
        1j
        * k.astype(complex)
        * height
        * coax.ETA0
        / (2 * pi)
        * max(log(pitch_ratio), 0)
        / ways
        / central
    )
    posts = two_port(series, np.full_like(series, 2), series) / (2 + series)[:, None, None]

    groove = outlet.groove_permittivity if outlet.groove_length else outlet.permittivity
    grooved = outputs * sqrt(outlet.permittivity / groove)
    paths = [outlet.groove_start * sqrt(outlet.permittivity), outlet.groove_length * sqrt(groove)]
    out = cascade(np.array([central, outputs, grooved, outputs]), np.outer(paths, k))
    return join(join(join(feed, shunt), posts), out)


def _conical(junction: Junction, start: float, stop: float) -> tuple[Reals, Reals]:
    """Impedances and lengths of the conical line in slices."""
    radii = np.linspace(start, stop, _SLICES + 1)
    return junction.radial_impedance((radii[:-1] + radii[1:]) / 2), np.diff(radii)
