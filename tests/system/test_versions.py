"""qwt under the oldest and newest Python here, with its lowest and newest dependencies."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from support import ROOT, summary

pytestmark = pytest.mark.versions

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOWEST = [re.sub(r">=([^,]+).*", r"==\1", each) for each in PROJECT["dependencies"]]
ROUTES = {
    "bindings": {},
    "program": {"QWT_OPENEMS_PATH": shutil.which("openEMS")},
    "fem": {"QWT_OPENEMS_PATH": "nowhere"},
}
# Between them they call on every dependency.
DESIGNS = {
    "made": (ROOT / "config/designs/as-made.yaml").read_text(),
    "again": "kind: outline\ndxf: ../bindings/design/drawing.dxf\nspan: [5 GHz, 12 GHz]\n"
    "compare: [../bindings/design/openems.s2p]\naccuracy: 0.01\n",
    "match": "kind: match\nsource: 50\nload: {series: [12 ohm, 1.5 nH, 2.7 pF]}\nsections: 2\n"
    "outer_radius: 3.5 mm\npassband: [2.3 GHz, 2.7 GHz]\nreturn_loss: 15\n",
    "divider": "kind: divider\naccuracy: 0.2\nways: 6\nspan: [6 GHz, 8 GHz]\n",
}


def run(*command, cwd=None, env=None):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pythons():
    """By minor version, from the PATH and from pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    found = {}
    for path in (path for folder in folders for path in folder.glob("python3.1[1-9]")):
        if not subprocess.run([path, "-V"], capture_output=True, check=False).returncode:
            found.setdefault(path.name, path)
    return found


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT, cwd=home)
    return next(home.glob("qwt-*.whl"))


@pytest.mark.parametrize("pins", [LOWEST, []], ids=["lowest", "newest"])
@pytest.mark.parametrize("pick", [min, max], ids=["oldest Python", "newest Python"])
def test_a_stranger_s_installation_runs(tmp_path, wheel, pick, pins):
    found = pythons()
    assert len(found) > 1, "Put Python 3.11 and a newer one on the PATH."
    run(found[pick(found)], "-m", "venv", tmp_path / "env")
    pip, qwt = tmp_path / "env/bin/pip", tmp_path / "env/bin/qwt"
    for number, source in enumerate((wheel, f"git+{ROOT.as_uri()}")):
        run(pip, "uninstall", "--yes", "qwt")
        run(pip, "install", "--quiet", source, *pins)
        (home := tmp_path / f"work{number}").mkdir()
        run(qwt, "init", cwd=home)
        for route, env in ROUTES.items():
            judge = "fem" if route == "fem" else "openems"
            run(qwt, "run", "design.yaml", "--out", route, "--solver", judge, cwd=home, env=env)
            result = summary(home / route, "design")
            assert (result["verdict"], result["judged_by"]) == ("pass", judge)
    assert "openEMS: bindings" in run(qwt, "doctor")
    assert "Usage" in run(qwt, "run", "--help")
    assert "Mode matching" in run(qwt, "design", "design.yaml", cwd=home)
    assert json.loads(run(qwt, "schema"))
    (home / "more").mkdir()
    for name, text in DESIGNS.items():
        (home / "more" / f"{name}.yaml").write_text(text)
    run(qwt, "run", "more", cwd=home)
    assert summary(home / "results", "made")["verdict"] == "pass"
    assert summary(home / "results", "again")["compare"][0]["s11_rms_difference"] < 0.01
