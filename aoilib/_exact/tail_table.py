"""A law's whole tail as polynomials between its atoms and corners, for ``expect`` and ``rvs``."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from .._model import panels
from .._model.errors import NoExactMethodError, warn_of_accuracy
from .._model.integrand import antiderivative, values_of
from .._model.numbers import Floats
from .law import RELATIVE, Law

_DEEPEST = 1e-30
_MAX_PIECES = 3000


class _Piece(NamedTuple):
    left: float
    right: float
    tail: Legendre
    error: float


class TailTable:
    def __init__(self, law: Law) -> None:
        self._law = law
        self._pieces: list[_Piece] = []
        left, right = law.minimum, law.minimum + law.scale / 4
        while right < 1e40 * law.scale:
            self._cover(left, right)
            last = self._pieces[-1]
            if last.tail(right) < max(_DEEPEST, 100 * last.error if last.error < 1e-9 else 0):
                break
            left, right = right, law.minimum + 2 * (right - law.minimum)

    def expect(self, func: Callable[[float], Any], low: float, high: float) -> float:
        """E[func(age); low ≤ age ≤ high]."""
        total = size = error = 0.0
        above = 1.0
        for left, right, tail, slack in self._pieces:
            atom, above = above - tail(left), tail(right)
            if low <= left <= high and left > 0:
                part = atom * float(func(left))
                total, size = total + part, size + abs(part)
            start, end, slope = max(left, low), min(right, high), tail.deriv()
            if start < end:
                part = float(antiderivative(partial(_weighted, func, slope), start, end)(np.array(end)))
                total, size = total + part, size + abs(part)
                error += slack * abs(part) / max(tail(start) - tail(end), slack, 1e-300)
        if high > right:  # what lies past the table can only be guessed, so the guess is generous
            error += 100 * (abs(above) + slack) * abs(float(func(max(right, low))))
        if not error <= RELATIVE * size:
            warn_of_accuracy(
                f"this expectation may be off by {error:.1g} or more, or may not exist: "
                f"the function is too irregular, or gives too much weight to ages past {right:.3g}"
            )
        return float(total)

    def draw(self, tails: Floats) -> Floats:
        """The ages at which the tail falls to each of ``tails``."""
        ages, depths = self._grid
        return np.interp(-np.log(tails), depths, ages)

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        ages = [np.linspace(piece.left, piece.right, 500) for piece in self._pieces]
        tails = np.concatenate([piece.tail(x) for piece, x in zip(self._pieces, ages, strict=True)])
        return np.concatenate(ages), -np.log(np.minimum.accumulate(np.clip(tails, 1e-300, 1)))

    def _cover(self, left: float, right: float) -> None:
        times = panels.nodes(np.array([left]), np.array([right]))[0]
        corners = self._law.corners(right)
        corners = corners[(corners > left * (1 + 1e-9)) & (corners < right * (1 - 1e-9))]
        # The ends are probed too, or a step that lies outside the nodes would go unseen.
        ends = np.array([left, right - 1e-9 * (right - left) - 1e-11 * right])
        # A ripple over very many corners is too long to follow, and too small to matter.
        rough = 1e-5 if np.searchsorted(self._law.corners(right), right) > 200 else 0
        found = self._law.at(np.append(times, ends), enough=lambda sf: max(rough, 1e-9) * sf)
        tail = Legendre(panels.TO_COEFFICIENTS @ found.sf[:-2], domain=[left, right])
        error = max(float(np.abs(tail.coef[-2:]).sum()), np.abs(tail(ends) - found.sf[-2:]).max())
        top = max(found.sf[-2], 1e-300)
        allowed = max(
            min(1e-8 * math.sqrt(top), 1e-4 * top), 10 * found.sf_error.max(), 10 * rough * top, 1e-3 * _DEEPEST
        )
        if error <= allowed or right - left < 1e-9 * max(right, 1e-3 * self._law.scale):
            self._pieces.append(_Piece(left, right, tail, max(error, found.sf_error.max())))
            return
        if len(self._pieces) > _MAX_PIECES:
            raise NoExactMethodError("this law has too many corners to be tabulated: use simulate")
        middle = (left + right) / 2
        middle = float(corners[np.abs(corners - middle).argmin()]) if len(corners) else middle
        self._cover(left, middle)
        self._cover(middle, right)


def _weighted(func: Callable[[Any], Any], slope: Legendre, x: Floats) -> Floats:
    return np.asarray(-slope(x) * values_of(func, x))
