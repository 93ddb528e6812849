import os
import subprocess

import pytest
from support import SMALL, qwt, summary, write_designs

pytestmark = pytest.mark.system


def mount(*arguments):
    subprocess.run(["sudo"] * (os.geteuid() != 0) + list(map(str, arguments)), check=True)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    try:
        mount("mount", "-t", "tmpfs", "-o", "size=300k", "tmpfs", disk)
    except subprocess.CalledProcessError:
        pytest.skip("this machine does not allow mounting a small file system")
    yield disk
    mount("umount", disk)


def test_a_full_disk_leaves_no_partial_result_and_the_run_resumes(tmp_path, small_disk):
    designs, results = write_designs(tmp_path / "designs", part=SMALL), small_disk / "results"
    done = qwt("run", designs, "--out", results)
    assert done.returncode != 0
    assert "No space left" in done.stdout
    assert not (results / "part" / "summary.json").exists()
    assert not list(results.rglob(".partial*"))

    mount("mount", "-o", "remount,size=30m", small_disk)
    assert qwt("run", designs, "--out", results).returncode == 0
    assert qwt("run", designs, "--out", tmp_path / "clean").returncode == 0
    assert summary(results, "part") == summary(tmp_path / "clean", "part")
    for file in ("part/openems.s2p", "part/model.xml", "assets/plotly.min.js"):
        assert (results / file).read_bytes() == (tmp_path / "clean" / file).read_bytes()
