"""Finite elements, by NGSolve. They share no discretisation with openEMS."""

from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.divider import Harmonic, Junction
from qwt.geometry.outline import Outline
from qwt.geometry.part import Block, Body
from qwt.geometry.profile import Profile
from qwt.network.cascade import dissipated, join, lines_in_row
from qwt.network.evidence import Evidence
from qwt.network.solution import Refinement, Solution, largest
from qwt.solvers.cost import Cost
from qwt.solvers.cutting import cut, simulated, stitched, with_pieces
from qwt.solvers.effort import Effort, require_tem_ports
from qwt.solvers.fem import junction
from qwt.solvers.fem.field import field_map
from qwt.solvers.fem.mesh import mesh_outline
from qwt.solvers.fem.morph import Morph
from qwt.solvers.fem.system import System, assemble
from qwt.solvers.row import solve_row

_NAME = "fem"
_ORDERS = range(2, 9)  # of the elements; each has as many layers round a corner, and one more
_QUICK_ORDER, _QUICK_ACCURACY = 3, 1e-4
_SHOWN_ORDER = 3
_CORNER_SECONDS, _MEMORY = 0.1, 5e7
_LONG = 30  # bore radii, from which one mesh costs more than one for each piece
_FLOOR = 3e-7  # what the port lines' length and rounding leave
_SHARE = 0.01  # of the accuracy asked of the judging solver


def system(body: Body, top_frequency: float, order: int) -> System:
    outline = body.outline(min(max(order - 3, 0), 3))
    return assemble(outline, mesh_outline(outline, top_frequency, order + 1, order), order)


def solve(body: Body, frequencies: Reals, accuracy: float = 1e-5) -> Solution:
    """Raise the elements' order until every S-parameter has settled to `accuracy`."""
    require_tem_ports(body, frequencies[-1])
    results, steps = [], []
    for order in _ORDERS:
        started = perf_counter()
        whole = system(body, float(frequencies[-1]), order)
        small, unsettled, _ = whole.reduced(frequencies, max(accuracy / 30, _FLOOR / 3))
        results.append(small.scattering(frequencies))
        steps.append((f"Order {order}, {len(whole.drives):,} unknowns", perf_counter() - started))
        if len(results) < 3:
            continue
        # Each order cuts the error several times over, so the last change bounds what is left.
        before, last = (np.abs(results[n] - results[n - 1]).max(axis=0) for n in (-2, -1))
        errors = last + before / 20 + unsettled + _FLOOR
        if errors.max() <= accuracy:
            break
    refinements = tuple(
        Refinement(label, largest((result - results[-1])[:, 0, 0]), seconds)
        for (label, seconds), result in zip(steps, results, strict=True)
    )
    solution = Solution.of(body.ports, frequencies, results[-1], errors)
    return replace(solution, converged=bool(errors.max() <= accuracy), refinements=refinements)


def predict(bodies: Sequence[Body], frequencies: Reals) -> Complexes:
    """Good to about 1e-4. All but the first are solved on its mesh and in its fields."""
    require_tem_ports(bodies[0], frequencies[-1])
    first, top = bodies[0], float(frequencies[-1])
    is_long = first.length > _LONG * max(each.outer_radius for each in first.segments)
    cuttings = [each for body in bodies if is_long and (each := cut(body, top, _QUICK_ACCURACY))]
    if len(cuttings) < len(bodies) or len({len(each.pieces) for each in cuttings}) > 1:
        return _predict_whole(bodies, frequencies)

    def stretches(number: int) -> Complexes:
        return np.array(
            [lines_in_row([each.stretches[number]] * 3, frequencies) for each in cuttings]
        )

    s = stretches(0)
    for number, pieces in enumerate(zip(*(each.pieces for each in cuttings), strict=True), 1):
        different = list(dict.fromkeys(pieces))
        solved = _predict_whole(different, frequencies)[[different.index(each) for each in pieces]]
        s = join(join(s, solved), stretches(number))
    return s


