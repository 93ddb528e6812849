"""A whole divider: its central match joined to its junction."""

from dataclasses import replace
from math import exp, pi

import numpy as np
from scipy.interpolate import CubicSpline

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.kinds.divider.keys import Divider
from qwt.kinds.divider.synthesis import junction_of, lead_of, span_of, synthesise_divider
from qwt.kinds.span import frequency_grid
from qwt.network.cascade import join
from qwt.network.solution import Solution, largest
from qwt.solvers import fdtd, ideal, modematch
from qwt.solvers.circuit import junction_circuit
from qwt.solvers.fdtd.cost import Cost
from qwt.solvers.fdtd.junction import estimate_junction_cost, simulate_junction
from qwt.solvers.fdtd.simulation import Simulation
from qwt.synthesis.part import Part

# A match that does not fully match magnifies the junction's error, so the junction gets less.
_JUNCTION_SHARE = 0.7
_MATCH_SHARE = 0.04


def junction_keys(design: Divider) -> tuple[object, ...]:
    """All that the junction's simulation depends on."""
    return repr(junction_of(design)), span_of(design), design.accuracy, design.cost_limit


def solve_junction(design: Divider, threads: int = 1) -> Simulation:
    accuracy = _JUNCTION_SHARE * design.accuracy
    return simulate_junction(
        junction_of(design),
        frequency_grid(span_of(design), 0),
        accuracy,
        design.cost_limit,
        threads,
    )


def junction_cost(design: Divider) -> Cost:
    return estimate_junction_cost(
        junction_of(design), frequency_grid(span_of(design), 0), _JUNCTION_SHARE * design.accuracy
    )


def tuned_part(design: Divider, junction: Solution) -> Part:
    return synthesise_divider(
        design, modematch, lambda frequencies: _at(junction, frequencies)[:, 0, 0]
    )


def circuit(part: Part) -> Solution:
    assert isinstance(part.design, Divider)
    shape, frequencies = junction_of(part.design), part.frequencies
    s = join(ideal.scattering(part.profile, frequencies), junction_circuit(shape, frequencies))
    return Solution(frequencies, s, (part.profile.port_impedances[0], shape.port_impedances[1]))


def match_accuracy(design: Divider) -> float:
    return min(_MATCH_SHARE * design.accuracy, 2e-3)


def simulate(part: Part, junction: Simulation, threads: int = 1) -> Simulation:
    """The match in openEMS, joined to a junction that is already solved."""
    design = part.design
    assert isinstance(design, Divider)
    frequency = junction.fields["top"].frequency
    match = fdtd.simulate(
        part.profile,
        part.frequencies,
        match_accuracy(design),
        design.cost_limit,
        threads,
        frequency,
    )
    return Simulation(
        joined(part, match.solution, junction.solution),
        junction.signals | {f"match_{run}": signals for run, signals in match.signals.items()},
        junction.fields | match.fields,
        junction.models | {"match": match.models["model"]},
        junction.version,
    )


def joined(part: Part, match: Solution, junction: Solution) -> Solution:
    """Both errors are carried through the cascade, with that of treating the joint as one mode."""
    beyond = _at(junction, match.frequencies)
    echo = np.abs(match.s[:, 1, 0] / (1 - match.s[:, 1, 1] * beyond[:, 0, 0]))
    estimate = largest(
        echo**2 * (junction.error_estimate + _joint_error(part))
        + (1 + echo * np.abs(beyond[:, 0, 0])) ** 2 * match.error_estimate
    )
    converged = estimate <= part.design.accuracy
    warnings = junction.warnings
    if not converged and not warnings:
        warnings = (
            (
                f"The match magnifies the junction's error to {estimate:.1e}, above the accuracy"
                " asked for. Ask for a smaller accuracy to refine the junction."
            ),
        )
    return replace(
        junction,
        frequencies=match.frequencies,
        s=join(match.s, beyond),
        port_impedances=(match.port_impedances[0], junction.port_impedances[1]),
        error_estimate=estimate,
        converged=converged,
        warnings=warnings * (not converged),
        local_errors=None,
    )


def _joint_error(part: Part) -> float:
    """The fringe fields of the bend and of the match's last step overlap if the lead is short.

    The bend distorts the field by about gap/radius, and the overlap falls off as the TM01 mode.
    """
    assert isinstance(part.design, Divider)
    shape = junction_of(part.design)
    gap = shape.central.gap
    distortion = gap / (shape.bend_radius + gap / 2)
    return (
        0.05
        * coax.wavenumber(part.frequencies[-1])
        * gap
        * distortion
        * exp(-pi * lead_of(part.profile) / gap)
    )


def _at(junction: Solution, frequencies: Reals) -> Complexes:
    return CubicSpline(junction.frequencies, junction.s)(frequencies)
