"""The tail and the density of an age whose Laplace transform is known, each with a bound on its error.

Three things go wrong in a plain inversion, and each has its remedy here.

- A sharp feature needs many terms, so their number is doubled until the last ones add nothing.
- No number of terms is enough at an atom or a corner. These lie at sums of constant times, and the law is
  smooth between them. So a value beside one is continued from a stretch on its own side.
- A small tail drowns in rounding. So the law is first tilted by exp(θx), with the θ of Chernoff's bound.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from .._model import panels
from .._model.corners import SAME, sums_of
from .._model.errors import NoExactMethodError
from .._model.numbers import Floats, Scalar
from .._model.sources import gap_of
from .._model.system import System, constant_times, services, times_of
from .fourier import DAMPING, FourierSeries
from .law import UNDERFLOW, Enough, Values, density_tolerance, edge_of_convergence, tail_tolerance

_FIRST_COUNT, _LAST_COUNT = 2**8, 2**20
_MAX_CORNERS = 5000
_KEPT_TERMS = 2**20

# Roughly in microseconds, for one series: the work spent on spare digits, and on the stated accuracy.
_EASY_WORK, _MOST_WORK = 5e4, 6e6
_SPARE_DIGITS = 1e-3


class Outline(NamedTuple):
    """What a system tells of a law before it is solved."""

    minimum: float
    has_atoms: bool  # or may have
    constants: Sequence[float]
    finest: float  # no feature but an atom or a corner is much narrower than this
    beats: Sequence[float]  # times so regular that their multiples can stand out


def outline_of(system: System, source: int, peak: bool) -> Outline:
    service, gap = services(system)[source - 1].minimum(), gap_of(system.rates[source - 1]).minimum()
    finest = 1 / sum(1 / time.finest() for time in times_of(system))
    constants = constant_times(system)
    beats = [time.mean() for time in set(times_of(system)) if time.spread() < time.typical() / 2]
    if constants:  # their common step, if they have one
        beats.append(np.diff(sums_of(constants, 20 * max(constants), _MAX_CORNERS)).min())
    return Outline(service + max(service, gap) if peak else service, peak and bool(constants), constants, finest, beats)


class InvertedLaw(ABC):
    """``cost`` is the work of one value of the transform, and ``noise`` is its rounding error, in last places."""

    def __init__(self, outline: Outline, cost: float, noise: float = 1) -> None:
        self._outline, self._cost, self._noise = outline, cost, noise
        self.minimum = outline.minimum
        self._origin = self.minimum * 63 / 64  # any nearer, and exp(s·origin) could overflow
        self._series: dict[tuple[float, float], FourierSeries] = {}
        self._corners: dict[float, Floats] = {}
        self._spent = 0

    @property
    @abstractmethod
    def scale(self) -> float: ...

    @abstractmethod
    def moment(self, n: int) -> Scalar: ...

    @abstractmethod
    def mgf(self, s: Scalar) -> Scalar: ...

    @abstractmethod
    def converges(self, s: float) -> bool: ...

    @abstractmethod
    def transform(self, s: NDArray[Any]) -> NDArray[Any]:
        """E[exp(-s·age)] at complex s."""

    def corners(self, limit: float) -> Floats:
        limit = 2.0 ** math.ceil(math.log2(limit))
        if limit not in self._corners:
            self._corners[limit] = sums_of(self._outline.constants, limit, _MAX_CORNERS)
        return self._corners[limit]

    def at(self, x: Floats, density: bool = False, enough: Enough | None = None) -> Values:
        found = np.array([self._at(float(point), int(density), enough) for point in x]).reshape(-1, 4)
        if not self._outline.has_atoms:
            found[x <= self.minimum, ::2] = 1, 0
        return Values(*found.T)

    def obstacle(self, x: float) -> str:
        if self._noise > 1e4:
            return "the load is too near 1"
        if self.at(np.array([x]), enough=lambda sf: 1e-3 * sf + 1e-9).sf[0] > 1e-6:
            return (
                "the law has a corner here, or a feature far narrower than the age, that the inversion cannot resolve"
            )
        if self._tilts[0].any():
            return "this is too deep in the tail for the inversion"
        return "the tail is heavy, and this is too deep in it for the inversion"

    def _at(self, x: float, kind: int, enough: Enough | None) -> Floats:
        """The tail, the density, and their errors. ``kind`` is the place of the one that is wanted."""
        x = min(max(x, self.minimum, 1e-30 * self._outline.finest), 1e60 * self.scale)

        def shortfall(found: Floats) -> float:
            sf, pdf = found[:2]
            allowed = density_tolerance(pdf, sf, max(x, self.scale)) if kind else tail_tolerance(sf)
            if enough:
                allowed = np.maximum(allowed, enough(sf) / _SPARE_DIGITS)
            return float(min(found[2 + kind] / allowed, 1e300)) if found[2 + kind] < 1e300 * allowed else 1e300

        plain = self._refined(x, 0, 0, kind, lambda found: 0 if found[0] + found[2] < 1e-5 else shortfall(found))
        if plain[0] + plain[2] >= 1e-5 or shortfall(plain) <= _SPARE_DIGITS:
            return plain
        tilts, log_mgfs = self._tilts
        best = np.argmin(log_mgfs - tilts * (x - self._origin))
        bound = math.exp(log_mgfs[best] - tilts[best] * (x - self._origin))
        if bound < UNDERFLOW:
            return np.zeros(4)
        tilted = self._refined(x, tilts[best], bound if best else plain[0] + plain[2], kind, shortfall)
        return min(tilted, plain, key=lambda found: found[2 + kind])

    def _refined(self, x: float, tilt: float, bound: float, kind: int, shortfall: Callable[[Floats], float]) -> Floats:
        """``bound`` is Chernoff's for the tail, and limits what later periods of the series add."""
        time = x - self._origin
        span = 2.0 ** math.ceil(math.log2(time))
        series = self._series_for(span, tilt)
        best, count = np.array([0, 0, math.inf, math.inf]), _FIRST_COUNT
        while True:
            values, cut_off, rounding = (part[0] for part in series.at(np.array([time]), count))
            rounding = self._noise * rounding + math.exp(-DAMPING) * bound * np.array([1, tilt + 1 / span])
            found = [best, np.append(values, cut_off + rounding)]
            if shortfall(found[1]) > _SPARE_DIGITS:
                found += [near + np.append([0, 0], rounding) for near in self._continued(series, span, x, count)]
            best = min(found, key=lambda candidate: candidate[2 + kind])
            most = min(_LAST_COUNT, int((_EASY_WORK if shortfall(best) <= 0.3 else _MOST_WORK) / self._cost))
            if shortfall(best) <= _SPARE_DIGITS or 2 * count > most:
                return best
            if best[2 + kind] <= 3 * (rounding + series.ripple_beyond(np.array([time]), most)[0])[kind]:
                return best  # more terms would not help
            count *= 2

    def _continued(self, series: FourierSeries, span: float, x: float, count: int) -> list[Floats]:
        """The values at x, from a polynomial through points that are out of the reach of every corner, if any are."""
        reach, corners = series.reach(count), self.corners(self._origin + 2 * span)
        place = int(np.searchsorted(corners, x * (1 + SAME), side="right"))
        if reach > self._outline.finest or place >= _MAX_CORNERS:
            return []
        low = max(corners[place - 1], self._origin) + reach
        high = min([*(corners[place : place + 1] - reach), self._origin + 1.25 * span])
        if high - low < 8 * reach or low + reach < x < high - reach:
            return []
        low, high = (low, min(high, low + 20 * reach)) if x < low + reach else (max(low, high - 20 * reach), high)
        values, _, rounding = series.at(panels.nodes(np.array([low]), np.array([high]))[0] - self._origin, count)
        basis = legendre.legvander(2 * (x - low) / (high - low) - 1, panels.ORDER - 1)[0]
        terms = basis[:, None] * (panels.TO_COEFFICIENTS @ values)
        return [np.append(terms.sum(axis=0), 10 * panels.roughness(terms) + self._noise * rounding.max(axis=0))]

    def _series_for(self, span: float, tilt: float) -> FourierSeries:
        if (span, tilt) not in self._series:
            if self._spent > _KEPT_TERMS:
                self._series, self._spent = {}, 0
            self._series[span, tilt] = FourierSeries(self._from_origin, span, tilt, self._outline.beats)
        return self._series[span, tilt]

    def _from_origin(self, s: NDArray[Any]) -> NDArray[Any]:
        self._spent += len(s)
        return np.asarray(self.transform(s) * np.exp(s * self._origin))

    @cached_property
    def _tilts(self) -> tuple[Floats, Floats]:
        """Values of θ from 0 to the edge of convergence, and at each the log of the MGF of the age past the origin."""
        beyond = 1 / self.scale
        while self.converges(beyond) and beyond * self._outline.finest < 1e3:
            beyond *= 2
        edge = edge_of_convergence(self, beyond, 1e-5)
        if edge and not self._has_room_for(edge / 2):  # a long constant time makes the MGF overflow early
            edge = next(filter(self._has_room_for, edge * 0.85 ** np.arange(4, 150)), 0.0)
        shares = [*2.0 ** np.arange(-8, -1), *(1 - 2.0 ** -np.arange(1, 12))] if edge else []
        tilts = np.array([0, *itertools.takewhile(self._has_room_for, edge * np.array(shares))])
        return tilts, np.log([1, *map(self.mgf, tilts[1:])]) - tilts * self._origin

    def _has_room_for(self, tilt: float) -> bool:
        try:
            return bool(0 < self.mgf(tilt) < 1e200)
        except NoExactMethodError:
            return False
