"""One level of refinement: its openEMS runs, made long enough for the part to ring down."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.geometry import coax
from qwt.geometry.profile import Profile
from qwt.solvers.fdtd import ports, wedge
from qwt.solvers.fdtd.decay import Recording
from qwt.solvers.fdtd.engine import Engine
from qwt.solvers.fdtd.field import FieldMap, read_dump
from qwt.solvers.fdtd.lattice import Lattice
from qwt.solvers.fdtd.model import Pulse
from qwt.solvers.fdtd.probes import Signals, read_signals


def choose_pulse(profile: Profile, frequencies: Reals) -> Pulse:
    """The shortest pulse that covers the span and leaves the part's higher modes alone."""
    widest = max(profile.segments, key=lambda segment: segment.gap * segment.permittivity**0.5)
    cutoff = coax.tm01_cutoff(widest.inner_radius, widest.outer_radius, widest.permittivity)
    bottom, top = float(frequencies[0]), float(frequencies[-1])
    if cutoff > 2.8 * top:
        half_width = min(1.8 * top, cutoff / 2.8)
        return Pulse(0.0, half_width)
    return Pulse((bottom + top) / 2, max(0.7 * (top - bottom), 0.3 * top))


@dataclass(frozen=True, eq=False)
class Level(Recording):
    """The probe records of one mesh: port 1 driven, and port 2 if that was needed."""

    profile: Profile
    lattice: Lattice
    number: int
    frequencies: Reals
    duration: float
    records: tuple[Signals, ...]
    folder: Path

    @cached_property
    def _read_at(self) -> Reals:
        return ports.grid_frequencies(self.profile, self.lattice, self.frequencies)

    def waves(self, until: float) -> list[ports.Waves]:
        return [
            ports.separate(
                self.profile, self.lattice, self._read_at, record.spectra(self._read_at, until)
            )
            for record in self.records
        ]

    def scattering(self, until: float) -> Complexes:
        return ports.scattering(self.waves(until))

    def field_map(self, frequency: float) -> FieldMap:
        lattice = self.lattice
        dump = read_dump(self.folder / f"{wedge.FIELD_DUMP}.h5")[0][:, :, 0]
        voltages = (np.diff(lattice.radial) @ dump[0, :-1])[list(wedge.PROBES.values()), None]
        waves = ports.separate(self.profile, lattice, np.array([frequency]), voltages)
        # A cut edge holds its voltage over less than the drawn length; its material tells how much.
        radial = dump[0, :-1] * lattice.radial_permittivity
        filling = np.pad(lattice.filling, 1, mode="edge")
        radial /= (filling[:-1] + filling[1:]) / 2
        axial = dump[2, :, :-1] * lattice.axial_permittivity / lattice.filling
        magnitude = (
            np.hypot(np.abs(radial[:, :-1] + radial[:, 1:]), np.abs(axial[:-1] + axial[1:])) / 2
        )
        magnitude *= np.sqrt(2) / np.abs(waves.incident[0, 0])
        magnitude[~lattice.open_cells] = np.nan
        # Beyond the source there is only the wave that leaves.
        return FieldMap(frequency, lattice.radial, lattice.axial[2:-2], magnitude[:, 2:-2])


@dataclass(frozen=True, eq=False)
class Bench:
    """What all the runs of one part share."""

    engine: Engine
    profile: Profile
    frequencies: Reals
    pulse: Pulse
    driven_ports: tuple[int, ...] = (1,)

    def run(
        self, lattice: Lattice, number: int, duration: float, field_frequency: float | None = None
    ) -> Level:
        folders = [
            self.engine.run(
                wedge.wedge_model(
                    lattice, self.pulse, duration, port, field_frequency if port == 1 else None
                )
            )
            for port in self.driven_ports
        ]
        records = tuple(read_signals(folder, tuple(wedge.PROBES), duration) for folder in folders)
        return Level(self.profile, lattice, number, self.frequencies, duration, records, folders[0])
