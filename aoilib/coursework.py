"""What the problem sets' tests use to judge an answer by its meaning, and not by its form."""

import math
from typing import Any

import numpy as np
import sympy as sp

from ._model.numbers import to_exact
from ._simulation.estimate import Estimate

__all__ = ["close", "evaluate"]


def evaluate(answer: Any, /, **values: float) -> float:
    """The value of a formula, with symbols matched by name. It is NaN if that is not a real number.

    A one-element array or an ``Estimate`` stands for its value.
    ``lam`` stands for a symbol called "lambda", and underscores are ignored.
    Where the formula is 0/0 or ∞ − ∞, its limit is returned, if it has one.

    >>> evaluate(1 / sp.Symbol("lambda_1"), lam1=4)
    0.25
    >>> evaluate(sp.sympify("(exp(3*s) - 1)/s"), s=0)
    3.0
    """
    if isinstance(answer, Estimate | np.ndarray | sp.MatrixBase) and np.size(np.asarray(answer)) == 1:
        answer = np.asarray(answer).item()
    if isinstance(answer, bool) or not isinstance(answer, int | float | np.number | sp.Expr):
        return math.nan
    formula = sp.sympify(answer)
    given = {_plain(name): to_exact(value) for name, value in values.items()}
    known = {symbol: given[_plain(symbol.name)] for symbol in formula.free_symbols if _plain(symbol.name) in given}
    value = _value_at(formula, known)
    return _limit_at(formula, known) if math.isnan(value) else value


def _value_at(formula: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> float:
    try:
        value = complex(formula.subs(point, simultaneous=True).doit().evalf(30))
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan
    return value.real if abs(value.imag) <= 1e-12 * abs(value) else math.nan


def _limit_at(formula: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> float:
    """The value that two points very near by agree on. At a pole or a jump they disagree."""
    exact = to_exact(formula)
    movable = sorted((symbol for symbol in point if not symbol.is_integer), key=str)

    def beside(side: int) -> float:
        # Unrelated steps, so that no difference such as λ − μ stays at 0.
        steps = {symbol: side * sp.sqrt(sp.prime(2 * k + 2 + side)) / 10**30 for k, symbol in enumerate(movable)}
        return _value_at(exact, point | {symbol: sp.N(point[symbol] + step, 300) for symbol, step in steps.items()})

    above, below = beside(1), beside(-1)
    return above if math.isclose(above, below, rel_tol=1e-12, abs_tol=1e-20) else math.nan


def _plain(name: str) -> str:
    return name.replace("lambda", "lam").replace("lamda", "lam").replace("_", "")


def close(answer: Any, expected: Any, rtol: float = 1e-6) -> bool:
    """Whether a number, or each of a list of numbers, is within the relative tolerance ``rtol``.

    A one-element array or an ``Estimate`` stands for its value.

    >>> close([0.1 + 0.2, 1], [0.3, 1]), close(None, 0.3)
    (True, False)
    """
    try:
        given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return False
    is_alike = given.shape == wanted.shape or given.size == wanted.size == 1
    return is_alike and bool(np.allclose(given, wanted, rtol=rtol, atol=1e-12))
