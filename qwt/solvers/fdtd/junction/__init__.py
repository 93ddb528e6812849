"""A divider's junction in openEMS: a fine wedge for the bend, joined to a sector for the posts."""

import logging
from dataclasses import dataclass
from math import pi
from time import perf_counter

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError, SimulationError
from qwt.geometry import coax
from qwt.geometry.divider import Junction
from qwt.network.cascade import join
from qwt.network.solution import NO_BOUND, Refinement, Solution, largest, made_passive
from qwt.solvers.fdtd import cost
from qwt.solvers.fdtd.engine import Engine
from qwt.solvers.fdtd.extrapolation import extrapolate_singular, limit, next_level
from qwt.solvers.fdtd.junction.bend import bend_piece
from qwt.solvers.fdtd.junction.fields import junction_fields
from qwt.solvers.fdtd.junction.piece import Piece, Record, find_seam
from qwt.solvers.fdtd.junction.sector import SectorMesh, plan_sector, sector_piece
from qwt.solvers.fdtd.model import Pulse
from qwt.solvers.fdtd.simulation import Simulation
from qwt.units import spell_frequency

_TRUNCATION_SHARE = 0.04  # of the accuracy
_SET_UP = 2.2  # giving every cut edge its material takes about as long as the run
_BROKEN_BALANCE = 0.1

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Run:
    level: int
    bend: Record
    sector: Record
    truncation: float
    seconds: float

    @property
    def s(self) -> Complexes:
        return join(self.bend.s, self.sector.s)

    @property
    def label(self) -> str:
        return " × ".join(str(len(axis) - 1) for axis in self.sector.piece.mesh.lines) + " cells"


class _Study:
    def __init__(
        self, junction: Junction, frequencies: Reals, accuracy: float, cost_limit: float
    ) -> None:
        self.junction, self.frequencies = junction, frequencies
        self.accuracy, self.cost_limit = accuracy, cost_limit
        bottom, top = float(frequencies[0]), float(frequencies[-1])
        self.seam = find_seam(junction, top)
        self.plan = plan_sector(junction, self.seam, top)
        self.pulse = Pulse((bottom + top) / 2, max(0.85 * (top - bottom), 0.5 * top))
        self.duration = (
            self.pulse.duration + 6 * (junction.rim_radius + junction.outlet.depth) / coax.C0
        )
        self._spent = 0.0

    def price(self, level: int, duration: float) -> cost.Cost:
        return _sector_cost(self.plan, level, duration)

    def _affords(self, levels: list[int], duration: float) -> bool:
        return (
            self._spent + sum(self.price(level, duration).seconds for level in levels)
            <= self.cost_limit
        )

    def _ring_down(self, engine: Engine, piece: Piece) -> Record:
        tolerance = _TRUNCATION_SHARE * self.accuracy
        record = piece.run(engine, self.pulse, self.frequencies, 1.3 * self.duration)
        while record.truncation > tolerance / 2 and self._affords([2], record.duration):
            self._spent += self.price(1, 2 * record.duration).seconds
            record = piece.run(engine, self.pulse, self.frequencies, 2 * record.duration)
        return record

    def _pieces(self, level: int) -> tuple[Piece, Piece]:
        top = float(self.frequencies[-1])
        return bend_piece(self.junction, self.seam, top, level), sector_piece(
            self.junction, self.seam, self.plan, level
        )

    def runs(self, engine: Engine, field_frequency: float) -> list[_Run]:
        started = perf_counter()
        _log.info("junction mesh 1")
        pilots = [self._ring_down(engine, piece) for piece in self._pieces(1)]
        runs = [
            _Run(
                1,
                pilots[0],
                pilots[1],
                sum(pilot.truncation for pilot in pilots),
                perf_counter() - started,
            )
        ]
        tolerance = _TRUNCATION_SHARE * self.accuracy
        durations = [
            pilot.shortest(tolerance, self.pulse.duration, lambda time: self._affords([2], time))
            for pilot in pilots
        ]
        while len(runs) < 2 or (
            _estimate(runs)[1] > self.accuracy
            and self._affords([next_level(runs[-1].level)], durations[1])
        ):
            started, level = perf_counter(), next_level(runs[-1].level)
            _log.info("junction mesh %d", level)
            self._spent += self.price(level, durations[1]).seconds
            field = field_frequency if level == 2 else None
            records = [
                piece.run(engine, self.pulse, self.frequencies, time, field)
                for piece, time in zip(self._pieces(level), durations, strict=True)
            ]
            missing = sum(
                pilot.missing_from(record) for pilot, record in zip(pilots, records, strict=True)
            )
            runs.append(_Run(level, records[0], records[1], missing, perf_counter() - started))
        return runs


