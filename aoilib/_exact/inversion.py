"""Numerical inversion of a Laplace transform, by the Euler method of Abate and Whitt.

The inversion integral is summed along a vertical line in the right half plane, where every
transform here exists. The terms alternate, and a binomial average of the last partial sums
speeds them up. A kink in the function slows them down, so the count is doubled as needed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb

from .._model.numbers import Floats

_DAMPING = 22.0  # aliasing is exp(-22), about 3e-10, and rounding errors grow by exp(11)
_AVERAGE = comb(15, np.arange(16)) / 2**15
_FIRST_COUNT = 48
_LAST_COUNT = 6144
_TOLERANCE = 1e-10


def invert(transform: Callable[[NDArray[Any]], NDArray[Any]], x: float, size: float) -> float:
    """f(x), from the transform of f. The error is judged against ``size``, a typical value of f."""
    terms: Floats = np.empty(0)
    count = _FIRST_COUNT
    while True:
        k = np.arange(len(terms), count)
        values = transform((_DAMPING + 2j * np.pi * k) / (2 * x)).real
        terms = np.append(terms, np.where(k == 0, 0.5, (-1.0) ** k) * values * np.exp(_DAMPING / 2) / x)
        averages = np.convolve(np.cumsum(terms), _AVERAGE, mode="valid")
        if np.ptp(averages[len(averages) // 2 :]) < _TOLERANCE * size or count >= _LAST_COUNT:
            return float(averages[-1])
        count *= 2
