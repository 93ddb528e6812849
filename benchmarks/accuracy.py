"""The two full-wave solvers against each other."""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_profiles import random_part
from support import FIVE_TO_FIFTY, part_of, simulate

from benchmarks.measure import bar, print_table
from benchmarks.solvers import four_section_seconds, simulated
from qwt.solvers import modematch

_PROFILES = 30


def _compare(seed: int) -> tuple[str, float, float]:
    family, profile, frequencies = random_part(seed)
    real, matched = (
        simulate(profile, frequencies),
        modematch.solve(profile, frequencies),
    )
    difference = float(np.abs(real.s11 - matched.s11).max())
    print(f"seed {seed}, {family}: {difference:.1e}", file=sys.stderr, flush=True)
    return family, difference, difference / (real.error_estimate + matched.error_estimate)


def agreement() -> None:
    """Nothing is timed here, so the profiles run side by side."""
    families = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for family, *figures in pool.map(_compare, range(_PROFILES)):
            families[family].append(figures)
    worst = {family: np.max(found, axis=0) for family, found in families.items()}
    difference, share = np.max(list(worst.values()), axis=0)
    bar(f"Largest difference on {_PROFILES} random profiles", difference, 1e-3)
    bar("Difference over both estimates together", share, 1)
    rows = (
        [family, f"{difference:.1e}", f"{share:.2f}"]
        for family, (difference, share) in worst.items()
    )
    print_table(["Family", "Largest difference", "Over both estimates"], rows)


def tapers() -> None:
    for shape in ("exponential", "triangular", "klopfenstein"):
        part = part_of(
            kind="taper",
            shape=shape,
            **FIVE_TO_FIFTY,
            length="45 mm",
            return_loss=30,
            span="5 GHz to 14 GHz",
        )
        solution, seconds = simulated(part)
        converged = modematch.at_count(part.profile.resliced(2400), 80, part.frequencies[::10])
        error = np.abs(solution.s11[::10] - converged[:, 0, 0]).max()
        bar(
            f"{shape}: error, and its estimate as the bar",
            error,
            min(3e-3, solution.error_estimate),
        )
        bar(
            f"{shape}: time over a 4-section transformer's",
            seconds / four_section_seconds(),
            5,
            f"{seconds:.1f} s",
        )
