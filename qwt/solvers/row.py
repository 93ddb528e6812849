"""Solves blocks in a row, and refines those whose error the row magnifies."""

import logging
from collections.abc import Callable, Mapping, Sequence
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


def placed(entry: Placed | Solution, solved: Mapping[Block, Solution]) -> Solution:
    """An entry of a row, as it faces port 1."""
    if isinstance(entry, Solution):
        return entry
    return solved[entry.block].mirrored() if entry.mirrored else solved[entry.block]


def as_piece(effort: Effort, accuracy: float) -> Effort:
    """What a block is asked. It does not depend on the row, so that designs can share the block."""
    allowance = (1 - _RESERVE) * effort.allowance
    return replace(effort, accuracy=accuracy, allowance=allowance, is_piece=True)


def solve_row(
    row: Sequence[Placed | Solution],
    solve: Callable[[Block, Effort], Solution],
    effort: Effort,
    shares: Mapping[Block, float],
) -> tuple[Solution, dict[Block, Solution]]:
    """The whole, and each different block by itself, which is first asked for its share of error.

    A Solution in the row is known in closed form.
    """
    asked, spent = {block: share * effort.accuracy for block, share in shares.items()}, 0.0
    solved: dict[Block, Solution] = {}
    for _ in range(_ROUNDS):
        for done, (block, accuracy) in enumerate(asked.items()):
            piece = as_piece(effort, accuracy)
            if spent > _RESERVE * effort.budget:
                left = max(effort.budget - spent, 0) / effort.cost_limit
                piece = replace(piece, allowance=left / (len(asked) - done))
            found = solve(block, piece)
            spent += found.cost
            # With less to spend, a second try may end worse than the first.
            best = min(found, solved.get(block, found), key=lambda each: each.errors.max())
            solved[block] = replace(best, converged=found.converged, warnings=found.warnings)
        whole, parts = connect([placed(each, solved) for each in row])
        blocks = [each.block if isinstance(each, Placed) else None for each in row]
        added = {
            block: effort.counted(parts[[each == block for each in blocks]].sum(axis=0))
            for block in solved
        }
        error = effort.counted(whole.errors)
        if error <= effort.accuracy or spent >= effort.budget:
            break
        if not (asked := _tightened(solved, added, error, effort.accuracy)):
            break
        _log.info("joined: error estimate %.1e, so %d pieces are refined", error, len(asked))
    return _summed_up(whole, list(solved.values()), effort, spent), solved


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
