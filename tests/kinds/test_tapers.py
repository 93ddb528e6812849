import numpy as np
import pytest
from support import FIVE_TO_FIFTY, part_of

from qwt.geometry import coax
from qwt.kinds.taper import shapes
from qwt.kinds.taper.synthesis import closed_form

SHAPES = ("exponential", "triangular", "klopfenstein")


def test_klopfenstein_wall_has_the_tabulated_impedances():
    profile = part_of(
        kind="taper",
        source=100,
        load=50,
        outer_radius="3.5 mm",
        length="40 mm",
        return_loss=-20 * np.log10(0.02),
    ).profile
    impedances = [
        coax.impedance(*radii) for radii in zip(*profile.wall(np.linspace(0, 0.04, 5)), strict=True)
    ]
    np.testing.assert_allclose(impedances, [98.0199, 87.1736, 70.7107, 57.3568, 51.0101], atol=1e-4)
    assert shapes.klopfenstein_edge(np.log(2) / 2, 0.02) == pytest.approx(3.544676, abs=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_small_ratio_meets_the_closed_form(shape):
    part = part_of(
        kind="taper",
        shape=shape,
        source=50,
        load=51,
        outer_radius="3.5 mm",
        length="45 mm",
        return_loss=60,
    )
    np.testing.assert_allclose(
        np.abs(part.solve("ideal").s11),
        closed_form(part.design, part.profile.length, part.frequencies),
        atol=1e-6,
    )


@pytest.mark.parametrize(("source", "load"), [(5, 50), (200, 2), (50, 60)])
def test_the_exponential_taper_meets_its_exact_solution(source, load):
    part = part_of(
        kind="taper",
        shape="exponential",
        source=source,
        load=load,
        inner_radius="0.1 mm",
        length="45 mm",
    )
    phase, half_log = coax.wavenumber(1) * part.frequencies * 0.045, np.log(load / source) / 2
    root = np.sqrt(phase**2 - half_log**2 + 0j)
    exact = half_log * np.sin(root) / (root * np.cos(root) + 1j * phase * np.sin(root))
    np.testing.assert_allclose(part.solve("ideal").s11, exact, atol=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("band", [(6, 14), (9.8, 10.2)])
def test_the_default_length_is_the_shortest_that_meets_the_passband(shape, band):
    design = part_of(
        kind="taper",
        shape=shape,
        **FIVE_TO_FIFTY,
        passband=[f"{edge} GHz" for edge in band],
        return_loss=30,
    ).design

    def worst(share):
        shortened = design.model_copy(update={"length": share * design.length})
        return (
            closed_form(design, shortened.length, np.linspace(*design.passband, 2001)).max()
            / 10**-1.5
        )

    assert worst(1) <= 1 + 1e-6
    assert min(map(worst, np.linspace(0.05, 0.995, 300))) > 1
