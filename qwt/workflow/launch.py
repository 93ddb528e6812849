"""Starts the workflow from anywhere, through Snakemake's command line, which loads profiles."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from qwt.errors import QwtError
from qwt.workflow.study import design_files


def workflow_folder() -> Path:
    """Where the Snakefile is: inside an installed package, or above the package in a checkout."""
    package = Path(__file__).parent.parent
    return package / "_snakemake" if (package / "_snakemake").is_dir() else package.parent


def launch(
    places: list[Path], out: Path, cores: int | None, profile: str | None, extra: list[str]
) -> int:
    """Returns Snakemake's exit status."""
    design_files(places)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QwtError(
            f"{out}: cannot be made a folder ({error.strerror}). Choose another --out."
        ) from None
    home = workflow_folder()
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(home / "Snakefile")]
    command += ["--workflow-profile", str(home / "profiles" / "default")]
    if profile:
        command += ["--profile", _find_profile(profile)]
    if cores or not profile:
        command += ["--cores", str(cores or "all")]
    # A cluster job reads the configuration again, so it lies beside the results.
    with tempfile.NamedTemporaryFile("w", dir=out, prefix=".run-", suffix=".json") as config:
        json.dump({"designs": [os.path.abspath(place) for place in places], "results": "."}, config)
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


def _find_profile(profile: str) -> str:
    """A folder of the user's, one that qwt ships, or else a name for Snakemake to look up."""
    home = workflow_folder()
    for folder in (Path(profile), home / profile, home / "profiles" / profile):
        if folder.is_dir():
            return os.path.abspath(folder)
    return profile
