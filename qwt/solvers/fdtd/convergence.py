"""Refines the mesh and lengthens the runs until the result is as accurate as asked."""

import logging
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import SimulationError
from qwt.network.solution import NO_BOUND, Refinement, Solution, largest, made_passive
from qwt.solvers.fdtd import cost
from qwt.solvers.fdtd.extrapolation import extrapolate, next_level
from qwt.solvers.fdtd.lattice import build_lattice
from qwt.solvers.fdtd.mesh import Mesh
from qwt.solvers.fdtd.runs import Bench, Level

_TRUNCATION_SHARE = 0.08  # of the accuracy
_ROUNDING = 1.5e-5  # what single precision leaves in S11 after extrapolation
_WEAK_TRANSMISSION = 0.03  # below this |S21|, its phase is too noisy to give S22
_BROKEN_BALANCE = 0.01
_FIELD_LEVEL = 2
_HOPELESS = 1.0  # an error in S11 that no affordable mesh would bring down
_NEIGHBOURHOOD = 0.03  # of the span, each way, over which a local error is taken to reach

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Run:
    level: Level
    s: Complexes
    truncation: float
    seconds: float


class Study:
    """The convergence study of one part."""

    def __init__(
        self, bench: Bench, mesh: Mesh, accuracy: float, cost_limit: float, field_frequency: float
    ) -> None:
        self._bench, self._mesh = bench, mesh
        self._accuracy, self._cost_limit = accuracy, cost_limit
        self._field_frequency = field_frequency
        self._tolerance = max(_TRUNCATION_SHARE * accuracy, 4e-6)
        self._spent = 0.0
        self._runs: list[_Run] = []

    @property
    def levels(self) -> list[Level]:
        return [run.level for run in self._runs]

    @property
    def field_level(self) -> Level:
        return self.levels[_FIELD_LEVEL - 1]

    def solve(self) -> Solution:
        started = perf_counter()
        self._pilot = self._ring_down()
        self._duration = self._shortest_duration()
        modelled = self._modelling_error()
        self._pilot_seconds = perf_counter() - started
        self._runs = [self._measure(1)]
        while True:
            self._add_level(next_level(self.levels[-1].number))
            if len(self._runs) < len(cost.FIRST_LEVELS):
                continue
            s, mesh_error = extrapolate(
                [run.level.number for run in self._runs], [run.s for run in self._runs]
            )
            mesh_error += made_passive(s)[1]
            floor = self._runs[-1].truncation + modelled + _ROUNDING
            _log.info("extrapolated: error estimate %.1e", mesh_error + floor)
            # Finer cells do not lower the floor, so there is no point in going far below it.
            settled = mesh_error <= max(self._accuracy - floor, floor / 2)
            if (
                settled
                or mesh_error >= _HOPELESS
                or not self._affords([next_level(self.levels[-1].number)], self._duration)
            ):
                return self._solution(s, mesh_error + floor, limited=not settled)

    def _run(self, number: int, duration: float, doubt: int = 0) -> Level:
        lattice = build_lattice(self._mesh, number, doubt)
        cells = f"{len(lattice.radial) - 1} × {len(lattice.axial) - 1}"
        _log.info("mesh %d: %s cells, %.0f steps", number, cells, duration / lattice.timestep)
        self._spent += self._price([number], duration)
        field = self._field_frequency if number == _FIELD_LEVEL else None
        return self._bench.run(lattice, number, duration, field)

    def _price(self, numbers: list[int], duration: float) -> float:
        seconds = sum(cost.level_cost(self._mesh, number, duration).seconds for number in numbers)
        return seconds * len(self._bench.driven_ports)

    def _affords(self, numbers: list[int], duration: float) -> bool:
        return self._spent + self._price(numbers, duration) <= self._cost_limit

    def _ring_down(self) -> Level:
        """The coarsest mesh, run until the part is quiet or the cost limit is near."""
        pilot = self._run(1, 2 * cost.first_duration(self._mesh, self._bench.pulse))
        if np.abs(pilot.s[:, 1, 0]).min() < _WEAK_TRANSMISSION:
            self._bench = replace(self._bench, driven_ports=(1, 2))
            pilot = self._run(1, pilot.duration)
        while pilot.truncation > self._tolerance / 2 and self._affords(
            list(cost.FIRST_LEVELS), pilot.duration
        ):
            longer = self._run(1, 2 * pilot.duration)
            if longer.records[0].residue > 0.5:
                raise SimulationError("The openEMS run is unstable: its probes do not decay.")
            stalled = longer.truncation > 0.7 * pilot.truncation and longer.truncation < 3e-5
            pilot = longer
            if stalled:  # what is left is rounding, not ringing
                break
        return pilot

    def _shortest_duration(self) -> float:
        least = cost.first_duration(self._mesh, self._bench.pulse) / 2
        return self._pilot.shortest(
            self._tolerance, least, lambda time: self._affords(list(cost.FIRST_LEVELS[1:]), time)
        )

    def _modelling_error(self) -> float:
        """What low steps and drifting lines may add, measured by upsetting them on the pilot."""
        top = float(self._bench.frequencies[-1])
        scatter = float(np.linalg.norm([step.reflection(top) for step in self._mesh.low_steps]))
        if scatter < 1e-7 and not self._mesh.drifts:
            return 10 * scatter
        trusted = self._pilot.scattering(self._duration)
        doubted = (self._run(1, self._duration, doubt).s for doubt in (1, -1))
        return scatter / 2 + max(largest((s - trusted)[:, 0, 0]) for s in doubted)

    def _measure(self, number: int) -> _Run:
        started = perf_counter()
        pilot, duration = self._pilot, self._duration
        if number == 1:
            return _Run(
                pilot,
                pilot.scattering(duration),
                pilot.missing_after(duration),
                self._pilot_seconds,
            )
        level = self._run(number, duration)
        return _Run(level, level.s, pilot.missing_from(level), perf_counter() - started)

    def _add_level(self, number: int) -> None:
        """Run one more mesh. If it rings for longer than the pilot did, lengthen all of them."""
        self._runs.append(self._measure(number))
        numbers = [run.level.number for run in self._runs]
        while self._runs[-1].truncation > 4 * max(self._tolerance, self._runs[0].truncation):
            if not self._affords(sorted({*numbers, *cost.FIRST_LEVELS}), 1.6 * self._duration):
                return
            self._duration *= 1.6
            if self._duration > self._pilot.duration:
                self._pilot = self._run(1, 1.5 * self._duration)
            self._runs = [self._measure(each) for each in numbers]

    def _solution(self, s: Complexes, estimate: float, limited: bool) -> Solution:
        finest = self.levels[-1]
        imbalance = largest(finest.waves(finest.duration)[0].imbalance)
        # Power that is lost or gained is an error which no comparison of meshes can see.
        estimate = max(estimate, imbalance / 2)
        s, excess = made_passive(s)
        truncation = self._runs[-1].truncation
        if imbalance > max(_BROKEN_BALANCE, 10 * truncation) or excess > max(
            _BROKEN_BALANCE, estimate
        ):
            raise SimulationError(
                f"The openEMS result is not physical: power balances only to {imbalance:.1%}, and "
                f"its gain reaches {1 + excess:.4f}. No result is given."
            )
        estimate = min(estimate, NO_BOUND)
        refinements = tuple(
            Refinement(
                f"{len(run.level.lattice.radial) - 1} × {len(run.level.lattice.axial) - 1} cells",
                largest((run.s - s)[:, 0, 0]),
                run.seconds,
            )
            for run in self._runs
        )
        checks = (
            ("probe_decay", finest.records[0].residue),
            ("power_imbalance", imbalance),
            ("passivity_excess", excess),
        )
        converged = estimate <= self._accuracy
        warnings = () if converged else (self._shortfall(estimate, limited),)
        return Solution(
            self._bench.frequencies,
            s,
            self._bench.profile.port_impedances,
            estimate,
            converged,
            refinements,
            checks,
            warnings,
            None if converged else self._local_errors(estimate),
        )

    def _local_errors(self, estimate: float) -> Reals:
        """A sharp resonance spoils only its neighbourhood, where meshes or run lengths differ."""
        from scipy.ndimage import maximum_filter1d

        finest = self.levels[-1]
        changes = (self._runs[-2].s, finest.scattering(0.6 * finest.duration))
        unrest = sum(np.abs(finest.s - other)[:, 0, 0] for other in changes)
        nearby = maximum_filter1d(unrest, 1 + 2 * int(_NEIGHBOURHOOD * len(finest.frequencies)))
        if self._runs[-1].truncation >= NO_BOUND:
            return np.full(len(nearby), NO_BOUND)
        scale = 1.5 if estimate >= _HOPELESS else 2 * estimate / nearby.max()
        return np.clip(scale * nearby, self._accuracy, estimate)

    def _shortfall(self, estimate: float, limited: bool) -> str:
        limit = f"the cost_limit of {cost.spell_duration(self._cost_limit)}"
        if self._runs[-1].truncation > max(estimate / 3, 1e-4):
            cause = (
                f"The part was still ringing when the runs met {limit}; raise it, or narrow span."
            )
        elif estimate >= _HOPELESS:
            cause = "Somewhere a resonance is too sharp for any mesh; the error band shows where."
        elif limited or self._mesh.accuracy > self._accuracy:
            cause = f"A finer mesh would pass {limit}; raise it to go on."
        else:
            cause = "A finer mesh would not help: rounding and the smallest steps set this floor."
        if estimate >= NO_BOUND:
            return f"openEMS has not converged, and there is no bound on its error. {cause}"
        return (
            f"openEMS has not converged: its error estimate is {estimate:.1e}, above the accuracy "
            f"of {self._accuracy:.1e}. {cause}"
        )