def _predict_whole(bodies: Sequence[Body], frequencies: Reals) -> Complexes:
    whole = system(bodies[0], float(frequencies[-1]), _QUICK_ORDER)
    small, *_ = whole.reduced(frequencies, 1e-5)
    found = [small.scattering(frequencies)]
    if others := [body.outline(0) for body in bodies[1:]]:
        morph = Morph(whole.outline, whole.domain)
        for outline in others:
            with morph.onto(outline) as domain:
                moved = assemble(outline, domain, _QUICK_ORDER)
            found.append(moved.within(small.basis).scattering(frequencies))
    return np.array(found)


def dissipation(
    outline: Outline, frequencies: Reals, reflection: Complexes | float = 0.0
) -> dict[str, Reals]:
    """In dB: the power that enters over the power that leaves, and each material's share of it."""
    small, *_ = system(outline, float(frequencies.max()), order=4).reduced(frequencies, 1e-6)
    field, s = small.loaded_field(frequencies, reflection), small.scattering(frequencies)
    lost: dict[str, Reals] = {}
    names = {f"region{n}": each.name for n, each in enumerate(outline.dielectrics, start=1)}
    names |= {name: f"{name[:5].capitalize()} conductor" for name in small.domain.walls}
    for name, factor in small.factors(frequencies).items():
        if name in names and name in small.matrices and factor.imag.any():
            stored = (field.conj() @ small.matrices[name] * field).sum(axis=1).real
            lost[names[name]] = lost.get(names[name], 0) + factor.imag * stored
    total = dissipated(s, reflection)
    return {"Total": total} | {
        name: total * each / sum(lost.values()) for name, each in lost.items()
    }


def _solve_body(body: Body, frequencies: Reals, effort: Effort) -> Solution:
    """Uniform stretches are cut out, so that their length costs nothing."""
    accuracy, is_judge = _accuracy(effort), effort.judge == _NAME
    require_tem_ports(body, frequencies[-1])
    shown = effort.shown_frequency
    if not (shown and frequencies[0] <= shown <= frequencies[-1]):
        shown = float(frequencies[[0, -1]].mean())

    def solve_piece(piece: Any, asked: Effort) -> Solution:
        found = solve(piece, frequencies, asked.accuracy)
        if not is_judge:
            return found
        field = field_map(system(piece, float(frequencies[-1]), _SHOWN_ORDER), _SHOWN_ORDER, shown)
        return replace(found, evidence=Evidence(fields={"section": field}))

    asked = replace(effort, accuracy=accuracy)
    if cutting := effort.cut and cut(body, frequencies[-1], accuracy):
        shares = {simulated(piece).block: 0.5 for piece in cutting.pieces}
        whole, solved = solve_row(cutting.row(frequencies), solve_piece, asked, shares)
        fields = {"section": stitched(body, cutting, solved)} if is_judge else {}
        whole = replace(whole, warnings=(), evidence=Evidence(fields=fields))
        whole = with_pieces(whole, cutting, list(solved.values()))
    else:
        whole = solve_piece(body, asked)
    if is_judge:  # which is held to the accuracy itself
        return replace(whole, converged=effort.counted(whole.errors) <= effort.accuracy)
    return whole


def _accuracy(effort: Effort) -> float:
    return max(_SHARE * effort.accuracy, 2 * _FLOOR)


def block_costs(block: Block, frequencies: Reals, effort: Effort) -> dict[Block, Cost]:
    """Of each different piece of a body, roughly."""
    if not isinstance(block, Body):
        return {}
    require_tem_ports(block, frequencies[-1])
    cutting = effort.cut and cut(block, frequencies[-1], _accuracy(effort))
    costs = {}
    for piece in cutting.pieces if cutting else [block]:
        corners = len(piece.outline().inner + piece.outline().outer)
        costs[simulated(piece).block] = Cost(_CORNER_SECONDS * corners, _MEMORY)
    return costs


METHODS = {
    Outline: _solve_body,
    Profile: _solve_body,
    Junction: junction.solve,
    Harmonic: junction.solve,
}
PREDICTORS = {Outline: predict, Junction: junction.predict, Harmonic: junction.predict}
