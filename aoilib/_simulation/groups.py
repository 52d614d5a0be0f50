"""Groups of nearly equal ages, and what can be read from a group."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.numbers import Floats


class Tally(NamedTuple):
    """Groups of nearly equal values: the batch, size, mean and central moments of each group."""

    batch: NDArray[np.int64]
    size: Floats
    mean: Floats
    variance: Floats
    third: Floats


def mean_power(tally: Tally, n: int) -> Floats:
    """The mean n-th power within each group: exact up to n = 3, and a Taylor series beyond."""
    central: dict[int, Any] = {0: 1, 2: tally.variance, 3: tally.third}
    return np.asarray(sum(math.comb(n, k) * tally.mean ** (n - k) * central[k] for k in central if k <= n))


def log_mean_exponential(tally: Tally, s: float) -> Floats:
    return np.minimum(s * tally.mean + np.minimum(s**2 * tally.variance / 2 + s**3 * tally.third / 6, 1), 0)


def extent(tally: Tally) -> tuple[Floats, Floats]:
    """Within a group, values are taken to be uniform, with the right mean and variance."""
    half = np.sqrt(3 * tally.variance)
    return tally.mean - half, tally.mean + half


def share_above(tally: Tally, x: float) -> Floats:
    low, high = extent(tally)
    return np.clip(np.divide(high - x, high - low, out=(low > x).astype(float), where=high > low), 0, 1)
