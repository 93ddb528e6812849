"""Files as people really type and save them."""

import pytest
from support import SMALL, design_from, load_design, read_entries

from qwt.errors import DesignError
from qwt.workflow.study import gather

CLEAN = {
    "source": "50 ohm",
    "load": "75 ohm",
    "frequency": "10 GHz",
    "outer_radius": "3.5 mm",
    "sections": 1,
}


@pytest.fixture
def load(tmp_path):
    def load(content, name="feed.yaml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_design(tmp_path / name)

    return load


@pytest.mark.parametrize(
    ("key", "spellings"),
    [
        ("source", ["50", "50.0", "5e1", "50 Ω", "50 \u2126", "50ohm", "50 Ohms", "0.05 kOhm"]),
        (
            "frequency",
            ["10 GHz", "10GHz", "10 ghz", "10000 MHz", "10 000 MHz", "1e10 Hz", "10,0 GHz"],
        ),
        (
            "outer_radius",
            ["3.5 mm", "3,5 mm", "3500 µm", "3500 μm", "3500um", "0.35 CM", "3.5\u00a0mm"],
        ),
        ("outer_radius", ["1.524 mm", "0.06 in", "60 mil", '0.06"', "0.06 inches", "60 mils"]),
        ("return_loss", ["30 dB", "-30 dB", "−30 dB", "30dB", "30 DB", "30"]),
        ("method", ["small-reflection", "Small Reflection", "small_reflections"]),
        ("span", ["[5 GHz, 14 GHz]", "5 GHz to 14 GHz", "5GHz - 14GHz", "\n- 5 GHz\n- 14 GHz"]),
        ("tolerance", ["0.01 mm", "±0.01 mm", "+/- 10 µm"]),
    ],
)
def test_spellings_give_one_design(load, key, spellings):
    others = "".join(f"{name}: {value}\n" for name, value in CLEAN.items() if name != key)
    assert len({load(f"{others}{key}: {spelling}\n") for spelling in spellings}) == 1


def test_keys_ignore_case_and_spaces_and_take_diameters(load):
    assert load(SMALL.replace("outer_radius: 3.5", "Outer Diameter : 7")) == design_from(CLEAN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_as_the_clean_file(load, encoding, newline):
    text = "# Ibáñez\n" + SMALL.replace("3.5 mm", "3500 µm")
    assert load(text.replace("\n", newline).encode(encoding), "feed.yml") == design_from(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.5 mm", "3.5", 'line 4: outer_radius is 3.5 with no unit. Write "3.5 mm" or "3.5 in"'),
        ("10 GHz", "10", "line 3: frequency is 10 with no unit"),
        ("10 GHz", "1,000 MHz", "line 3: frequency .* ambiguous"),
        ("10 GHz", "10 mm", "line 3: .* no unit of frequency"),
        ("sections", "sectoins", 'line 5: .*Did you mean "sections"'),
        ("sections: 1", "sections: 1\nload: 50", "line 6: load is repeated; it is also on line 2"),
        ("sections: 1", "span:\n\t- 5 GHz", "line 6: a tab"),
        ("sections: 1", "sections: 65", "limit of 64"),
        ("sections: 1", "sections: 1.5", "whole number"),
        ("sections: 1", "sections:", "line 5: sections has no value"),
        ("load: 75", "load:75", 'line 2: .*Write "load: 75 ohm"'),
        ("75 ohm", "-75 ohm", "out of range"),
        ("75 ohm", "nan", "no impedance"),
        ("sections: 1", "sections: 1\nspan: [5,5 GHz, 9 GHz]", "decimals with a point"),
        ("sections: 1", "sections: 1\nresponse: chebyshev", "needs its ripple"),
        ("sections: 1", "sections: 1\ninner_radius: 1 mm", "only one conductor"),
        ("sections: 1", "sections: 1\nshape: triangular", "kind: taper"),
        ("sections: 1", "sections: 1\n---\nload: 5", "second design"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, old, new, message):
    with pytest.raises(DesignError, match=message) as caught:
        load(SMALL.replace(old, new))
    assert "feed.yaml" in str(caught.value)


def test_all_mistakes_are_reported_together(load):
    with pytest.raises(DesignError) as caught:
        load("source: five\nload: 50\nouter_radius: 3.5\nfrequncy: 1 GHz\nresponse: chebyshev\n")
    for expected in ("line 1", "line 3", "line 4", "line 5", "sections is missing"):
        assert expected in str(caught.value)


ROW = "- {inner_radius: 1 mm, outer_radius: 2 mm, length: 1 mm}\n"
BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (SMALL + "#" * 1_000_000, "limit of 1 MB"),
        ("span: " + "[" * 100_000, "limit of 20 levels"),
        (BOMB, "aliases"),
        ("a: &a [*a]", "anchor"),
        ("kind: profile\nsegments:\n" + ROW * 5001, "limit of 5,000 segments"),
        (
            SMALL + f"vary:\n  load: {list(range(1, 102))}\n  source: {list(range(1, 101))}\n",
            "limit of 10,000",
        ),
    ],
    ids=["size", "nesting", "aliases", "cycle", "segments", "designs"],
)
def test_limits_are_refused_by_name(load, content, limit):
    with pytest.raises(DesignError, match=limit):
        load(content)


def test_the_limit_on_designs_counts_a_whole_study(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text(
            SMALL + f"vary:\n  load: {list(range(1, 81))}\n  source: {list(range(1, 81))}\n"
        )
    with pytest.raises(DesignError, match="limit of 10,000 designs"):
        gather([tmp_path])


def test_vary_names_do_not_depend_on_order_or_spelling(tmp_path):
    def names(vary):
        (tmp_path / "feed.yaml").write_text(f"{SMALL}vary:\n{vary}")
        return sorted(entry.name for entry in read_entries(tmp_path / "feed.yaml"))

    expected = [f"feed_frequency-{f}GHz_sections-{n}" for f in (10, 2.5) for n in (2, 3)]
    assert names("  sections: [2, 3]\n  frequency: [2.5 GHz, 10 GHz]\n") == expected
    assert names("  Frequency: [10000 MHz, 2.5ghz]\n  sections: [3, 2]\n") == expected


def test_vary_reaches_into_a_group_and_spares_the_valid_combinations(tmp_path):
    (tmp_path / "d.yaml").write_text(
        "kind: divider\nmatch: {response: binomial}\nvary:\n  match.sections: [2, 99]\n"
    )
    good, bad = read_entries(tmp_path / "d.yaml")
    assert (good.design.match.sections, good.design.match.response) == (2, "binomial")
    assert "line 4" in bad.error


def test_clashing_names_are_refused(tmp_path):
    for name in ("feed.yaml", "Feed.yml", "assets.yaml", "good.yaml"):
        (tmp_path / name).write_text(SMALL)
    assert [entry.name for entry in gather([tmp_path]) if entry.design] == ["good"]


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"post_diameter": "4.2 mm"}, "post_diameter .* shorts the output"),
        ({"post_diameter": "1 mm"}, "thinner than the pin"),
        ({"back_short": "2 mm"}, "back_short"),
        ({"ways": 32, "pin_circle_radius": "15 mm"}, "outputs overlap"),
        ({"ways": 3}, "ways is 3"),
        ({"ways": 4, "pin_circle_radius": "7 mm"}, "pin_circle_radius .* no conical line"),
        ({"inner_radius": "3.6 mm"}, "inner_radius .* no gap"),
        ({"output": {"groove_radius": "3 mm"}}, "groove_radius"),
        ({"output": {"pin_radius": "3 mm"}}, "pin_radius"),
    ],
)
def test_an_impossible_divider_is_refused_by_name(keys, named):
    with pytest.raises(DesignError, match=named):
        design_from({"kind": "divider", **keys})


@pytest.mark.parametrize(
    ("text", "inches"),
    [("3/4 in", 0.75), ('1-5/8"', 1.625), ("1 5/8 in", 1.625), ("½ in", 0.5), ("1⅝”", 1.625)],
)
def test_fractions_of_an_inch(text, inches):
    keys = {"source": 50, "load": 75, "frequency": "1 GHz", "sections": 1}
    assert design_from(keys | {"outer_diameter": text}) == design_from(
        keys | {"outer_diameter": f"{inches} in"}
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "filter"},
        {"kind": "taper", "shape": "linear"},
        {"kind": "taper", "temperature": 20},
    ],
)
def test_a_word_that_is_no_misspelling_gets_the_choices_and_no_guess(keys):
    with pytest.raises(DesignError, match="Use one of") as refusal:
        design_from(keys)
    assert "Did you mean" not in str(refusal.value)


def test_a_markdown_fence_is_named(load):
    with pytest.raises(DesignError, match="line 1: this is a Markdown fence"):
        load(f"```yaml\n{SMALL}```\n")
