"""The exact distribution of an age, with the interface of ``scipy.stats``."""

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from .._model import numbers
from .._model.algebra import factor
from .._model.corners import SAME
from .._model.errors import NoExactMethodError, warn_of_accuracy
from .._model.numbers import Floats, Scalar
from .._model.service import NoClosedFormError
from .._model.watched import Convert, watching
from .law import ABSOLUTE, Law, Values, density_tolerance, require_convergence, tail_tolerance
from .quantiles import quantile
from .tail_table import TailTable

Remake: TypeAlias = Callable[[Convert], "Distribution"]


class Distribution:
    """The steady-state distribution of an age or a peak age, as ``aoilib.age`` returns it.

    With plain numbers every result is a float. With a SymPy symbol or ``Rational`` among
    the parameters, moments and the MGF are exact wherever they have a closed form.
    A number that may miss its stated accuracy comes with an ``AccuracyWarning``.
    """

    def __init__(
        self,
        name: str,
        parameters: Sequence[Scalar],
        solve: Callable[[bool], Law],
        remake: Remake,
        is_delicate: bool = False,
    ) -> None:
        """``remake(convert)`` is the same distribution with ``convert`` applied to every parameter.

        It ``is_delicate`` if a formula for a moment can fail at some values of its symbols.
        """
        self._name, self._remake, self._is_delicate = name, remake, is_delicate
        self._is_exact = numbers.is_exact(*parameters)
        self._symbols = numbers.free_symbols(*parameters)
        self._solver = solve
        self._laws: dict[bool, Law] = {}
        self._moments: dict[int, Scalar] = {}
        self._table: TailTable | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_laws": {}, "_table": None}

    def __repr__(self) -> str:
        return f"<{self._name}>"

    def mean(self) -> Scalar:
        """The mean."""
        return self.moment(1)

    def moment(self, n: int) -> Scalar:
        """The mean of the n-th power, or ``inf`` if it diverges."""
        n = numbers.whole("n", n, 0)
        if n not in self._moments:
            self._moments[n] = self._evaluate(lambda law, convert: law.moment(n) if n else 1, self._is_exact)
        return self._watched(self._moments[n], Distribution.moment, n)

    def var(self) -> Scalar:
        """The variance."""
        second = self.moment(2)
        if second == math.inf:
            return second
        if isinstance(second, sp.Piecewise):
            (value, condition), otherwise = second.args
            mean = self.mean()
            mean = mean.args[0].expr if isinstance(mean, sp.Piecewise) else mean
            return factor(sp.Piecewise((value - mean**2, condition), otherwise))
        variance = second - self.mean() ** 2
        if numbers.is_exact(variance):
            return self._watched(factor(variance), Distribution.var)
        return variance if variance > 1e-6 * second else self._small_variance(variance, second)

    def std(self) -> Scalar:
        """The standard deviation."""
        variance = self.var()
        return self._watched(sp.sqrt(variance), Distribution.std) if numbers.is_exact(variance) else math.sqrt(variance)

    def mgf(self, s: Any) -> Any:
        """E[exp(s·age)]. ``s`` is a number, an array or a SymPy expression."""
        if numbers.is_exact(s):
            return self._mgf_at(s)
        points = numbers.floats("s", s)
        values = [self._mgf_at(point) for point in points.flat]
        return values[0] if points.ndim == 0 else np.array(values).reshape(points.shape)

    def pdf(self, x: Any) -> Any:
        """The density at ``x``. Where it jumps, this is its value just to the right. Atoms are left out."""
        points, found = self._at(x, density=True)
        allowed = density_tolerance(found.pdf, found.sf, np.clip(points, self._numeric().scale, 1e300))
        self._vouch("pdf", points, found.pdf_error, allowed)
        return numbers.unwrap(np.asarray(np.maximum(found.pdf, 0)))

    def sf(self, x: Any) -> Any:
        """The probability of exceeding ``x``. Use it, and not ``1 - cdf``, for a small tail."""
        points, found = self._at(x)
        self._vouch("sf", points, found.sf_error, tail_tolerance(found.sf))
        return numbers.unwrap(np.clip(found.sf, 0, 1))

    def cdf(self, x: Any) -> Any:
        """The probability of being at most ``x``."""
        points, found = self._at(x)
        self._vouch("cdf", points, found.sf_error, ABSOLUTE)
        return numbers.unwrap(1 - np.clip(found.sf, 0, 1))

    def ppf(self, p: Any) -> Any:
        """The least value that is not exceeded with probability ``p``: the inverse of ``cdf``."""
        levels = numbers.probabilities("p", p)
        if ((levels > 0) & (levels < 1e-15)).any():
            raise ValueError(f"p must be 0 or at least 1e-15, as a smaller one is lost in rounding, got {p}")
        return self.isf(1 - levels)

    def isf(self, q: Any) -> Any:
        """The least value that is exceeded with a probability of at most ``q``: the inverse of ``sf``."""
        tails = numbers.probabilities("q", q)
        return numbers.unwrap(np.reshape([quantile(self._numeric(), float(tail)) for tail in tails.flat], tails.shape))

    def median(self) -> float:
        """``ppf(0.5)``."""
        return float(self.isf(0.5))

    def interval(self, confidence: Any) -> tuple[Any, Any]:
        """The range that holds the share ``confidence`` of the distribution, with equal tails on its two sides."""
        tail = (1 - numbers.probabilities("confidence", confidence)) / 2
        return self.isf(1 - tail), self.isf(tail)

    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> Scalar:
        """The mean of ``func(age)``, or of the age, counted only from ``lb`` to ``ub`` inclusive.

        With ``conditional``, it is the mean given that the age lies in that range.

        >>> import aoilib as aoi
        >>> age = aoi.age(aoi.System([1], aoi.Exponential(1), aoi.LCFS()))
        >>> round(age.expect(lambda x: min(x, 1)), 4)
        0.8964
        """
        if func is not None and not callable(func):
            raise TypeError(f"func must be a function of the age, got {func!r}")
        low, high = numbers.limits(lb, ub)
        if func is None and high == math.inf and (low <= 0 or self.mean() == math.inf):
            return self.mean()
        total = self._tabulated().expect(func or float, low, high)
        if not numbers.flag("conditional", conditional):
            return total
        if (chance := self._tabulated().expect(lambda x: 1, low, high)) <= 0:
            raise ValueError(f"the age never lies from lb = {lb} to ub = {ub}, so it has no mean there")
        return total / chance

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Independent draws. ``random_state`` is a seed, or a NumPy generator of either kind."""
        tails = np.asarray(1 - numbers.uniform_draws(size, random_state))
        is_infinite = self._numeric().minimum == math.inf
        return numbers.unwrap(np.asarray(tails * math.inf if is_infinite else self._tabulated().draw(tails)))

    def _solve(self, exact: bool) -> Law:
        if exact not in self._laws:
            self._laws[exact] = self._solver(exact)
        return self._laws[exact]

    def _tabulated(self) -> TailTable:
        if self._numeric().minimum == math.inf:
            raise ValueError("this age is infinite, so a function of it has no mean")
        self._table = self._table or TailTable(self._numeric())
        return self._table

    def _small_variance(self, variance: float, second: float) -> float:
        """Most digits cancel in floats, so a closed form is evaluated with more of them, if there is one."""
        with contextlib.suppress(NoExactMethodError):
            law = self._solve(True)
            return float((law.moment(2) - law.moment(1) ** 2).evalf(20))
        warn_of_accuracy(f"the variance is so small beside the squared mean that it may be off by {1e-13 * second:.1g}")
        return max(variance, 0.0)

    def _numeric(self) -> Law:
        if self._symbols:
            names = ", ".join(sorted(map(str, self._symbols)))
            raise TypeError(f"probabilities and quantiles need numbers, but the parameters hold the symbols {names}")
        return self._solve(False)

    def _evaluate(self, formula: Callable[[Law, Any], Scalar], exact: bool, *arguments: Scalar) -> Scalar:
        if exact:
            try:
                return factor(sp.sympify(formula(self._solve(True), numbers.to_exact)))
            except NoClosedFormError:
                if self._symbols or numbers.free_symbols(*arguments):
                    raise
        with contextlib.suppress(ArithmeticError), np.errstate(over="raise", invalid="raise"):
            if not math.isnan(value := float(formula(self._solve(False), float))):
                return value
        raise NoExactMethodError("this result is beyond the range of floating point: choose a unit of time nearer 1")

    def _mgf_at(self, s: Scalar) -> Scalar:
        s = numbers.real("s", s)
        if not self._symbols and not numbers.free_symbols(s):
            require_convergence(self._numeric(), float(s))
        exact = self._is_exact or numbers.is_exact(s)
        value = self._evaluate(lambda law, convert: 1 if numbers.is_zero(s) else law.mgf(convert(s)), exact, s)
        if isinstance(value, float):
            if s > 0 and not self._numeric().converges(float(s) * (1 + 1e-4)):
                warn_of_accuracy(
                    f"s = {float(s):.12g} is so near the edge of convergence that the MGF may lose its digits"
                )
            return max(value, 0.0)
        return watching(value, partial(self._with_numbers, Distribution.mgf, (s,)))

    def _watched(self, value: Scalar, method: Callable[..., Scalar], *arguments: int) -> Scalar:
        return watching(value, partial(self._with_numbers, method, arguments)) if self._is_delicate else value

    def _with_numbers(self, method: Callable[..., Scalar], arguments: Sequence[Scalar], convert: Convert) -> Scalar:
        return method(self._remake(convert) if self._is_exact else self, *map(convert, arguments))

    def _at(self, x: Any, density: bool = False) -> tuple[Floats, Values]:
        points, law = numbers.floats("x", x), self._numeric()
        found = np.zeros((4, *points.shape))
        found[0] = points < math.inf
        inside = (points >= law.minimum * (1 - SAME)) & (points < math.inf)
        if inside.any():
            found[:, inside] = law.at(points[inside], density)
        return points, Values(*found)

    def _vouch(self, name: str, points: Floats, errors: Floats, allowed: Floats | float) -> None:
        doubtful = np.flatnonzero(~np.less_equal(errors, allowed))
        if len(doubtful):
            x, error = float(points.flat[doubtful[0]]), np.ravel(errors)[doubtful[0]]
            more = f", and {len(doubtful) - 1} more values are in doubt" if len(doubtful) > 1 else ""
            warn_of_accuracy(f"{name}({x:.10g}) may be off by {error:.1g}, as {self._numeric().obstacle(x)}{more}")
