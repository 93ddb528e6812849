"""What tuning adds to a run, and fits to measurements."""

import json
from pathlib import Path

import yaml
from support import ROOT, summary

from benchmarks.measure import bar, run_workflow, scratch_folder

_STUDY = ROOT / "config" / "studies" / "tuning"
# Each value with the miss allowed, from a fit of the files on ideal lines.
_SAMPLES = {
    "rexolite": {"filling": (2.474, 0.005)},
    "serpentine": {"filling": (3.145, 0.01), "tangent": (0.0155, 0.001)},
}


def written(name: str, keys: dict) -> Path:
    (path := scratch_folder() / f"{name}.yaml").write_text(json.dumps(keys))
    return path


def tuning() -> None:
    for name in ("bead", "cone"):
        keys = yaml.safe_load((_STUDY / f"{name}.yaml").read_text())
        tuned = run_workflow(written(name, keys))
        del keys["tune"]
        untuned = run_workflow(written(name, keys))
        figures = summary(tuned.results, name)["solvers"]
        worst = (f"{solver} {each['passband_worst_db']:.1f} dB" for solver, each in figures.items())
        detail = f"{tuned.seconds:.1f} s, {untuned.seconds:.1f} s; {', '.join(worst)}"
        bar(f"{name}, a tuned run over an untuned one", tuned.seconds / untuned.seconds, 3, detail)


def fits(folder: Path) -> None:
    """`folder` is that of `outlines.measured`."""
    for name, expected in _SAMPLES.items():
        sample = {"length": "149.89 mm", "permittivity": "filling", "loss_tangent": "tangent"}
        keys = {
            "kind": "profile",
            "parameters": {"filling": 1.5, "tangent": 0.01},
            "segments": ["14mm", {"line": "14mm", **sample}, "14mm"],
            "span": ["0.1 GHz", "6 GHz"],
            "compare": [str(folder.resolve() / f"{name}.s2p")],
            "fit": {"filling": [1, 10], "tangent": [0, 0.1]},
        }
        found = summary(run_workflow(written(name, keys)).results, name)["parameters"]
        for key, (value, most) in expected.items():
            bar(f"{name}, miss of {key}", abs(found[key] - value), most, f"at {found[key]:.5g}")
