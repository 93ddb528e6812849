"""summary.json: a design's results for programs to read."""

from typing import Any

from qwt.analysis.assessment import Assessment
from qwt.analysis.bandwidth import amplitude, width
from qwt.analysis.making import Making
from qwt.geometry.profile import Profile
from qwt.network.solution import largest
from qwt.report.blocks import Extras
from qwt.report.headline import bandwidth_change, centre_shift
from qwt.solvers import JUDGE, SOLVERS

FORMAT = 1


def segment_records(profile: Profile) -> list[dict[str, float]]:
    return [
        {
            "inner_radius_m": segment.inner_radius,
            "outer_radius_m": segment.outer_radius,
            "length_m": segment.length,
            "permittivity": segment.permittivity,
            "impedance_ohm": segment.impedance,
        }
        for segment in profile.segments
    ]


def summarise(result: Assessment, making: Making, own: Extras) -> dict[str, Any]:
    profile, solutions = result.part.profile, result.solutions
    records = {
        name: result.figures[name].record() | {"converged": solution.converged}
        for name, solution in solutions.items()
    }
    records[JUDGE] |= {"checks": solutions[JUDGE].checks, "cuts_m": solutions[JUDGE].cuts}
    for name in records if own.levels else ():
        read = result.figures[name].response.read
        widths = {f"{level:g}": width(read(amplitude(level)).edges) for level in own.levels}
        records[name]["bandwidth_by_level_hz"] = widths
    summary: dict[str, Any] = {
        "verdict": result.verdict,
        "threshold_db": result.criteria.threshold,
        "length_m": profile.length,
        "solvers": {name: records[name] for name in SOLVERS if name in records},
        "comparison": {
            "bandwidth_change": bandwidth_change(result),
            "centre_shift_hz": centre_shift(result),
            "largest_s11_difference": largest(solutions[JUDGE].s11 - solutions["ideal"].s11),
        },
        "warnings": [*result.warnings, *making.warnings],
    }
    if result.part.untuned:
        summary |= {"before_tuning": records["untuned"], "ideal_before_tuning": records["asked"]}
    if ratings := making.ratings:
        summary["insertion_loss_db"] = ratings.insertion_loss_db
        summary["peak_power_w"] = ratings.peak_power
    if (made := making.machining) and result.criteria.requirement:
        summary |= {
            "yield": made.share,
            "yield_interval": made.interval,
            "tolerance_for_95_percent_m": made.tolerance_for_target,
        }
    if making.measured:
        summary["compare"] = [
            {"file": file.name} | figures.record() | {"error_estimate": None}
            for file, figures in making.measured
        ]
    return summary | own.summary | {"segments": segment_records(profile)}
