"""Many designs in few jobs, with none at its neighbours' mercy."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SLOW_LINE, SMALL, qwt, summary, write_designs

from qwt import atomic
from qwt.workflow.batches import pack
from qwt.workflow.driver import Driver
from qwt.workflow.fingerprints import Tools
from qwt.workflow.forecast import Progress


def tickets(seconds, stored=0):
    light = {"seconds": 0.3, "memory": 0.0}
    return {
        "simulate": {f"s{n}": light | {"seconds": each} for n, each in enumerate(seconds)},
        "report": {f"r{n}": light | {"awaited": f"s{n}"} for n in range(len(seconds))}
        | {f"old{n}": light for n in range(stored)},
        "index": {"all": light},
    }


@given(st.lists(st.floats(0.1, 900), max_size=60), st.integers(0, 9), st.sampled_from([None, 1, 8]))
def test_every_step_is_in_one_batch_and_a_report_follows_its_simulation(seconds, stored, cores):
    planned = tickets(seconds, stored)
    batches = [batch for own in pack(planned, cores).values() for batch in own.values()]
    steps = [step for batch in batches for step in batch.steps]
    assert sorted(steps) == sorted((job, key) for job, own in planned.items() for key in own)
    for batch in batches:
        for number, (job, key) in enumerate(batch.steps):
            if job == "simulate":
                assert batch.steps[number + 1] == ("report", f"r{key[1:]}")


def test_a_cluster_gets_jobs_of_minutes_and_local_cores_equal_shares():
    remote = pack(tickets([1.0] * 2000), None)["simulate"].values()
    assert all(120 < batch.seconds <= 300 for batch in remote)
    assert [len(batch.steps) for batch in pack(tickets([1.0] * 6), 2)["simulate"].values()] == [
        6,
        6,
    ]
    assert [batch.threads for batch in pack(tickets([99.0]), 2)["simulate"].values()] == [2]


def test_a_design_that_kills_its_process_fails_alone(study):
    study.at_start(
        "if 'qwt.workflow' in sys.orig_argv:\n"
        "    def die(event, arguments):\n"
        "        if event == 'open' and 'load-81ohm' in str(arguments[0]):\n"
        "            os.kill(os.getpid(), 9)\n"
        "    sys.addaudithook(die)\n"
    )
    write_designs(study.designs, part=SMALL + "vary:\n  load: [80, 81, 82]\n")
    done = study.run("--cores", "1")
    assert done.returncode != 0
    assert re.search(r"^simulate +1$", done.stdout, re.MULTILINE)
    assert "4 of 5 designs computed" in study.index()
    assert "killed by signal 9" in study.index()


def test_a_design_s_numbers_do_not_depend_on_its_batch(study):
    alone = summary(study.results, "second")
    (study.results / ".store").rename(study.home / "old store")
    assert study.run("--cores", "1", "--", "--forceall").returncode == 0
    assert summary(study.results, "second") == alone


def test_a_dry_run_shows_cells_time_step_and_time_for_each_design(study):
    slow = SLOW_LINE | {"method": "published", "sections": 2}
    write_designs(study.designs, new=SMALL.replace("75", "80"), slow=json.dumps(slow))
    output = study.run("--dry-run").stdout
    assert re.search(r"^first +stored$", output, re.MULTILINE)
    for name in ("new", "slow"):
        assert re.search(rf"^{name} +[\d,]+ +[\d.]+ [fp]s +[\d.]+ s$", output, re.MULTILINE)


def test_progress_tells_the_time_left_from_what_is_done(tmp_path):
    write_designs(tmp_path, part=SMALL + "vary:\n  load: [80, 81, 82, 83]\n")
    driver = Driver(tmp_path / "results")
    plan = driver.prepare(tmp_path, Tools.here("openems"))
    driver.close()
    progress = Progress(driver.layout, plan)
    assert progress.line(1) == "0 of 4 designs done"
    for job, key in plan.rows[0]["jobs"].items():
        atomic.write_text(driver.layout.done(job, key), "")
    done, left = re.fullmatch(
        r"(\d) of 4 designs done, about (\d+) s left", progress.line(20)
    ).groups()
    assert (done, float(left)) == ("1", pytest.approx(60, rel=0.2))


def test_a_study_with_no_valid_design_starts_no_job(tmp_path):
    write_designs(tmp_path, one="sectoins: 2\n", other="kind: nothing\n")
    done = qwt("run", ".", cwd=tmp_path)
    assert done.returncode == 1
    assert "Building DAG" not in done.stdout
    assert "0 of 2 designs computed" in (tmp_path / "results" / "index.html").read_text()
