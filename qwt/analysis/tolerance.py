"""Yield under machining tolerance: a seeded Monte Carlo on a model that full wave checks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from qwt.analysis.criteria import Requirement
from qwt.analysis.goal import Goal
from qwt.arrays import Band, Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.machining import COLUMNS, sizes_of
from qwt.geometry.part import Body, Load
from qwt.network.cascade import cascade, referred
from qwt.solvers.quick import predict

SAMPLES = 2000
TARGET_YIELD = 0.95
_SEED = 2015
_CHECKED_SAMPLES = 12
_DIRECT_SAMPLES = 300
_MODEL_ERROR_SHARE = 0.03  # of the limit; a model that is further off gives way to full wave
_MOST_SLOPES = 40  # dimensions for which the steps' share of the slope is worth finding
_BATCH = 100


@dataclass(frozen=True, eq=False)
class Yield:
    share: float
    interval: tuple[float, float]  # 95%, Clopper and Pearson
    samples: int
    model_error: float | None  # largest miss of the model on checked samples; None if not used
    frequencies: Reals
    envelope: Reals  # |S11| over the samples: least, 5%, 95%, greatest
    effects: list[tuple[str, float]]  # largest change for one tolerance, highest first
    tolerance_for_target: float | None  # None if even the nominal part fails


class Perturbed:
    """Parts made from one body, with each dimension off by a given amount.

    All give S as [sample, frequency, to, from] for errors in metres as [sample, dimension].
    """

    def __init__(self, body: Body, frequencies: Reals) -> None:
        self.frequencies, self.sizes, self._ports = frequencies, sizes_of(body), body.ports
        self._nominal = np.array([[vars(each)[name] for each in body.segments] for name in COLUMNS])
        self._index = np.sqrt([[each.permittivity] for each in body.segments])

    def draw(self, count: int, seed: int = _SEED) -> Reals:
        """Errors in units of the tolerance."""
        return np.random.default_rng(seed).uniform(-1, 1, (count, len(self.sizes.names)))

    def direct(self, errors: Reals) -> Complexes:
        """In full wave."""
        return np.concatenate([self._predict(each[None]) for each in errors])

    def _predict(self, errors: Reals) -> Complexes:
        """Between the nominal port lines."""
        bodies = [self.sizes.build(each) for each in errors]
        pairs = zip(predict(bodies, self.frequencies), bodies, strict=True)
        return np.array([referred(s, body.ports, self._ports) for s, body in pairs])

    def _ideal(self, errors: Reals) -> Complexes:
        inner, outer, length = self._nominal[..., None] + np.einsum(
            "sd,dcr->crs", errors, self.sizes.moves
        )
        impedances = coax.ETA0 / (2 * np.pi) / self._index * np.log(outer / inner)
        delays = (coax.wavenumber(1) * self._index * length)[1:-1, :, None]
        # Single precision is ample here, and its sines are several times faster.
        phases = delays.astype(np.float32) * self.frequencies.astype(np.float32)
        return cascade(impedances[..., None].astype(np.float32), phases)

    def fit(self, tolerance: float) -> None:
        """Find what full wave adds to lossless ideal lines: at the nominal part, and its slopes."""
        count = len(self.sizes.names)
        moves = tolerance / 2 * np.eye(count)[: count if count <= _MOST_SLOPES else 0]
        errors = np.concatenate([np.zeros((1, count)), moves, -moves])
        added = self._predict(errors) - self._ideal(errors)
        self._offset, (raised, lowered) = added[0], np.split(added[1:], 2)
        self._slopes = np.zeros((count, *added[0].shape), dtype=np.complex64)
        self._slopes[: len(moves)] = (raised - lowered) / tolerance

    def model(self, errors: Reals) -> Complexes:
        """By exact ideal lines plus that fitted share."""
        batches = np.array_split(errors, 1 + len(errors) // _BATCH)
        ideal = np.concatenate([self._ideal(batch) for batch in batches])
        return (
            ideal
            + self._offset.astype(np.complex64)
            + np.tensordot(errors.astype(np.float32), self._slopes, 1)
        )


def estimate_yield(
    body: Body,
    span: Band,
    requirements: Sequence[Requirement],
    tolerance: float,
    load: Load | None = None,
) -> Yield:
    """The share of parts that meet all the requirements."""
    ripples = 1 + 2 * body.delay * (span[1] - span[0])
    goal = Goal(requirements, ripples, span, load)

    def residuals(s: Complexes) -> Complexes:
        return goal.residuals(goal.loaded(s, body.ports[1]))

    perturbed = Perturbed(body, goal.frequencies)
    if tolerance > (largest := perturbed.sizes.largest_error):
        raise DesignError(
            f"tolerance is {tolerance * 1e3:g} mm, enough to close a gap or remove a section, so no"
            f" yield is given. Keep it below {largest * 1e3:.3g} mm."
        )
    perturbed.fit(max(tolerance, 1e-3 * largest))

    draws = perturbed.draw(SAMPLES)
    s = perturbed.model(tolerance * draws)
    checked = perturbed.direct(tolerance * draws[:_CHECKED_SAMPLES])
    miss = float(np.abs(residuals(checked) - residuals(s[:_CHECKED_SAMPLES])).max())
    if not (trusted := miss <= _MODEL_ERROR_SHARE * goal.limit):
        s = perturbed.direct(tolerance * draws[:_DIRECT_SAMPLES])
    passed = int((np.abs(residuals(s)).max(axis=1) <= goal.limit).sum())

    count = draws.shape[1]
    singles = residuals(perturbed.model(tolerance * np.eye(count + 1, count, -1)))
    changes = np.abs(singles[1:] - singles[0]).max(axis=1).tolist()
    return Yield(
        passed / len(s),
        confidence_interval(passed, len(s)),
        len(s),
        miss if trusted else None,
        goal.frequencies,
        np.quantile(np.abs(goal.loaded(s, body.ports[1])[..., 0, 0]), [0, 0.05, 0.95, 1], axis=0),
        sorted(zip(perturbed.sizes.names, changes, strict=True), key=lambda effect: -effect[1]),
        _tolerance_for_target(perturbed, draws, residuals, goal.limit),
    )


def confidence_interval(passed: int, count: int) -> tuple[float, float]:
    low = betaincinv(passed, count - passed + 1, 0.025) if passed else 0.0
    high = betaincinv(passed + 1, count - passed, 0.975) if passed < count else 1.0
    return float(low), float(high)


def _tolerance_for_target(
    perturbed: Perturbed, draws: Reals, residuals: Callable[[Complexes], Complexes], limit: float
) -> float | None:
    from scipy.optimize import brentq

    def excess(tolerance: float) -> float:
        errors = tolerance * draws[: None if tolerance else 1]
        worst = np.abs(residuals(perturbed.model(errors))).max(axis=1)
        return float(np.quantile(worst, TARGET_YIELD)) - limit

    if excess(0) >= 0:
        return None
    if excess(largest := perturbed.sizes.largest_error) <= 0:
        return largest
    return float(brentq(excess, 0, largest, rtol=5e-3, xtol=1e-12))
