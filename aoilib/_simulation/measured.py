"""Moments and probabilities of the age and the peak age, measured from the teeth of a sawtooth."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model import numbers
from .._model.integrand import antiderivative, values_of
from .._model.numbers import Floats
from .._model.roots import root_between
from .estimate import (
    MIN_BATCHES,
    MIN_PER_BATCH,
    NON_NEGATIVE,
    PROBABILITY,
    Estimate,
    Experiment,
    SimulatedMean,
    for_each,
    from_batches,
    within,
)
from .groups import Tally
from .heights import Function, Grouped, Heights

_EPSILON = float(np.finfo(float).eps)


class Measured(ABC):
    """A measured distribution. It has the methods of an exact one, and each returns an ``Estimate``."""

    _EXTRA_POWER = 0

    def __init__(
        self,
        troughs: Tally | Heights,
        peaks: Tally | Heights,
        batches: int,
        doubt: Callable[[int], str | None] | None,
        experiment: Experiment | None = None,
        *,
        offset: float = 0,
        rounding: float | None = None,
    ) -> None:
        """``doubt(n)`` gives any reason to distrust an average of n-th powers. A log has no model to ask.

        An age is a height plus ``offset``, and the ``rounding`` of the clock may have moved it.
        """
        self._troughs, self._peaks = (h if isinstance(h, Heights) else Grouped(h, batches) for h in (troughs, peaks))
        self._batches, self._doubt, self._experiment, self._offset = batches, doubt, experiment, offset
        self._teeth = self._peaks.count
        # Totals are taken from the lowest height, so that what all ages share crowds out no digits.
        self._low, self._high = self._least(), self._peaks.high
        self._rounding = _EPSILON * (self._duration + self._high) if rounding is None else rounding

    def __repr__(self) -> str:
        return f"<measured over {self._teeth.sum():,.0f} peaks, with mean {self.mean()}>"

    def mean(self) -> Estimate:
        """The mean."""
        return self.moment(1)

    def moment(self, n: int) -> Estimate:
        """The mean of the n-th power."""
        n = numbers.whole("n", n, 0)
        least, weight = np.float64(self._offset + self._low), self._weight
        terms = (float(math.comb(n, k)) * least ** (n - k) * self._power(k, self._low) for k in range(1, n + 1))
        beyond_least = sum(terms, np.zeros(self._batches))
        value = float((least**n * weight.sum() + beyond_least.sum()) / weight.sum())
        rounding = n * abs(value) ** (1 - 1 / max(n, 1)) * self._rounding
        estimate = self._estimate(np.divide, [beyond_least, weight], self._caveat(n), NON_NEGATIVE, rounding)
        estimate = replace(estimate, value=value)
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

        def at(s: float) -> Estimate:
            totals = self._exponential(s) * math.exp(s * (self._offset + self._low)) if s else self._weight
            rounding = abs(s) * self._rounding * totals.sum() / self._weight.sum()
            return self._estimate(np.divide, [totals, self._weight], self._caveat(0), PROBABILITY, rounding)

        return for_each(at, points)

    def sf(self, x: Any) -> Estimate:
        """The probability of exceeding ``x``."""
        return for_each(lambda x: self._tail(x - self._offset), numbers.floats("x", x))

    def cdf(self, x: Any) -> Estimate:
        """The probability of being at most ``x``."""
        tail = self.sf(x)
        return replace(tail, value=1 - tail.value)

    def ppf(self, p: Any) -> Estimate:
        """The value that is not exceeded with probability ``p``."""
        return for_each(self._quantile, np.asarray(1 - numbers.probabilities("p", p)))

    def isf(self, q: Any) -> Estimate:
        """The value that is exceeded with probability ``q``."""
        return for_each(self._quantile, numbers.probabilities("q", q))

    def median(self) -> Estimate:
        """The value that is not exceeded with probability ½."""
        return self.ppf(0.5)

    def interval(self, confidence: Any) -> tuple[Estimate, Estimate]:
        """The two quantiles that hold the share ``confidence`` between them. This is no error bar."""
        outside = (1 - numbers.probabilities("confidence", confidence)) / 2
        return self.ppf(outside), self.isf(outside)

    def expect(
        self,
        func: Callable[[Any], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> Estimate:
        """The mean of ``func(age)``. Ages outside ``lb`` to ``ub`` count as 0, or if ``conditional``, not at all."""
        if func is not None and not callable(func):
            raise TypeError(f"func must be a function of the age, got {func!r}")
        conditional = numbers.flag("conditional", conditional)
        if func is None and lb is None and ub is None:
            return self.mean()
        low, high = (limit - self._offset for limit in numbers.limits(lb, ub))

        def function(heights: Floats) -> Floats:
            return values_of(func or np.positive, heights + self._offset)

        totals, weight = self._total(function, low, high), self._weight
        if conditional and not (weight := self._total(np.ones_like, low, high)).sum() > 0:
            raise ValueError(f"no age between lb and ub was seen, so there is no conditional mean: got {lb} and {ub}")
        top = np.array([max(low, self._low, 0.9 * self._high), self._high])
        caveat = self._caveat(_growth(function, top) if self._doubt and high == math.inf else 0)
        if caveat is None and not self._is_common(weight if conditional else totals):
            caveat = "the ages that count were too rare to judge the error"
        rounding = abs(totals.sum() / weight.sum()) * (1e-12 + self._rounding / (self._offset + self._high))
        return from_batches(np.divide, [totals, weight], caveat, rounding=rounding, wary=True)

    def rvs(self, size: int | Sequence[int] | None = None, random_state: Any = None) -> Any:
        """Independent draws from what was measured: one float, or an array of the shape ``size``."""
        return numbers.unwrap(np.asarray(self._offset + self._draw(numbers.uniform_draws(size, random_state))))

    @abstractmethod
    def _least(self) -> float: ...

    @abstractmethod
    def _power(self, n: int, about: float) -> Floats:
        """For each batch, the total of (height - about)ⁿ. With n = 0 it is the batch's weight."""

    @abstractmethod
    def _exponential(self, s: float) -> Floats:
        """For each batch, the total of exp(s·(height - lowest height))."""

    @abstractmethod
    def _above(self, x: float) -> Floats: ...

    @abstractmethod
    def _total(self, function: Function, low: float, high: float) -> Floats:
        """For each batch, the total of a function over the heights from ``low`` to ``high``."""

    @abstractmethod
    def _draw(self, uniform: Floats) -> Floats: ...

    @abstractmethod
    def _tail(self, x: float) -> Estimate: ...

    @abstractmethod
    def _quantile(self, tail: float) -> Estimate: ...

    @cached_property
    def _weight(self) -> Floats:
        return self._power(0, self._low)

    @cached_property
    def _duration(self) -> float:
        return float((self._peaks.power(1, self._low) - self._troughs.power(1, self._low)).sum())

    def _caveat(self, n: int) -> str | None:
        if self._teeth.sum() < MIN_PER_BATCH * max(self._batches, MIN_BATCHES) or not self._teeth.all():
            return f"{self._teeth.sum():,.0f} peaks are too few, or too unevenly spread, to judge the error"
        return (self._doubt(n) or self._top_heavy(n)) if self._doubt else None

    def _top_heavy(self, n: int) -> str | None:
        """Whether a few teeth decide an average of n-th powers. Then the run has likely missed taller ones."""
        if not n or self._peaks.is_complete or self._high - self._low <= 1e3 * self._rounding:
            return None
        heights, counts = self._peaks.rough_points()
        tallest = np.argpartition(-heights, min(10, len(heights) - 1))[:10]
        tallest = tallest[np.argsort(-heights[tallest])]
        parts = counts * (np.maximum(heights - self._low, 0) / (self._high - self._low)) ** (n + self._EXTRA_POWER)
        if (
            np.interp(10, np.append(0, counts[tallest].cumsum()), np.append(0, parts[tallest].cumsum()))
            > parts.sum() / 5
        ):
            return "its ten highest peaks have too much weight, so the run is too short to have met the largest ages"
        return None

    def _estimate(
        self,
        statistic: Callable[..., Any],
        totals: list[Floats],
        caveat: str | None,
        bounds: tuple[float, float],
        rounding: float,
    ) -> Estimate:
        return from_batches(statistic, totals, caveat, bounds=bounds, rounding=rounding, wary=self._doubt is None)

    def _spread(self, exponent: float) -> Estimate:
        def statistic(weight: Any, first: Any, second: Any) -> Any:
            return np.maximum(second / weight - (first / weight) ** 2, 0) ** exponent

        mean = self._low + self._power(1, self._low).sum() / self._weight.sum()
        totals = [self._weight, self._power(1, mean), self._power(2, mean)]
        std = math.sqrt(max(totals[2].sum() / self._weight.sum(), 0))
        rounding = self._rounding * (2 * std + self._rounding if exponent == 1 else 1)
        return self._estimate(statistic, totals, self._caveat(2), NON_NEGATIVE, rounding)

    def _beyond(self, x: float) -> Floats:
        return self._weight if x < self._low else np.clip(self._above(min(x, self._high)), 0, self._weight)

    def _is_common(self, part: NDArray[Any]) -> bool:
        return self._peaks.is_complete or bool(2 * np.count_nonzero(part) >= self._batches)

    def _share(self, x: float, above: Floats, rounding: float = 0) -> Estimate:
        """The probability of the heights ``above`` x."""
        is_seen = self._is_common(above) and self._is_common(above < self._weight * (1 - 1e-12))
        rare = None if is_seen else f"values on one side of {x + self._offset:g} were too rare to judge the error"
        caveat = self._caveat(0) or self._peaks.blur(x) or rare
        return self._estimate(np.divide, [above, self._weight], caveat, PROBABILITY, rounding)

    def _invert(self, tail: float) -> float:
        target = tail * self._weight.sum()

        def excess(x: float) -> float:
            return float(self._above(x).sum() - target)

        if tail >= 1 or excess(self._low) <= 0:
            return self._low
        if excess(self._high) >= 0:
            return self._high
        return root_between(excess, self._low, self._high, xtol=self._tolerance, maxiter=2000)

    @cached_property
    def _tolerance(self) -> float:
        """An outage makes the range of the ages far too coarse a scale."""
        return 1e-13 * min(self._high - self._low, self._duration / self._teeth.sum())

    def _smooth_quantile(self, tail: float, height: float) -> Estimate:
        """The error is found by moving the probability up and down by its own error."""
        share = self._tail(height)
        if share.caveat:
            return self._at(height, math.inf, share.caveat)
        return self._at(height, (self._invert(tail - share.stderr) - self._invert(tail + share.stderr)) / 2)

    def _at(self, height: float, error: float, caveat: str | None = None) -> Estimate:
        return within(NON_NEGATIVE, Estimate(self._offset + height, max(error, self._rounding), caveat, self._batches))


