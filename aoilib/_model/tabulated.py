"""A distribution of time as a table of numbers: its atoms, and its density on panels."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import NoExactMethodError
from .numbers import Floats
from .panels import ORDER, Panels, fit

Function: TypeAlias = Callable[[Floats], Floats]

LANDMARKS = np.array([1e-12, 1e-6, 1e-2, 0.5, 1 - 1e-2, 1 - 1e-6, 1 - 1e-12])
_OCTAVES = 100


class Tabulated:
    def __init__(self, atoms: Floats, chances: Floats, density: Panels) -> None:
        self.atoms, self.chances, self.density = atoms, chances, density

    @cached_property
    def survival(self) -> Panels:
        """P(S > t)."""
        survival = self.density.tail_integral()
        beyond = np.append(np.cumsum(self.chances[::-1])[::-1], 0)
        survival.coefficients[:, 0, 0] += beyond[np.searchsorted(self.atoms, survival.edges[1:])]
        return survival

    def moment(self, n: int) -> float:
        return float(self.chances @ self.atoms**n + self.density.moment(n)[0])

    def laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        """E[Sⁿ exp(-sS)]."""
        if len(self.atoms):
            return np.asarray(sum(p * t**n * np.exp(-s * t) for t, p in zip(self.atoms, self.chances, strict=True)))
        return self.density.times_power(n).laplace(s.ravel()).reshape(s.shape)


def from_atoms(atoms: Sequence[float] | Floats, chances: Sequence[float] | Floats) -> Tabulated:
    nothing = Panels(np.append(0.0, atoms), np.zeros((len(atoms), ORDER, 1)))
    return Tabulated(np.asarray(atoms, dtype=float), np.asarray(chances, dtype=float), nothing)


def from_density(
    density: Function, cdf: Function, quantiles: Floats, corners: Sequence[float], maximum: float = math.inf
) -> Tabulated:
    """``quantiles`` are those at ``LANDMARKS``. They keep a narrow peak from falling between the nodes."""
    median = float(quantiles[len(quantiles) // 2])
    octaves = median * 2.0 ** np.arange(-2, _OCTAVES + 1)
    end = min(maximum, octaves[-1])
    narrowest = 1e-14 * median
    marks = [t for t in [*quantiles, *octaves] if all(abs(t - c) > 1e-6 * max(c, median) for c in (0, *corners))]

    def values(times: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.nan_to_num(density(times), nan=0, posinf=0)

    breaks = [0, *(t for t in [*marks, *corners] if t < end), end]
    panels = fit(values, breaks, narrowest, is_open=end < maximum, both_tails=True)
    # Beside a pole of the density no panel is narrow enough, and the nodes are blurred by rounding.
    left, right = panels.edges[:-1], panels.edges[1:]
    narrow = np.flatnonzero(right - left <= np.maximum(narrowest, 1e-6 * right))
    masses = cdf(right[narrow]) - cdf(left[narrow])
    narrow, masses = narrow[masses > 1e-13], masses[masses > 1e-13]
    width = (right - left)[narrow]
    is_blurred = (width <= narrowest) | (masses * 1e-16 * right[narrow] > 1e-11 * width)
    panels.coefficients[narrow[is_blurred]] = 0
    panels.coefficients[narrow, 0, 0] = masses / width
    if not abs(missing := 1 - panels.moment(0)[0]) < 1e-9:
        raise NoExactMethodError(f"a time's density integrates to {1 - missing:.10g}, and not to 1: use simulate")
    return Tabulated(np.empty(0), np.empty(0), panels)
