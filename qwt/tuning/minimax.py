"""Deterministic minimax tuning of a costly response, steered by a cheap model of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from qwt.arrays import Complexes, Reals

_ROUNDS = 10
_SETTLED = 1e-3  # of the goal: a smaller promised gain ends the tuning
_ENOUGH = 0.1  # of the goal: below this, a smaller change is worth more than a lower peak
_RELUCTANCE = 0.02  # cost of moving, which picks the nearest of equally good parts

_Attempt = TypeVar("_Attempt")


@dataclass(frozen=True, eq=False)
class Tuned:
    changes: Reals
    worst: float  # largest |S11| by the costly response


def tuning_goal(limit: float, accuracy: float) -> float:
    """The |S11| to reach, with room for the error of the verification that follows."""
    return limit - min(accuracy, 0.1 * limit)


def first_or_best(
    attempts: Iterable[tuple[float, _Attempt]], goal: float
) -> tuple[float, _Attempt]:
    """Of attempts with their largest |S11|: the first to reach the goal, or else the nearest."""
    tried = []
    for attempt in attempts:
        tried.append(attempt)
        if attempt[0] <= goal:
            break
    return min(tried, key=lambda attempt: attempt[0])


def shortfall(worst: float, limit: float, more: str) -> tuple[str, ...]:
    """A warning if the tuned part still misses the requirement."""
    warning = (
        f"Tuning reached {-20 * np.log10(worst):.1f} dB over the passband and no more. Lower "
        f"return_loss to that, narrow passband, or allow more {more}."
    )
    return (warning,) if worst > limit else ()


def tuning_frequencies(band: tuple[float, float], ripples: float) -> Reals:
    """Crowded towards the band's edges, as equal ripples are."""
    shares = (1 - np.cos(np.linspace(0, np.pi, int(12 * ripples) + 13))) / 2
    low = max(band[0], 1e-3 * band[1])
    return low + (band[1] - low) * shares


def tune(
    model: Callable[[Reals], Complexes],
    response: Callable[[Reals], Complexes],
    bounds: tuple[Reals, Reals],
    goal: float,
    rounds: int = _ROUNDS,
    start: Reals | None = None,
) -> Tuned:
    """The changes within `bounds` that make the largest |response| least.

    `model` maps rows of changes to rows of S11. Each round optimises it, corrected by its
    difference from `response` at the best point so far (output space mapping), and keeps the step
    only if `response` agrees that it is better.
    """
    low, high = bounds
    best = np.zeros(len(low)) if start is None else start
    actual = response(best)
    trust = 1.0  # share of the bounds that one step may cross

    def corrected(changes: Reals) -> Complexes:
        return model(changes) + offset

    for _ in range(rounds):
        offset = actual - model(best[None])[0]
        reach = trust * (high - low)
        region = np.maximum(best - reach, low), np.minimum(best + reach, high)
        trial = optimise(corrected, best, region, goal)
        worst = np.abs(actual).max()
        if worst - np.abs(corrected(trial[None])).max() < _SETTLED * goal:
            break
        tried = response(trial)
        if np.abs(tried).max() < worst:
            best, actual = trial, tried
        else:
            trust = np.abs((trial - best) / (high - low)).max() / 3
    return Tuned(best, float(np.abs(actual).max()))


def optimise(
    model: Callable[[Reals], Complexes], start: Reals, bounds: tuple[Reals, Reals], goal: float
) -> Reals:
    """Minimise the largest |model|: the least ceiling that stays above it at every frequency."""
    from scipy.optimize import minimize

    count = len(start)
    nudges = 1e-7 * np.eye(count + 1, count, -1)

    # The unknowns are the changes and the ceiling, all in units of the goal.
    def headroom(unknowns: Reals) -> Reals:
        return unknowns[-1] - np.abs(model(goal * unknowns[None, :-1])[0]) / goal

    def headroom_slopes(unknowns: Reals) -> Reals:
        sizes = np.abs(model(goal * unknowns[:-1] + nudges))
        return np.column_stack([(sizes[0] - sizes[1:]).T / 1e-7, np.ones(sizes.shape[1])])

    def cost(unknowns: Reals) -> tuple[float, Reals]:
        weighted = _RELUCTANCE * goal * unknowns[:-1]
        return float(unknowns[-1] + weighted @ unknowns[:-1]), np.append(2 * weighted, 1)

    ceiling = max(float(np.abs(model(start[None])).max()) / goal, _ENOUGH)
    found = minimize(
        cost,
        np.append(start / goal, ceiling),
        jac=True,
        method="SLSQP",
        bounds=[*zip(bounds[0] / goal, bounds[1] / goal, strict=True), (_ENOUGH, None)],
        constraints={"type": "ineq", "fun": headroom, "jac": headroom_slopes},
        options={"maxiter": 80, "ftol": 1e-5},
    )
    return np.clip(goal * found.x[:-1], *bounds) if np.isfinite(found.x).all() else start
