"""Transitions into a slow-wave line, designed on the Bloch waves of the real cells."""

from collections.abc import Iterator
from dataclasses import replace
from math import pi

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.geometry import coax
from qwt.geometry.corrugation import Cell, Corrugation
from qwt.kinds.taper import shapes
from qwt.kinds.transformer import stepped
from qwt.solvers.modematch.periodic import bloch, transition_reflection
from qwt.tuning.descent import tune
from qwt.tuning.problem import Problem
from qwt.units import spell_frequency

_TABLE_POINTS = 50
_MOST_CELLS = 300
_RIPPLE_SHARES = (0.42, 0.25, 0.12)  # of the goal; two transitions can add in phase
_TRIM_REACH = 0.2  # of the whole change in ln Z
_DESIGN_FREQUENCY_WEIGHT = 3.0


def slow_cell(blank: Cell, velocity: float, frequency: float) -> Cell:
    """`blank` with the slot depth at which its phase velocity is `velocity` times c."""
    wanted = coax.wavenumber(frequency) * blank.period / velocity
    if wanted >= 0.95 * pi:
        longest = 0.5 * pi * blank.period / wanted
        raise DesignError(
            f"period of {blank.period * 1e3:g} mm is about half a slow wavelength or more at"
            f" {spell_frequency(frequency)}, where the line stops passing. Use a period below"
            f" {longest * 1e3:.3g} mm."
        )

    def phase(depth: float) -> float:
        return float(bloch(replace(blank, depth=depth), np.array([frequency])).phase[0])

    shallow, reached, step = 0.0, 0.0, coax.quarter_wave(frequency) / 50
    # The phase rises with depth until the slots resonate; past that it is NaN or folds back.
    while step > 1e-9 * blank.period and shallow < 1.5 * coax.quarter_wave(frequency):
        if reached <= (trial := phase(shallow + step)) <= wanted:
            shallow, reached = shallow + step, trial
        else:
            step /= 2
    if reached < 0.99 * wanted:
        raise DesignError(
            f"velocity of {velocity:g} cannot be had from these slots. Widen slot_width, or shorten"
            " period."
        )
    return replace(blank, depth=shallow)


class Family:
    """All cells from no slot to the slow one, placed by their share of the change in ln Z."""

    def __init__(self, slow: Cell, slow_cells: int, frequency: float) -> None:
        self._slow, self._slow_cells = slow, slow_cells
        self._frequency = frequency
        # Crowded towards the deepest, where depth matters most.
        self._depths = slow.depth * np.sin(np.linspace(0, pi / 2, _TABLE_POINTS))
        waves = [
            bloch(replace(slow, depth=depth), np.array([frequency]))
            for depth in self._depths.tolist()
        ]
        self._phases = np.array([wave.phase[0] for wave in waves])
        rise = np.log([wave.impedance[0] / slow.line.impedance for wave in waves])
        self._log_ratio = float(rise[-1])
        self._shares = np.maximum.accumulate(rise / rise[-1])

    def _build(self, shares: Reals) -> Corrugation:
        depths = np.interp(shares, self._shares, self._depths).tolist()
        cells = tuple(replace(self._slow, depth=depth) for depth in depths)
        return Corrugation.of(cells, self._slow, self._slow_cells)

    def _phase(self, shares: Reals) -> Reals:
        return np.interp(shares, self._shares, self._phases)

    def gradings(self, goal: float) -> Iterator[Corrugation]:
        """Klopfenstein tapers of the Bloch impedance along the wave's phase, shortest first."""
        x = np.linspace(0, 1, 401)
        curves = [
            shapes.log_impedance("klopfenstein", x, self._log_ratio / 2, share * goal)
            / self._log_ratio
            for share in _RIPPLE_SHARES
        ]
        cells = 1
        while cells <= _MOST_CELLS:
            for shares in curves:
                distance = np.cumsum(1 / self._phase(shares))
                yield self._build(
                    np.interp((np.arange(cells) + 0.5) / cells, distance / distance[-1], shares)
                )
            cells += 1 + cells // 40

    def sections(
        self, count: int, ripple: float | None, frequencies: Reals, goal: float
    ) -> Corrugation:
        """Quarter-wave sections of whole cells, with depths trimmed to make up for the rounding."""
        impedances = stepped.section_impedances(
            float(np.exp(self._log_ratio)), count, ripple, exact=True
        )
        shares = np.log(impedances) / self._log_ratio
        exact = np.maximum(pi / 2 / self._phase(shares), 1)
        judged = np.append(frequencies, self._frequency)
        weights = np.append(np.ones(len(frequencies)), _DESIGN_FREQUENCY_WEIGHT)

        def reflection(changes: Reals, counts: Reals) -> Complexes:
            corrugation = self._build(np.repeat(shares + changes, counts.astype(int)))
            return weights * transition_reflection(corrugation.transition, self._slow, judged)

        # Each section takes the whole number of cells, above or below, that matches better.
        cells = np.rint(exact)
        for section in range(count):
            options = [
                np.where(np.arange(count) == section, way(exact), cells)
                for way in (np.floor, np.ceil)
            ]
            cells = min(options, key=lambda counts: np.abs(reflection(0 * shares, counts)).max())

        def response(changes: Reals) -> Complexes:
            return np.array([reflection(row, cells) for row in changes])

        bounds = np.maximum(-_TRIM_REACH, -shares), np.minimum(_TRIM_REACH, 1 - shares)
        tuned = tune(Problem(*bounds, response, None, goal, has_slopes=True), rounds=6)
        return self._build(np.repeat(shares + tuned.changes, cells.astype(int)))
