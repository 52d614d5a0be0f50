"""Times drawn ahead of need, from several distributions, for the compiled loops to take one by one."""

from collections.abc import Callable, Sequence

import numpy as np

from .._model.numbers import Floats
from .kernels import Shelves

_MOST, _LEAST = 2**16, 2**13


class Stock:
    """A shelf for each of ``draws``, sized for its share of ``packets``. One with ``reserve`` left is low."""

    def __init__(
        self, draws: Sequence[Callable[[int], Floats]], shares: Sequence[float], packets: int, reserve: int = 0
    ) -> None:
        self._draws, self._reserve = draws, reserve
        least = min(_LEAST, 2**21 // len(draws) + 16)
        self._sizes = [reserve + min(max(int(_MOST * share), least), packets) for share in shares]
        ends = np.cumsum(self._sizes, dtype=np.uint32)
        self.shelves = Shelves(np.empty(ends[-1]), ends.copy(), ends - np.uint32(reserve))

    def refill(self) -> None:
        """Fill the shelves that have run low."""
        values, cursor, limit = self.shelves
        for shelf in (cursor >= limit).nonzero()[0].tolist():
            end, size = int(limit[shelf]) + self._reserve, self._sizes[shelf]
            start, left = end - size, end - int(cursor[shelf])
            values[start : start + left] = values[end - left : end]
            values[start + left : end] = self._draws[shelf](size - left)
            cursor[shelf] = start
