"""Digests of what a result depends on: a design's values, qwt's code, and users' files."""

import hashlib
import json
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_SIMULATION_CODE = (
    "geometry",
    "synthesis",
    "solvers",
    "workflow/archive.py",
    "workflow/touchstone.py",
)
_REPORT_CODE = ("__init__.py", "spec", "analysis", "report")


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def simulation_code() -> str:
    return _code(_SIMULATION_CODE)


def report_code() -> str:
    return _code(_REPORT_CODE)


@cache
def _code(places: tuple[str, ...]) -> str:
    paths = (
        path for place in places for path in (_PACKAGE / place, *(_PACKAGE / place).rglob("*"))
    )
    sources = (path for path in paths if path.suffix in (".py", ".html", ".svg", ".js", ".css"))
    return digest([file_digest(path) for path in sorted(sources)])
