"""Runs the solvers that apply to a Part."""

import logging
from dataclasses import dataclass

from qwt.solvers import fdtd, ideal, modematch
from qwt.solvers.fdtd.cost import Cost
from qwt.solvers.solution import Solution
from qwt.spec.base import Design
from qwt.synthesis.kinds import synthesise
from qwt.synthesis.part import Part

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Solved:
    """A part with all its solutions, by solver; `untuned` is mode matching before compensation."""

    part: Part
    solutions: dict[str, Solution]
    simulation: fdtd.Simulation


def make_part(design: Design) -> Part:
    return synthesise(design, modematch)


def solve_ideal(part: Part) -> Solution:
    return ideal.solve(part.profile, part.frequencies)


def solve_modematch(part: Part) -> Solution:
    """Ten times as accurate as openEMS is asked to be, so that it can serve as its check."""
    return modematch.solve(part.profile, part.frequencies, max(part.design.accuracy / 10, 1e-5))


def preview(part: Part) -> dict[str, Solution]:
    """What can be known in a second, without openEMS."""
    matched = modematch.solve(part.profile, part.frequencies, 2 * part.design.accuracy)
    return {"ideal": solve_ideal(part), "modematch": matched}


def simulate(part: Part, threads: int = 1) -> fdtd.Simulation:
    design = part.design
    return fdtd.simulate(
        part.profile, part.frequencies, design.accuracy, design.cost_limit, threads, part.centre
    )


def solve_all(design: Design, threads: int = 1) -> Solved:
    part = make_part(design)
    # First, because it is the one that may refuse.
    simulation = simulate(part, threads)
    _log.info("mode matching")
    solutions = {
        "ideal": solve_ideal(part),
        "modematch": solve_modematch(part),
        "openems": simulation.solution,
    }
    if part.untuned:
        solutions["untuned"] = modematch.solve(part.untuned, part.frequencies, design.accuracy)
    return Solved(part, solutions, simulation)


def estimate_cost(design: Design) -> Cost:
    """Roughly what `solve_all` will take. Tuning moves little, so the untuned part stands in."""
    if getattr(design, "compensate", False):
        design = design.model_copy(update={"compensate": False})
    part = make_part(design)
    return fdtd.estimate_cost(part.profile, part.frequencies, design.accuracy)
