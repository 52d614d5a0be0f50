"""The exact distribution of an age, with the interface of ``scipy.stats``."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from .._model import numbers
from .._model.algebra import factor
from .._model.numbers import Floats, Scalar
from .._model.service import NoClosedFormError


class Law(Protocol):
    """One method's account of a distribution, either all in floats or all in SymPy."""

    resolution: float  # the smallest tail probability that sf gets right

    @property
    def minimum(self) -> float:
        """The lower end of the support."""

    @property
    def scale(self) -> float:
        """A time of the right order, from which to start a search."""

    def moment(self, n: int) -> Scalar: ...
    def mgf(self, s: Scalar) -> Scalar: ...
    def converges(self, s: float) -> bool: ...
    def sf(self, x: Floats) -> Floats: ...
    def pdf(self, x: Floats) -> Floats: ...


class InfiniteLaw:
    """The age of a source that is starved of deliveries: it outgrows every bound."""

    minimum = scale = math.inf
    resolution = 0.0

    def moment(self, n: int) -> Scalar:
        return math.inf

    def mgf(self, s: Scalar) -> Scalar:
        if numbers.free_symbols(s):
            raise ValueError("this age is infinite, so its MGF has no formula in s")
        return 0

    def converges(self, s: float) -> bool:
        return False

    def sf(self, x: Floats) -> Floats:
        return np.ones_like(x)

    def pdf(self, x: Floats) -> Floats:
        return np.zeros_like(x)


class Distribution:
    """The steady-state distribution of an age or a peak age, as ``aoilib.age`` returns it.

    With plain numbers every result is a float. With a SymPy symbol or ``Rational`` among
    the parameters, moments and the MGF are exact wherever they have a closed form.
    """

    def __init__(self, name: str, parameters: Sequence[Scalar], solve: Callable[[bool], Law]) -> None:
        self._name = name
        self._is_exact = numbers.is_exact(*parameters)
        self._symbols = numbers.free_symbols(*parameters)
        self._solve = cache(solve)

    def __repr__(self) -> str:
        return f"<{self._name}>"

    def mean(self) -> Scalar:
        """The mean."""
        return self.moment(1)

    def moment(self, n: int) -> Scalar:
        """The mean of the n-th power, or ``inf`` if it diverges."""
        n = numbers.whole("n", n, 0)
        return self._evaluate(lambda law, convert: law.moment(n) if n else 1, self._is_exact)

    def var(self) -> Scalar:
        """The variance."""
        second = self.moment(2)
        if second == math.inf:
            return second
        variance = second - self.mean() ** 2
        return factor(variance) if numbers.is_exact(variance) else variance

    def std(self) -> Scalar:
        """The standard deviation."""
        variance = self.var()
        return sp.sqrt(variance) if numbers.is_exact(variance) else math.sqrt(variance)

    def mgf(self, s: Any) -> Any:
        """E[exp(s·age)]. ``s`` is a number, an array or a SymPy expression."""
        if numbers.is_exact(s):
            return self._mgf_at(s)
        points = numbers.floats("s", s)
        values = [self._mgf_at(point) for point in points.flat]
        return values[0] if points.ndim == 0 else np.array(values).reshape(points.shape)

    def pdf(self, x: Any) -> Any:
        """The density at ``x``."""
        return numbers.unwrap(np.maximum(self._on_support(self._numeric().pdf, x, below=0), 0))

    def sf(self, x: Any) -> Any:
        """The probability of exceeding ``x``."""
        return numbers.unwrap(np.clip(self._on_support(self._numeric().sf, x, below=1), 0, 1))

    def cdf(self, x: Any) -> Any:
        """The probability of being at most ``x``."""
        return 1 - self.sf(x)

    def ppf(self, p: Any) -> Any:
        """The value that is not exceeded with probability ``p``: the inverse of ``cdf``."""
        levels = numbers.probabilities("p", p)
        return numbers.unwrap(np.array([self._quantile(level) for level in levels.flat]).reshape(levels.shape))

    def _numeric(self) -> Law:
        if self._symbols:
            names = ", ".join(sorted(map(str, self._symbols)))
            raise TypeError(f"pdf, cdf, sf and ppf need numbers, but the parameters hold the symbols {names}")
        return self._solve(False)

    def _evaluate(self, formula: Callable[[Law, Any], Scalar], exact: bool, *arguments: Scalar) -> Scalar:
        if exact:
            try:
                return factor(sp.sympify(formula(self._solve(True), numbers.to_exact)))
            except NoClosedFormError:
                if self._symbols or numbers.free_symbols(*arguments):
                    raise
        return float(formula(self._solve(False), float))

    def _mgf_at(self, s: Scalar) -> Scalar:
        s = numbers.real("s", s)
        if not self._symbols and not numbers.free_symbols(s):
            require_convergence(self._numeric(), float(s))
        exact = self._is_exact or numbers.is_exact(s)
        return self._evaluate(lambda law, convert: 1 if numbers.is_zero(s) else law.mgf(convert(s)), exact, s)

    def _on_support(self, function: Callable[[Floats], Floats], x: Any, below: float) -> Floats:
        points = numbers.floats("x", x)
        values = np.where(points == math.inf, 0.0, float(below))
        inside = (points >= self._numeric().minimum) & (points < math.inf)
        if inside.any():
            values[inside] = function(points[inside])
        return values

    def _quantile(self, p: float) -> float:
        law = self._numeric()
        if p == 1 or law.minimum == math.inf:
            return math.inf
        if p == 0:
            return law.minimum
        if min(p, 1 - p) < law.resolution:
            raise ValueError(f"p must be at least {law.resolution:g} away from 0 and 1 for this system, got {p}")

        def excess(x: float) -> float:
            return float(self.sf(x)) - (1 - p)

        low, high = law.minimum, law.minimum + law.scale
        while excess(high) > 0:
            low, high = high, 2 * high
        return float(brentq(excess, low, high, xtol=1e-14 * high, rtol=1e-12))


def require_convergence(law: Law, s: float) -> None:
    """Refuse an s at which the MGF diverges, and say where it converges."""
    if s <= 0 or law.converges(s):
        return
    low, high = 0.0, s
    while high - low > 1e-4 * high and high > 1e-15 * min(s, 1 / law.scale) > 0:
        middle = (low + high) / 2
        low, high = (middle, high) if law.converges(middle) else (low, middle)
    region = f"below about {low:.4g}" if low else "0 or less"
    raise ValueError(f"s = {s:g} is beyond the MGF's region of convergence: s must be {region}")
