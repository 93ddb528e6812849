"""What every tuning is: residuals that are costly to find, and perhaps a cheap model of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qwt.arrays import Complexes, Reals

# From rows of changes to rows of residuals. A part that cannot exist has NaN.
Residuals = Callable[[Reals], Complexes]

_IMPOSSIBLE = 100.0  # a residual that no real part has
_NUDGE = 2e-4  # of a range


@dataclass(frozen=True, eq=False)
class Problem:
    low: Reals
    high: Reals
    response: Residuals  # in full wave; any rows after the first are close to it
    model: Residuals | None
    goal: float  # the size of the residuals that suffices
    enough: float = 0.1  # of the goal: below this, a smaller change is worth more than a lower peak
    reluctance: float = 0.02  # cost of moving, which picks the nearest of equally good parts
    has_slopes: bool = False  # whether the response's slopes must correct the model's
    is_fit: bool = False  # by least squares, where otherwise the largest residual counts

    def size(self, residuals: Complexes) -> Reals:
        """Of each row."""
        sizes = np.abs(possible(residuals))
        return np.sqrt((sizes**2).mean(axis=-1)) if self.is_fit else sizes.max(axis=-1)


def possible(residuals: Complexes) -> Complexes:
    return np.where(np.isnan(residuals), _IMPOSSIBLE, residuals)


@dataclass(frozen=True, eq=False)
class Surrogate:
    """The model, corrected to agree with the response at one point (output space mapping)."""

    problem: Problem
    changes: Reals
    actual: Complexes
    offset: Complexes
    slopes: Complexes  # [change, residual], of the offset
    is_fresh: bool  # whether those were found at this very point

    @classmethod
    def at(cls, problem: Problem, changes: Reals, slopes: Complexes | None = None) -> "Surrogate":
        """With these slopes, or else with its own."""
        steps = _NUDGE * (problem.high - problem.low)
        steps *= np.where(changes < (problem.low + problem.high) / 2, 1, -1)
        count = len(changes) if problem.has_slopes and slopes is None else 0
        rows = changes + steps * np.eye(count + 1, len(changes), -1)
        actual = problem.response(rows)
        offsets = actual - problem.model(rows) if problem.model else actual
        if is_fresh := slopes is None or not problem.has_slopes:
            slopes = np.zeros((len(changes), actual.shape[1]), dtype=complex)
            slopes[:count] = np.nan_to_num((offsets[1:] - offsets[0]) / steps[:count, None])
        return cls(problem, changes, actual[0], offsets[0], np.asarray(slopes), is_fresh)

    @property
    def worst(self) -> float:
        return float(self.problem.size(self.actual))

    def __call__(self, rows: Reals) -> Complexes:
        correction = self.offset + (rows - self.changes) @ self.slopes
        return correction + self.problem.model(rows) if self.problem.model else correction


def linearised(model: Residuals, rows: Reals, widths: Reals) -> tuple[Complexes, Complexes]:
    """Each row's residuals, and their slopes [row, change, residual]."""
    count, steps = len(widths), 1e-7 * widths
    nudged = rows[:, None] + steps * np.eye(count + 1, count, -1)
    found = model(nudged.reshape(-1, count)).reshape(len(rows), count + 1, -1)
    return possible(found[:, 0]), np.nan_to_num((found[:, 1:] - found[:, :1]) / steps[:, None])
