"""The public API, which `qwt` exports."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import skrf

from qwt import atomic
from qwt.analysis.assessment import assess, part_warnings
from qwt.errors import QwtError
from qwt.kinds.divider.keys import Divider
from qwt.report.summary import segment_records
from qwt.solvers import divider, suite
from qwt.solvers.fdtd.simulation import Simulation
from qwt.spec import files
from qwt.spec.base import Design
from qwt.synthesis import part as synthesis

__all__ = ["Design", "Part", "Result", "design", "load", "save", "solve", "synthesise"]


@dataclass(frozen=True, eq=False)
class Part:
    """A synthesised part."""

    design: Design  # with its defaults filled in
    segments: list[dict[str, float]]  # as in summary.json
    warnings: tuple[str, ...]
    _part: synthesis.Part = field(repr=False)
    _junction: Simulation | None = field(repr=False)


@dataclass(frozen=True, eq=False)
class Result:
    """One solver's answer for a part. The figures mean what they do in summary.json."""

    network: skrf.Network  # each port referred to its own line
    error_estimate: float
    bandwidth_hz: float
    unbroken_bandwidth_hz: float
    verdict: str | None
    warnings: tuple[str, ...]


def design(**keys: Any) -> Design:
    """A design from a design file's keys; quantities are strings with units, as in "3.5 mm"."""
    return files.design_from(keys)


def load(path: str | PathLike[str]) -> Design:
    """The design in a file."""
    return files.load_design(Path(path))


def save(design: Design, path: str | PathLike[str]) -> None:
    """Write a design file, from which `load` gives an equal design."""
    atomic.write_text(Path(path), files.design_text(design))


def synthesise(design: Design) -> Part:
    """The part's dimensions. Only a compensated divider needs openEMS for them."""
    junction = None
    if isinstance(design, Divider) and design.compensate:
        junction = divider.solve_junction(design)
    part = suite.make_part(design, junction)
    return Part(part.design, segment_records(part.profile), part_warnings(part), part, junction)


def solve(
    part: Part | Design, solver: Literal["openems", "modematch", "ideal"] = "openems"
) -> Result:
    """Solve a part, or a design after synthesising it."""
    if isinstance(part, Design):
        part = synthesise(part)
    if solver == "openems":
        solutions = suite.solve_all(part._part, junction=part._junction).solutions
    elif solver == "modematch":
        solutions = {solver: suite.solve_modematch(part._part)}
    elif solver == "ideal":
        solutions = {solver: suite.solve_ideal(part._part)}
    else:
        raise QwtError(f'There is no solver {solver!r}. Use "openems", "modematch" or "ideal".')
    result = assess(part._part, solutions, by=solver)
    solution, figures = solutions[solver], result.figures[solver]
    return Result(
        solution.network,
        solution.error_estimate,
        figures.bandwidth,
        figures.unbroken_bandwidth,
        result.verdict,
        tuple(result.warnings),
    )
