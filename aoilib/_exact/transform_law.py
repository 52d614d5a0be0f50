"""The moments, MGF and distribution that follow from a formula for a Laplace transform.

A model writes its transform once. The same formula is then evaluated at a power series for
the moments, at complex numbers for the distribution, and at a symbol for the closed form.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .._model import numbers
from .._model.algebra import factor
from .._model.errors import NoExactMethodError, warn_of_accuracy
from .._model.numbers import Scalar
from .._model.service import ServiceTime, infinite_unless
from .inversion import InvertedLaw, Outline
from .series import Series


class ServiceTransforms:
    """L(s) = E[exp(-sS)] and G(s) = (1 - L(s))/s, at a number, array, expression or series."""

    def __init__(self, service: ServiceTime) -> None:
        self.service = service
        self.exact = numbers.is_exact(*service.parameters())
        self._laplace_term = cache(self._laplace_coefficient)
        self._survival_term = cache(self._survival_coefficient)

    def laplace(self, s: Any) -> Any:
        if isinstance(s, np.ndarray):
            return self.service.raw_laplace(s, 0)
        return s.apply(self._laplace_term) if isinstance(s, Series) else self._laplace_term(s, 0)

    def survival(self, s: Any) -> Any:
        if isinstance(s, np.ndarray):
            return self.service.survival_laplace(s, 0)
        return s.apply(self._survival_term) if isinstance(s, Series) else self._survival_term(s, 0)

    def exists(self, s: float) -> bool:
        """Whether L(s) is finite."""
        return s >= 0 or -s < self.service.mgf_limit()

    def _laplace_coefficient(self, a: Scalar, n: int) -> Scalar:
        value = self.service.formal_moment(n) if numbers.is_zero(a) else self.service.laplace(a, n)
        return (-1) ** n * value / math.factorial(n)

    def _survival_coefficient(self, a: Scalar, n: int) -> Scalar:
        if numbers.is_zero(a):
            # A result that is finite can only hold an infinite coefficient multiplied by 0.
            if sp.sympify(self.service.has_moment(n + 1)) is sp.false:
                return 0
            return (-1) ** n * self.service.formal_moment(n + 1) / math.factorial(n + 1)
        if self.exact:  # from sG(s) = 1 - L(s), term by term
            lower = -self._survival_term(a, n - 1) if n else 1
            return factor((lower - self._laplace_term(a, n)) / a)
        return (-1) ** n * float(self.service.survival_laplace(np.array([a]), n).real[0]) / math.factorial(n)


class Model(Protocol):
    """A queue with known transforms for one source's age and peak age."""

    is_exact: bool
    idle: Scalar  # 1 - ρ, if the formulas divide by it
    cost: float  # see InvertedLaw

    @property
    def scale(self) -> float: ...
    def age(self, s: Any) -> Any: ...
    def peak(self, s: Any) -> Any: ...
    def converges(self, s: float) -> bool: ...

    def has_moment(self, n: int, peak: bool) -> Any:
        """True, False, or a condition on the symbols."""


class TransformLaw(InvertedLaw):
    """The distribution of a model's age or peak age."""

    def __init__(self, model: Model, outline: Outline, peak: bool) -> None:
        super().__init__(outline, 0.3 + model.cost, noise=1 if model.is_exact else 1 / model.idle)
        self._model, self._peak = model, peak
        self._transform: Callable[[Any], Any] = model.peak if peak else model.age

    @property
    def scale(self) -> float:
        return self._model.scale

    def moment(self, n: int) -> Scalar:
        condition = self._model.has_moment(n, self._peak)
        if sp.sympify(condition) is sp.false:
            return math.inf
        if not self._model.is_exact and self._model.idle < 1e-8:
            warn_of_accuracy(
                f"the load is so near 1 that rounding may put this off by {1e-15 / self._model.idle:.0e} of itself"
            )
        series = self._evaluate(Series.variable(n, sp.S.One if self._model.is_exact else 1.0))
        return infinite_unless(condition, (-1) ** n * math.factorial(n) * series.coefficients[n])

    def mgf(self, s: Scalar) -> Scalar:
        value = self._evaluate(-s)
        if not self._model.is_exact:
            return value
        return sp.Piecewise((value, self._model.has_moment(0, self._peak)), (0, True))  # or else the age is infinite

    def converges(self, s: float) -> bool:
        return self._model.converges(s)

    def transform(self, s: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(self._evaluate(s))

    def _evaluate(self, s: Any) -> Any:
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                result = self._transform(s)
            values = result.coefficients if isinstance(result, Series) else result
            if self._model.is_exact or np.isfinite(values).all():
                return result
        except ArithmeticError:
            pass
        raise NoExactMethodError(
            "this result is beyond the range of floating point, as when almost no service ever finishes: "
            "lower the rates, or give the parameters as sympy.Rational"
        )
