"""Outlines in their real materials: both solvers against each other, and against measurements."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from random_profiles import random_outline
from support import OUTLINES, part_of, reference_outline, simulate

from benchmarks.measure import bar, print_table, timed
from qwt.analysis.measured import read_measurement
from qwt.solvers import fem

_RANDOM = 100
# Permittivity, loss tangent, and the rms difference allowed in S21.
_SAMPLES = {"rexolite": (2.474, 0.0007, 0.006), "serpentine": (3.145, 0.0155, 0.04)}


def references() -> None:
    rows = []
    for name in OUTLINES:
        part, frequencies, reference = reference_outline(name)
        rows.append([name])
        for solver, most in (("openems", 2e-3), ("fem", 2e-5)):
            solution = part.solve(solver).at(frequencies)
            error = np.abs(solution.s - reference).max()
            bar(f"{name}, {solver}", error, min(most, solution.errors.max()))
            rows[-1] += [f"{error:.1e}", f"{solution.errors.max():.1e}"]
        sweep = np.linspace(*part.span, 401)
        _, whole = timed(lambda part=part, f=sweep: fem.solve(part.body, f), repeats=2)
        _, single = timed(lambda part=part, f=sweep: fem.solve(part.body, f[200:201]), repeats=2)
        bar("401 frequencies by fem over one", whole / single, 20, f"{whole:.2f} s, {single:.2f} s")
    print_table(["Outline", "openEMS error", "Estimate", "fem error", "Estimate"], rows)


def compare(seed: int) -> tuple[float, float, bool]:
    outline, frequencies = random_outline(seed)
    real, seconds = timed(lambda: simulate(outline, frequencies, accuracy=1e-3))
    other = fem.solve(outline, frequencies)
    apart = np.abs(real.s - other.s)
    share = (apart / (real.errors + other.errors)).max()
    print(
        f"seed {seed}: {seconds:.1f} s, apart {apart.max():.1e}, over both estimates {share:.2f}",
        *real.warnings,
        file=sys.stderr,
        flush=True,
    )
    return apart.max(), share, real.converged


def agreement() -> None:
    with ProcessPoolExecutor() as pool:
        apart, shares, converged = np.array(list(pool.map(compare, range(_RANDOM)))).T
    detail = f"largest difference {apart.max():.1e}; {converged.sum():.0f} converged"
    bar(f"{_RANDOM} random outlines, difference over both estimates", shares.max(), 1, detail)


def measured(folder: Path) -> None:
    """`folder` holds rexolite.s2p and serpentine.s2p, from Alexandre Boivin's permittivitycalc."""
    for name, (permittivity, tangent, most) in _SAMPLES.items():
        sample = {"length": "149.89 mm", "permittivity": permittivity, "loss_tangent": tangent}
        rows = ["14mm", {"line": "14mm", **sample}, "14mm"]
        solution = part_of(kind="profile", segments=rows, span="0.1 GHz to 6 GHz").solve()
        file = read_measurement(folder / f"{name}.s2p", solution.port_impedances, (1e8, 6e9))
        difference = solution.at(file.frequencies).s[:, 1, 0] - file.s[:, 1, 0]
        bar(f"{name}, rms difference of S21", np.sqrt(np.mean(np.abs(difference) ** 2)), most)
