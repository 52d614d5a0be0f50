"""Truncated power series, which turn a formula for a transform into its moments.

Evaluating a transform at ``Series.variable`` in place of a number gives its Taylor
coefficients at 0, with no finite differences.
"""

from collections.abc import Callable, Sequence
from typing import Any, Self

from .._model.numbers import Scalar


class Series:
    """c₀ + c₁s + ... + cₙsⁿ, with coefficients that are floats or SymPy expressions."""

    __array_ufunc__ = None  # so that a NumPy float on the left defers to this class
    _op_priority = 100.0  # and a SymPy expression too

    def __init__(self, coefficients: Sequence[Scalar]) -> None:
        self.coefficients = list(coefficients)

    @classmethod
    def variable(cls, order: int, one: Scalar) -> Self:
        """s itself, kept to the power ``order``, which is at least 1."""
        return cls([0 * one, one] + [0 * one] * (order - 1))

    def _lift(self, other: Any) -> list[Scalar]:
        return other.coefficients if isinstance(other, Series) else [other] + [0] * (len(self.coefficients) - 1)

    def __add__(self, other: Any) -> "Series":
        return Series([a + b for a, b in zip(self.coefficients, self._lift(other), strict=True)])

    def __mul__(self, other: Any) -> "Series":
        a, b = self.coefficients, self._lift(other)
        return Series([sum(a[k] * b[n - k] for k in range(n + 1)) for n in range(len(a))])

    def __truediv__(self, other: Any) -> "Series":
        b = self._lift(other)
        quotient: list[Scalar] = []
        for n, a in enumerate(self.coefficients):
            quotient.append((a - sum(quotient[k] * b[n - k] for k in range(n))) / b[0])
        return Series(quotient)

    def __sub__(self, other: Any) -> "Series":
        return self + -1 * other

    def __rsub__(self, other: Any) -> "Series":
        return -1 * self + other

    def __rtruediv__(self, other: Any) -> "Series":
        return Series(self._lift(other)) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def apply(self, taylor: Callable[[Scalar, int], Scalar]) -> "Series":
        """f(self), where ``taylor(a, n)`` is the n-th Taylor coefficient of f at a."""
        centre = self.coefficients[0]
        offset = Series([0 * centre, *self.coefficients[1:]])
        result = 0 * offset
        for n in reversed(range(len(self.coefficients))):
            result = result * offset + taylor(centre, n)
        return result
