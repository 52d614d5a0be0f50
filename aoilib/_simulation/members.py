"""A random sample of the ages in each bin, for the probabilities that a bin's moments cannot give.

An atom, a corner or a narrow law can lie anywhere in a bin. The share of the sample above a point is
right on average whatever the shape, and each batch has its own, so its noise joins the error bar.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._model.corners import sums_of
from .._model.numbers import Floats

_MOST_CORNERS = 10_000
_LAST_DIGITS = 2.0**-49  # 0.9 is the corner 0.3 + 0.3 + 0.3


@dataclass(frozen=True)
class Rounding:
    """How far the clock's rounding can move an age, and the constant times whose sums are known despite it."""

    clock: float
    constants: tuple[float, ...]

    def width(self, age: float) -> float:
        """Each constant time that goes into an age can add a rounding of its own."""
        return self.clock * (1 + min(age / min(self.constants, default=math.inf) / 16, 64))

    def corner_near(self, age: float) -> float | None:
        place = np.searchsorted(self._corners, age)
        nearest = min(self._corners[max(place - 1, 0) : place + 1].tolist(), key=lambda corner: abs(corner - age))
        return nearest if nearest and abs(nearest - age) <= 2 * self.width(age) else None

    def dividing(self, age: float) -> float:
        """Where to divide measured ages, so that all of an atom falls on its true side of ``age``."""
        corner = self.corner_near(age)
        if corner is None:
            return age
        return corner + self.width(age) * (1 if age >= corner * (1 - _LAST_DIGITS) else -1)

    @cached_property
    def _corners(self) -> Floats:
        if len(self.constants) > 16:  # their sums are too dense to tell apart
            return np.unique([0, *self.constants, *np.multiply(2, self.constants)])
        return sums_of(self.constants, _MOST_CORNERS * max(self.constants, default=0), _MOST_CORNERS)


@dataclass(frozen=True, eq=False)
class Members:
    """The sample that goes with the groups of a Tally. Each group is one bin of one batch."""

    edges: Floats  # the lower end of every bin, in multiples of ``unit``
    unit: float
    batch: NDArray[np.int64]  # [group]
    edge: Floats  # [group]
    drawn: Callable[[], list[Floats]]  # [batch], in multiples of ``unit``; a mean never needs them
    extremes: tuple[float, float]  # the least of them and the greatest, as times
    rounding: Rounding
    is_complete: bool  # the system repeats itself, and these are all the ages that it ever has

    def ends(self, means: Floats) -> tuple[float, float]:
        least, most = self.extremes
        return self.settled(min(least, means.min())), self.settled(max(most, means.max()))

    def points(self, means: Floats) -> tuple[Floats, NDArray[np.int64]]:
        """The values and the group of each. A group with none has its mean."""
        values, batches = self._sorted
        bins, groups = (np.maximum(np.searchsorted(self.edges, x, "right"), 1) for x in (values, self.edge))
        span = np.int64(len(self.edges) + 1)
        owners = np.searchsorted(self.batch * span + groups, batches * span + bins)
        bare = np.flatnonzero(np.bincount(owners, minlength=len(means)) == 0)
        return np.append(values * self.unit, means[bare]), np.append(owners, bare)

    def settled(self, age: float) -> float:
        """``age``, or the corner from which only rounding sets it apart."""
        return self.rounding.corner_near(age) or float(age)

    def share_above(self, means: Floats, x: float) -> Floats:
        point = self.rounding.dividing(x)
        shares = (means > point).astype(float)
        split, values, batches = self._bin_at(point)
        if len(values):
            shares[split] = self._average(batches, values > point)[self.batch[split]]
        return shares

    def mean_excess(self, means: Floats, x: float) -> Floats:
        excess = np.maximum(means - x, 0)
        split, values, batches = self._bin_at(x)
        if len(values) and values[0] < x < values[-1]:
            above, mean = (
                self._average(batches, each)[self.batch[split]] for each in (np.maximum(values - x, 0), values)
            )
            # The true mean is known. Leaning on it leaves no jump at either end of the sample.
            excess[split] = above + (means[split] - mean) * (values[-1] - x) / (values[-1] - values[0])
        return excess

    def is_blurred(self, x: float) -> bool:
        """Whether so many values lie within rounding of ``x``, an atom aside, that the probability is in doubt."""
        values, width = self._sorted[0], self.rounding.width(x)
        centre = self.settled(x)
        lower, on, upper = np.diff(np.searchsorted(values, (centre + width * np.array([-3, -1, 1, 3])) / self.unit))
        return bool(lower + upper + on * (not self.rounding.constants) > 5 + 0.3 * math.sqrt(len(values)))

    @cached_property
    def _sorted(self) -> tuple[Floats, NDArray[np.uint8]]:
        parts = self.drawn()
        values = np.concatenate(parts)
        batches = np.repeat(np.arange(len(parts), dtype=np.uint8), [len(part) for part in parts])
        order = np.argsort(values)
        return values[order], batches[order]

    def _bin_at(self, age: float) -> tuple[NDArray[np.bool_], Floats, NDArray[np.uint8]]:
        """Which groups belong to the bin that holds ``age``, and the values and batches of its sample."""
        index = max(int(np.searchsorted(self.edges, age / self.unit, "right")), 1)
        low, high = self.edges[index - 1], self.edges[index] if index < len(self.edges) else math.inf
        values, batches = self._sorted
        inside = slice(*np.searchsorted(values, [low or -math.inf, high]))
        return self.edge == low, values[inside] * self.unit, batches[inside]

    def _average(self, batches: NDArray[np.uint8], each: Floats | NDArray[np.bool_]) -> Floats:
        """For each batch. The rare batch that drew nothing from the bin takes the average of the others."""
        totals, counts = (np.bincount(batches, weights, self.batch[-1] + 1) for weights in (each, None))
        return np.asarray(np.where(counts, totals / np.maximum(counts, 1), totals.sum() / counts.sum()))
