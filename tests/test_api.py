import numpy as np
import pytest

import qwt


def test_from_keys_to_a_network_with_every_solver(tmp_path):
    design = qwt.design(
        source=50,
        load="75 ohm",
        outer_radius="3.5 mm",
        passband=["9 GHz", "11 GHz"],
        return_loss=20,
    )
    part = qwt.synthesise(design)
    qwt.save(part.design, tmp_path / "saved.yaml")
    assert qwt.load(tmp_path / "saved.yaml") == part.design

    ideal, matched, real = (qwt.solve(part, solver) for solver in ("ideal", "modematch", "openems"))
    assert real.verdict == "pass"
    np.testing.assert_array_equal(real.network.z0[0], [50, 75])
    assert np.abs(real.network.s - matched.network.s)[:, 0, 0].max() <= real.error_estimate
    assert real.bandwidth_hz == pytest.approx(ideal.bandwidth_hz, rel=0.1)


def test_mistakes_raise_the_one_public_error():
    with pytest.raises(qwt.QwtError, match="no unit"):
        qwt.design(source=50, load=75, outer_radius=3.5, frequency="1 GHz", sections=1)
    with pytest.raises(qwt.QwtError, match="no solver"):
        qwt.solve(qwt.design(kind="divider"), "hfss")


def test_the_released_names_are_all_there():
    for name in (
        "Design",
        "Part",
        "QwtError",
        "Result",
        "design",
        "load",
        "save",
        "solve",
        "synthesise",
    ):
        assert callable(getattr(qwt, name))
