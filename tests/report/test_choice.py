"""The index names the design to build."""

from qwt.report.choice import choices, ranked
from qwt.report.listing import Listing
from qwt.report.numbers import Scale


def listed(name, verdict, margin, length, width=1e9, **more):
    real = {"hz": width, "error_hz": 1e6, "is_lower_bound": False}
    summary = {
        "verdict": verdict,
        "margin_db": margin,
        "length_m": length,
        "warnings": [],
        "judged_by": "openems",
        "solvers": {"openems": {f"unbroken_bandwidth_{key}": real[key] for key in real}},
    }
    return Listing(name, "study", {}, summary | more)


def chosen(*listings):
    found = choices(ranked(list(listings)), Scale.up_to(1e10))
    return {each.why: each.listing.name for each in found}


def test_only_a_design_that_passes_is_offered_for_its_length_or_yield():
    assert chosen(
        Listing("broken", "study", {}, failure="no"),
        listed("tiny", "fail", -1, 0.001, **{"yield": 1.0}),
        listed("unsure", "too close to call", 9, 0.002),
        listed("short", "pass", 1, 0.01, **{"yield": 0.5}),
        listed("safe", "pass", 5, 0.03, **{"yield": 0.8}),
        listed("easy", "pass", 3, 0.02, **{"yield": 0.9}),
    ) == {
        "Passes with the most margin": "safe",
        "Shortest that passes": "short",
        "Highest yield": "easy",
    }


def test_where_none_passes_it_says_so():
    found = chosen(listed("far", "fail", -9, 0.01), listed("near", "fail", -1, 0.02))
    assert found == {"None passes. Closest": "near"}


def test_without_requirements_the_widest_band_leads():
    found = chosen(listed("narrow", None, None, 0.01), listed("wide", None, None, 0.02, 2e9))
    assert list(found.values()) == ["wide"]
