"""Mesh lines along one axis, with cells that grow away from given seeds, and their measures."""

from bisect import bisect
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from qwt.arrays import Reals

_GROWTH = 0.7  # cell size gained per unit of distance: neighbours differ by about two


class CellSize:
    """The wanted cell size along an axis, from seeds of position and size, up to `largest`."""

    def __init__(self, seeds: list[tuple[float, float]], largest: float) -> None:
        self._largest = largest
        self._at, size = np.array(sorted([(0.0, np.inf), *seeds])).T
        self.smallest = min(float(size.min()), largest)
        # Each seed is the tip of a cone, set so that the cell beside it has the seed's size.
        tips = (1 - _GROWTH / 2) * size
        self._from_below = np.append(np.inf, np.minimum.accumulate(tips - _GROWTH * self._at))
        self._from_above = np.append(
            np.minimum.accumulate((tips + _GROWTH * self._at)[::-1])[::-1], np.inf
        )

    def __call__(self, positions: Reals) -> Reals:
        index = np.searchsorted(self._at, positions)
        rise = _GROWTH * positions
        cones = np.minimum(self._from_below[index] + rise, self._from_above[index] - rise)
        return np.minimum(cones, self._largest)


def with_spaced(fixed: list[float], wishes: list[float], size: CellSize) -> list[float]:
    """`fixed`, and in order each of `wishes` that would not make a needlessly thin cell."""
    points = sorted(fixed)
    wanted = size(np.array(wishes))
    rooms = np.clip(size.smallest, 0.25 * wanted, 0.55 * wanted)
    for wish, room in zip(wishes, rooms, strict=True):
        index = bisect(points, wish)
        if all(abs(point - wish) >= room for point in points[max(index - 1, 0) : index + 1]):
            points.insert(index, wish)
    return points


def fill(points: list[float], size: Callable[[Reals], Reals]) -> Reals:
    """Lines on all of the sorted `points`, and between them as `size` asks."""
    # Samples crowd towards both ends, where the size changes fastest.
    half = np.geomspace(1e-6, 0.5, 80)
    shares = np.concatenate([[0], half, 1 - half[-2::-1], [1]])
    lines = [np.array(points[:1])]
    for start, stop in pairwise(points):
        samples = start + (stop - start) * shares
        cells = np.cumsum(np.diff(samples) / size((samples[:-1] + samples[1:]) / 2))
        count = max(1, int(np.ceil(cells[-1] - 0.35)))
        marks = np.arange(1, count) * cells[-1] / count
        lines += [np.interp(marks, cells, samples[1:]), np.array([stop])]
    return np.concatenate(lines)


def split(lines: Reals, parts: int) -> Reals:
    """Every cell along the first axis cut into `parts` equal ones."""
    shares = (np.arange(parts) / parts).reshape(1, parts, *[1] * (lines.ndim - 1))
    inner = lines[:-1, None] + shares * np.diff(lines, axis=0)[:, None]
    return np.concatenate([inner.reshape(-1, *lines.shape[1:]), lines[-1:]])


def dual(lines: Reals) -> Reals:
    """The length that belongs to each line: half of each cell beside it, mirrored at the ends."""
    cells = np.pad(np.diff(lines), 1, mode="edge")
    return (cells[:-1] + cells[1:]) / 2


def reciprocal(values: Reals) -> Reals:
    """1/x, with 0 staying 0: the mark of an edge that is all metal."""
    return np.divide(1, values, out=np.zeros_like(values), where=values > 0)


def positive_share(ends: Reals, margin: float) -> Reals:
    """The share of a straight line, given by its two ends, that lies above `margin`."""
    above = np.where(ends > margin, ends, 0).sum(axis=0)
    return above * reciprocal(np.abs(ends).sum(axis=0))
