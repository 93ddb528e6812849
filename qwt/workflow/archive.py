"""simulation.h5: a solved part, with openEMS's probe signals and field."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qwt import atomic
from qwt.arrays import Complexes, Reals
from qwt.geometry.profile import Profile, Segment
from qwt.solvers.fdtd import Simulation
from qwt.solvers.fdtd.field import FieldMap
from qwt.solvers.solution import Refinement, Solution
from qwt.solvers.suite import Solved
from qwt.spec.files import design_from, design_keys
from qwt.synthesis.part import Part

FORMAT = 1
_COLUMNS = ("inner_radius", "outer_radius", "length", "permittivity")


@dataclass(frozen=True)
class Archive:
    part: Part
    solutions: dict[str, Solution]
    field: FieldMap
    openems_version: str


def write_archive(path: Path, solved: Solved) -> None:
    part = solved.part
    # In memory, so that a full disk is an ordinary error from one plain write.
    with h5py.File.in_memory() as file:
        file.attrs.update(format=FORMAT, openems_version=solved.simulation.version)
        file["design"] = json.dumps(design_keys(part.design))
        file["warnings"] = json.dumps(part.warnings)
        for name, profile in (("profile", part.profile), ("untuned", part.untuned)):
            if profile:
                file[name] = np.column_stack([profile.column(column) for column in _COLUMNS])
                file[name].attrs.update(columns=", ".join(_COLUMNS), smooth=profile.smooth)
        for name, solution in solved.solutions.items():
            _write_solution(file.create_group(f"solutions/{name}"), solution)
        _write_simulation(file, solved.simulation)
        file.flush()
        atomic.write_bytes(path, file.id.get_file_image())


def read_archive(path: Path) -> Archive:
    with h5py.File(path, locking=False) as file:
        part = Part(
            design_from(json.loads(file["design"][()])),
            _read_profile(file["profile"]),
            _read_profile(file["untuned"]) if "untuned" in file else None,
            tuple(json.loads(file["warnings"][()])),
        )
        solutions = {name: _read_solution(group) for name, group in file["solutions"].items()}
        return Archive(part, solutions, _read_field(file["field"]), file.attrs["openems_version"])


def read_reflections(path: Path, solvers: tuple[str, ...]) -> dict[str, tuple[Reals, Complexes]]:
    """Only the frequencies and S11 of these solvers."""
    with h5py.File(path, locking=False) as file:
        groups = {solver: file["solutions"][solver] for solver in solvers}
        return {
            solver: (group["frequency_hz"][()], group["s"][()][:, 0, 0])
            for solver, group in groups.items()
        }


def _write_simulation(group: Any, simulation: Simulation) -> None:
    for run, signals in simulation.signals.items():
        group[f"probes/{run}/time_s"] = signals.times
        for probe, values in zip(signals.names, signals.values, strict=True):
            group[f"probes/{run}/{probe}"] = values
    _write_field(group.create_group("field"), simulation.field)


def _write_field(group: Any, field: FieldMap) -> None:
    group.attrs["frequency_hz"] = field.frequency
    group["radial_m"], group["axial_m"] = field.radial, field.axial
    group["magnitude_v_per_m"] = field.magnitude.astype(np.float32)


def _read_field(group: Any) -> FieldMap:
    arrays = (
        group[name][()].astype(float) for name in ("radial_m", "axial_m", "magnitude_v_per_m")
    )
    return FieldMap(float(group.attrs["frequency_hz"]), *arrays)


def _read_profile(table: Any) -> Profile:
    return Profile(tuple(Segment(*row) for row in table[()].tolist()), bool(table.attrs["smooth"]))


def _write_solution(group: Any, solution: Solution) -> None:
    group["frequency_hz"], group["s"] = solution.frequencies, solution.s
    group.attrs.update(
        port_impedances_ohm=solution.port_impedances,
        error_estimate=solution.error_estimate,
        converged=solution.converged,
        refinements=json.dumps([asdict(step) for step in solution.refinements]),
        checks=json.dumps(dict(solution.checks)),
        warnings=json.dumps(solution.warnings),
    )


def _read_solution(group: Any) -> Solution:
    attributes = group.attrs
    return Solution(
        group["frequency_hz"][()],
        group["s"][()],
        tuple(attributes["port_impedances_ohm"].tolist()),
        float(attributes["error_estimate"]),
        bool(attributes["converged"]),
        tuple(Refinement(**step) for step in json.loads(attributes["refinements"])),
        tuple(json.loads(attributes["checks"]).items()),
        tuple(json.loads(attributes["warnings"])),
    )
