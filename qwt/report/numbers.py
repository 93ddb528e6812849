"""Numbers as a reader should see them: with the digits that their error supports."""

from dataclasses import dataclass
from math import ceil, floor, log10

from qwt.analysis.bandwidth import Ripple, decibels, width
from qwt.analysis.figures import Figures
from qwt.arrays import Band
from qwt.units import frequency_unit

NOTHING = "–"


def signed(text: str) -> str:
    return text.replace("-", "−")


def with_error(value: float, error: float, most_decimals: int, show_error: bool = True) -> str:
    """For example "5.265 ± 0.004". The error is rounded up, and left out if it is negligible."""
    if error < 0.05 * 10**-most_decimals:
        return signed(f"{value:z.{most_decimals}f}")
    decimals = max(min(-floor(log10(error / 2)), most_decimals), 0)
    shown = ceil(error * 10**decimals) / 10**decimals
    text = signed(f"{value:z.{decimals}f}")
    return f"{text} ± {shown:.{decimals}f}" if show_error else text


def small(value: float) -> str:
    """An error in S11."""
    if value >= 0.01:
        return f"{value:#.2g}"
    return signed(f"{value:.1e}".replace("e-0", "e-").replace("e+00", "")) if value else "0"


def level(decibel: float) -> str:
    return signed(f"{decibel:g} dB")


def ripple_db(ripple: Ripple | None) -> str:
    if ripple is None:
        return NOTHING
    if ripple.error >= 0.5:
        return signed(f"perhaps {decibels(ripple.size):z.0f}")
    if ripple.size < ripple.error:
        return signed(f"below {min(ceil(decibels(ripple.size + ripple.error)), 0)}")
    return with_error(float(decibels(ripple.size)), ripple.error_db, 2)


def loss_db(ripple: Ripple) -> str:
    """As `ripple_db`, but as a loss above 0 dB."""
    return ripple_db(ripple).replace("−", "").replace("below", "above")


def watts(power: float) -> str:
    name, size = next(((n, s) for n, s in (("MW", 1e6), ("kW", 1e3)) if power >= s), ("W", 1))
    return f"{float(f'{power / size:.3g}'):g} {name}"


@dataclass(frozen=True)
class Scale:
    """The frequency unit of one page."""

    name: str
    size: float

    @classmethod
    def up_to(cls, top_frequency: float) -> "Scale":
        return cls(*frequency_unit(top_frequency))

    def number(self, value: float, error: float = 0.0, show_error: bool = True) -> str:
        return with_error(value / self.size, error / self.size, 3, show_error)

    def band(self, edges: Band | None, error: float = 0.0) -> str:
        if edges is None:
            return NOTHING
        return " to ".join(
            self.number(edge, min(error, 0.02 * edge), show_error=False) for edge in edges
        )

    def bandwidth(self, figures: Figures, unbroken: bool = False) -> str:
        reading = figures.reading
        edges = reading.unbroken_edges if unbroken else reading.edges
        error = figures.unbroken_error if unbroken else figures.bandwidth_error
        return self.width(width(edges), error, reading.runs_off(edges))

    def width(self, value: float, error: float, is_lower_bound: bool) -> str:
        return f"≥ {self.number(value, error)}" if is_lower_bound else self.number(value, error)
