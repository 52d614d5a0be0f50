"""The root γ(s) of γ = s + λ + Σ r_c (1 - L_c(γ)), on which the transforms of a first-come queue turn."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy as sp

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.service import NoClosedFormError
from .._model.service_times import Exponential
from .series import Series
from .transform_law import ServiceTransforms

Traffic: TypeAlias = Sequence[tuple[Scalar, ServiceTransforms]]  # each r_c, with its L_c


def work(traffic: Traffic, s: Any) -> Any:
    """Σ r_c G_c(s), which at s = 0 is the load."""
    return sum(rate * time.survival(s) for rate, time in traffic)


def busy_root(s: Any, rate: Scalar, traffic: Traffic) -> Any:
    """The root that lies furthest to the right."""
    if not traffic:
        return s + rate
    if isinstance(s, Series):
        start = busy_root(s.coefficients[0], rate, traffic)
        slope = 1 - sum(other * time.service.laplace(start, 1) for other, time in traffic)
        root = 0 * s + start
        for _ in s.coefficients[1:]:  # each step makes one more coefficient right
            residual = root - s - rate - root * work(traffic, root)
            root = Series([start, *(root - residual / slope).coefficients[1:]])
        return root
    if numbers.is_exact(rate):
        return _exact_root(s + rate, traffic)
    roots = _newton(np.atleast_1d(s), rate, traffic)
    return roots if isinstance(s, np.ndarray) else float(roots[0].real)


def _newton(s: Any, rate: float, traffic: Traffic) -> Any:
    root = s + rate + sum(other for other, _ in traffic)
    floor = np.where(s.real + rate > 0, (s.real + rate) / 2, s.real)
    for _ in range(200):
        residual = root - s - rate - root * work(traffic, root)
        proposal = root - residual / (1 - sum(other * time.service.raw_laplace(root, 1) for other, time in traffic))
        if (
            np.abs(residual) <= 1e-11 * np.minimum(np.abs(root) + rate, 1e3 * np.abs(root - s)) + 1e-15 * np.abs(s)
        ).all():
            return proposal  # this last step squares the error
        # The plain iteration is slower, but it never leaves the half plane.
        root = np.where(proposal.real > floor, proposal, root - residual)
    raise NoExactMethodError(f"the busy-period equation did not converge for {traffic[0][1].service}: use simulate")


def _exact_root(start: sp.Expr, traffic: Traffic) -> sp.Expr:
    pairs = []
    for other, time in traffic:
        if not isinstance(time.service, Exponential):
            raise NoClosedFormError(
                f"FCFS with several sources and {time.service} has no closed form: use plain numbers"
            )
        pairs += [other, time.service.rate]
    if len(traffic) == 1:
        span = start + sum(pairs)
        return (span + sp.sqrt(span**2 - 4 * pairs[0] * pairs[1])) / 2 - pairs[1]
    if not numbers.free_symbols(start, *pairs):
        raise NoClosedFormError("FCFS with several rates of service has no closed form: use plain numbers")
    return BusyRoot(start, *pairs)


def _largest_root(start: Any, *pairs: Any) -> Any:
    """The equation is convex, so Newton's steps fall towards the root from the right."""
    rates, speeds = pairs[::2], pairs[1::2]
    root = start + sum(rates)
    for _ in range(100):
        terms = [(rate * speed / (speed + root), speed + root) for rate, speed in zip(rates, speeds, strict=True)]
        root = root - (root - start - sum(rates) + sum(a for a, _ in terms)) / (1 - sum(a / b for a, b in terms))
    return root


class BusyRoot(sp.Function):  # type: ignore[misc]
    """BusyRoot(a, r₁, μ₁, r₂, μ₂, ...) is the largest root of γ = a + Σ r_c γ/(μ_c + γ).

    It can be differentiated, evaluated and lambdified like any SymPy function.
    """

    _imp_ = staticmethod(_largest_root)

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_evalf(self, precision: int) -> Any:
        if self.free_symbols:
            return None
        with mpmath.workprec(precision + 20):
            values = [mpmath.mpf(sp.Float(value.evalf(mpmath.mp.dps), mpmath.mp.dps)) for value in self.args]
            return sp.Float(_largest_root(*values), precision=precision)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        root, *names = [sp.Dummy() for _ in range(len(self.args) + 1)]
        right = names[0] + sum(r * root / (mu + root) for r, mu in zip(names[1::2], names[2::2], strict=True))
        slope = right.diff(names[argindex - 1]) / (1 - right.diff(root))
        return slope.xreplace({root: self, **dict(zip(names, self.args, strict=True))})
