"""Starts the workflow from anywhere, through Snakemake's command line, which loads profiles."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

from qwt.errors import QwtError
from qwt.workflow.study import gather


def workflow_folder() -> Path:
    """Where the Snakefile is: inside an installed package, or above the package in a checkout."""
    package = Path(__file__).parent.parent
    return package / "_snakemake" if (package / "_snakemake").is_dir() else package.parent


def launch(
    places: list[Path], out: Path, cores: int | None, profile: str | None, extra: list[str]
) -> int:
    """Returns Snakemake's exit status."""
    entries = gather(places)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QwtError(
            f"{out}: cannot be made a folder ({error.strerror}). Choose another --out."
        ) from None
    designs = [os.path.abspath(place) for place in places]
    if (len(entries) == 1 or not any(entry.design for entry in entries)) and _all_refused(
        designs, out
    ):
        return 1
    home = workflow_folder()
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(home / "Snakefile")]
    command += ["--workflow-profile", str(home / "profiles" / "default")]
    if profile:
        command += ["--profile", _find_profile(profile)]
    if cores or not profile:
        command += ["--cores", str(cores or "all")]
    # A cluster job reads the configuration again, so it lies beside the results.
    with tempfile.NamedTemporaryFile("w", dir=out, prefix=".run-", suffix=".json") as config:
        json.dump({"designs": designs, "results": "."}, config)
        config.flush()
        process = subprocess.Popen(
            [*command, "--configfile", os.path.abspath(config.name), "--directory", ".", *extra],
            cwd=out,
        )
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # Snakemake got it too, and is cancelling its jobs
                continue


def _all_refused(designs: list[str], out: Path) -> bool:
    """With nothing to run, say why at once and update the index, without waiting for Snakemake."""
    from qwt.workflow.driver import Driver

    with chdir(out), closing(Driver({"results": "."})) as driver:
        driver.prepare(designs)
        if driver.plan.simulation_of:
            return False
        driver.announce(dry_run=False)
        driver.fail()
    return True


def _find_profile(profile: str) -> str:
    """A folder of the user's, one that qwt ships, or else a name for Snakemake to look up."""
    home = workflow_folder()
    for folder in (Path(profile), home / profile, home / "profiles" / profile):
        if folder.is_dir():
            return os.path.abspath(folder)
    return profile
