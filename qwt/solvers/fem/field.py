"""The electric field of a finite-element solution, on a grid for viewing."""

import numpy as np
import shapely

from qwt.geometry import coax
from qwt.geometry.path import polyline
from qwt.network.evidence import FieldMap
from qwt.solvers.fem.mesh import borders_of
from qwt.solvers.fem.system import System

_CELLS = (40, 160)  # across and along, beside those that follow the walls
_LEAD = 2  # gaps of each port line that are shown, at most


def field_map(whole: System, order: int, frequency: float) -> FieldMap:
    """From a system that is not reduced, with elements of that order."""
    import ngsolve as ng

    outline, domain, at = whole.outline, whole.domain, np.array([frequency])
    ring = polyline(borders_of(outline, domain.leads)[0])
    before, after = np.minimum(domain.leads, [_LEAD * port.gap for port in outline.ports])
    corners = np.array([each.place for each in (*outline.inner, *outline.outer)])
    radial, axial = (
        np.union1d(walls[:: 1 + len(walls) // count], np.linspace(*ends, count))
        for walls, ends, count in (
            (np.unique(corners.imag), (ring.imag.min(), ring.imag.max()), _CELLS[0]),
            (np.unique(corners.real), (-before, outline.length + after), _CELLS[1]),
        )
    )
    z, r = np.meshgrid((axial[:-1] + axial[1:]) / 2, (radial[:-1] + radial[1:]) / 2)
    inside = shapely.contains_xy(shapely.Polygon(np.column_stack([ring.real, ring.imag])), z, r)
    points = domain.mesh(z[inside] / domain.unit, r[inside] / domain.unit)
    inside[inside] = found = points["nr"] >= 0  # a curved element strays from the polyline

    # With u = r·Hφ, the field is the curl of H over jωε. A wave of 1 W has u = 2jk·x / √(πη).
    scales = 2 * np.sqrt(coax.ETA0 / np.pi) * whole.lead_phases(at)[0] * [1, -1]
    small, *_ = whole.reduced(at, 0.0)
    unknown = ng.GridFunction(ng.H1(domain.mesh, order=order, complex=True))
    curl = ng.CF((-ng.grad(unknown)[0], ng.grad(unknown)[1]))
    electric = curl / (domain.mesh.MaterialCF(domain.materials) * ng.y * domain.unit)
    phasors = np.full((2, 2, *z.shape), np.nan, complex)
    for port, values in enumerate((small.basis @ small.fields(at)[0] * scales).T):
        unknown.vec.FV().NumPy()[:] = values
        phasors[port][:, inside] = electric(points[found]).T
    return FieldMap(frequency, radial, axial, phasors)
