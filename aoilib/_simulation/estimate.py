"""An estimate with its standard error, by the method of batch means.

Neighbouring ages are strongly correlated, so the usual σ/√n would be far too small. Long
batches are nearly independent of each other, and the scatter between them is honest.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import System

BATCHES = 64
MIN_BATCHES = 10
MIN_PER_BATCH = 20
ANY_NUMBER, NON_NEGATIVE, PROBABILITY = (-math.inf, math.inf), (0.0, math.inf), (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A measured ``value`` and its standard error. Both are arrays if an array was asked for.

    When no honest error can be given, ``stderr`` is ``inf`` and ``caveat`` says why.
    ``float``, ``round``, a format such as ``.3f``, and NumPy all see the value alone.

    >>> estimate = Estimate(2.25, 0.01)
    >>> f"{estimate}, {estimate:.3f}, {np.sqrt(estimate)}"
    '2.250 ± 0.01, 2.250, 1.5'
    """

    value: Any
    stderr: Any
    caveat: str | None = None
    batches: int = BATCHES
    _bounds: tuple[float, float] = field(default=ANY_NUMBER, kw_only=True)

    __iter__ = None  # or indexing would make pandas and matplotlib take a single number for a list

    def interval(self, confidence: float = 0.95) -> tuple[Any, Any]:
        """A confidence interval for the true value."""
        if not 0 < numbers.real("confidence", confidence) < 1:
            raise ValueError(f"confidence must be between 0 and 1, got {confidence}")
        half = self.stderr * float(special.stdtrit(max(self.batches - 1, 1), (1 + confidence) / 2))
        low, high = self.value - half, self.value + half
        if self._bounds == ANY_NUMBER:
            return low, high
        low, high = (numbers.unwrap(np.where(np.isinf(end), end, np.clip(end, *self._bounds))) for end in (low, high))
        return low, high

    def __float__(self) -> float:
        if np.ndim(self.value):
            raise TypeError("this estimate holds an array: index it, or use its value")
        return float(self.value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def __add__(self, other: float) -> "Estimate":
        """A shift keeps the error. Matplotlib's ``errorbar`` needs it."""
        if not isinstance(other, Real):
            return NotImplemented
        return Estimate(self.value + other, self.stderr, self.caveat, self.batches)

    __radd__ = __add__

    def __sub__(self, other: float) -> "Estimate":
        return self + -other if isinstance(other, Real) else NotImplemented

    def __mul__(self, other: float) -> "Estimate":
        """A change of unit scales the error."""
        if not isinstance(other, Real):
            return NotImplemented
        return Estimate(
            self.value * other, self.stderr * abs(other) if other else 0 * self.value, self.caveat, self.batches
        )

    __rmul__ = __mul__

    def __truediv__(self, other: float) -> "Estimate":
        return self * (1 / other) if isinstance(other, Real) else NotImplemented

    def __round__(self, ndigits: int | None = None) -> Any:
        return np.round(self.value, ndigits or 0) if np.ndim(self.value) else round(self.value, ndigits)

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        return np.array2string(np.asarray(self, float), formatter={"float_kind": lambda value: format(value, spec)})

    def __getitem__(self, index: Any) -> "Estimate":
        if not np.ndim(self.value):
            raise TypeError("this estimate holds one number, so it cannot be indexed")
        value, stderr = (
            numbers.unwrap(np.asarray(part[index])) for part in np.broadcast_arrays(self.value, self.stderr)
        )
        return replace(self, value=value, stderr=stderr, caveat=self.caveat if np.isinf(stderr).any() else None)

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


def within(bounds: tuple[float, float], estimate: Estimate) -> Estimate:
    """The estimate of a quantity that cannot leave ``bounds``, so that none of its intervals does."""
    return replace(estimate, _bounds=bounds)


def from_batches(
    statistic: Callable[..., Any],
    totals: Sequence[Floats],
    caveat: str | None = None,
    *,
    bounds: tuple[float, float] = ANY_NUMBER,
    rounding: float = 0,
    wary: bool = False,
) -> Estimate:
    """``statistic`` of the grand totals, with the jackknife's error over the batches.

    The quantity cannot leave ``bounds``, and the rounding of the data may have moved it by ``rounding``.
    Be ``wary`` where no model says that rare, large values are harmless.
    """
    count = len(totals[0])
    value = float(statistic(*(total.sum() for total in totals)))
    if caveat is None and count < MIN_BATCHES:
        caveat = "there is too little data"
    if caveat is None:
        leaving_one_out = statistic(*(_sums_of_the_others(total) for total in totals))
        scatter = leaving_one_out - leaving_one_out.mean()
        error = math.sqrt(float(scatter @ scatter) * (count - 1) / count)
        if error <= rounding / math.sqrt(count) + 1e-14 * abs(value):  # the batches differ by rounding alone
            return Estimate(value, max(error, rounding), None, count, _bounds=bounds)
        low, high = Estimate(value, error, None, count).interval()
        caveat = _flaw(scatter / error, wary)
        if caveat is None and not bounds[0] <= low <= high <= bounds[1]:
            caveat = "it rests on so few events that its interval would reach beyond the possible values"
        if caveat is None:
            return Estimate(value, error, None, count, _bounds=bounds)
    return Estimate(value, math.inf, caveat, count, _bounds=bounds)


def _sums_of_the_others(total: Floats) -> Floats:
    """Added up and not subtracted, because one batch may dwarf the rest."""
    return np.asarray((1 - np.eye(len(total))) @ total)


def _flaw(scatter: Floats, wary: bool) -> str | None:
    """Why the scatter between the batches says little about the error, or None."""
    count, squares = len(scatter), scatter**2
    # Independent batches pass this test all but about one time in 10,000.
    if not scatter[1:] @ scatter[:-1] < 3.6 / math.sqrt(count) * squares.sum():
        return "the run is too short, or drifts, for successive stretches of it are still correlated"
    # This is k if k batches make all of the scatter, and a third of the batches if they are normal.
    sharing = squares.sum() ** 2 / (squares @ squares)
    if squares.max() > 0.95 * (1 - 1 / count) * squares.sum() or (wary and sharing < 1 + count / 16):
        return "a few stretches make most of the scatter, as an outage does, and are too few to judge the error"
    return None


def for_each(measure: Callable[[float], Estimate], points: Floats) -> Estimate:
    """One estimate whose value and error have the shape of ``points``."""
    parts = [measure(float(point)) for point in points.flat]
    if points.ndim == 0:
        return parts[0]
    values, errors = np.array([(part.value, part.stderr) for part in parts]).reshape(-1, 2).T
    caveat = next((part.caveat for part in parts if part.caveat), None)
    batches = min((part.batches for part in parts), default=BATCHES)
    bounds = parts[0]._bounds if parts else ANY_NUMBER
    return Estimate(values.reshape(points.shape), errors.reshape(points.shape), caveat, batches, _bounds=bounds)


def equal_batches(values: Floats) -> list[Floats]:
    """Successive values, cut into batches whose sizes differ by at most one."""
    count = min(BATCHES, max(1, len(values) // MIN_PER_BATCH))
    return np.split(values, [-(-k * len(values) // count) for k in range(1, count)])


def average(values: Any) -> Estimate:
    """The mean of a long sequence, with an error that allows for correlation between neighbours.

    The values must be in time order, and have a finite variance.

    >>> average([0, 1] * 1000).value
    0.5
    """
    given = np.asarray(values)
    data = numbers.floats("values", np.multiply(values, 1) if given.dtype == bool else values)
    if data.ndim != 1 or not len(data) or not np.isfinite(data).all():
        raise ValueError("values must be a flat, non-empty sequence of finite numbers")
    rounding = 0 if (data == np.rint(data)).all() else float(np.spacing(np.abs(data).max()))
    origin = 0.0
    if np.ptp(data) < abs(data[0]) / 2:  # what all values share would crowd out the digits in which they differ
        exact = given if given.dtype.kind in "iu" else data
        origin, data = float(exact.min()), (exact - exact.min()).astype(float)
    totals = np.array([(batch.sum(), len(batch)) for batch in equal_batches(data)]).T
    estimate = from_batches(np.divide, list(totals), bounds=(data.min(), data.max()), rounding=rounding)
    return within(PROBABILITY if given.dtype == bool else ANY_NUMBER, replace(estimate, value=origin + estimate.value))
