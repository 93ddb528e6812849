"""simulation.h5: a solved part, with openEMS's probe signals and field."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from qwt.geometry.corrugation import Cell, Corrugation
from qwt.geometry.profile import Profile, Segment
from qwt.network.solution import Refinement, Solution
from qwt.solvers.fdtd.field import FieldMap
from qwt.solvers.fdtd.probes import Signals
from qwt.solvers.fdtd.simulation import Simulation
from qwt.solvers.suite import Solved
from qwt.spec.files import design_from, design_keys
from qwt.synthesis.part import Part

FORMAT = 1
_COLUMNS = ("inner_radius", "outer_radius", "length", "permittivity")


def archive_bytes(solved: Solved) -> bytes:
    part = solved.part
    with _new_file(solved.simulation) as file:
        file["log"] = solved.log
        file["design"] = json.dumps(design_keys(part.design))
        file["warnings"] = json.dumps(part.warnings)
        for name, profile in (("profile", part.profile), ("untuned", part.untuned)):
            if profile:
                file[name] = np.column_stack([profile.column(column) for column in _COLUMNS])
                file[name].attrs.update(columns=", ".join(_COLUMNS), smooth=profile.smooth)
        if corrugation := part.corrugation:
            cells = (*corrugation.transition, corrugation.slow)
            file["cells"] = [(cell.period, cell.slot_width, cell.depth) for cell in cells]
            file["cells"].attrs.update(
                columns="period, slot_width, depth", slow_cells=corrugation.slow_cells
            )
        for name in sorted(solved.solutions.keys() - {"openems"}):
            _write_solution(file.create_group(f"solutions/{name}"), solved.solutions[name])
        return _image(file)


def is_whole(path: Path) -> bool:
    try:
        with h5py.File(path, locking=False) as file:
            return "solutions" in file
    except OSError:
        return False


def read_archive(path: Path) -> Solved:
    with h5py.File(path, locking=False) as file:
        profile = _read_profile(file["profile"])
        part = Part(
            design_from(json.loads(file["design"][()])),
            profile,
            _read_profile(file["untuned"]) if "untuned" in file else None,
            tuple(json.loads(file["warnings"][()])),
            _read_corrugation(file["cells"], profile) if "cells" in file else None,
        )
        solutions = {name: _read_solution(group) for name, group in file["solutions"].items()}
        log = file["log"][()].decode() if "log" in file else ""
        return Solved(part, solutions, _read_simulation(file), log)


def junction_bytes(simulation: Simulation) -> bytes:
    with _new_file(simulation) as file:
        return _image(file)


def read_junction(path: Path) -> Simulation:
    with h5py.File(path, locking=False) as file:
        return _read_simulation(file)


@contextmanager
def _new_file(simulation: Simulation) -> Iterator[Any]:
    """Built in memory, so that a full disk is an ordinary error from one plain write."""
    with h5py.File.in_memory() as file:
        file.attrs.update(format=FORMAT, openems_version=simulation.version)
        _write_solution(file.create_group("solutions/openems"), simulation.solution)
        file.create_group("probes")
        for run, signals in simulation.signals.items():
            file[f"probes/{run}/time_s"] = signals.times
            for probe, values in zip(signals.names, signals.values, strict=True):
                file[f"probes/{run}/{probe}"] = values
        for plane, field in simulation.fields.items():
            _write_field(file.create_group(f"fields/{plane}"), field)
        for name, xml in simulation.models.items():
            file.create_dataset(
                f"models/{name}", data=np.frombuffer(xml.encode(), np.uint8), compression="gzip"
            )
        yield file


def _image(file: Any) -> bytes:
    file.flush()
    return file.id.get_file_image()


def _read_simulation(file: Any) -> Simulation:
    signals = {}
    for run, group in file["probes"].items():
        names = tuple(name for name in group if name != "time_s")
        signals[run] = Signals(
            names, group["time_s"][()], np.stack([group[name][()] for name in names])
        )
    return Simulation(
        _read_solution(file["solutions/openems"]),
        signals,
        {plane: _read_field(group) for plane, group in file["fields"].items()},
        {name: data[()].tobytes().decode() for name, data in file["models"].items()},
        file.attrs["openems_version"],
    )


def _read_corrugation(table: Any, profile: Profile) -> Corrugation:
    *transition, slow = (Cell(profile.ports[0], *row) for row in table[()].tolist())
    return Corrugation(tuple(transition), slow, int(table.attrs["slow_cells"]))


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
    group["s11_error"] = solution.errors
    group.attrs.update(
        port_impedances_ohm=solution.port_impedances,
        error_estimate=solution.error_estimate,
        converged=solution.converged,
        refinements=json.dumps([asdict(step) for step in solution.refinements]),
        checks=json.dumps(dict(solution.checks)),
        warnings=json.dumps(solution.warnings),
    )


def _read_solution(group: Any) -> Solution:
    attributes, errors = group.attrs, group["s11_error"][()]
    if np.ptp(errors) == 0:  # release 0.1.0 gave a whole divider the errors of its junction
        errors = np.maximum(errors, attributes["error_estimate"])
    return Solution(
        group["frequency_hz"][()],
        group["s"][()],
        tuple(attributes["port_impedances_ohm"].tolist()),
        float(attributes["error_estimate"]),
        bool(attributes["converged"]),
        tuple(Refinement(**step) for step in json.loads(attributes["refinements"])),
        tuple(json.loads(attributes["checks"]).items()),
        tuple(json.loads(attributes["warnings"])),
        errors,
    )
