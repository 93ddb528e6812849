"""Random long, tiny and ringing parts: how many converge, and whether the estimates hold."""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_profiles import random_cascade

from benchmarks.measure import bar, timed
from qwt.solvers import fdtd, modematch
from qwt.solvers.effort import Effort

_PROFILES = 300


def judge(seed: int) -> tuple[bool, float, float, float]:
    """Whether openEMS converged, each solver's largest error over its estimate, and the time."""
    profile, frequencies = random_cascade(seed)
    real, seconds = timed(lambda: fdtd.solve(profile, frequencies, Effort()))
    matched = modematch.solve(profile, frequencies)
    # The reference has four times the modes, so it is run only where an error is likeliest to show.
    apart = np.abs(real.s11 - matched.s11)
    signs = (apart, apart / real.s11_errors, real.s11_errors, frequencies)
    at = np.unique([*(sign.argmax() for sign in signs), *range(0, len(apart), len(apart) // 3)])
    modes = np.clip(4 * int(matched.refinements[-1].label.split()[0]), 640, 1280)
    reference = modematch.at_count(profile, int(modes), frequencies[at])[:, 0, 0]
    shares = [
        (abs(each.s11[at] - reference) / each.s11_errors[at]).max() for each in (real, matched)
    ]
    # At every frequency, the two must agree within their estimates together.
    shares[0] = max(shares[0], (apart / (real.s11_errors + matched.s11_errors)).max())
    print(
        f"seed {seed}: {len(profile.body)} rows, {seconds:.1f} s, estimates"
        f" {real.error_estimate:.1e} and {matched.error_estimate:.1e}, errors over them"
        f" {shares[0]:.2f} and {shares[1]:.2f}",
        *real.warnings,
        file=sys.stderr,
        flush=True,
    )
    return real.converged, shares[0], shares[1], seconds


def cascades() -> None:
    with ProcessPoolExecutor() as pool:
        converged, real, matched, seconds = np.array(list(pool.map(judge, range(_PROFILES)))).T
    detail = f"median {np.median(seconds):.1f} s, longest {seconds.max():.0f} s"
    bar(f"Share of {_PROFILES} that did not converge", 1 - converged.mean(), 0.03, detail)
    bar("openEMS, error over its estimate", real.max(), 1)
    bar("Mode matching, error over its estimate", matched.max(), 1)
