"""First come, first served: transforms for the unlimited queue, and a table for the limited one."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.roots import root_between
from .._model.service import NoClosedFormError, ServiceTime
from .busy_root import busy_root, work
from .chain import Transition
from .generate import Table
from .series import Series
from .transform_law import ServiceTransforms

MAX_CAPACITY = 1000


class UnlimitedFCFS:
    """The multi-source M/G/1 queue, as derived in the chapter "Sharing a first-come queue".

    The formulas are the chapter's, with a service time for each source, and rearranged with
    G(s) = (1 - L(s))/s so that none is 0/0.
    """

    def __init__(self, rate: Scalar, service: ServiceTime, others: Sequence[tuple[Scalar, ServiceTime]]) -> None:
        self.rate, self._own = rate, ServiceTransforms(service)
        self._others = [(other, self._own if time == service else ServiceTransforms(time)) for other, time in others]
        self._all = [(rate, self._own), *self._others]
        self.is_exact = numbers.is_exact(rate)
        self.idle = 1 - sum(other * time.service.formal_moment(1) for other, time in self._all)
        self.cost = 4 * service.cost() + sum(12 * time.cost() for _, time in others)

    @property
    def scale(self) -> float:
        return float(1 / self.rate) + self._own.service.typical()

    def age(self, s: Any) -> Any:
        others = work(self._others, s)
        busy = self.rate * self._own.survival(s) + others
        inner = busy * self.idle / (1 - busy) + self.rate * self._emptiness(s)
        return self.rate * self._own.laplace(s) * inner / (self.rate + s * others)

    def peak(self, s: Any) -> Any:
        laplace, others = self._own.laplace(s), work(self._others, s)
        waiting = self.idle / (1 - self.rate * self._own.survival(s) - others)  # Pollaczek and Khinchine
        # To first order the root drops out, which leaves a closed form for every service time.
        first_order = isinstance(s, Series) and len(s.coefficients) == 2
        emptiness = self.idle / self.rate if first_order else self._emptiness(s)
        return self.rate * laplace * (laplace * waiting - s * emptiness) / (self.rate + s * others)

    def converges(self, s: float) -> bool:
        if s >= self.rate or not all(time.exists(-s) for _, time in self._all):
            return False
        with np.errstate(over="ignore"):
            return bool(work(self._all, -s) < 1 - 1e-14)

    def has_moment(self, n: int, peak: bool) -> Any:
        condition = sp.And(*(time.service.has_moment(n + 1) for _, time in self._all))
        return condition & (self.idle > 0) if condition.free_symbols else condition

    def _emptiness(self, s: Any) -> Any:
        """L_T(γ)/γ: the transform of the chance that the queue is empty, between two tracked arrivals."""
        laplace = self._own.laplace(busy_root(s, self.rate, self._others))
        return self.idle * laplace / (s + self.rate * laplace)


class RenewalFCFS:
    """One renewal source with exponential service, as in the chapter "Real links".

    A packet's system time is exponential with a rate κ. A peak is the gaps X since the last packet that got
    through, and then a system time. Weighted by exp(-sΣX) and summed over the number of losses, that time is a
    mixture of two exponentials, of the rates κ and γ(s) - s.
    """

    is_exact = False

    def __init__(self, gap: ServiceTime, rate: Scalar, loss: Scalar) -> None:
        if numbers.is_exact(rate):
            raise NoClosedFormError("FCFS with a source that is not Poisson has no closed form: use plain numbers")
        self._gap, self._rate, self._loss = ServiceTransforms(gap), rate, loss
        self.idle = 1 - 1 / (rate * gap.mean())
        self.cost = gap.cost() * (3 if numbers.is_zero(loss) else 16)

    @property
    def scale(self) -> float:
        return float(self._gap.service.mean() / (1 - self._loss) + 1 / self._kappa)

    def age(self, s: Any) -> Any:
        kept, survival = 1 - self._loss, self._gap.survival(s)
        waiting = self._gap.laplace(self._kappa) / (self._kappa + s)
        inner = survival / (kept + self._loss * s * survival) + kept * self._backlog(s) - waiting
        return kept / self._gap.service.mean() * self._rate * inner / (self._rate + s)

    def peak(self, s: Any) -> Any:
        gaps = self._gap.laplace(s) / (1 - self._loss + self._loss * s * self._gap.survival(s))
        return (1 - self._loss) * self._rate * (gaps - s * self._backlog(s)) / (self._rate + s)

    def converges(self, s: float) -> bool:
        with np.errstate(over="ignore", invalid="ignore"):
            if s >= self._kappa or not self._gap.exists(-s):
                return False
            return bool(not self._loss or self._loss * self._gap.laplace(-s) < 1 - 1e-14)

    def has_moment(self, n: int, peak: bool) -> Any:
        return self._gap.service.has_moment(n if peak else n + 1)

    @cached_property
    def _kappa(self) -> float:
        """The root of μG(κ) = 1."""
        mu = self._rate
        if mu * self._gap.survival(mu) >= 1:  # the gaps are so long that no packet waits
            return float(mu)
        return root_between(lambda kappa: mu * self._gap.survival(kappa) - 1, 0, mu, xtol=1e-300, rtol=1e-15)

    def _backlog(self, s: Any) -> Any:
        """What the packets ahead add to the transform, over -s."""
        kappa, loss, laplace = self._kappa, self._loss, self._gap.laplace
        if laplace(kappa) < 1e-200:
            return 0 * s
        shifted = laplace(s + kappa)
        if not loss:
            return shifted / (s + kappa)
        ratio, root = shifted / laplace(kappa), busy_root(s, self._rate * (1 - loss), [(self._rate * loss, self._gap)])
        second = loss * (laplace(s) - ratio) / (1 - loss + loss * s * self._gap.survival(s))
        return (shifted / (s + kappa) + second * laplace(root) / root) / (1 - loss * ratio)


def limited_table(rate: Scalar, others: Scalar, service_rate: Scalar, capacity: int) -> Table:
    """The M/M/1/m chain of Kaul and Yates, whose state is just the number of packets.

    Another source's packet copies the age of the packet ahead of it, so that delivering it
    changes nothing. That is why the state need not say whose packets are queued.
    """
    if capacity > MAX_CAPACITY:
        raise NoExactMethodError(
            f"capacity must be at most {MAX_CAPACITY:,} for an exact result, got {capacity:,}: use simulate"
        )
    parts = tuple(range(capacity + 1))
    transitions = []
    for k in range(1, capacity + 1):
        unused = (None,) * (capacity - k)
        transitions += [
            Transition(k - 1, k, rate, (*parts[:k], None, *unused)),
            Transition(k - 1, k, others, (*parts[:k], k - 1, *unused)),
            Transition(k, k - 1, service_rate, (*parts[1 : k + 1], None, *unused)),
        ]
    return transitions, {k: (1,) * (k + 1) + (0,) * (capacity - k) for k in parts}