def simulate_junction(
    junction: Junction, frequencies: Reals, accuracy: float, cost_limit: float, threads: int = 1
) -> Simulation:
    """From the central coax, where its bend starts, to all outputs in phase."""
    _require_single_modes(junction, float(frequencies[-1]))
    study = _Study(junction, frequencies, accuracy, cost_limit)
    if (
        seconds := sum(study.price(level, study.duration).seconds for level in (1, 2))
    ) > cost_limit:
        raise cost.too_costly(
            seconds,
            cost_limit,
            "The junction's cells follow from the ring round each post and from the pin, so widen"
            " those",
        )
    centre = float(frequencies[0] + frequencies[-1]) / 2
    with Engine(threads) as engine:
        runs = study.runs(engine, centre)
        finest = runs[-1]
        return Simulation(
            _solution(junction, frequencies, runs, accuracy, cost_limit),
            {
                f"{name}_mesh{run.level}": record.signals
                for run in runs
                for name, record in (("bend", run.bend), ("sector", run.sector))
            },
            junction_fields(runs[1].bend, runs[1].sector, centre),
            {
                name: (record.folder / "model.xml").read_text()
                for name, record in (("model", finest.sector), ("bend", finest.bend))
            },
            engine.version,
        )


def estimate_junction_cost(junction: Junction, frequencies: Reals, accuracy: float) -> cost.Cost:
    study = _Study(junction, frequencies, accuracy, np.inf)
    costs = [study.price(level, study.duration) for level in (1, 2, 3)[: 2 + (accuracy < 0.05)]]
    return cost.Cost(sum(each.seconds for each in costs), costs[-1].memory)


def _sector_cost(plan: SectorMesh, level: int, duration: float) -> cost.Cost:
    cells = len(plan.radial) * len(plan.angular) * len(plan.axial) * level**3
    thinnest = min(
        np.diff(plan.radial).min(),
        np.diff(plan.axial).min(),
        plan.radial[0] * np.diff(plan.angular).min(),
    )
    return cost.run_cost(cells, _SET_UP * duration * level * coax.C0 / (0.6 * float(thinnest)))


def _require_single_modes(junction: Junction, top: float) -> None:
    line = junction.outlet.line
    cutoffs = {
        "each output line carries TE11": coax.te11_cutoff(
            line.inner_radius, line.outer_radius, line.permittivity
        ),
        "the conical line carries a second mode": (
            coax.C0 / (2 * float(junction.cone_height(junction.pin_circle_radius)))
        ),
        "the bend carries the outputs' own harmonic": (
            junction.ways * coax.C0 / (2 * pi * junction.bend_end)
        ),
    }
    for what, cutoff in cutoffs.items():
        if top > 0.85 * cutoff:
            raise DesignError(
                f"span reaches {spell_frequency(top)}, but {what} from {spell_frequency(cutoff)},"
                " and the divider is then no two-port. End span below"
                f" {spell_frequency(0.85 * cutoff)}."
            )


def _imbalance(runs: list[_Run]) -> float:
    """Power gained or lost, at no cell size. Extrapolating S itself would add a false gain."""
    gains = [(np.abs(run.s[:, :, 0]) ** 2).sum(axis=1) - 1 for run in runs]
    # On each mesh it is mostly the error in the output line's impedance, of first order.
    return largest(limit([run.level for run in runs], gains, (1.0,)))


def _estimate(runs: list[_Run]) -> tuple[Complexes, float]:
    s, mesh_error = extrapolate_singular([run.level for run in runs], [run.s for run in runs])
    # Power lost at the seam is the posts' harmonic, which no comparison of meshes can see.
    gain = max(_imbalance(runs) / 2, made_passive(s)[1])
    return s, min(mesh_error + runs[-1].truncation + gain, NO_BOUND)


def _solution(
    junction: Junction, frequencies: Reals, runs: list[_Run], accuracy: float, cost_limit: float
) -> Solution:
    s, estimate = _estimate(runs)
    if (imbalance := _imbalance(runs)) > max(_BROKEN_BALANCE, 10 * runs[-1].truncation):
        raise SimulationError(
            f"The junction's power balances only to {imbalance:.0%} in openEMS, so no result is"
            " given. Narrow span."
        )
    s, excess = made_passive(s)
    short = (
        f"The junction has not converged in openEMS: its error estimate is {estimate:.1e}, and a"
        f" finer mesh would pass the cost_limit of {cost.spell_duration(cost_limit)}. Raise it to"
        " go on."
    )
    return Solution(
        frequencies,
        s,
        junction.port_impedances,
        estimate,
        estimate <= accuracy,
        tuple(Refinement(run.label, largest((run.s - s)[:, 0, 0]), run.seconds) for run in runs),
        (
            ("probe_decay", runs[-1].sector.signals.residue),
            ("power_imbalance", imbalance),
            ("passivity_excess", excess),
        ),
        (short,) * (estimate > accuracy),
    )
