"""The moments, MGF and distribution that follow from the life of a clock.

With K(s) the transform of its kernel and r(s) that of the last two columns, the age and the peak
age have transforms in proportion to births·(I - K(s))⁻¹·r(s). A kernel is held as a list of its entries.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats
from .elimination import IllConditionedError
from .inversion import InvertedLaw, Outline
from .regenerative import Life
from .stacks import Pattern

_MAX_ORDER = 30  # the panels' nodes integrate no higher power exactly
_NO_SHIFT = np.zeros(1)


class RegenerativeLaw(InvertedLaw):
    def __init__(self, life: Life, outline: Outline, peak: bool) -> None:
        self._life, self._size = life, len(life.births)
        self._longest = max([outline.minimum, *outline.constants, *outline.beats])
        self._untimed = np.nonzero(life.flows)
        self._kernels = [self._kernel_moment(0)]
        self._lay_out()
        solving = self._held.solving_cost + self._on_the_way.solving_cost + self._kernels[0].size / 10
        super().__init__(outline, 1 + solving + sum(block.stretch.cost for block in life.blocks), noise=10)
        time, peaks = (float(self._total(self._kernels[0], _NO_SHIFT, part)[0]) for part in (self._time, self._peaks))
        # The monitor always holds one clock, so the error in this total measures the digits lost.
        if not abs(time - 1) < 1e-9 or not peaks * outline.finest > 1e-18:
            raise NoExactMethodError(
                "the times and rates are too far apart for floating point, as when almost no service ever finishes"
            )
        self._readout, self._mass = (self._peaks, peaks) if peak else (self._time, time)
        self._mean_gap = 1 / peaks
        self._moments: list[Floats] = []

    @property
    def scale(self) -> float:
        return self._mean_gap

    def moment(self, n: int) -> float:
        if n > _MAX_ORDER:
            raise NoExactMethodError(f"n must be at most {_MAX_ORDER} with a time that is not of phase type, got {n}")
        for order in range(len(self._moments), n + 1):
            if order == len(self._kernels):
                self._kernels.append(self._kernel_moment(order))
            right = self._readout.sums(self._kernels[order])
            if not np.isfinite(right + self._steps.sums(self._kernels[order])).all():
                return math.inf
            for k in range(1, order + 1):
                right += math.comb(order, k) * self._steps.times(self._kernels[k], self._moments[order - k])
            self._moments.append(self._solved(self._kernels[0], _NO_SHIFT, right))
        return float(self._moments[n][0] @ self._births) / self._mass

    def mgf(self, s: float) -> float:
        return float(self.transform(np.array([-s]))[0].real)

    def transform(self, s: NDArray[Any]) -> NDArray[Any]:
        parts = np.array_split(s, 1 + len(s) * (self._kernels[0].size + min(self._size, 100) ** 2) // 10**6)
        return np.concatenate([self._total(self._kernel_at(part), part, self._readout) for part in parts]) / self._mass

    def converges(self, s: float) -> bool:
        if s >= self._stretch_limit or not all(block.stretch.is_long_enough(s) for block in self._life.blocks):
            return False
        point = np.array([-s])
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                totals = self._solved(self._kernel_at(point).real, point, np.ones((1, self._size + 1)))
        except IllConditionedError:
            return False
        return bool(((totals > 0) & (totals < 1e250)).all())

    def _lay_out(self) -> None:
        """Sorts the entries into blocks. The last node at the monitor is made the one that is visited most."""
        life, size, held = self._life, self._size, self._life.held
        rows = np.concatenate([life.untimed[self._untimed[0]], *(block.rows for block in life.blocks)])
        columns = np.concatenate([self._untimed[1], *(block.columns for block in life.blocks)])
        within = (rows < held) & (columns < held)
        visits = Pattern(columns, rows, held, within).solved((1 - 1e-9) * self._kernels[0], np.ones((1, held)))
        swap, hub = np.arange(size + 2), int(visits.argmax())
        swap[[hub, held - 1]] = held - 1, hub
        rows, columns, self._births = swap[rows], swap[columns], np.append(life.births, 1)[swap[:-1]]
        self._held = Pattern(rows, columns, held, within)
        self._on_the_way = Pattern(
            rows - held, columns - held, size - held, (rows < size) & (held <= columns) & (columns < size)
        )
        self._steps, self._time, self._peaks = (
            Pattern(rows, columns, size + 1, chosen) for chosen in (columns < size, columns == size, columns > size)
        )

    @cached_property
    def _stretch_limit(self) -> float:
        """The least s at which the MGF of one stretch diverges."""
        limits = self._life.leaving.tolist()
        for block in self._life.blocks:
            slowest = 0 if block.decay.limit().any() else -np.linalg.eigvals(block.decay.generator).real.max()
            limits.append(slowest + block.time.mgf_limit())
        return float(min(limits))

    def _kernel_moment(self, n: int) -> Floats:
        holding = math.factorial(n) / self._life.leaving[self._untimed[0]] ** (n + 1)
        stretches = (block.stretch.moment(n) for block in self._life.blocks)
        return np.concatenate([holding * self._life.flows[self._untimed], *stretches])[None]

    def _kernel_at(self, s: NDArray[Any]) -> NDArray[Any]:
        holding = 1 / (self._life.leaving[self._untimed[0]] + s[:, None])
        stretches = (block.stretch.laplace(s) for block in self._life.blocks)
        return np.hstack([holding * self._life.flows[self._untimed], *stretches])

    def _total(self, kernel: NDArray[Any], s: NDArray[Any], readout: Pattern) -> NDArray[Any]:
        return np.asarray(self._solved(kernel, s, readout.sums(kernel)) @ self._births)

    def _solved(self, kernel: NDArray[Any], s: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
        """v = right + Kv. A clock at the monitor never goes back, so those nodes are solved first."""
        held, found = self._life.held, np.zeros_like(right)
        if np.abs(s.real).max() * self._longest < 1:
            # If deliveries are rare, the rows of I - K nearly sum to 0. The sums are known without a subtraction,
            # so they take the place of the last column, and the other unknowns become differences from the last.
            sums = s[:, None] * self._time.sums(kernel)[:, :held] + self._peaks.sums(kernel)[:, :held]
            found[:, :held] = self._held.solved(kernel, right[:, :held], sums)
            found[:, : held - 1] += found[:, held - 1, None]
        else:  # here the unknowns differ by many powers of ten, and differences would lose the small ones
            found[:, :held] = self._held.solved(kernel, right[:, :held])
        found[:, held:-1] = self._on_the_way.solved(kernel, (right + self._steps.times(kernel, found))[:, held:-1])
        found[:, -1] = (right + self._steps.times(kernel, found))[:, -1]
        return found
