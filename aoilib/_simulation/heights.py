"""The heights of a sawtooth's troughs, or of its peaks, and totals over them for each batch.

A log lists every height. A simulation keeps them in groups.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .._model.numbers import Floats
from .estimate import equal_batches
from .groups import (
    Tally,
    blur,
    drawn,
    ends,
    extent,
    is_complete,
    log_mean_exponential,
    mean_excess,
    mean_power,
    nearest_jump,
    share_above,
)

Function = Callable[[Floats], Floats]


class Heights(ABC):
    batches: int
    count: Floats
    low: float
    high: float
    is_complete = False  # whether a height that was never seen can never occur

    def blur(self, x: float) -> str | None:
        """Why the share above x cannot be told, or None."""
        return None

    @abstractmethod
    def power(self, n: int, about: float) -> Floats:
        """The total of (height - about)ⁿ."""

    @abstractmethod
    def exponential(self, s: float, about: float, exp: Function) -> Floats:
        """The total of exp(s·(height - about)), where ``exp`` may also be ``np.expm1``."""

    @abstractmethod
    def above(self, x: float) -> Floats:
        """How many heights exceed x."""

    @abstractmethod
    def excess(self, x: float) -> Floats:
        """The total by which heights exceed x."""

    @abstractmethod
    def total(self, function: Function, antiderivative: Callable[[], Function] | None = None) -> Floats:
        """The total of a function. One that may jump must come with a way to get its antiderivative."""

    @abstractmethod
    def points(self) -> tuple[Floats, Floats]:
        """Values that stand for the heights of all batches together, and the weight of each."""

    def rough_points(self) -> tuple[Floats, Floats]:
        """As ``points``, but quick, and right only to about 1%."""
        return self.points()

    @abstractmethod
    def nearest(self, x: float) -> float:
        """The place nearest to x at which ``above`` may jump."""


class Listed(Heights):
    """Every height, from a list in time order."""

    def __init__(self, values: Floats) -> None:
        self._parts = equal_batches(values)
        self.batches, self.count = len(self._parts), np.array([len(part) for part in self._parts], dtype=float)
        self.low, self.high = float(values.min()), float(values.max())

    def power(self, n: int, about: float) -> Floats:
        # A product is many times quicker than NumPy's cube.
        return self.total(lambda values: np.asarray(math.prod([values - about] * n))) if n else self.count

    def exponential(self, s: float, about: float, exp: Function) -> Floats:
        return self.total(lambda values: exp(s * (values - about)))

    def above(self, x: float) -> Floats:
        return self.count - np.array([part.searchsorted(x, "right") for part in self._sorted])

    def excess(self, x: float) -> Floats:
        counts = self.above(x).astype(int)
        totals = np.array([sums[count] for sums, count in zip(self._sums_from_the_top, counts, strict=True)])
        return np.asarray(totals - counts * (x - self.low))

    def total(self, function: Function, antiderivative: Callable[[], Function] | None = None) -> Floats:
        return np.array([function(part).sum() for part in self._parts], dtype=float)

    def points(self) -> tuple[Floats, Floats]:
        values = np.concatenate(self._parts)
        return values, np.ones(len(values))

    def nearest(self, x: float) -> float:
        beside = [part[max(part.searchsorted(x) - 1, 0) :][:2] for part in self._sorted]
        return _nearest(np.concatenate(beside), x)

    @cached_property
    def _sorted(self) -> list[Floats]:
        return [np.sort(part) for part in self._parts]

    @cached_property
    def _sums_from_the_top(self) -> list[Floats]:
        return [np.append(0, np.cumsum(part[::-1] - self.low)) for part in self._sorted]


class Grouped(Heights):
    """Heights that are known only by their groups."""

    def __init__(self, tally: Tally, batches: int) -> None:
        self._tally, self.batches = tally, batches
        self._lows, self._highs = extent(tally)
        self.count = self._by_batch(1)
        (self.low, self.high), self.is_complete = ends(tally), is_complete(tally)

    def blur(self, x: float) -> str | None:
        return blur(self._tally, x)

    def power(self, n: int, about: float) -> Floats:
        return self._by_batch(mean_power(self._moved(about), n))

    def exponential(self, s: float, about: float, exp: Function) -> Floats:
        return self._by_batch(exp(log_mean_exponential(self._moved(about), s)))

    def above(self, x: float) -> Floats:
        return self._by_batch(share_above(self._tally, x))

    def excess(self, x: float) -> Floats:
        return self._by_batch(mean_excess(self._tally, x))

    def total(self, function: Function, antiderivative: Callable[[], Function] | None = None) -> Floats:
        if sample := drawn(self._tally):
            values, weights, batch = sample
            return np.asarray(np.bincount(batch, function(values) * weights, self.batches), dtype=float)
        values, weights = self.points()
        totals = (function(values) * weights).reshape(3, -1).sum(axis=0)
        wide = self._highs - self._lows > 1e-6 * self._highs  # across a narrower group a difference has few digits
        if antiderivative and wide.any():
            integral, low, high = antiderivative(), np.maximum(self._lows[wide], 0), self._highs[wide]
            totals[wide] = self._tally.size[wide] * (integral(high) - integral(low)) / (high - low)
        return self._by_batch(totals / self._tally.size)

    def points(self) -> tuple[Floats, Floats]:
        if sample := drawn(self._tally):
            return sample[:2]
        nodes, weights = np.polynomial.legendre.leggauss(3)
        values = self._lows + np.outer((1 + nodes) / 2, self._highs - self._lows)
        return np.maximum(values.ravel(), 0), np.outer(weights / 2, self._tally.size).ravel()

    def rough_points(self) -> tuple[Floats, Floats]:
        return self._tally.mean, self._tally.size

    def nearest(self, x: float) -> float:
        return nearest_jump(self._tally, x)

    def _moved(self, about: float) -> Tally:
        return self._tally._replace(mean=self._tally.mean - about)

    def _by_batch(self, each: Any) -> Floats:
        return np.asarray(np.bincount(self._tally.batch, self._tally.size * each, self.batches), dtype=float)


def _nearest(values: Floats, x: float) -> float:
    return float(values[np.abs(values - x).argmin()])
