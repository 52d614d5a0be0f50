"""Finds the root of a function of one number."""

from collections.abc import Callable
from typing import Any

from scipy.optimize import brentq


def root_between(function: Callable[[float], float], low: float, high: float, **options: Any) -> float:
    """SciPy's ``brentq``, with its options."""
    # brentq leaves its first argument in a reference cycle, which would keep a whole log or chain in memory.
    return float(brentq(lambda x, given: given(x), low, high, (function,), **options))
