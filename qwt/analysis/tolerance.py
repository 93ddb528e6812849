"""Yield under machining tolerance: a seeded Monte Carlo on a model that mode matching checks."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from qwt.arrays import Band, Complexes, Integers, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.profile import Profile
from qwt.network.cascade import cascade
from qwt.solvers import modematch

SAMPLES = 2000
TARGET_YIELD = 0.95
_SEED = 2015
_CHECKED_SAMPLES = 12
_DIRECT_SAMPLES = 300
_MODEL_ERROR_SHARE = 0.03  # of the limit; a model that is further off gives way to mode matching
_MOST_SLOPES = 40  # dimensions for which the steps' share of the slope is worth finding
_BATCH = 100
_COLUMNS = ("inner_radius", "outer_radius", "length")


@dataclass(frozen=True)
class Dimension:
    """One machined size, which sets one column of some segments."""

    name: str
    column: int
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Yield:
    share: float
    interval: tuple[float, float]  # 95%, Clopper and Pearson
    samples: int
    model_error: float | None  # largest miss of the model on checked samples; None if not used
    band: Band
    limit: float
    frequencies: Reals
    envelope: Reals  # |S11| over the samples: least, 5%, 95%, greatest
    effects: list[tuple[str, float]]  # largest change of S11 for one tolerance, highest first
    tolerance_for_target: float | None  # None if even the nominal part fails


def dimensions(profile: Profile) -> list[Dimension]:
    """Each stepped radius and each length; a conductor of one radius is one dimension."""
    rows = range(1, len(profile.segments) - 1)
    found = []
    for column, name in enumerate(_COLUMNS):
        words = name.replace("_", " ")
        if name != "length" and rows and np.ptp(profile.column(name)) == 0:
            found.append(Dimension(f"{words} (whole part)", column, tuple(rows)))
        else:
            found += [Dimension(f"{words} of section {row}", column, (row,)) for row in rows]
    return found


class Perturbed:
    """Parts made from one profile, with each dimension off by a given amount."""

    def __init__(self, profile: Profile, frequencies: Reals) -> None:
        self.profile, self.frequencies = profile, frequencies
        self.dimensions = dimensions(profile)
        self._nominal = np.stack([profile.column(name) for name in _COLUMNS])
        self._permittivity = profile.column("permittivity")

    def draw(self, count: int, seed: int = _SEED) -> Reals:
        """Errors in units of the tolerance, [sample, dimension]."""
        return np.random.default_rng(seed).uniform(-1, 1, (count, len(self.dimensions)))

    def _sizes(self, errors: Reals) -> Reals:
        sizes = np.repeat(self._nominal[..., None], len(errors), axis=2)
        for dimension, error in zip(self.dimensions, errors.T, strict=True):
            sizes[dimension.column, list(dimension.rows)] += error
        return sizes

    def largest_tolerance(self) -> float:
        """Beyond this, a gap could close or a dimension vanish."""
        inner, outer, length = self._nominal
        openings = np.minimum(outer[:-1], outer[1:]) - np.maximum(inner[:-1], inner[1:])
        return 0.9 * float(min(openings.min() / 2, inner.min(), length[1:-1].min(initial=np.inf)))

    def direct(self, errors: Reals) -> Complexes:
        """S11 by mode matching, [sample, frequency]."""
        parts = (
            Profile(
                tuple(
                    replace(nominal, **dict(zip(_COLUMNS, sizes, strict=True)))
                    for nominal, sizes in zip(self.profile.segments, table, strict=True)
                )
            )
            for table in self._sizes(errors).T.tolist()
        )
        return np.array([modematch.predict(part, self.frequencies)[:, 0, 0] for part in parts])

    def _ideal(self, errors: Reals, at: Integers | slice) -> Complexes:
        inner, outer, length = self._sizes(errors)
        index = np.sqrt(self._permittivity)[:, None]
        impedances = coax.ETA0 / (2 * np.pi) / index * np.log(outer / inner)
        # Single precision is ample here, and its sines are several times faster.
        phases = (coax.wavenumber(1) * index * length)[1:-1, :, None].astype(
            np.float32
        ) * self.frequencies[at].astype(np.float32)
        return cascade(impedances[..., None].astype(np.float32), phases)[..., 0, 0]

    def fit(self, tolerance: float) -> None:
        """Find what the steps add to the ideal lines: at the nominal part, and its slopes."""
        count = len(self.dimensions)
        moves = tolerance / 2 * np.eye(count)[: count if count <= _MOST_SLOPES else 0]
        errors = np.concatenate([np.zeros((1, count)), moves, -moves])
        added = self.direct(errors) - self._ideal(errors, slice(None))
        self._offset = added[0]
        self._slopes = np.zeros((count, len(self.frequencies)), dtype=complex)
        self._slopes[: len(moves)] = (
            added[1 : len(moves) + 1] - added[len(moves) + 1 :]
        ) / tolerance

    def model(self, errors: Reals, at: Integers | slice = slice(None)) -> Complexes:
        """S11 by exact ideal lines plus the fitted share of the steps, [sample, frequency]."""
        batches = np.array_split(errors, 1 + len(errors) // _BATCH)
        ideal = np.concatenate([self._ideal(batch, at) for batch in batches])
        return ideal + self._offset[at] + errors @ self._slopes[:, at]


def estimate_yield(
    profile: Profile, span: Band, band: Band, limit: float, tolerance: float
) -> Yield:
    """The share of parts whose |S11| stays within `limit` over `band`."""
    points = 25 + int(20 * profile.delay * (span[1] - span[0]))
    judged = np.linspace(max(band[0], span[0]), band[1], 2 * points)
    shown = np.linspace(*span, points)
    frequencies = np.unique(
        np.concatenate([judged, shown[(shown < judged[0] * 0.999) | (shown > judged[-1] * 1.001)]])
    )
    inside = np.flatnonzero((frequencies >= judged[0]) & (frequencies <= judged[-1]))
    perturbed = Perturbed(profile, frequencies)
    if tolerance > perturbed.largest_tolerance():
        raise DesignError(
            f"tolerance is {tolerance * 1e3:g} mm, enough to close a gap or remove a section, so no"
            f" yield is given. Keep it below {perturbed.largest_tolerance() * 1e3:.3g} mm."
        )
    perturbed.fit(max(tolerance, 1e-3 * perturbed.largest_tolerance()))

    draws = perturbed.draw(SAMPLES)
    responses = perturbed.model(tolerance * draws)
    checked = perturbed.direct(tolerance * draws[:_CHECKED_SAMPLES])
    miss = float(np.abs(checked - responses[:_CHECKED_SAMPLES])[:, inside].max())
    trusted = miss <= _MODEL_ERROR_SHARE * limit
    sizes = np.abs(responses if trusted else perturbed.direct(tolerance * draws[:_DIRECT_SAMPLES]))
    passed = int((sizes[:, inside].max(axis=1) <= limit).sum())

    singles = perturbed.model(tolerance * np.eye(draws.shape[1] + 1, draws.shape[1], -1), inside)
    effects = zip(
        (each.name for each in perturbed.dimensions),
        np.abs(singles[1:] - singles[0]).max(axis=1).tolist(),
        strict=True,
    )
    return Yield(
        passed / len(sizes),
        confidence_interval(passed, len(sizes)),
        len(sizes),
        miss if trusted else None,
        band,
        limit,
        frequencies,
        np.quantile(sizes, [0, 0.05, 0.95, 1], axis=0),
        sorted(effects, key=lambda effect: -effect[1]),
        _tolerance_for_target(perturbed, draws, inside, limit),
    )


def confidence_interval(passed: int, count: int) -> tuple[float, float]:
    low = betaincinv(passed, count - passed + 1, 0.025) if passed else 0.0
    high = betaincinv(passed + 1, count - passed, 0.975) if passed < count else 1.0
    return float(low), float(high)


def _tolerance_for_target(
    perturbed: Perturbed, draws: Reals, inside: Integers, limit: float
) -> float | None:
    from scipy.optimize import brentq

    def excess(tolerance: float) -> float:
        worst = np.abs(perturbed.model(tolerance * draws, inside)).max(axis=1)
        return float(np.quantile(worst, TARGET_YIELD)) - limit

    if np.abs(perturbed.model(0 * draws[:1], inside)).max() >= limit:
        return None
    largest = perturbed.largest_tolerance()
    return (
        largest
        if excess(largest) <= 0
        else float(brentq(excess, 0, largest, rtol=5e-3, xtol=1e-12))
    )
