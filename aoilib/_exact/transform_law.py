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

from .._model import numbers
from .._model.algebra import factor
from .._model.errors import NoExactMethodError
from .._model.numbers import Floats, Scalar
from .._model.service import ServiceTime
from .inversion import invert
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
        return (-1) ** n * self.service.laplace(a, n) / math.factorial(n)

    def _survival_coefficient(self, a: Scalar, n: int) -> Scalar:
        if numbers.is_zero(a):
            moment = self.service.moment(n + 1)
            # A result that is finite can only hold an infinite coefficient multiplied by 0.
            return 0 if moment == math.inf else (-1) ** n * moment / math.factorial(n + 1)
        if self.exact:  # from sG(s) = 1 - L(s), term by term
            lower = -self._survival_term(a, n - 1) if n else 1
            return factor((lower - self._laplace_term(a, n)) / a)
        return (-1) ** n * float(self.service.survival_laplace(np.array([a]), n).real[0]) / math.factorial(n)


class Model(Protocol):
    """A queue with known transforms for one source's age and peak age."""

    transforms: ServiceTransforms
    rate: Scalar  # of that source

    def age(self, s: Any) -> Any: ...
    def peak(self, s: Any) -> Any: ...
    def converges(self, s: float) -> bool: ...
    def has_moment(self, n: int, peak: bool) -> bool: ...
    def least_peak(self) -> float: ...


class TransformLaw:
    """The distribution of a model's age or peak age."""

    resolution = 1e-8

    def __init__(self, model: Model, peak: bool) -> None:
        self._model, self._peak = model, peak
        self._transform: Callable[[Any], Any] = model.peak if peak else model.age
        self.converges = model.converges

    @property
    def minimum(self) -> float:
        return self._model.least_peak() if self._peak else self._model.transforms.service.minimum()

    @property
    def scale(self) -> float:
        return float(1 / self._model.rate) + self._model.transforms.service.typical()

    def moment(self, n: int) -> Scalar:
        if not self._model.has_moment(n, self._peak):
            return math.inf
        series = self._evaluate(Series.variable(n, sp.S.One if self._model.transforms.exact else 1.0))
        return (-1) ** n * math.factorial(n) * series.coefficients[n]

    def mgf(self, s: Scalar) -> Scalar:
        return self._evaluate(-s)

    def sf(self, x: Floats) -> Floats:
        return np.array([self._invert(point, density=False) for point in x])

    def pdf(self, x: Floats) -> Floats:
        return np.array([self._invert(point, density=True) for point in x])

    def _evaluate(self, s: Any) -> Any:
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                result = self._transform(s)
            values = result.coefficients if isinstance(result, Series) else result
            if self._model.transforms.exact or np.isfinite(values).all():
                return result
        except ArithmeticError:
            pass
        raise NoExactMethodError(
            "this result is beyond the range of floating point, as when almost no service ever finishes: "
            "lower the rates, or give the parameters as sympy.Rational"
        )

    def _invert(self, x: float, density: bool) -> float:
        if x == self.minimum and not density:
            return 1.0
        x = max(x, self.minimum + 1e-9 * self.scale)  # at the lower end, the limit from the right
        # Moving the origin up to the lower end removes the kink there. It stops short of x,
        # so that exp(s·shift) cannot overflow.
        shift = max(0.0, min(self.minimum, x - self.minimum / 60))

        def transform(s: Any) -> Any:
            shifted = self._evaluate(s) * np.exp(s * shift)
            return shifted if density else (1 - shifted) / s

        return invert(transform, x - shift, size=1 / max(x, self.scale) if density else 1)
