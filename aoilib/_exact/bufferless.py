"""Transforms for a server with no waiting room, for any service time.

Here the system time T of one delivery is independent of the time Y to the next, so the peak
age is T + Y. The formulas are those of the chapter "When to interrupt", rearranged with
G(s) = (1 - L(s))/s so that none is 0/0, at s = 0 or as θ goes to 0.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._model import numbers
from .._model.numbers import Scalar
from .._model.service import ServiceTime
from .series import Series
from .transform_law import ServiceTransforms


class _Bufferless(ABC):
    def __init__(self, rate: Scalar, preemption_rate: Scalar, service: ServiceTime) -> None:
        self.rate, self._preemption_rate = rate, preemption_rate
        self.transforms = ServiceTransforms(service)
        self.is_exact, self.idle, self.cost = numbers.is_exact(rate), 1.0, 8 * service.cost()

    @property
    def scale(self) -> float:
        return float(1 / self.rate) + self.transforms.service.typical()

    def _system_time(self, s: Any) -> Any:
        """A service time, given that no preemption came first."""
        return self.transforms.laplace(s + self._preemption_rate) / self.transforms.laplace(self._preemption_rate)

    @abstractmethod
    def _gap(self, s: Any) -> Any:
        """The transform of the time Y between deliveries."""

    def peak(self, s: Any) -> Any:
        return self._system_time(s) * self._gap(s)

    def has_moment(self, n: int, peak: bool) -> Any:
        if not numbers.is_zero(self._preemption_rate):
            return True  # preemption cuts off any tail
        return self.transforms.service.has_moment(n if peak else n + 1)


class GlobalPreemption(_Bufferless):
    """LCFS-S: every arrival replaces the packet in service."""

    def __init__(self, rate: Scalar, others: Scalar, service: ServiceTime) -> None:
        super().__init__(rate, rate + others, service)

    def age(self, s: Any) -> Any:
        successes = self.rate * self.transforms.laplace(s + self._preemption_rate)
        return successes / (s + successes)

    def _gap(self, s: Any) -> Any:
        return self.age(s)

    def converges(self, s: float) -> bool:
        # The denominator is convex and is not positive at s = λ₁, so it changes sign just once.
        return s < self.rate and bool(self.rate * self.transforms.laplace(self._preemption_rate - s) - s > 1e-14 * s)


class OwnSourcePreemption(_Bufferless):
    """An arrival replaces a packet of its own source with probability θ."""

    def __init__(self, rate: Scalar, other_rates: Sequence[Scalar], theta: Scalar, service: ServiceTime) -> None:
        super().__init__(rate, theta * rate, service)
        self._theta = theta
        self._other_rates = Counter(other for other in other_rates if not numbers.is_zero(other))

    def age(self, s: Any) -> Any:
        cycle = self._cycle(s)
        mean_gap = (self._cycle(0 * self.rate) + self._busy(0 * self.rate, self.rate)) / self.rate
        return self._system_time(s) * (cycle + self._busy(s, self.rate)) / (self.rate + s * cycle) / mean_gap

    def _gap(self, s: Any) -> Any:
        finishes = self.transforms.laplace(s + self._preemption_rate) / self._unfinished(s, self.rate)
        return self.rate * finishes / (self.rate + s * self._cycle(s))

    def converges(self, s: float) -> bool:
        with np.errstate(over="ignore", invalid="ignore"):
            for rate in (self.rate, *self._other_rates):
                if not self.transforms.exists(self._theta * rate - s):
                    return False
                if self._theta and not self._theta * rate * self.transforms.survival(self._theta * rate - s) < 1:
                    return False
            return s < self.rate and bool(self.rate - s * self._cycle(-s) > 1e-14 * s)

    def _unfinished(self, s: Any, rate: Scalar, survival: Any = None) -> Any:
        """1 - a′ in the paper's notation, by whichever of two equal formulas does not cancel."""
        shifted = s + self._theta * rate
        laplace = self.transforms.laplace(shifted)
        survival = self.transforms.survival(shifted) if survival is None else survival  # it is costly
        usual = laplace + s * survival
        if self.is_exact or isinstance(s, Series):
            return usual
        return np.where(np.abs(laplace) > 1, 1 - self._theta * rate * survival, usual)[()]

    def _busy(self, s: Any, rate: Scalar) -> Any:
        """rate·(1 - B(s))/s, where B is the transform of the time that a source holds the server."""
        survival = self.transforms.survival(s + self._theta * rate)
        return rate * survival / self._unfinished(s, rate, survival)

    def _cycle(self, s: Any) -> Any:
        return 1 + sum(count * self._busy(s, rate) for rate, count in self._other_rates.items())
