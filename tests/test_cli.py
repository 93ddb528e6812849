import json

import pytest
from support import SMALL, design_json, qwt

import qwt as api


def test_version_and_help():
    assert qwt("--version").stdout == f"qwt {api.__version__}\n"
    assert "qwt run feed.yaml" in qwt("--help").stdout


def test_the_starter_design_is_valid_and_never_overwrites(tmp_path):
    assert qwt("init", cwd=tmp_path).returncode == 0
    assert api.load(tmp_path / "design.yaml").compensate
    assert json.loads((tmp_path / "qwt.schema.json").read_text())["title"] == "qwt design"
    (tmp_path / "design.yaml").write_text("mine")
    assert qwt("init", cwd=tmp_path).returncode != 0
    assert (tmp_path / "design.yaml").read_text() == "mine"


def test_design_needs_no_openems(tmp_path):
    (tmp_path / "feed.yaml").write_text(SMALL)
    without = {"QWT_OPENEMS_PATH": str(tmp_path)}
    text = qwt("design", tmp_path / "feed.yaml", env=without).stdout
    assert "7.4948" in text
    assert "Mode matching: −30 dB bandwidth" in text
    segments = design_json(tmp_path / "feed.yaml", without)["segments"]
    assert [segment["impedance_ohm"] for segment in segments] == pytest.approx([50, 3750**0.5, 75])


@pytest.mark.parametrize("command", ["design", "run"])
def test_a_missing_file_is_named_without_a_traceback(tmp_path, command):
    done = qwt(command, "nowhere.yaml", cwd=tmp_path)
    assert (done.returncode, done.stdout.count("\n")) == (1, 1)
    assert done.stdout.startswith("nowhere.yaml: ")


def test_doctor_checks_openems_against_theory():
    done = qwt("doctor")
    assert done.returncode == 0
    assert "Self-check passed" in done.stdout


def test_doctor_names_a_python_that_does_not_match_the_bindings(tmp_path):
    for package in ("openEMS", "CSXCAD"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").touch()
    (tmp_path / "openEMS" / "openEMS.cpython-39-x86_64-linux-gnu.so").touch()
    done = qwt("doctor", env={"QWT_OPENEMS_PATH": str(tmp_path)})
    assert done.returncode == 1
    assert "made with Python 3.9" in done.stdout
