"""Builds the index from whatever is finished and current, after a good run or a bad one."""

import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py

from qwt.arrays import Complexes, Reals
from qwt.report.index import Listing, write_index
from qwt.workflow.layout import ARCHIVE, OWN_FILES, REPORTED, Layout


def build_index(layout: Layout) -> int:
    """Returns how many designs have no result."""
    listings = [_listing(layout, row) for row in layout.read_ticket("index", "all")["designs"]]
    failed = [each.name for each in listings if each.summary is None]
    for name in failed:
        _set_aside(layout, name)
    write_index(layout.root, listings)
    return len(failed)


def _listing(layout: Layout, row: dict[str, Any]) -> Listing:
    named = row["name"], row["study"], row["varied"]
    if row["error"]:
        return Listing(*named, failure=row["error"])
    with suppress(OSError, ValueError, KeyError):
        summary = json.loads((layout.design(row["name"]) / "summary.json").read_bytes())
        if summary["fingerprint"] == row["key"]:
            curves = _reflections(layout.design(row["name"]) / ARCHIVE)
            return Listing(*named, summary, curves)
    return Listing(*named, failure=_cause(layout, row))


def _reflections(archive: Path) -> dict[str, tuple[Reals, Complexes]]:
    """Read directly, because opening an archive whole takes the solvers' slow imports."""
    with h5py.File(archive, locking=False) as file:
        groups = {solver: file["solutions"][solver] for solver in ("ideal", "openems")}
        return {
            solver: (group["frequency_hz"][()], group["s"][()][:, 0, 0])
            for solver, group in groups.items()
        }


def _cause(layout: Layout, row: dict[str, Any]) -> str:
    jobs = [
        ("junction", row["junction"]),
        ("simulate", row["simulation"]),
        ("publish", row["folder"]),
        ("report", row["folder"]),
    ]
    for job, target in jobs:
        with suppress(OSError):
            return layout.failure(job, target).read_text()
    return (
        "Its job was killed or never ran, perhaps for lack of time, memory or disk space. Run again"
        " to resume."
    )


def _set_aside(layout: Layout, name: str) -> None:
    """Earlier results of a design that now fails are kept, but not where they pass for current."""
    folder, shelf = layout.design(name), layout.outdated(name)
    if not any((folder / file).exists() for file in REPORTED):
        return
    shelf.mkdir(parents=True, exist_ok=True)
    for path in list(folder.iterdir()):
        if path.name in OWN_FILES:
            shutil.move(path, shelf / path.name)
    with suppress(OSError):
        (shelf.parent / "assets").symlink_to("../assets")
