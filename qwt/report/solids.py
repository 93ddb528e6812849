"""STEP solids of the two conductors, made with the optional build123d."""

from pathlib import Path
from tempfile import TemporaryDirectory

from qwt.errors import QwtError
from qwt.geometry.profile import Profile, SmoothProfile
from qwt.report.dimensions import corners, outline


def step_text(profile: Profile) -> str:
    """Both conductors between the reference planes, in mm, along z from port 1's plane."""
    import build123d as cad

    wall = outline(profile)
    solids = []
    conductors = (
        ("inner conductor", wall.inner, 0.0),
        ("outer conductor", wall.outer, wall.outside),
    )
    for label, radii, back in conductors:
        surface = [(r, 0.0, z) for z, r in corners(wall.axial, radii)]
        closing = cad.Polyline(surface[-1], (back, 0, surface[-1][2]), (back, 0, 0), surface[0])
        curved = isinstance(profile, SmoothProfile) and len(surface) > 2
        face = cad.make_face(
            [*(cad.Spline if curved else cad.Polyline)(*surface).edges(), *closing.edges()]
        )
        solid = cad.revolve(face, cad.Axis.Z).solid()
        solid.label = label
        solids.append(solid)
    with TemporaryDirectory(prefix="qwt-") as folder:
        path = Path(folder, "conductors.step")
        if not cad.export_step(cad.Compound(children=solids), path):
            raise QwtError(f"{path} could not be written. Free some space there.")
        return path.read_text()
