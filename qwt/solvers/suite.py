"""Runs the solvers that apply to a Part."""

import logging
from dataclasses import dataclass, replace

import numpy as np

from qwt.errors import DesignError
from qwt.kinds.corrugated.keys import Corrugated
from qwt.kinds.divider.keys import Divider
from qwt.network.solution import NO_BOUND, Solution
from qwt.solvers import bloch_lines, divider, fdtd, ideal, modematch
from qwt.solvers.fdtd.cost import Cost
from qwt.solvers.fdtd.simulation import Simulation
from qwt.spec.base import Design
from qwt.synthesis.kinds import synthesise
from qwt.synthesis.part import Part

_CORRUGATED_MEMORY = 75e6

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Solved:
    """A part with its solutions, by solver.

    Beside those stand `asked` and `untuned` (the part before compensation, on ideal lines and in
    full wave), `transition` (one of a corrugated part's
    two) and `junction` (a divider without its match), where they apply.
    """

    part: Part
    solutions: dict[str, Solution]
    simulation: Simulation
    log: str = ""  # what openEMS printed


def make_part(design: Design, junction: Simulation | None = None) -> Part:
    """A divider is tuned only if its simulated `junction` is given."""
    if isinstance(design, Divider) and junction:
        return divider.tuned_part(design, junction.solution)
    return synthesise(design, modematch)


def solve_ideal(part: Part) -> Solution:
    if isinstance(part.design, Divider):
        return divider.circuit(part)
    if part.corrugation:
        return bloch_lines.solve(part.corrugation, part.frequencies)
    return ideal.solve(part.profile, part.frequencies)


def solve_modematch(part: Part, share: float = 0.1) -> Solution:
    """To this share of the accuracy asked of openEMS, so that it can serve as the check."""
    if isinstance(part.design, Divider):
        raise DesignError(
            "Mode matching needs a body of revolution, which a divider is not. Use openems or"
            " ideal."
        )
    accuracy = max(share, 0.3 * part.profile.smooth) * part.design.accuracy  # slices are costly
    return modematch.solve(part.profile, part.frequencies, max(accuracy, 1e-5))


def simulate(part: Part, threads: int = 1, junction: Simulation | None = None) -> Simulation:
    design = part.design
    if isinstance(design, Divider):
        return divider.simulate(part, junction or divider.solve_junction(design, threads), threads)
    # Not the part's centre, which may follow a passband that a stored simulation does not know.
    shown = getattr(design, "frequency", None)
    return fdtd.simulate(
        part.profile, part.frequencies, design.accuracy, design.cost_limit, threads, shown
    )


def preview(part: Part) -> dict[str, Solution]:
    """What can be known quickly, without openEMS."""
    if isinstance(part.design, Divider):
        return {"ideal": solve_ideal(part)}
    return {"ideal": solve_ideal(part), "modematch": solve_modematch(part, share=2)}


def solve_all(part: Part, threads: int = 1, junction: Simulation | None = None) -> Solved:
    design = part.design
    if isinstance(design, Divider):
        junction = junction or divider.solve_junction(design, threads)
    # First, because it is the one that may refuse.
    simulation = simulate(part, threads, junction)
    solutions = {"ideal": solve_ideal(part), "openems": simulation.solution}
    if junction:
        solutions["junction"] = junction.solution
    else:
        _log.info("mode matching")
        solutions["modematch"] = solve_modematch(part)
        solutions["openems"] = cross_checked(simulation.solution, solutions["modematch"])
    if part.untuned:
        solutions["asked"] = solve_ideal(replace(part, profile=part.untuned))
        before = modematch.solve(part.untuned, part.frequencies, min(design.accuracy, 1e-3))
        solutions["untuned"] = (
            divider.joined(part, before, junction.solution) if junction else before
        )
    if part.corrugation:
        solutions["transition"] = modematch.solve_transition(
            part.corrugation, part.frequencies, design.accuracy / 4
        )
    return Solved(part, solutions, replace(simulation, solution=solutions["openems"]))


def cross_checked(own: Solution, other: Solution) -> Solution:
    """Where two solvers' bounds exclude each other, one that holds if either is right."""
    difference, allowed = np.abs(own.s11 - other.s11), own.errors + other.errors
    if not (beyond := difference > allowed).any():
        return own
    errors = np.where(beyond, np.minimum(difference + other.errors, NO_BOUND), own.errors)
    warning = (
        f"openEMS and mode matching differ by {difference[beyond].max():.1e} in S11, more than"
        f" their error estimates allow ({allowed[beyond].min():.1e}). The error of openEMS was"
        " widened to cover that."
    )
    return replace(
        own,
        error_estimate=float(errors.max()),
        local_errors=errors,
        converged=False,
        warnings=(*own.warnings, warning),
    )


def estimate_cost(design: Design) -> Cost:
    """Roughly what `solve_all` will take. Tuning moves little, so the untuned part stands in."""
    if isinstance(design, Corrugated):
        # Its synthesis is slow, and how long it rings is not known before it runs.
        return Cost(design.cost_limit / 2, _CORRUGATED_MEMORY)
    if getattr(design, "compensate", False):
        design = design.model_copy(update={"compensate": False})
    part = make_part(design)
    accuracy = divider.match_accuracy(design) if isinstance(design, Divider) else design.accuracy
    return fdtd.estimate_cost(part.profile, part.frequencies, accuracy, design.cost_limit)
