"""Moments and probabilities of the age and the peak age, measured from the teeth of a sawtooth."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .._model import numbers
from .._model.numbers import Floats
from .estimate import MIN_BATCHES, MIN_PER_BATCH, Estimate, Experiment, SimulatedMean, for_each, from_batches
from .groups import Tally, extent, log_mean_exponential, mean_power, share_above


class Measured(ABC):
    """A measured distribution. It has the methods of an exact one, and each returns an ``Estimate``."""

    def __init__(
        self,
        troughs: Tally,
        peaks: Tally,
        batches: int,
        doubt: Callable[[int], str | None],
        experiment: Experiment | None = None,
    ) -> None:
        """``doubt(n)`` gives any reason to distrust an average of n-th powers."""
        self._troughs, self._peaks, self._batches, self._doubt = troughs, peaks, batches, doubt
        self._experiment = experiment
        self._teeth = self._total(peaks, 1)

    def __repr__(self) -> str:
        return f"<measured over {self._teeth.sum():,.0f} peaks, with mean {self.mean()}>"

    def mean(self) -> Estimate:
        """The mean."""
        return self.moment(1)

    def moment(self, n: int) -> Estimate:
        """The mean of the n-th power."""
        n = numbers.whole("n", n, 0)
        estimate = from_batches(np.divide, [self._power(n), self._power(0)], self._caveat(n))
        return SimulatedMean(**vars(estimate), experiment=self._experiment) if n == 1 and self._experiment else estimate

    def var(self) -> Estimate:
        """The variance."""
        return self._spread(1)

    def std(self) -> Estimate:
        """The standard deviation."""
        return self._spread(0.5)

    def mgf(self, s: Any) -> Estimate:
        """E[exp(s·age)] for s ≤ 0. For s > 0 rare large ages dominate, and no run can be trusted."""
        points = numbers.floats("s", s)
        if (points > 0).any() or not np.isfinite(points).all():
            raise ValueError(f"s must be finite and 0 or less for a measured MGF, got {s}")

        def at(point: float) -> Estimate:
            weight = self._power(0)
            return from_batches(np.divide, [self._exponential(point) if point else weight, weight], self._caveat(0))

        return for_each(at, points)

    def sf(self, x: Any) -> Estimate:
        """The probability of exceeding ``x``."""
        return for_each(self._tail, numbers.floats("x", x))

    def cdf(self, x: Any) -> Estimate:
        """The probability of being at most ``x``."""
        tail = self.sf(x)
        return Estimate(1 - tail.value, tail.stderr, tail.caveat, tail.batches)

    def ppf(self, p: Any) -> Estimate:
        """The value that is not exceeded with probability ``p``."""
        return for_each(self._quantile, numbers.probabilities("p", p))

    @abstractmethod
    def _power(self, n: int) -> Floats:
        """For each batch, the total of the n-th power. With n = 0 it is the batch's weight."""

    @abstractmethod
    def _exponential(self, s: float) -> Floats: ...

    @abstractmethod
    def _above(self, x: float) -> Floats: ...

    def _total(self, tally: Tally, each: Any) -> Floats:
        return np.asarray(np.bincount(tally.batch, tally.size * each, self._batches), dtype=float)

    def _caveat(self, n: int) -> str | None:
        if self._teeth.sum() < MIN_PER_BATCH * max(self._batches, MIN_BATCHES) or not self._teeth.all():
            return f"{self._teeth.sum():,.0f} peaks are too few, or too unevenly spread, to judge the error"
        return self._doubt(n)

    def _spread(self, exponent: float) -> Estimate:
        def statistic(weight: Any, first: Any, second: Any) -> Any:
            return np.maximum(second / weight - (first / weight) ** 2, 0) ** exponent

        return from_batches(statistic, [self._power(n) for n in range(3)], self._caveat(2))

    def _tail(self, x: float) -> Estimate:
        weight = self._power(0)
        above = np.clip(self._above(min(max(x, 0), 2 * self._peaks.mean.max())), 0, weight)
        seen = min(np.count_nonzero(above), np.count_nonzero(above < weight * (1 - 1e-12)))
        rare = f"values on one side of {x:g} were too rare to judge the error" if 2 * seen < self._batches else None
        return from_batches(np.divide, [above, weight], self._caveat(0) or rare)

    def _quantile(self, p: float) -> Estimate:
        """The error is found by moving p up and down by the error of the probability."""
        value = self._invert(1 - p)
        tail = self._tail(value)
        if tail.caveat:
            return Estimate(value, math.inf, tail.caveat, self._batches)
        error = (self._invert(1 - p - tail.stderr) - self._invert(1 - p + tail.stderr)) / 2
        return Estimate(value, error, None, self._batches)

    def _least(self) -> float:
        return max(0.0, float(extent(self._troughs)[0].min()))

    def _invert(self, tail: float) -> float:
        low, high = self._least(), extent(self._peaks)[1].max()
        target = tail * self._power(0).sum()

        def excess(x: float) -> float:
            return float(self._above(x).sum() - target)

        if tail >= 1 or excess(low) <= 0:
            return float(low)
        return float(high if excess(high) >= 0 else brentq(excess, low, high, xtol=1e-13 * high))


class MeasuredAge(Measured):
    """The age at a random time: each tooth counts in proportion to its length."""

    def _over_teeth(self, antiderivative: Callable[[Tally], Floats]) -> Floats:
        return self._total(self._peaks, antiderivative(self._peaks)) - self._total(
            self._troughs, antiderivative(self._troughs)
        )

    def _power(self, n: int) -> Floats:
        return self._over_teeth(lambda tally: mean_power(tally, n + 1) / (n + 1))

    def _exponential(self, s: float) -> Floats:
        return self._over_teeth(lambda tally: np.expm1(log_mean_exponential(tally, s)) / s)

    def _above(self, x: float) -> Floats:
        def mean_excess(tally: Tally) -> Floats:
            low, high = extent(tally)
            return np.asarray(share_above(tally, x) * ((np.maximum(low, x) + high) / 2 - x))

        return self._over_teeth(mean_excess)


class MeasuredPeak(Measured):
    """The age at the top of a tooth: each tooth counts once."""

    def _power(self, n: int) -> Floats:
        return self._total(self._peaks, mean_power(self._peaks, n))

    def _exponential(self, s: float) -> Floats:
        return self._total(self._peaks, np.exp(log_mean_exponential(self._peaks, s)))

    def _above(self, x: float) -> Floats:
        return self._total(self._peaks, share_above(self._peaks, x))

    def _least(self) -> float:
        return float(extent(self._peaks)[0].min())
