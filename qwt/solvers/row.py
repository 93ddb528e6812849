"""Solves blocks in a row, and refines those whose error the row magnifies."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil, log2

from qwt.geometry.part import Block
from qwt.network.connect import connect
from qwt.network.solution import Solution
from qwt.solvers.effort import Effort

_RESERVE = 1 / 8  # of the budget, which no one block may take from the others
_AIM = 0.9  # of the accuracy, so that one round of refinement mostly does
_ROUNDS = 4

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Placed:
    block: Block
    mirrored: bool = False

    def facing(self, solution: Solution) -> Solution:
        return solution.mirrored() if self.mirrored else solution


def as_piece(effort: Effort, share: float) -> Effort:
    """What a block is asked first. It does not depend on the row, so that designs share it."""
    allowance = (1 - _RESERVE) * effort.allowance
    return replace(effort, accuracy=share * effort.accuracy, allowance=allowance, is_piece=True)


def solve_row(
    row: Sequence[Placed | Solution],
    solve: Callable[[Block, Effort], Solution],
    effort: Effort,
    share: float,
) -> tuple[Solution, dict[Block, Solution]]:
    """The whole, and each different block by itself, which is first asked for `share` of the error.

    A Solution in the row is known in closed form.
    """
    blocks = list(dict.fromkeys(each.block for each in row if isinstance(each, Placed)))
    first, spent = as_piece(effort, share), 0.0
    asked = dict.fromkeys(blocks, first.accuracy)
    solved: dict[Block, Solution] = {}
    for _ in range(_ROUNDS):
        pending = [block for block in blocks if block in asked]
        for done, block in enumerate(pending):
            piece = replace(first, accuracy=asked[block])
            if spent > _RESERVE * effort.budget:
                left = max(effort.budget - spent, 0) / effort.cost_limit
                piece = replace(piece, allowance=left / (len(pending) - done))
            found = solve(block, piece)
            spent += found.cost
            # With less to spend, a second try may end worse than the first.
            best = min(found, solved.get(block, found), key=lambda each: each.errors.max())
            solved[block] = replace(best, converged=found.converged, warnings=found.warnings)
        whole, shares = connect(
            [each.facing(solved[each.block]) if isinstance(each, Placed) else each for each in row]
        )
        places = {
            block: [isinstance(each, Placed) and each.block == block for each in row]
            for block in blocks
        }
        added = {block: effort.counted(shares[places[block]].sum(axis=0)) for block in blocks}
        error = effort.counted(whole.errors)
        if error <= effort.accuracy or spent >= effort.budget:
            break
        if not (asked := _tightened(solved, added, error, effort.accuracy)):
            break
        _log.info("joined: error estimate %.1e, so %d pieces are refined", error, len(asked))
    pieces = [solved[block] for block in blocks]
    return _summed_up(whole, pieces, effort, spent), solved


def _tightened(
    solved: dict[Block, Solution], added: dict[Block, float], error: float, accuracy: float
) -> dict[Block, float]:
    """The accuracy to ask of each block that adds more than its share of the error."""
    # Their largest errors do not all fall on one frequency.
    overlap = min(error / sum(added.values()), 1)
    open_blocks = [block for block in solved if solved[block].converged]
    stuck = overlap * sum(added[block] for block in solved if block not in open_blocks)
    # Where other blocks cannot improve, there is no point in going far below their error.
    room = max(_AIM * accuracy - stuck, stuck / 4) / overlap
    # Cost rises about as 1/error, so this division costs least.
    claims = {block: (solved[block].cost * added[block]) ** 0.5 for block in open_blocks}
    asked = {}
    for block, claim in claims.items():
        if claim and added[block] > (allowed := room * claim / sum(claims.values())):
            wanted = solved[block].errors.max() * allowed / added[block]
            asked[block] = accuracy / 2 ** ceil(log2(accuracy / wanted))
    return asked


def _summed_up(whole: Solution, pieces: list[Solution], effort: Effort, cost: float) -> Solution:
    error = effort.counted(whole.errors)
    warnings: tuple[str, ...] = ()
    if error > effort.accuracy:
        # What held back the worst piece holds back the whole.
        causes = (piece.warnings for piece in sorted(pieces, key=lambda each: -each.errors.max()))
        warnings = next(filter(None, causes), ("Refining its pieces met the cost_limit.",))
    names = dict.fromkeys(name for piece in pieces for name in piece.checks)
    checks = {name: max(piece.checks.get(name, 0) for piece in pieces) for name in names}
    return replace(whole, converged=not warnings, warnings=warnings, checks=checks, cost=cost)
