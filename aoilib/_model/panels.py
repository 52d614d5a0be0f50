"""Functions of time as polynomials on panels, whose moments and transforms can then be taken exactly."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import special

from .errors import NoExactMethodError
from .numbers import Floats

ORDER = 16
NODES, _WEIGHTS = legendre.leggauss(ORDER)
_TO_VALUES = legendre.legvander(NODES, ORDER - 1)
TO_COEFFICIENTS = np.linalg.inv(_TO_VALUES)
TOLERANCE = 1e-12
NEGLIGIBLE = 1e-100

_FINE_NODES, _FINE_WEIGHTS = legendre.leggauss(36)
_FINE_BASIS = _FINE_WEIGHTS[:, None] * legendre.legvander(_FINE_NODES, ORDER - 1)
_POWERS = np.arange(20)
_MAX_PANELS = 4000
_MAX_NUMBERS = 4 * 10**7


class Panels:
    """Several functions, one in each column, as Legendre series between ``edges``. They are 0 elsewhere.

    If ``is_open``, the functions go on past the last edge, too small to count unless they are powers of t.
    """

    def __init__(self, edges: Floats, coefficients: Floats, is_open: bool = False) -> None:
        self.edges, self.coefficients, self.is_open = edges, coefficients, is_open
        self._half = np.diff(edges) / 2

    def __call__(self, times: Floats) -> Floats:
        values = np.zeros((len(times), self.coefficients.shape[2]))
        inside = (times >= self.edges[0]) & (times < self.edges[-1])
        panel = np.searchsorted(self.edges, times[inside], side="right") - 1
        basis = legendre.legvander((times[inside] - self.edges[panel]) / self._half[panel] - 1, ORDER - 1)
        values[inside] = np.einsum("tk,tkc->tc", basis, self.coefficients[panel])
        return values

    def masses(self) -> Floats:
        """The integral over each panel."""
        return np.asarray(2 * self._half[:, None] * self.coefficients[:, 0])

    def moment(self, n: int) -> Floats:
        """∫ tⁿ f(t) dt, which may be infinite."""
        with np.errstate(over="ignore", invalid="ignore"):
            weights = (self._half[:, None] * _WEIGHTS * nodes(self.edges[:-1], self.edges[1:]) ** n) @ _TO_VALUES
            parts = np.einsum("pk,pkc->pc", weights, self.coefficients)
        if not np.isfinite(parts).all():
            raise NoExactMethodError(f"the moment of order {n} is beyond the range of floating point")
        return np.asarray(parts.sum(axis=0) + self._remainder(n, parts))

    def times_power(self, n: int) -> "Panels":
        values = _TO_VALUES @ self.coefficients * nodes(self.edges[:-1], self.edges[1:])[..., None] ** n
        return Panels(self.edges, TO_COEFFICIENTS @ values, self.is_open)

    def tail_integral(self) -> "Panels":
        """The integral from t to infinity."""
        masses = self.masses()
        beyond = np.cumsum(np.vstack([self._remainder(0, masses), masses[:0:-1]]), axis=0)[::-1]
        within = -legendre.legint(self.coefficients, lbnd=1, axis=1)[:, :ORDER] * self._half[:, None, None]
        within[:, 0] += beyond
        return Panels(self.edges, within, self.is_open)

    def laplace(self, s: NDArray[Any], first: int = 0) -> NDArray[Any]:
        """∫ exp(-st) f(t) dt, from panel ``first`` on. This is exact however fast the exponential oscillates."""
        left, right, columns = self.edges[:-1], self.edges[1:], self.coefficients.shape[2]
        first, largest = first % len(left), float(np.abs(s).max(initial=1e-300))
        last = int(np.count_nonzero(left * s.real.min(initial=1e30) < 700))  # the rest underflow
        middle = max(first, int(np.count_nonzero(right * largest < 1)))
        # The panels near 0 are many, and one Taylor series serves for them all.
        near, far = slice(first, middle), slice(middle, max(middle, last))
        powers = (largest * nodes(left[near], right[near]))[:, None] ** _POWERS[:, None] / special.factorial(_POWERS)[
            :, None
        ]
        weights = (self._half[near, None, None] * _WEIGHTS * powers) @ _TO_VALUES
        values = (-s[:, None] / largest + 0j) ** _POWERS @ np.tensordot(
            weights, self.coefficients[near], ((0, 2), (0, 1))
        )
        flat = self.coefficients[far].reshape(ORDER * len(left[far]), columns)
        for part in np.array_split(np.arange(len(s)), 1 + len(s) * len(flat) // 300_000) if len(flat) else ():
            weights = _exponential_weights(s[part], left[far], self._half[far])
            values[part] += weights.real.copy() @ flat + 1j * (weights.imag.copy() @ flat)
        return np.asarray(values)

    def _remainder(self, n: int, parts: Floats) -> Floats:
        """The share of a moment that lies past the last edge. Under a power law the octaves form a geometric series."""
        if not self.is_open:
            return np.zeros(parts.shape[1])
        ends = self.edges[-1] / np.array([4, 2, 1])
        times = nodes(ends / 2, ends)
        values = self(times.ravel()).reshape(3, ORDER, -1)
        first, second, last = np.einsum("ok,okc->oc", ends[:, None] / 4 * _WEIGHTS * times**n, values)
        with np.errstate(all="ignore"):
            ratio = last / second
            is_power = np.abs(second / first - ratio) < 1e-9 * ratio
            if (~is_power & (np.abs(parts[-1]) > 1e-13 * np.abs(parts.sum(axis=0)))).any():
                raise NoExactMethodError("a time has too long a tail for this result to be integrated: use simulate")
            return np.where(is_power, np.where(ratio < 1 - 1e-9, last * ratio / (1 - ratio), math.inf), 0)


def nodes(left: Floats, right: Floats) -> Floats:
    return np.asarray(left[:, None] + (right - left)[:, None] * (NODES + 1) / 2)


def roughness(coefficients: Floats) -> Floats:
    """How far a series is from having converged, judged by its last two terms."""
    return np.asarray(np.abs(coefficients[..., -2:, :]).sum(axis=-2))


def fit(
    function: Callable[[Floats], Floats],
    breaks: Iterable[float],
    narrowest: float,
    is_open: bool = False,
    both_tails: bool = False,
) -> Panels:
    """Halves the panels between ``breaks`` until the error of each is tiny beside the mass that lies beyond it.

    The functions must not be negative. With ``both_tails`` the mass that lies before a panel counts in the same way.
    """
    edges = np.unique(np.fromiter(breaks, float))
    left, right = edges[:-1], edges[1:]
    coefficients = _series(function, left, right)
    while True:
        width = (right - left)[:, None]
        masses = np.abs(width * coefficients[:, 0])
        totals = masses.sum(axis=0)
        totals = np.maximum(totals, max(1e-25 * totals.max(), 1e-300))
        beyond = (np.cumsum(masses[::-1], axis=0)[::-1] / totals).max(axis=1)
        before = (np.cumsum(masses, axis=0) / totals).max(axis=1) + 1e-17 if both_tails else 1
        rounding = 1e-14 * right[:, None] * np.abs(coefficients[:, 1])  # of the nodes themselves, on a steep slope
        errors = ((width * roughness(coefficients) - rounding) / totals).max(axis=1)
        kept = beyond > NEGLIGIBLE
        rough = kept & (errors > TOLERANCE * np.minimum(beyond, before)) & ~is_narrowest(left, right, narrowest)
        if not rough.any():
            count = max(1, int(np.count_nonzero(kept)))
            return Panels(np.append(left[:count], right[count - 1]), coefficients[:count], is_open or not kept[-1])
        if len(left) > _MAX_PANELS or coefficients.size > _MAX_NUMBERS:
            raise NoExactMethodError("a time's distribution is too irregular to be integrated: use simulate")
        middle = (left[rough] + right[rough]) / 2
        new_left, new_right = np.append(left[rough], middle), np.append(middle, right[rough])
        coefficients = np.concatenate([coefficients[~rough], _series(function, new_left, new_right)])
        left, right = np.append(left[~rough], new_left), np.append(right[~rough], new_right)
        order = np.argsort(left)
        left, right, coefficients = left[order], right[order], coefficients[order]


def is_narrowest(left: Any, right: Any, narrowest: float) -> Any:
    return right - left <= np.maximum(narrowest, 1e-12 * right)


def _series(function: Callable[[Floats], Floats], left: Floats, right: Floats) -> Floats:
    return np.asarray(TO_COEFFICIENTS @ function(nodes(left, right).ravel()).reshape(len(left), ORDER, -1))


def _exponential_weights(s: NDArray[Any], left: Floats, half: Floats) -> NDArray[Any]:
    """For each s, the integral of exp(-st) against each Legendre polynomial on each panel."""
    z, start = np.outer(s, half).astype(complex), np.outer(s, left)
    weights = np.empty((*z.shape, ORDER), dtype=complex)
    slow = np.abs(z) < 16
    weights[slow] = np.exp(-start[slow][:, None] - z[slow][:, None] * (_FINE_NODES + 1)) @ _FINE_BASIS
    # Integration by parts gives a recurrence, which is stable while |z| exceeds the degree.
    inverse, first, last = 1 / z[~slow], np.exp(-start[~slow]), np.exp(-start[~slow] - 2 * z[~slow])
    terms = [(first - last) * inverse]
    terms.append((terms[0] - first - last) * inverse)
    for k in range(1, ORDER - 1):
        terms.append(terms[k - 1] + (2 * k + 1) * inverse * terms[k])
    weights[~slow] = np.transpose(terms)
    return np.asarray((weights * half[:, None]).reshape(len(s), ORDER * len(half)))
