"""What tuning and searching add to a run, and fits to measurements."""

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


def matches() -> None:
    for name, sections in (("complex", 2), ("series", 3), ("parallel", 3), ("two-bands", 2)):
        keys = yaml.safe_load((_STUDY.with_name("loads") / f"{name}.yaml").read_text())
        searched = run_workflow(written(name, keys | {"sections": sections}))
        found = summary(searched.results, name)
        sizes = ("inner_radius", "outer_radius", "length")
        rows = [{size: f"{row[f'{size}_m']} m" for size in sizes} for row in found["segments"]]
        kept = {key: found["design"].get(key) for key in ("load", "span", "accuracy")}
        given = run_workflow(written(name, kept | {"kind": "profile", "segments": rows}))
        levels = ", ".join(f"{each['worst_db']:.2f} dB" for each in found["requirements"])
        bar(
            f"{name}, a run over one of the part that it found",
            searched.seconds / given.seconds,
            5,
            f"{searched.seconds:.1f} s, {given.seconds:.1f} s; {levels}, {found['verdict']}",
        )
