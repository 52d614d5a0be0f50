"""A tail and a density from their Laplace transform, as a Fourier series along one vertical line.

The series is cut off by a smooth window. That blurs the function over a short ``reach`` and leaves
it untouched wherever it is smooth, so a jump or a corner spoils only the values within that reach.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._model.numbers import Floats

DAMPING = 26.0  # over one period, so the next period adds exp(-26) of itself
_PERIOD = 4  # in spans: rounding errors then grow by exp(26/4) at most
_STEEPNESS = 11.0  # the window's ends, and its blur at the reach, are then below 1e-13


class FourierSeries:
    """For times from half of ``span`` to a little past it. A ``tilt`` θ works on exp(θt) times the functions."""

    def __init__(self, transform: Callable[[NDArray[Any]], NDArray[Any]], span: float, tilt: float) -> None:
        self._transform, self._period = transform, _PERIOD * span
        self._line = DAMPING / self._period - tilt
        self._samples: NDArray[Any] = np.empty(0, dtype=complex)
        self._windowed: dict[int, tuple[NDArray[Any], Floats]] = {}

    def reach(self, count: int) -> float:
        return _STEEPNESS**2 * self._period / (2 * math.pi * count)

    def at(self, times: Floats, count: int) -> tuple[Floats, Floats, Floats]:
        """From ``count`` terms: the values, their errors from the cut-off, and their errors from rounding.

        Each has a row for each time, with the tail and then the density.
        """
        terms, sizes = self._terms(count)
        # Each wave is the product of a slow one and a quick one, which saves most of the exponentials.
        turns, width = 2j * math.pi * times[:, None] / self._period, terms.shape[0]
        partial = np.tensordot(np.exp(turns * (np.arange(width) + 0.5)), terms, axes=1)
        sums = np.einsum("tk,tkc->tc", np.exp(turns * width * np.arange(terms.shape[1])), partial)
        scale = 2 / self._period * np.exp(self._line * times)[:, None]
        # The last band of frequencies is taken by its modulus, which does not vanish at a jump as its real part does.
        return scale * sums[:, :2].real, 8 * scale * np.abs(sums[:, 2:]), 3e-16 * scale * sizes

    def _terms(self, count: int) -> tuple[NDArray[Any], Floats]:
        if count not in self._windowed:
            place = (np.arange(count) + 0.5) / count
            s = self._line + 2j * math.pi * count * place / self._period
            for first in range(len(self._samples), count, 4096):
                self._samples = np.append(self._samples, self._transform(s[first : first + 4096]))
            density = self._samples[:count]
            both = np.column_stack([(1 - density) / s, density])
            wide, narrow = (special.erfc((place / share - 0.5) * _STEEPNESS)[:, None] / 2 for share in (1, 0.75))
            sizes = np.column_stack([(1 + np.abs(density)) / np.abs(s), np.abs(density)]) * wide
            terms = np.hstack([both * wide, both * (wide - narrow)]).reshape(-1, 2 ** (count.bit_length() // 2), 4)
            self._windowed[count] = terms.transpose(1, 0, 2).copy(), sizes.sum(axis=0)
        return self._windowed[count]
