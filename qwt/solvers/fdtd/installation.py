"""Finding openEMS's Python bindings, without importing them."""

import hashlib
import importlib.machinery
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from qwt.errors import SimulationError

PACKAGES = ("CSXCAD", "openEMS")
LOCATION_VARIABLE = "QWT_OPENEMS_PATH"
_SYSTEM_FOLDERS = (
    "/usr/lib/python3/dist-packages",
    "/usr/local/lib/python3*/*-packages",
    "/usr/lib*/python3*/site-packages",
    "~/.local/lib/python3*/site-packages",
)
_INSTALL = (
    "On Debian 12 run: sudo apt-get install --no-install-recommends openems python3-openems\n"
    "Elsewhere build openEMS with its Python interface (https://docs.openems.de), and install "
    f"the bindings in this environment or name their folder in {LOCATION_VARIABLE}."
)


def locate() -> dict[str, Path]:
    """The folder of each package: where the user says, in this environment, or on the system."""
    chosen = os.environ.get(LOCATION_VARIABLE)
    candidates = [_inside(Path(chosen))] if chosen else [_importable(), *map(_inside, _system())]
    found = [folders for folders in candidates if len(folders) == len(PACKAGES)]
    for folders in found:
        if _extension(folders["openEMS"]):
            return folders
    if found:
        folder = found[0]["openEMS"]
        tags = re.findall(r"cpython-3(\d+)", " ".join(path.name for path in folder.iterdir()))
        wanted = f"Python 3.{tags[0]}" if tags else "another Python"
        raise SimulationError(
            f"The openEMS bindings in {folder.parent} are built for {wanted}, but this is Python "
            f"3.{sys.version_info.minor}. Install qwt in an environment made with {wanted}, or "
            "build the bindings for this one."
        )
    where = f" in {chosen} ({LOCATION_VARIABLE})" if chosen else ""
    raise SimulationError(f"openEMS's Python bindings were not found{where}.\n{_INSTALL}")


def fingerprint() -> str:
    """Changes whenever the installed openEMS or CSXCAD does."""
    digest = hashlib.sha256()
    for name, folder in locate().items():
        files = sorted(path for path in folder.iterdir() if path.suffix in (".py", ".so"))
        for path in (*files, *_libraries(folder)):
            digest.update(path.read_bytes())
        for metadata in sorted(folder.resolve().parent.glob("*-info")):
            if metadata.name.lower().startswith(name.lower()):
                digest.update(metadata.name.encode())
    return digest.hexdigest()[:16]


def _libraries(folder: Path) -> list[Path]:
    """The engine's shared libraries as the loader finds them; they may be upgraded alone."""
    if not (shutil.which("ldd") and (extensions := _extension(folder))):
        return []
    listed = subprocess.run(["ldd", extensions[0]], capture_output=True, text=True, check=False)
    found = re.findall(r"lib(?:openEMS|CSXCAD|fparser)\S* => (/.*) \(", listed.stdout)
    return sorted(map(Path, found))


def _extension(folder: Path) -> list[Path]:
    paths = (folder / f"openEMS{suffix}" for suffix in importlib.machinery.EXTENSION_SUFFIXES)
    return [path for path in paths if path.exists()]


def _importable() -> dict[str, Path]:
    specs = {name: importlib.util.find_spec(name) for name in PACKAGES}
    return {name: Path(spec.origin).parent for name, spec in specs.items() if spec and spec.origin}


def _inside(folder: Path) -> dict[str, Path]:
    return {name: folder / name for name in PACKAGES if (folder / name / "__init__.py").exists()}


def _system() -> list[Path]:
    patterns = (os.path.expanduser(pattern).lstrip("/") for pattern in _SYSTEM_FOLDERS)
    return [folder for pattern in patterns for folder in sorted(Path("/").glob(pattern))]
