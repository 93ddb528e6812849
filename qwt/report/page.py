"""One design's report, and the files that go with it."""

import json

from qwt.analysis.assessment import Assessment
from qwt.report import making
from qwt.report.blocks import Links, Section, Text
from qwt.report.cross_section import field_blocks
from qwt.report.dimensions import dimension_csv
from qwt.report.drawing import drawing_dxf, drawing_svg
from qwt.report.headline import answer
from qwt.report.kinds import extras
from qwt.report.numbers import Scale
from qwt.report.render import render
from qwt.report.response import parameters_section, reflection_section
from qwt.report.solids import step_text
from qwt.report.summary import summarise
from qwt.report.trust import convergence_section
from qwt.solvers.fdtd.field import FieldMap
from qwt.spec.files import design_text

_DATA = {
    "summary.json": "these results, for programs",
    "design.yaml": "the design with its defaults filled in",
    "simulation.h5": "S-parameters, probe signals and the field map",
    "model.xml": "the finest CSXCAD model",
    "simulation.log": "what openEMS printed",
}


def report_files(
    name: str,
    result: Assessment,
    fields: dict[str, FieldMap],
    versions: dict[str, str],
    fingerprint: str,
    with_solids: bool,
) -> dict[str, str]:
    """The text of each file, by name."""
    profile = result.part.profile
    scale = Scale.up_to(result.part.frequencies[-1])
    own = extras(result, fields, scale)
    workshop = {"dimensions.csv": "diameters and lengths in mm and inches"}
    files = {"dimensions.csv": dimension_csv(profile)}
    if profile.body:
        files |= {"drawing.svg": drawing_svg(profile, name), "drawing.dxf": drawing_dxf(profile)}
        files |= {"conductors.step": step_text(profile)} if with_solids else {}
        workshop |= {"drawing.svg": "the dimensioned drawing", "drawing.dxf": "the same for CAD"}
        workshop |= {"conductors.step": "solids of both conductors"} if with_solids else {}

    sections = [reflection_section(result, scale, own.traces), *own.sections]
    if result.part.untuned:
        sections.append(making.tuning_section(result, result.part.untuned))
    sections += [
        Section(f"Cross-section and field{own.subject}", field_blocks(profile, fields["section"])),
        making.dimensions_section(profile, own.subject),
        parameters_section(result, scale),
    ]
    if result.machining:
        sections.append(making.yield_section(result, result.machining, scale))
    if result.ratings:
        sections.append(making.ratings_section(result, result.ratings, scale))
    summary = summarise(name, result) | {"versions": versions, "fingerprint": fingerprint}
    sections += [
        convergence_section(result),
        _data_section(list(summary["solvers"]), workshop | own.files, versions),
    ]

    page = render(
        "report.html",
        name=name,
        description=own.description,
        verdict=result.verdict,
        answer=answer(result, scale),
        warnings=result.warnings,
        sections=sections,
    )
    return files | {
        "design.yaml": design_text(result.part.design),
        "report.html": page,
        "summary.json": json.dumps(summary, indent=1, allow_nan=False),
    }


def _data_section(
    solvers: list[str], workshop: dict[str, str], versions: dict[str, str]
) -> Section:
    touchstone = {}
    for solver in solvers:
        touchstone[f"{solver}.s2p"] = "Touchstone 2, each port referred to its own line"
        touchstone[f"{solver}-50ohm.s2p"] = "Touchstone 1, referred to 50 Ω"
    made_with = ", ".join(f"{name} {version}" for name, version in versions.items())
    return Section(
        "Data and versions", [Links(workshop | touchstone | _DATA), Text(f"Made with {made_with}.")]
    )