class MeasuredAge(Measured):
    """The age at a random time: each tooth counts in proportion to its length."""

    _EXTRA_POWER = 1

    def _least(self) -> float:
        return self._troughs.low

    def _over_teeth(self, antiderivative: Callable[[Heights], Floats]) -> Floats:
        return antiderivative(self._peaks) - antiderivative(self._troughs)

    def _power(self, n: int, about: float) -> Floats:
        return self._over_teeth(lambda heights: heights.power(n + 1, about)) / (n + 1)

    def _exponential(self, s: float) -> Floats:
        return self._over_teeth(lambda heights: heights.exponential(s, self._low, np.expm1)) / s

    def _above(self, x: float) -> Floats:
        return self._over_teeth(lambda heights: heights.excess(x))

    def _total(self, function: Function, low: float, high: float) -> Floats:
        integral = antiderivative(function, max(low, self._low), min(high, self._high))
        return self._over_teeth(lambda heights: heights.total(integral))

    def _draw(self, uniform: Floats) -> Floats:
        heights, time_below = self._time_below
        return np.asarray(np.interp(uniform * time_below[-1], time_below, heights))

    @cached_property
    def _time_below(self) -> tuple[Floats, Floats]:
        """The density at a height is the number of teeth that start below it and end above it."""
        (troughs, starting), (peaks, ending) = self._troughs.points(), self._peaks.points()
        heights = np.append(troughs, peaks)
        order = np.argsort(heights)
        teeth = np.maximum(np.cumsum(np.append(starting, -ending)[order]), 0)
        return heights[order], np.append(0, np.cumsum(teeth[:-1] * np.diff(heights[order])))

    def _tail(self, x: float) -> Estimate:
        return self._share(x, self._beyond(x), self._rounding * self._teeth.sum() / self._duration)

    def _quantile(self, tail: float) -> Estimate:
        return self._smooth_quantile(tail, self._invert(tail))


