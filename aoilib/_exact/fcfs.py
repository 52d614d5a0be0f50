"""First come, first served: transforms for the unlimited queue, and a table for the limited one.

Only two rates matter: the tracked source's, and the total of all the others.
"""

import math
from typing import Any

import numpy as np
import sympy as sp

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.service import NoClosedFormError, ServiceTime
from .._model.service_times import Exponential
from .chain import Transition
from .generate import Table
from .series import Series
from .transform_law import ServiceTransforms

MAX_CAPACITY = 1000


class UnlimitedFCFS:
    """The multi-source M/G/1 queue, as derived in the chapter "Sharing a first-come queue".

    The formulas are the chapter's, rearranged with G(s) = (1 - L(s))/s so that none is 0/0.
    """

    def __init__(self, rate: Scalar, others: Scalar, service: ServiceTime) -> None:
        self.rate, self._others, self._total = rate, others, rate + others
        self.transforms = ServiceTransforms(service)
        self._idle = 1 - self._total * service.mean()

    def age(self, s: Any) -> Any:
        survival = self.transforms.survival(s)
        inner = self._total * survival * self._waiting(s) + self.rate * self._emptiness(s)
        return self.rate * self.transforms.laplace(s) * inner / (self.rate + self._others * s * survival)

    def peak(self, s: Any) -> Any:
        laplace = self.transforms.laplace(s)
        # To first order the root drops out, which leaves a closed form for every service time.
        first_order = isinstance(s, Series) and len(s.coefficients) == 2
        emptiness = self._idle / self.rate if first_order else self._emptiness(s)
        inner = laplace * self._waiting(s) - s * emptiness
        return self.rate * laplace * inner / (self.rate + self._others * s * self.transforms.survival(s))

    def converges(self, s: float) -> bool:
        if s >= self.rate or not self.transforms.exists(-s):
            return False
        with np.errstate(over="ignore"):
            return bool(self._total * self.transforms.survival(-s) < 1 - 1e-14)

    def has_moment(self, n: int, peak: bool) -> bool:
        return bool(self.transforms.service.moment(n + 1) != math.inf)

    def least_peak(self) -> float:
        return 2 * self.transforms.service.minimum()

    def _waiting(self, s: Any) -> Any:
        """The Pollaczek-Khinchine transform of the waiting time."""
        return self._idle / (1 - self._total * self.transforms.survival(s))

    def _emptiness(self, s: Any) -> Any:
        """L_T(γ)/γ: the transform of the chance that the queue is empty, between two tracked arrivals."""
        laplace = self.transforms.laplace(self._root(s))
        return self._idle * laplace / (s + self.rate * laplace)

    def _root(self, s: Any) -> Any:
        """γ(s): the root of γ = s + λ - λ₂L(γ) to the right of s + λ₁."""
        if numbers.is_zero(self._others):
            return s + self.rate
        if isinstance(s, Series):
            start = self._root(s.coefficients[0])
            slope = 1 - self._others * self.transforms.service.laplace(start, 1)
            root = 0 * s + start
            for _ in s.coefficients[1:]:  # each step makes one more coefficient right
                root = Series([start, *(root - self._residual(root, s) / slope).coefficients[1:]])
            return root
        if self.transforms.exact:
            return self._exact_root(s)
        roots = self._newton(np.atleast_1d(s))
        return roots if isinstance(s, np.ndarray) else float(roots[0].real)

    def _residual(self, root: Any, s: Any) -> Any:
        return root - s - self.rate - self._others * root * self.transforms.survival(root)

    def _exact_root(self, s: sp.Expr) -> sp.Expr:
        service = self.transforms.service
        if not isinstance(service, Exponential):
            raise NoClosedFormError(f"FCFS with several sources and {service} has no closed form: use plain numbers")
        span = s + self._total + service.rate
        return (span + sp.sqrt(span**2 - 4 * self._others * service.rate)) / 2 - service.rate

    def _newton(self, s: Any) -> Any:
        root = s + self._total
        for _ in range(200):
            residual = self._residual(root, s)
            proposal = root - residual / (1 - self._others * self.transforms.service.raw_laplace(root, 1))
            if (np.abs(residual) <= 1e-11 * np.abs(root)).all():
                return proposal  # this last step squares the error
            # The plain iteration is slower, but it never leaves the half plane.
            root = np.where(proposal.real > (s.real + self.rate) / 2, proposal, root - residual)
        raise NoExactMethodError(
            f"the busy-period equation did not converge for {self.transforms.service}: use simulate"
        )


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
