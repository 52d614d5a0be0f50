"""Finds the age at which a tail falls to a given probability."""

import math

import numpy as np

from .._model.errors import NoExactMethodError, warn_of_accuracy
from .._model.roots import root_between
from .law import RELATIVE, UNDERFLOW, Law


def quantile(law: Law, tail: float) -> float:
    """The least x with P(age > x) ≤ ``tail``."""
    if tail == 0 or law.minimum == math.inf:
        return math.inf
    if tail == 1:
        return law.minimum

    def probe(x: float) -> tuple[float, float]:
        found = law.at(np.array([x]), enough=lambda sf: 0.01 * abs(sf - tail))
        return float(found.sf[0]), float(found.sf_error[0])

    def excess(x: float) -> float:
        return math.log(max(probe(x)[0], 1e-320) / tail)

    low, high = law.minimum, law.minimum + law.scale
    while sum(found := probe(high)) > tail or tail < UNDERFLOW:
        if (found[1] > found[0] / 2 and found[0] < 1e-6) or high > 1e60 * law.scale or tail < UNDERFLOW:
            raise NoExactMethodError(f"a tail probability of {tail:g} is out of reach, as {law.obstacle(high)}")
        low, high = high if found[0] > tail else low, law.minimum + 2 * (high - law.minimum)
    while low == law.minimum and (middle := (low + high) / 2) > low + 1e-3 * low and high > 1e-30 * law.scale:
        low, high = (middle, high) if excess(middle) > 0 else (low, middle)
    x = low if excess(low) <= 0 else root_between(excess, low, high, xtol=1e-14 * high, rtol=1e-13, maxiter=300)
    corners = law.corners(high)
    x = float(next(iter(corners[np.abs(corners - x) < 1e-10 * x]), x))  # the search ends beside an atom, not on it
    if probe(x)[1] > 0.01 * RELATIVE * min(tail, 1 - tail):
        before, after = probe(max(x * (1 - RELATIVE), law.minimum)), probe(x * (1 + RELATIVE))
        if sum(after) > tail or (before[0] - before[1] < tail and x * (1 - RELATIVE) > law.minimum):
            cause = law.obstacle(x) if tail < 0.999 else "a probability so near 0 is lost in rounding"
            warn_of_accuracy(f"the quantile {x:.6g} may be off by more than {RELATIVE:.1%}, as {cause}")
    return x
