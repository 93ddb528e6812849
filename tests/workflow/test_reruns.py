"""Never a stale result, and never the same simulation twice."""

import shutil

from support import SMALL, jobs_run, summary

from qwt.solvers.fdtd import bindings

REPORT_ONLY = {"report": 1, "index": 1}
ONE_DESIGN = {"simulate": 1, "publish": 1, **REPORT_ONLY}


def test_a_comment_or_another_spelling_reruns_nothing(study):
    (study.designs / "first.yaml").write_text("# a note\n" + SMALL.replace("10 GHz", "10000 MHz"))
    assert study.rerun() == {}


def test_a_changed_value_reruns_that_design_alone_and_changing_back_simulates_nothing(study):
    before = summary(study.results, "first")
    (study.designs / "first.yaml").write_text(SMALL.replace("75", "80"))
    assert study.rerun() == ONE_DESIGN
    assert round(summary(study.results, "first")["segments"][-1]["impedance_ohm"]) == 80
    (study.designs / "first.yaml").write_text(SMALL)
    assert study.rerun() == {"publish": 1, **REPORT_ONLY}
    assert summary(study.results, "first") == before


def test_a_change_is_seen_without_snakemake_s_own_records(study):
    shutil.rmtree(study.results / ".snakemake")
    (study.designs / "first.yaml").write_text(SMALL.replace("75", "80"))
    assert study.rerun() == ONE_DESIGN


def test_a_new_threshold_simulates_nothing(study):
    before = summary(study.results, "first")["solvers"]["openems"]["bandwidth_hz"]
    study.append("designs/first.yaml", "threshold: -20 dB\nmetal: brass\n")
    assert study.rerun() == REPORT_ONLY
    assert summary(study.results, "first")["solvers"]["openems"]["bandwidth_hz"] > 2 * before


def test_a_changed_measurement_redoes_only_the_report(study):
    shutil.copy(study.results / "first" / "ideal-50ohm.s2p", study.designs / "lab.s2p")
    study.append("designs/first.yaml", "compare: [lab.s2p]\n")
    assert study.rerun() == REPORT_ONLY
    found = summary(study.results, "first")
    assert (
        abs(found["compare"][0]["bandwidth_hz"] / found["solvers"]["ideal"]["bandwidth_hz"] - 1)
        < 1e-3
    )
    (study.designs / "lab.s2p").write_text("broken")
    done = study.run()
    assert jobs_run(done.stdout) == REPORT_ONLY
    assert "lab.s2p" in done.stdout
    assert "lab.s2p" in summary(study.results, "first")["warnings"][-1]


def test_a_change_in_the_solver_s_code_reruns_the_simulations(study):
    study.append("code/qwt/solvers/fdtd/mesh.py", "CHANGED = True\n")
    assert jobs_run(study.run("--dry-run").stdout)["simulate"] == 2


def test_another_openems_reruns_the_simulations(study):
    for name, folder in bindings.locate().items():
        shutil.copytree(folder, study.home / "bindings" / name)
    (study.home / "bindings" / "openEMS-0.0.99.egg-info").touch()
    done = study.run("--dry-run", env={"QWT_OPENEMS_PATH": str(study.home / "bindings")})
    assert jobs_run(done.stdout)["simulate"] == 2
    assert "Estimated cost: 2 simulations" in done.stdout


def test_a_change_in_a_template_reruns_only_the_reports(study):
    study.append("code/qwt/report/templates/style.css", "/* restyled */\n")
    assert study.rerun() == {"report": 2, "index": 1}
    assert "restyled" in (study.results / "first" / "report.html").read_text()


def test_a_removed_design_leaves_the_index_and_a_renamed_one_is_not_simulated(study):
    (study.designs / "second.yaml").rename(study.designs / "third.yaml")
    assert "simulate" not in study.rerun()
    assert "./second/" not in study.index()
    (study.designs / "third.yaml").unlink()
    assert study.rerun() == {"index": 1}
    assert "third" not in study.index() + (study.results / "summary.csv").read_text()


def test_a_deleted_result_is_restored_from_the_store(study):
    (study.results / "first" / "openems.s2p").unlink()
    assert "simulate" not in study.rerun()
    assert {path.name for path in (study.results / "first").iterdir()} == {
        path.name for path in (study.results / "second").iterdir()
    }
