"""Builds the index from whatever is finished and current, after a good run or a bad one."""

import importlib.util
import json
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import h5py

from qwt.arrays import Complexes, Reals
from qwt.errors import QwtError
from qwt.report.index import index_files
from qwt.report.listing import Listing
from qwt.workflow.layout import ARCHIVE, Layout
from qwt.workflow.ownership import Folder


def build_index(layout: Layout, ticket: dict[str, Any]) -> int:
    """Returns how many designs have no result."""
    listings = [_listing(layout, row) for row in ticket["designs"]]
    failed = [each.name for each in listings if each.summary is None]
    for name in failed:
        _set_aside(layout, name)
    files: dict[str, str | bytes] = {"assets/plotly.min.js": _plotly_script()}
    files |= index_files(listings)
    Folder(layout.root).write(files, None if failed else ticket["key"])
    return len(failed)


def _listing(layout: Layout, row: dict[str, Any]) -> Listing:
    named, folder = (row["name"], row["study"], row["varied"]), layout.design(row["name"])
    if row["error"]:
        return Listing(*named, failure=row["error"])
    if not Folder(folder).holds(row["jobs"]["report"]):
        return Listing(*named, failure=_cause(layout, row["jobs"]))
    summary = json.loads((folder / "summary.json").read_bytes())
    return Listing(*named, summary, _reflections(folder / ARCHIVE, summary["judged_by"]))


def _reflections(archive: Path, judge: str) -> dict[str, tuple[Reals, Complexes]]:
    """Read directly, because opening an archive whole takes the solvers' slow imports."""
    with h5py.File(archive, locking=False) as file:
        stored, loaded = file["solutions"], file.get("loaded_s11")
        names = {"ideal": "asked" if "asked" in stored else "ideal", "real": judge}
        return {
            solver: (
                stored[name]["frequency_hz"][()],
                loaded[name][()] if loaded else stored[name]["s"][()][:, 0, 0],
            )
            for solver, name in names.items()
        }


def _cause(layout: Layout, jobs: dict[str, str]) -> str:
    for job, key in jobs.items():
        with suppress(OSError):
            return layout.failure(job, key).read_text()
    return (
        "Its job was killed or never ran, perhaps for lack of time, memory or disk space. Run again"
        " to resume."
    )


def _set_aside(layout: Layout, name: str) -> None:
    """Earlier results of a design that now fails are kept, but not where they pass for current."""
    folder = Folder(layout.design(name))
    if not (files := folder.own_files()):
        return
    layout.outdated.mkdir(exist_ok=True)
    shelves = (Folder(layout.outdated / (f"{name} ({n})" if n > 1 else name)) for n in count(1))
    next(shelf for shelf in shelves if not shelf.clashes(files)).write(files, None)
    folder.clear()
    with suppress(OSError):
        (layout.outdated / "assets").symlink_to("../assets")


def _plotly_script() -> bytes:
    """The one copy that all pages load, found without Plotly's slow import."""
    package = importlib.util.find_spec("plotly")
    if not (package and package.origin):
        raise QwtError("The plotly package is missing. Install qwt again.")
    return (Path(package.origin).with_name("package_data") / "plotly.min.js").read_bytes()
