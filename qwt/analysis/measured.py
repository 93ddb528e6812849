"""Users' Touchstone files, checked and referred to the part's own ports."""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from qwt.arrays import Complexes, Reals
from qwt.errors import DesignError
from qwt.spec.text import read_text
from qwt.spec.units import spell_band

if TYPE_CHECKING:
    from skrf.io.touchstone import Touchstone

_MOST_BYTES = 50_000_000
_OPTIONS = (
    ("ghz", "hz", "khz", "mhz"),
    ("s", "y", "z", "h", "g"),
    ("ma", "db", "ri"),
)  # default first
_ACTIVE = 1.5  # an |S| above this is no passive part, whatever the calibration


@dataclass(frozen=True, eq=False)
class Measurement:
    """The points of one file that lie within the span."""

    name: str
    frequencies: Reals
    s: Complexes  # [frequency, to, from], for one port or two


def read_measurement(
    path: Path, port_impedances: tuple[float, float], span: tuple[float, float]
) -> Measurement:
    """A one-port file is taken as port 1, with port 2 in its own matched line."""
    from skrf.network import renormalize_s

    file = _parse(path)
    frequencies, first = np.unique(file.f, return_index=True)  # segmented sweeps repeat a point
    kept = (frequencies >= span[0] * (1 - 1e-9)) & (frequencies <= span[1] * (1 + 1e-9))
    if kept.sum() < 2:
        raise DesignError(
            f"{path}: covers {spell_band((frequencies[0], frequencies[-1]))}, which does not"
            f" overlap the span of {spell_band(span)}. Check its frequency unit, or change span."
        )
    s, reference = file.s[first[kept]], np.asarray(file.z0, dtype=complex)[first[kept]]
    own = np.broadcast_to(port_impedances[: file.rank], reference.shape).astype(complex)
    if not (reference.real > 0).all():
        raise DesignError(
            f"{path}: gives no reference impedance above 0. Export it renormalised, for instance to"
            " 50 ohm."
        )
    if not np.allclose(reference, own, rtol=1e-12):
        s = renormalize_s(s, reference, own, s_def="power", s_def_old=file.s_def or "power")
    return Measurement(path.name, frequencies[kept], s)


def _parse(path: Path) -> "Touchstone":
    from skrf.io.touchstone import Touchstone

    def broken(why: str) -> DesignError:
        return DesignError(f"{path}: is not a usable Touchstone file: {why}. Export it again.")

    stream = io.StringIO(_tidy(read_text(path, _MOST_BYTES), path))
    stream.name = path.name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = Touchstone(stream)
    except Exception:  # the reader signals bad input with whatever error it runs into
        raise broken("its rows do not fit its ending (.s1p or .s2p), or it is cut short") from None
    if file.rank > 2:
        raise broken(f"it has {file.rank} ports, not one or two")
    if not len(file.f) or len(file.z0) != len(file.f):
        raise broken("it holds no complete data")
    if file.frequency_nb not in (None, len(file.f)):
        raise broken(f"it announces {file.frequency_nb} frequencies but holds {len(file.f)}")
    steps = np.diff(file.f)
    if (steps < 0).any() and (steps > 0).any():
        raise broken("its frequencies are out of order")
    if file.noise is not None and file.noise.shape[1] != 5:
        raise broken("its frequencies are out of order")
    if not (np.isfinite(file.s).all() and np.isfinite(file.f).all()):
        raise broken("it holds NaN or infinite values")
    if np.abs(file.s).max() > _ACTIVE:
        raise broken(
            f"|S| reaches {np.abs(file.s).max():.3g}, so its option line may name the wrong format"
        )
    return file


def _tidy(text: str, path: Path) -> str:
    """In the strict form that the reader wants, without the remarks that it would misread."""
    lines = []
    informing = has_options = False
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        lower = line.lower()
        informing = lower.startswith("[begin information") or (
            informing and not lower.startswith("[end information")
        )
        data = line.partition("!")[0].strip()
        if informing or lower.startswith("[end information"):
            continue
        if re.match(r"!\s*port impedance\s*[-+\d.]", lower):  # HFSS, when it does not renormalise
            lines.append("! Port Impedance " + re.sub(r"^\D*?(?=[-+\d.])", "", line))
        elif re.fullmatch(r"![-+\d.e\s]+", lower) and lines and lines[-1].startswith("!"):
            lines.append(line)
        elif data.startswith("#") and not has_options:
            has_options = True
            lines.append(_option_line(data, f"{path}, line {number}"))
        elif data.startswith("["):
            lines.append(data.replace("]", "] "))
        elif data and not data.startswith("#"):
            lines.append(_numbers(data, f"{path}, line {number}"))
    if not has_options:
        raise DesignError(
            f'{path}: has no option line, so its units are unknown. Add one such as "# GHz S MA R'
            ' 50".'
        )
    return "\n".join(lines) + "\n"


def _option_line(line: str, place: str) -> str:
    """The standard allows the options in any order, and any of them to be left out."""
    text = line[1:].lower().replace(",", ".")
    reference = re.search(r"\br\s*((?:[-+\d.e]+\s*)+)", text)
    words = (text.replace(reference[0], " ") if reference else text).split()
    if unknown := set(words).difference(*_OPTIONS):
        raise DesignError(
            f'{place}: "{min(unknown)[:20]}" is no Touchstone option. Write it like "# GHz S MA R'
            ' 50".'
        )
    chosen = (next((word for word in words if word in options), options[0]) for options in _OPTIONS)
    return f"# {' '.join(chosen)} r {reference[1] if reference else 50}"


def _numbers(line: str, place: str) -> str:
    decimal_commas = "." not in line and not re.search(r",\s|,\S*,", line)
    words = re.split(r"[\s,;]+", line.replace(",", ".") if decimal_commas else line)
    try:
        return " ".join(str(float(word)) for word in words if word)
    except ValueError:
        raise DesignError(
            f'{place}: "{line[:40]}" is not a row of numbers. Correct it, or start it with "!".'
        ) from None