class MeasuredPeak(Measured):
    """The age at the top of a tooth: each tooth counts once. Peaks that differ by rounding alone are equal."""

    def _least(self) -> float:
        return self._peaks.low

    def _power(self, n: int, about: float) -> Floats:
        return self._peaks.power(n, about)

    def _exponential(self, s: float) -> Floats:
        return self._peaks.exponential(s, self._low, np.exp)

    def _above(self, x: float) -> Floats:
        return self._peaks.above(x)

    def _total(self, function: Function, low: float, high: float) -> Floats:
        def inside(heights: Floats) -> Floats:
            values, counts = (
                np.zeros(len(heights)),
                (heights >= low - self._rounding) & (heights <= high + self._rounding),
            )
            values[counts] = function(np.clip(heights[counts], low, high))
            return values

        return self._peaks.total(inside, lambda: antiderivative(function, max(low, self._low), min(high, self._high)))

    def _draw(self, uniform: Floats) -> Floats:
        peaks, weights = self._peaks.points()
        totals = np.cumsum(weights)
        return np.asarray(peaks[np.searchsorted(totals, uniform * totals[-1])])

    def _tail(self, x: float) -> Estimate:
        return self._share(x, self._beyond(x + self._rounding))

    def _invert(self, tail: float) -> float:
        """The lowest peak that will do, even if the probability is exactly that of a step."""
        root = super()._invert(tail * (1 + 4 * _EPSILON) + _EPSILON)
        peak = self._peaks.nearest(root)
        return peak if abs(peak - root) <= 2 * self._tolerance + 16 * _EPSILON * abs(root) else root

    def _quantile(self, tail: float) -> Estimate:
        """On an atom the quantile stays put as the probability moves, and then it jumps."""
        height = self._invert(tail)
        reach = 2 * self._rounding
        over, from_here = self._beyond(height + reach), self._beyond(float(np.nextafter(height - reach, -math.inf)))
        if not self._is_common(from_here - over >= 1) or not 0 < tail < 1:
            return self._smooth_quantile(tail, height)
        if caveat := self._caveat(0):
            return self._at(height, math.inf, caveat)
        error, count = 0.0, self._weight.sum()
        for above, side in [(over, -1), (from_here, 1)]:
            edge = self._share(height, above)
            # An edge with no error bar matters only if it is near. Few events, in clusters, may have placed it.
            if edge.caveat and abs(tail - edge.value) < 2 * min(edge.value, 1 - edge.value) + 10 / count:
                return self._at(height, math.inf, edge.caveat)
            # The error is such that the intervals of 68%, 95% and 99.99% each hold every value that they should.
            for z in () if edge.caveat else (1, 1.96, 3.89):
                error = max(error, abs(self._invert(tail + side * z * edge.stderr) - height) / z)
        return self._at(height, error)


def _growth(function: Function, top: Floats) -> int:
    """The power of the age that the function is like, between the two high ages ``top``."""
    if not top[0] < top[1] or not (values := np.abs(function(top))).all():
        return 0
    return int(np.clip(np.ceil(math.log(values[1] / values[0], top[1] / top[0]) - 0.25), 0, 4))
