"""Groups of nearly equal ages, and what can be read from a group."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.numbers import Floats
from .members import Members


class Tally(NamedTuple):
    """Groups of nearly equal values: the batch, size, mean and central moments of each group."""

    batch: NDArray[np.int64]
    size: Floats
    mean: Floats
    variance: Floats
    third: Floats
    members: Members | None = None  # for values that may be far from uniform within a group


def mean_power(tally: Tally, n: int) -> Floats:
    """The mean n-th power within each group: exact up to n = 3, and a Taylor series beyond."""
    central: dict[int, Any] = {0: 1, 2: tally.variance, 3: tally.third}
    return np.asarray(sum(math.comb(n, k) * tally.mean ** (n - k) * central[k] for k in central if k <= n))


def log_mean_exponential(tally: Tally, s: float) -> Floats:
    return np.minimum(s * tally.mean + np.minimum(s**2 * tally.variance / 2 + s**3 * tally.third / 6, 1), 0)


def extent(tally: Tally) -> tuple[Floats, Floats]:
    """Without a sample of its members, a group's values are taken to be uniform, with the right mean and variance."""
    half = np.sqrt(3 * tally.variance)
    return tally.mean - half, tally.mean + half


def share_above(tally: Tally, x: float) -> Floats:
    if tally.members:
        return tally.members.share_above(tally.mean, x)
    low, high = extent(tally)
    return np.clip(np.divide(high - x, high - low, out=(low > x).astype(float), where=high > low), 0, 1)


def mean_excess(tally: Tally, x: float) -> Floats:
    """The mean of max(value − x, 0) within each group."""
    if tally.members:
        return tally.members.mean_excess(tally.mean, x)
    low, high = extent(tally)
    return np.asarray(share_above(tally, x) * ((np.maximum(low, x) + high) / 2 - x))


def ends(tally: Tally) -> tuple[float, float]:
    """The least value and the greatest."""
    if tally.members:
        return tally.members.ends(tally.mean)
    low, high = extent(tally)
    return max(0.0, float(low.min())), float(high.max())


def nearest_jump(tally: Tally, x: float) -> float:
    """The place nearest to x at which ``share_above`` may jump."""
    if tally.members:
        return tally.members.settled(x)
    highs = extent(tally)[1]
    return float(highs[np.abs(highs - x).argmin()])


def drawn(tally: Tally) -> tuple[Floats, Floats, NDArray[np.int64]] | None:
    """The sample of the members, if there is one: their values, how many each stands for, and their batches."""
    if not tally.members:
        return None
    values, groups = tally.members.points(tally.mean)
    return values, (tally.size / np.bincount(groups))[groups], tally.batch[groups]


def is_complete(tally: Tally) -> bool:
    """Whether a value that was never seen can never occur."""
    return bool(tally.members and tally.members.is_complete)


def blur(tally: Tally, x: float) -> str | None:
    """Why ``share_above`` may be wrong by more than its noise, or None."""
    if tally.members and tally.members.is_blurred(x):
        return f"the values near {x:g} lie closer together than the clock can tell apart in a run this long"
    return None
