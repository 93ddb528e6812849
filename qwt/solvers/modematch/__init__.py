"""Mode matching: the full-wave solver that shares no numerics with openEMS."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from time import perf_counter

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.corrugation import Corrugation
from qwt.geometry.profile import Profile
from qwt.geometry.steps import find_steps
from qwt.network.cascade import two_port
from qwt.network.solution import Refinement, Solution, largest, require_tem_ports
from qwt.solvers.modematch import periodic
from qwt.solvers.modematch.chain import scattering
from qwt.solvers.modematch.periodic import band_edge, bloch
from qwt.solvers.modematch.sweep import sweep

__all__ = [
    "at_count",
    "band_edge",
    "bloch",
    "predict",
    "predict_transition",
    "solve",
    "solve_transition",
]

DEFAULT_ACCURACY = 5e-5
_FIRST_COUNT = 10
_MOST_MODES = 640
_MOST_WORK = 2e9  # segments × modes³: about half a minute for a sweep
_RESOLVING_MODES = 8  # half waves across a step, from which its convergence is regular
_BATCH_ENTRIES = 2_000_000  # matrix entries held at once


def solve(profile: Profile, frequencies: Reals, accuracy: float = DEFAULT_ACCURACY) -> Solution:
    """Double the modes, and a smooth wall's slices, until S11 has settled to `accuracy`."""
    require_tem_ports(profile, frequencies[-1])
    return _converge(profile, frequencies, accuracy, at_count)


def solve_transition(corrugation: Corrugation, frequencies: Reals, accuracy: float) -> Solution:
    """One transition into an endless slow line. Only S11 is known."""

    def evaluate(profile: Profile, count: int, at: Reals) -> Complexes:
        s11 = periodic.transition_reflection(
            corrugation, at, count / float(profile.column("gap").max())
        )
        return two_port(s11, 0 * s11, 0 * s11)

    return _converge(corrugation.profile, frequencies, accuracy, evaluate, most_modes=160)


def predict_transition(corrugation: Corrugation, frequencies: Reals) -> Complexes:
    return periodic.transition_reflection(
        corrugation, frequencies, periodic.mode_density(corrugation.slow)
    )


def _converge(
    profile: Profile,
    frequencies: Reals,
    accuracy: float,
    evaluate: Callable[[Profile, int, Reals], Complexes],
    most_modes: int = _MOST_MODES,
) -> Solution:
    tolerance = accuracy / 10
    results: list[Complexes] = []
    steps: list[tuple[str, float]] = []
    for count, sliced in _discretisations(profile, frequencies[-1]):
        started = perf_counter()
        results.append(
            sweep(partial(evaluate, sliced, count), frequencies, profile.delay, tolerance)
        )
        slices = f", {len(sliced.body)} slices" if profile.smooth else ""
        steps.append((f"{count} modes{slices}", perf_counter() - started))
        if len(results) < 3:
            continue
        before, last = (largest((results[n] - results[n - 1])[:, 0, 0]) for n in (-2, -1))
        # The last change bounds the rest if each doubling at least halves the error, which on a
        # smooth wall it barely does. Theory allows no more than a quarter, so less is luck.
        halves = last <= before / 2 and not profile.smooth
        estimate = max(last, before / 4) * (1 if halves else 2) + tolerance / 5
        estimate = min(max(estimate, _unresolved(profile, count, frequencies[-1])), 2.0)
        next_work = 2**profile.smooth * len(sliced.segments) * (2 * count) ** 3
        if estimate <= accuracy or next_work > _MOST_WORK or count >= most_modes:
            break
    refinements = tuple(
        Refinement(label, largest((result - results[-1])[:, 0, 0]), seconds)
        for (label, seconds), result in zip(steps, results, strict=True)
    )
    ports = profile.port_impedances
    return Solution(frequencies, results[-1], ports, estimate, estimate <= accuracy, refinements)


def _unresolved(profile: Profile, count: int, frequency: float) -> float:
    """What low steps may add unseen: their error can stay level over several doublings.

    It is up to half a step's own reflection, and falls as the square of the modes that span it.
    """
    density = count / float(profile.column("gap").max())
    return sum(
        0.5 * step.reflection(frequency) / (1 + step.height * density) ** 2
        for step in find_steps(profile)
        if step.height * density < _RESOLVING_MODES
    )


def predict(profile: Profile, frequencies: Reals) -> Complexes:
    """Scattering matrices at one fixed effort, for tuning: good to about 1e-4 on usual parts."""
    count, sliced = list(islice(_discretisations(profile, frequencies[-1]), 3))[
        1 if profile.smooth else 2
    ]
    if not profile.smooth and profile.body:
        # A narrow slot or fin needs modes on its own scale.
        resolving = 4 * profile.column("gap").max() / profile.column("length")[1:-1].min()
        count = max(count, min(int(resolving), 80))
    return sweep(partial(at_count, sliced, count), frequencies, profile.delay, 1e-5)


def at_count(profile: Profile, count: int, frequencies: Reals) -> Complexes:
    """S-parameters of the segments as they are, with `count` modes in the widest gap."""
    density = count / float(profile.column("gap").max())
    batches = np.array_split(frequencies, 1 + len(frequencies) * count**2 // _BATCH_ENTRIES)
    return np.concatenate([scattering(profile, batch, density) for batch in batches if len(batch)])


def _discretisations(profile: Profile, top_frequency: float) -> Iterator[tuple[int, Profile]]:
    gaps = profile.column("gap")
    half_waves = (
        2 * top_frequency * (gaps * np.sqrt(profile.column("permittivity"))).max() / coax.C0
    )
    if profile.smooth:
        count = max(_FIRST_COUNT // 2, int(4 * half_waves))
        # Slices too short for the modes to resolve act as the smooth wall, not as a staircase.
        slices = int(
            max(
                np.clip(count * profile.length / gaps.max(), 40, 150),
                40 * profile.delay * top_frequency,
            )
        )
    else:
        count, slices = max(_FIRST_COUNT, int(4 * half_waves)), 0
    count = min(count, _MOST_MODES // 4)
    while count <= _MOST_MODES:
        yield count, profile.resliced(slices)
        count, slices = 2 * count, 2 * slices
