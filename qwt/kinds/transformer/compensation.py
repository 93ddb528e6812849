"""Tunes the impedances and lengths of a stepped part so that it matches in full wave."""

from collections.abc import Callable

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile
from qwt.kinds.matching import Match
from qwt.kinds.realise import realise
from qwt.kinds.span import Band
from qwt.network.cascade import cascade
from qwt.synthesis.part import FullWave
from qwt.tuning.minimax import tune, tuning_frequencies

_IMPEDANCE_REACH = 0.5  # in ln Z
_LENGTH_REACH = 0.35  # in ln of the length


def ideal_reflection(
    design: Match, impedances: Reals, delays: Reals, frequencies: Reals
) -> Complexes:
    """S11 of many parts at once: one row of sections in, one row of frequencies out."""
    ports = np.ones((1, len(impedances)))
    lines = np.concatenate([design.source * ports, impedances.T, design.load * ports])
    return cascade(lines[..., None], 2 * np.pi * delays.T[..., None] * frequencies)[..., 0, 0]


def tune_sections(
    design: Match, untuned: Profile, band: Band, goal: float, full_wave: FullWave
) -> tuple[Profile, float]:
    """The tuned part, and its largest |S11| over the band."""
    count = len(untuned.body)
    impedances, lengths, delays = (
        untuned.column(name)[1:-1] for name in ("impedance", "length", "delay")
    )
    frequencies = tuning_frequencies(band, count)

    def build(changes: Reals) -> Profile:
        return realise(
            design, impedances * np.exp(changes[:count]), lengths * np.exp(changes[count:])
        )

    def model(changes: Reals) -> Complexes:
        factors = np.exp(changes)
        return ideal_reflection(
            design, impedances * factors[:, :count], delays * factors[:, count:], frequencies
        )

    reach = np.repeat([_IMPEDANCE_REACH, _LENGTH_REACH], count)
    tuned = tune(model, reflection_of(build, full_wave, frequencies), (-reach, reach), goal)
    return build(tuned.changes), tuned.worst


def reflection_of(
    build: Callable[[Reals], Profile], full_wave: FullWave, frequencies: Reals
) -> Callable[[Reals], Complexes]:
    return lambda changes: full_wave.predict(build(changes), frequencies)[:, 0, 0]
