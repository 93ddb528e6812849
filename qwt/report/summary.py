"""summary.json: a design's results for programs to read."""

from typing import Any

from qwt.analysis.assessment import Assessment
from qwt.analysis.figures import read_figures
from qwt.geometry.profile import Profile
from qwt.kinds.corrugated.report import slow_line_record
from qwt.kinds.divider.keys import Divider
from qwt.kinds.divider.report import DIVIDER_LEVELS
from qwt.network.solution import largest
from qwt.report.headline import bandwidth_change, centre_shift
from qwt.solvers.names import SOLVERS
from qwt.spec.files import design_keys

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


def summarise(name: str, result: Assessment) -> dict[str, Any]:
    part, solutions = result.part, result.solutions
    records = {
        solver: result.figures[solver].record() | {"converged": solution.converged}
        for solver, solution in solutions.items()
    }
    records["openems"]["checks"] = dict(solutions["openems"].checks)
    summary: dict[str, Any] = {
        "format": FORMAT,
        "name": name,
        "kind": part.design.kind,
        "verdict": result.verdict,
        "threshold_db": part.design.threshold,
        "length_m": part.profile.length,
        "solvers": {solver: records[solver] for solver in SOLVERS if solver in records},
        "comparison": {
            "bandwidth_change": bandwidth_change(result),
            "centre_shift_hz": centre_shift(result),
            "largest_s11_difference": largest(solutions["openems"].s11 - solutions["ideal"].s11),
        },
        "warnings": result.warnings,
    }
    if "untuned" in records:
        summary["before_tuning"] = records["untuned"]
    if "asked" in records:
        summary["ideal_before_tuning"] = records["asked"]
    if isinstance(part.design, Divider):
        for solver in summary["solvers"]:
            records[solver]["bandwidth_by_level_hz"] = {
                f"{level:g}": read_figures(result.figures[solver].response, level, None).bandwidth
                for level in DIVIDER_LEVELS
            }
    if part.corrugation:
        summary["slow_line"] = slow_line_record(part)
    if ratings := result.ratings:
        summary |= {
            "insertion_loss_db": ratings.insertion_loss_db,
            "peak_power_w": ratings.peak_power,
        }
    if (made := result.machining) and part.design.passband:
        summary |= {
            "yield": made.share,
            "yield_interval": made.interval,
            "tolerance_for_95_percent_m": made.tolerance_for_target,
        }
    if result.measured:
        summary["compare"] = [
            {"file": file.name} | figures.record() | {"error_estimate": None}
            for file, figures in result.measured
        ]
    return summary | {
        "segments": segment_records(part.profile),
        "design": design_keys(part.design),
    }
