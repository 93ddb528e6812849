"""Mode matching: the full-wave solver that shares no numerics with openEMS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.corrugation import Corrugation
from qwt.geometry.profile import Profile, SmoothProfile
from qwt.geometry.steps import find_steps
from qwt.network.cascade import two_port
from qwt.network.solution import Refinement, Solution, largest
from qwt.solvers.effort import Effort, require_tem_ports
from qwt.solvers.modematch import periodic
from qwt.solvers.modematch.chain import scattering
from qwt.solvers.modematch.sweep import sweep

_FIRST_COUNT = 10
_MOST_MODES = 640
_MOST_WORK = 2e9  # segments × modes³: about half a minute for a sweep
_RESOLVING_MODES = 8  # half waves across a step, from which its convergence is regular
_FRINGE_LOSS = 1.0  # twice what finite elements show on random lossy parts
_BATCH_ENTRIES = 2_000_000  # matrix entries held at once


def solve(profile: Profile, frequencies: Reals, accuracy: float = 5e-5) -> Solution:
    """Double the modes, and a smooth wall's slices, until S11 has settled to `accuracy`."""
    require_tem_ports(profile, frequencies[-1])
    solution = _converge(profile, frequencies, accuracy, at_count)
    return replace(solution, errors=solution.errors + _fringe_loss(profile, frequencies))


def _fringe_loss(profile: Profile, frequencies: Reals) -> Reals | float:
    """What is left out by taking the walls' current as the TEM wave's.

    It is the walls' whole effect, times the share of them on which a step or a slope disturbs it.
    """
    inner, outer = (
        np.abs(np.diff(profile.column(f"{wall}_radius"))) for wall in ("inner", "outer")
    )
    if min(profile.column("conductivity")) == np.inf or not (heights := inner + outer).any():
        return 0.0
    k = coax.wavenumber(frequencies[-1], float(profile.column("permittivity").max()))
    disturbed = _FRINGE_LOSS * k * profile.column("gap").max() * heights.sum()
    perfect = type(profile)(tuple(replace(each, conductivity=np.inf) for each in profile.segments))
    effect = np.abs(predict(profile, frequencies) - predict(perfect, frequencies)).max()
    return effect * min(disturbed / (profile.length + heights.sum()), 1)


def _check(share: float, profile: Profile, frequencies: Reals, effort: Effort) -> Solution:
    """To a share of the accuracy asked of the judging solver, so that it can check that."""
    return solve(profile, frequencies, max(share * effort.accuracy, 1e-5))


# Slices are costly.
METHODS = {Profile: partial(_check, 0.1), SmoothProfile: partial(_check, 0.3)}


def solve_transition(corrugation: Corrugation, frequencies: Reals, accuracy: float) -> Solution:
    """One transition into an endless slow line. Only S11 is known."""

    def evaluate(profile: Profile, count: int, at: Reals) -> Complexes:
        s11 = periodic.transition_reflection(
            corrugation.transition, corrugation.slow, at, count / float(profile.column("gap").max())
        )
        return two_port(s11, 0 * s11, 0 * s11)

    return _converge(corrugation, frequencies, accuracy, evaluate, most_modes=160)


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
    for count, slices in _discretisations(profile, frequencies[-1]):
        started, sliced = perf_counter(), profile.resliced(slices)
        results.append(
            sweep(partial(evaluate, sliced, count), frequencies, profile.delay, tolerance)
        )
        is_sliced = sliced is not profile
        label = f"{count} modes, {slices} slices" if is_sliced else f"{count} modes"
        steps.append((label, perf_counter() - started))
        if len(results) < 3:
            continue
        before, last = (np.abs(results[n] - results[n - 1]).max(axis=0) for n in (-2, -1))
        # The error falls as the square of the count, but by fits and starts, so that a small last
        # change may be luck.
        errors = last + before / 2 + tolerance / 5
        errors = np.maximum(errors, _unresolved(profile, count, frequencies[-1]))
        next_work = (2 if is_sliced else 1) * len(sliced.segments) * (2 * count) ** 3
        if errors[0, 0] <= accuracy or next_work > _MOST_WORK or count >= most_modes:
            break
    refinements = tuple(
        Refinement(label, largest((result - results[-1])[:, 0, 0]), seconds)
        for (label, seconds), result in zip(steps, results, strict=True)
    )
    solution = Solution.of(profile.ports, frequencies, results[-1], errors)
    return replace(solution, converged=bool(errors[0, 0] <= accuracy), refinements=refinements)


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


def predict(profile: Profile, frequencies: Reals, like: Profile | None = None) -> Complexes:
    """Scattering matrices at one fixed effort, for tuning: good to about 1e-4 on usual parts.

    That effort is chosen for the part `like`, so that its neighbours differ smoothly from it.
    """
    like = like or profile
    levels = _discretisations(like, frequencies[-1])
    count, sliced = levels[1][0], profile.resliced(levels[1][1])
    if sliced is profile:
        # A narrow slot or fin needs modes on its own scale.
        resolving = 4 * like.column("gap").max() / like.column("length")[1:-1].min(initial=np.inf)
        count = max(levels[2][0], min(int(resolving), 80))
    return sweep(partial(at_count, sliced, count), frequencies, like.delay, 1e-5)


def _predict_all(profiles: Sequence[Profile], frequencies: Reals) -> Complexes:
    require_tem_ports(profiles[0], frequencies[-1])
    return np.array([predict(each, frequencies, profiles[0]) for each in profiles])


PREDICTORS = {Profile: _predict_all}


def at_count(profile: Profile, count: int, frequencies: Reals) -> Complexes:
    """S-parameters of the segments as they are, with `count` modes in the widest gap."""
    density = count / float(profile.column("gap").max())
    batches = np.array_split(frequencies, 1 + len(frequencies) * count**2 // _BATCH_ENTRIES)
    return np.concatenate([scattering(profile, batch, density) for batch in batches if len(batch)])


def _discretisations(profile: Profile, top_frequency: float) -> list[tuple[int, int]]:
    """Counts of modes and of a smooth wall's slices, each twice the one before."""
    gaps = profile.column("gap")
    widest = (gaps * np.sqrt(profile.column("permittivity"))).max()
    fewest = _FIRST_COUNT // 2 if isinstance(profile, SmoothProfile) else _FIRST_COUNT
    count = min(max(fewest, int(8 * top_frequency * widest / coax.C0)), _MOST_MODES // 4)
    # Slices too short for the modes to resolve act as the smooth wall, not as a staircase.
    resolving = np.clip(count * profile.length / gaps.max(), 40, 150)
    slices = int(max(resolving, 40 * profile.delay * top_frequency))
    return [(count << n, slices << n) for n in range(8) if count << n <= _MOST_MODES]
