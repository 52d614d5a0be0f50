"""An estimate with its standard error, by the method of batch means.

Neighbouring ages are strongly correlated, so the usual σ/√n would be far too small. Long
batches are nearly independent of each other, and the scatter between them is honest.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import System

BATCHES = 64
MIN_BATCHES = 10
MIN_PER_BATCH = 20


@dataclass(frozen=True, eq=False)
class Estimate:
    """A measured ``value`` and its standard error. Both are arrays if an array was asked for.

    When no honest error can be given, ``stderr`` is ``inf`` and ``caveat`` says why.
    """

    value: Any
    stderr: Any
    caveat: str | None = None
    batches: int = BATCHES

    def interval(self, confidence: float = 0.95) -> tuple[Any, Any]:
        """A confidence interval for the true value."""
        if not 0 < numbers.real("confidence", confidence) < 1:
            raise ValueError(f"confidence must be between 0 and 1, got {confidence}")
        half = self.stderr * float(special.stdtrit(max(self.batches - 1, 1), (1 + confidence) / 2))
        return self.value - half, self.value + half

    def __repr__(self) -> str:
        if np.ndim(self.value):
            text = f"{np.array2string(self.value, precision=4)} ± {np.array2string(self.stderr, precision=4)}"
        elif self.stderr == math.inf:
            text = f"{self.value:.6g}"
        else:
            text = f"{rounded_to(self.value, self.stderr)} ± {self.stderr:.2g}"
        return f"{text} (no error bar: {self.caveat})" if self.caveat else text


class Experiment(NamedTuple):
    """What it takes to measure the same age, or peak age, again."""

    system: System
    packets: int
    source: int
    peak: bool


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedMean(Estimate):
    """A mean that remembers where it came from, so that a page can repeat its simulation."""

    experiment: Experiment = field(kw_only=True)


def rounded_to(value: float, error: float) -> str:
    """``value`` with two digits beyond those that ``error`` leaves certain."""
    if not (0 < error < math.inf and 0 < abs(value) < math.inf):
        return f"{value:.6g}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return f"{value:#.{min(max(digits, 2), 15)}g}".rstrip(".")


def from_batches(statistic: Callable[..., Any], totals: Sequence[Floats], caveat: str | None = None) -> Estimate:
    """``statistic`` of the grand totals, with the jackknife's error over the batches."""
    count = len(totals[0])
    value = float(statistic(*(total.sum() for total in totals)))
    if caveat is None and count < MIN_BATCHES:
        caveat = "there is too little data"
    if caveat is None:
        leaving_one_out = statistic(*(total.sum() - total for total in totals))
        scatter = leaving_one_out - leaving_one_out.mean()
        spread = float(scatter @ scatter)
        # Independent batches pass this test all but about one time in 10,000.
        if spread <= (1e-12 * value) ** 2 or scatter[1:] @ scatter[:-1] < 3.6 / math.sqrt(count) * spread:
            return Estimate(value, math.sqrt(spread * (count - 1) / count), None, count)
        caveat = "the run is too short, or drifts, for successive stretches of it are still correlated"
    return Estimate(value, math.inf, caveat, count)


def for_each(measure: Callable[[float], Estimate], points: Floats) -> Estimate:
    """One estimate whose value and error have the shape of ``points``."""
    parts = [measure(float(point)) for point in points.flat]
    if points.ndim == 0:
        return parts[0]
    values, errors = np.array([(part.value, part.stderr) for part in parts]).reshape(-1, 2).T
    caveat = next((part.caveat for part in parts if part.caveat), None)
    batches = min((part.batches for part in parts), default=BATCHES)
    return Estimate(values.reshape(points.shape), errors.reshape(points.shape), caveat, batches)


def equal_batches(size: int) -> tuple[Any, int]:
    """The batch of each of ``size`` successive values, and the number of batches."""
    count = min(BATCHES, max(1, size // MIN_PER_BATCH))
    return np.arange(size) * count // size, count


def average(values: Any) -> Estimate:
    """The mean of a long sequence, with an error that allows for correlation between neighbours.

    The values must be in time order, and have a finite variance.

    >>> average([0, 1] * 1000).value
    0.5
    """
    data = numbers.floats("values", np.multiply(values, 1) if np.asarray(values).dtype == bool else values)
    if data.ndim != 1 or not len(data) or not np.isfinite(data).all():
        raise ValueError("values must be a flat, non-empty sequence of finite numbers")
    batch, _ = equal_batches(len(data))
    return from_batches(np.divide, [np.bincount(batch, data), np.bincount(batch).astype(float)])
