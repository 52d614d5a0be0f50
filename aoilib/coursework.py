"""What the problem sets' tests use to judge an answer by its meaning, and not by its form."""

import math
from typing import Any

import numpy as np
import sympy as sp

__all__ = ["close", "evaluate"]


def evaluate(answer: Any, /, **values: float) -> float:
    """The value of a formula, with symbols matched by name. It is NaN if that is not a real number.

    ``lam`` stands for a symbol called "lambda", and underscores are ignored.

    >>> evaluate(1 / sp.Symbol("lambda_1"), lam1=4)
    0.25
    """
    if isinstance(answer, bool) or not isinstance(answer, int | float | np.number | sp.Expr):
        return math.nan
    formula = sp.sympify(answer)
    given = {_plain(name): sp.nsimplify(value, rational=True) for name, value in values.items()}
    known = {symbol: given[_plain(symbol.name)] for symbol in formula.free_symbols if _plain(symbol.name) in given}
    try:
        value = complex(formula.subs(known).doit().evalf(30))
    except (TypeError, ValueError):
        return math.nan
    return value.real if abs(value.imag) <= 1e-12 * abs(value) else math.nan


def _plain(name: str) -> str:
    return name.replace("lambda", "lam").replace("lamda", "lam").replace("_", "")


def close(answer: Any, expected: Any, rtol: float = 1e-6) -> bool:
    """Whether a number, or each of a list of numbers, is within the relative tolerance ``rtol``.

    >>> close([0.1 + 0.2, 1], [0.3, 1]), close(None, 0.3)
    (True, False)
    """
    try:
        given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError):
        return False
    return given.shape == wanted.shape and bool(np.allclose(given, wanted, rtol=rtol, atol=1e-12))
