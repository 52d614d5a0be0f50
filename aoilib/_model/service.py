"""What every service-time distribution offers."""

import contextlib
import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from . import numbers
from .algebra import factor
from .errors import NoExactMethodError
from .numbers import Floats, Scalar
from .tabulated import Tabulated


class NoClosedFormError(NoExactMethodError):
    """The result exists as a number, but not as a formula."""


class Phase(NamedTuple):
    """One exponential stage of a time of phase type."""

    entry: Scalar  # the chance that the time starts here
    rate: Scalar
    is_last: bool  # or else the next stage follows


@dataclasses.dataclass(frozen=True)
class ServiceTime(ABC):
    """The distribution of the time S that the server spends on one packet.

    Only ``mean``, ``moment`` and ``laplace`` are public. The other methods serve the solvers and the simulator.
    """

    def mean(self) -> Scalar:
        """E[S]."""
        return self.moment(1)

    def moment(self, n: int) -> Scalar:
        """E[Sⁿ], or ``inf`` if it diverges. If that depends on a symbol, the result is a ``Piecewise``."""
        n = numbers.whole("n", n, 0)
        return infinite_unless(self.has_moment(n), self.formal_moment(n))

    def has_moment(self, n: int) -> Any:
        """Whether E[Sⁿ] is finite: True, False, or a condition on the symbols."""
        return True

    def formal_moment(self, n: int) -> Scalar:
        """E[Sⁿ], by a formula that holds only if ``has_moment`` does."""
        if numbers.is_exact(*self.parameters()):
            return factor(self.converted(numbers.to_exact)._moment(n))
        try:
            return float(self._moment(n))
        except OverflowError:
            return math.inf

    def laplace(self, s: Any, n: int = 0) -> Any:
        """E[Sⁿ exp(-sS)]: the Laplace transform L(s), or (-1)ⁿ times its n-th derivative.

        >>> from aoilib import Exponential
        >>> Exponential(rate=3).laplace(1)
        0.75
        """
        n = numbers.whole("n", n, 0)
        if numbers.is_exact(s, *self.parameters()):
            s = numbers.to_exact(numbers.real("s", s))
            if not numbers.free_symbols(s, *self.parameters()):
                self.converted(float)._require_convergence(np.asarray(float(s)))
            exact = self.converted(numbers.to_exact)
            return exact.moment(n) if numbers.is_zero(s) else factor(exact._exact_laplace(s, n))
        points = numbers.floats("s", s)
        self._require_convergence(points)
        values = np.full(points.shape, self.moment(n))
        values[points != 0] = self.raw_laplace(points[points != 0], n).real
        return numbers.unwrap(values)

    def _require_convergence(self, s: Floats) -> None:
        if not np.isfinite(s).all() or ((s < 0) & (-s >= self.mgf_limit())).any():
            least = f"above {-self.mgf_limit():g}" if self.mgf_limit() else "0 or more"
            raise ValueError(f"s must be finite and {least} for the transform of {self} to converge")

    def parameters(self) -> list[Scalar]:
        values = [getattr(self, field.name) for field in dataclasses.fields(self)]
        return [v for value in values for v in (value if isinstance(value, tuple) else [value])]

    def converted(self, convert: Callable[[Scalar], Scalar]) -> Self:
        """A copy with ``convert`` applied to every parameter."""
        values = [getattr(self, field.name) for field in dataclasses.fields(self)]
        return type(self)(*(tuple(map(convert, v)) if isinstance(v, tuple) else convert(v) for v in values))

    def _validate(self, **checks: Callable[[str, Any], Any]) -> None:
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def typical(self) -> float:
        """A finite time of the same order as most service times."""
        return float(self.mean())

    def minimum(self) -> float:
        """The shortest possible service time."""
        return 0.0

    def finest(self) -> float:
        """The width of the narrowest feature of the law, other than an atom or a corner."""
        widths = [self.typical(), *(1 / phase.rate for phase in self.phases() or ())]
        with contextlib.suppress(NoExactMethodError):
            if 0 < (spread := self.moment(2) - self.mean() ** 2) < math.inf:
                widths.append(math.sqrt(spread))
        return float(min(widths))

    def cost(self) -> float:
        """Roughly the microseconds that one value of the transform takes."""
        return 0.1

    def corners(self) -> tuple[float, ...]:
        """The positive times at which there is an atom, or a jump in the density."""
        return (self.minimum(),) if self.minimum() else ()

    def phases(self) -> list[Phase] | None:
        """The stages, if this time is of phase type."""
        return None

    def tabulated(self) -> Tabulated:
        raise NoExactMethodError(f"{self} has no density for the exact method to integrate: use simulate")

    def _exact_laplace(self, s: sp.Expr, n: int) -> sp.Expr:
        """``raw_laplace`` in SymPy. One formula serves for both unless a subclass says otherwise."""
        return self.raw_laplace(s, n)

    @abstractmethod
    def mgf_limit(self) -> float:
        """The least s > 0 at which E[exp(sS)] diverges."""

    @abstractmethod
    def _moment(self, n: int) -> Scalar: ...

    @abstractmethod
    def raw_laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        """E[Sⁿ exp(-sS)] for real or complex s ≠ 0."""

    @abstractmethod
    def survival_laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        """∫ tⁿ exp(-st) P(S > t) dt for s ≠ 0, where s is real and positive unless n = 0.

        For n = 0 this is (1 - L(s))/s, but computed without the subtraction, which would
        lose every digit as s goes to 0.
        """

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> Floats: ...


def infinite_unless(condition: Any, value: Scalar) -> Scalar:
    if numbers.is_exact(value) and isinstance(condition, sp.Basic) and condition.free_symbols:
        return sp.Piecewise((value, condition), (sp.oo, True))
    return value if condition else sp.oo if numbers.is_exact(value) else math.inf
