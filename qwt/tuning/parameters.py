"""Sets a part's named dimensions: for its requirements, or to explain a measurement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from qwt.analysis.criteria import Requirement
from qwt.analysis.goal import Goal, shortfall
from qwt.analysis.measured import Measurement
from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError, QwtError
from qwt.geometry.part import Body, Load
from qwt.geometry.profile import Profile
from qwt.network.cascade import absorber, join, lines_in_row, referred
from qwt.solvers import SOLVERS
from qwt.solvers.effort import Effort
from qwt.solvers.quick import fastest, predict
from qwt.tuning.problem import Problem, Surrogate
from qwt.tuning.search import tune_globally
from qwt.tuning.uncertainty import uncertainties

_FLOOR = 1e-5  # of S: no quick solver tells smaller residuals apart
_NEAR_ZERO = 1e-3  # of a range from 0, at which a length would leave no part
_ON_LIMIT = 2e-3  # of a range
_MOST_FITTED = 2000  # frequencies
_DIGITS = 7


@dataclass(frozen=True)
class Setting:
    """One parameter that qwt set, in SI units. It stands so in summary.json."""

    name: str
    before: float
    value: float
    low: float
    high: float
    sensitivity: float  # the largest change of a residual for 1% of its value
    margin_db: float | None = None  # what is left after such a change, the worse way
    uncertainty: float | None = None  # of a fit

    @property
    def is_on_limit(self) -> bool:
        return min(self.value - self.low, self.high - self.value) <= _ON_LIMIT * (
            self.high - self.low
        )


@dataclass(frozen=True)
class Found:
    settings: list[Setting]
    worst: float  # the largest residual, or of a fit their root mean square
    warnings: tuple[str, ...]


class Family:
    """The parts that values within their ranges give. A change is a share of its range."""

    def __init__(
        self,
        start: Mapping[str, float],
        ranges: Mapping[str, tuple[float, float]],
        build: Callable[[dict[str, float]], Body],
    ) -> None:
        self._names, self._build = list(ranges), build
        self._start = np.array([start[name] for name in ranges])
        self._low, self._high = np.transpose(list(ranges.values()))
        self._widths = self._high - self._low
        self._body = lru_cache(64)(self._built)
        self._first = build({})
        for name, value, width in zip(ranges, self._start, self._widths, strict=True):
            self._require_freedom(name, float(value), float(_NEAR_ZERO * width))

    def _require_freedom(self, name: str, value: float, step: float) -> None:
        for moved in (value - step, value + step):
            try:
                self._build({name: moved})
            except DesignError as error:
                fault = str(error).removeprefix("design: ")
            else:
                return
        raise DesignError(f"{name} cannot change either way from its value, as then {fault}")

    def _built(self, changes: tuple[float, ...]) -> Body | None:
        values = self._start + np.array(changes) * self._widths
        try:
            return self._build(dict(zip(self._names, values.tolist(), strict=True)))
        except DesignError:  # such as walls that cross
            return None

    def _problem(
        self, frequencies: Reals, residuals: Callable[[Complexes, Body], Complexes], goal: float
    ) -> Problem:
        impossible = np.nan * residuals(np.zeros((len(frequencies), 2, 2), complex), self._first)

        def model(rows: Reals) -> Complexes:
            bodies = (self._body(tuple(row)) for row in rows)
            return np.array(
                [
                    residuals(lines_in_row(each.segments, frequencies), each)
                    if each
                    else impossible
                    for each in bodies
                ]
            )

        def response(rows: Reals) -> Complexes:
            bodies, found = (
                [self._body(tuple(row)) for row in rows],
                np.tile(impossible, (len(rows), 1)),
            )
            real = {number: each for number, each in enumerate(bodies) if each and bodies[0]}
            try:
                solved = predict(list(real.values()), frequencies) if real else list[Complexes]()
            except QwtError:  # such as a port line that carries a second mode
                return found
            for (number, body), s in zip(real.items(), solved, strict=True):
                found[number] = residuals(s, body)
            return found

        low = (
            np.where(self._low == 0, _NEAR_ZERO * self._widths, self._low) - self._start
        ) / self._widths
        # Ideal lines know nothing of a choke or a sleeve, so they steer only rows of coax.
        steering = model if isinstance(self._first, Profile) else None
        high = (self._high - self._start) / self._widths
        return Problem(
            low, high, response, steering, goal, _FLOOR / goal, 1e-3 * goal, has_slopes=True
        )

    def _search(self, problem: Problem, frequencies: Reals) -> Surrogate:
        predict([self._first], frequencies[-1:])  # what no values mend is refused with its cause
        best = tune_globally(problem)
        if not np.isfinite(best.actual).all():
            raise DesignError(
                "No values within the ranges give a part. Include those of parameters."
            )
        return best if best.is_fresh else Surrogate.at(problem, best.changes)

    def _settings(self, best: Surrogate) -> tuple[list[Setting], Reals]:
        """With the largest residual after a change of 1% in each."""
        values = self._start + best.changes * self._widths
        steps = np.diag(0.01 * np.where(values, np.abs(values) / self._widths, 1))
        moved = np.array([best(best.changes + sign * steps) for sign in (1, -1)])
        moved = np.where(np.isnan(moved), best.actual, moved)
        rounded = [float(f"{value:.{_DIGITS}g}") for value in values]
        changes = np.abs(moved - best.actual).max(axis=(0, 2))
        rows = np.transpose([self._start, rounded, self._low, self._high, changes]).tolist()
        settings = [Setting(name, *row) for name, row in zip(self._names, rows, strict=True)]
        return settings, np.abs(moved).max(axis=(0, 2))

    def tuned(self, requirements: Sequence[Requirement], load: Load | None) -> Found:
        longest = self._body(tuple((self._high - self._start) / self._widths)) or self._first
        widest = max(each.band[1] - each.band[0] for each in requirements)
        goal = Goal(requirements, 1 + 2 * widest * max(longest.delay, self._first.delay), load=load)
        problem = self._problem(
            goal.frequencies,
            lambda s, body: goal.residuals(goal.loaded(s, body.ports[1])),
            goal.limit,
        )
        settings, after = self._settings(best := self._search(problem, goal.frequencies))
        settings = [
            replace(each, margin_db=goal.margin(worst))
            for each, worst in zip(settings, after, strict=True)
        ]
        missed = shortfall(best.worst, requirements, "wider ranges or more parameters")
        return Found(settings, best.worst, (*missed, *_on_limits(settings)))

    def fitted(self, file: Measurement, load: Load | None) -> Found:
        """The file is referred to the port lines of the part as it was given."""
        kept = np.flatnonzero(file.frequencies > 0)[:: 1 + len(file.frequencies) // _MOST_FITTED]
        frequencies, ports = file.frequencies[kept], file.s.shape[1]
        if not len(kept):
            raise DesignError(f"fit: {file.name} has no point above 0 Hz in the span. Widen span.")
        measured = file.s[kept].transpose(1, 2, 0)
        is_known = np.isfinite(measured)
        # A one-port was measured with the load on, and a two-port without.
        line = self._first.ports[1].impedance
        end = load.reflection(frequencies, line) if load and ports == 1 else np.zeros(1, complex)

        def residuals(s: Complexes, body: Body) -> Complexes:
            s = join(referred(s, body.ports, self._first.ports), absorber(end))
            return (s[:, :ports, :ports].transpose(1, 2, 0) - measured)[is_known]

        problem = replace(self._problem(frequencies, residuals, _FLOOR), is_fit=True)
        settings, _ = self._settings(best := self._search(problem, frequencies))
        body = self._body(tuple(best.changes)) or self._first
        finer = SOLVERS[fastest(body)].method(body)(body, frequencies, Effort(accuracy=1e-4))
        spreads, pairs = uncertainties(best, residuals(finer.s, body) - best.actual)
        settings = [
            replace(each, uncertainty=float(spread))
            for each, spread in zip(settings, spreads * self._widths, strict=True)
        ]
        warnings = [
            f"The data cannot tell {settings[a].name} from {settings[b].name}: a change in one is"
            " nearly undone by the other. Fix one of them, or measure over a wider span."
            for a, b in pairs
        ]
        warnings += [
            f"The data do not fix {each.name} anywhere within its range."
            for each, spread in zip(settings, spreads, strict=True)
            if spread >= 1 - 1e-9
        ]
        return Found(settings, best.worst, (*warnings, *_on_limits(settings)))


def _on_limits(settings: list[Setting]) -> list[str]:
    return [
        f"{each.name} ended on the {'lower' if 2 * each.value < each.low + each.high else 'upper'}"
        " limit of its range. A wider range may do better."
        for each in settings
        if each.is_on_limit
    ]
