"""The moments, MGF and distribution that follow from the life of a clock.

With K(s) the transform of its kernel and r(s) that of the last two columns, the age and the peak
age have transforms in proportion to births·(I - K(s))⁻¹·r(s).
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats
from .elimination import IllConditionedError
from .inversion import InvertedLaw, Outline
from .regenerative import Life
from .stretch import Stretch

_AGE, _PEAK = -2, -1


class RegenerativeLaw(InvertedLaw):
    def __init__(self, life: Life, outline: Outline, peak: bool) -> None:
        self._life, self._size, self._column = life, len(life.births), _PEAK if peak else _AGE
        solving = self._size**2 / 60 + (life.held**3 + (self._size - life.held) ** 3) / 4000
        super().__init__(outline, 1 + solving + sum(block.stretch.cost for block in life.blocks), noise=10)
        self._kernels = [self._kernel_moment(0)]
        visits = np.linalg.solve(
            (1 + 1e-9) * np.eye(life.held) - self._kernels[0][: life.held, : life.held].T, np.ones(life.held)
        )
        self._hub = int(visits.argmax())
        time, peaks = (float(self._total(self._kernels[0][None], np.zeros(1), column)[0]) for column in (_AGE, _PEAK))
        # The monitor always holds one clock, so the error in this total measures the digits lost.
        if not abs(time - 1) < 1e-9 or not peaks * outline.finest > 1e-18:
            raise NoExactMethodError(
                "the times and rates are too far apart for floating point, as when almost no service ever finishes"
            )
        self._mass, self._mean_gap = peaks if peak else time, 1 / peaks
        self._moments: list[Floats] = []

    @property
    def scale(self) -> float:
        return self._mean_gap

    def moment(self, n: int) -> float:
        kept = [*range(self._size), self._column]
        for order in range(len(self._moments), n + 1):
            if order == len(self._kernels):
                self._kernels.append(self._kernel_moment(order))
            if not np.isfinite(self._kernels[order][:, kept]).all():
                return math.inf
            right = self._kernels[order][:, self._column] + sum(
                math.comb(order, k) * self._kernels[k][:, :-2] @ self._moments[order - k][:-1]
                for k in range(1, order + 1)
            )
            self._moments.append(self._solved(self._kernels[0][None], np.zeros(1), right[None])[0])
        return float(self._moments[n] @ np.append(self._life.births, 1)) / self._mass

    def mgf(self, s: float) -> float:
        return float(self.transform(np.array([-s]))[0].real)

    def transform(self, s: NDArray[Any]) -> NDArray[Any]:
        parts = np.array_split(s, 1 + len(s) * self._size**2 // 10**6)
        return np.concatenate([self._total(self._kernel_at(part), part, self._column) for part in parts]) / self._mass

    def converges(self, s: float) -> bool:
        if s >= self._stretch_limit or not all(block.stretch.is_long_enough(s) for block in self._life.blocks):
            return False
        point = np.array([-s])
        try:
            totals = self._solved(self._kernel_at(point).real, point, np.ones((1, self._size + 1)))
        except IllConditionedError:
            return False
        return bool((totals > 0).all())

    @cached_property
    def _stretch_limit(self) -> float:
        """The least s at which the MGF of one stretch diverges."""
        limits = self._life.leaving.tolist()
        for block in self._life.blocks:
            slowest = 0 if block.decay.limit().any() else -np.linalg.eigvals(block.decay.generator).real.max()
            limits.append(slowest + block.time.mgf_limit())
        return float(min(limits))

    def _kernel_moment(self, n: int) -> Floats:
        holding = math.factorial(n) / self._life.leaving[None] ** (n + 1)
        return np.asarray(self._kernel(lambda stretch: stretch.moment(n)[None], holding)[0])

    def _kernel_at(self, s: NDArray[Any]) -> NDArray[Any]:
        return self._kernel(lambda stretch: stretch.laplace(s), 1 / (self._life.leaving + s[:, None] + 0j))

    def _kernel(self, integral: Callable[[Stretch], NDArray[Any]], holding: NDArray[Any]) -> NDArray[Any]:
        kernel = np.zeros((len(holding), self._size + 1, self._size + 2), dtype=holding.dtype)
        kernel[:, self._life.untimed] = holding[..., None] * self._life.flows
        for block in self._life.blocks:
            kernel[:, block.rows, block.columns] += integral(block.stretch)
        return kernel

    def _total(self, kernel: NDArray[Any], s: NDArray[Any], column: int) -> NDArray[Any]:
        return np.asarray(self._solved(kernel, s, kernel[..., column]) @ np.append(self._life.births, 1))

    def _solved(self, kernel: NDArray[Any], s: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
        """v = right + Kv, for a stack of kernels. A clock at the monitor never goes back, so those nodes come first."""
        held, size, hub = self._life.held, self._size, self._hub
        matrix = np.eye(held) - kernel[:, :held, :held]
        # If deliveries are rare, these rows nearly sum to 0. The sums are known without a subtraction,
        # so they take the place of one column, and the other unknowns become differences from that one.
        matrix[:, :, hub] = s[:, None] * kernel[:, :held, _AGE] + kernel[:, :held, _PEAK]
        try:
            found = np.linalg.solve(matrix, right[:, :held, None])
            found += found[:, hub, None] * (np.arange(held) != hub)[:, None]
            inflow = right[:, held:size, None] + kernel[:, held:size, :held] @ found
            rest = np.linalg.solve(np.eye(size - held) - kernel[:, held:size, held:size], inflow)
        except np.linalg.LinAlgError:
            raise IllConditionedError from None
        found = np.concatenate([found, rest], axis=1)
        return np.concatenate([found, right[:, size:, None] + kernel[:, size:, :size] @ found], axis=1)[..., 0]
