"""Many sparse matrices with their entries in the same places, one matrix for each point of a transform."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from .elimination import IllConditionedError

_ALWAYS_DENSE = 70


class Pattern:
    """The entries, out of a longer list, that are ``chosen``. Its methods take that list for each matrix."""

    def __init__(self, rows: NDArray[Any], columns: NDArray[Any], size: int, chosen: NDArray[np.bool_]) -> None:
        self._chosen, self._size = np.flatnonzero(chosen), size
        self._rows, self._columns = rows[chosen], columns[chosen]
        count = len(self._chosen)
        self._by_row = sparse.csr_array((np.ones(count), (self._rows, np.arange(count))), shape=(size, count))
        # Roughly in microseconds.
        self.solving_cost = size**2 / 100 + size**3 / 4000 if size <= _ALWAYS_DENSE else 200 + size + count / 4

    def sums(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray((self._by_row @ values[:, self._chosen].T).T)

    def times(self, values: NDArray[Any], vectors: NDArray[Any]) -> NDArray[Any]:
        return np.asarray((self._by_row @ (values[:, self._chosen] * vectors[:, self._columns]).T).T)

    def solved(self, values: NDArray[Any], right: NDArray[Any], last: NDArray[Any] | None = None) -> NDArray[Any]:
        """x from (I - K)x = ``right``. If given, ``last`` takes the place of the last column of I - K."""
        every = np.arange(self._size)
        rows, columns = np.append(self._rows, every), np.append(self._columns, every)
        entries = np.hstack([-values[:, self._chosen], np.ones_like(right)])
        if last is not None:
            kept = columns != self._size - 1
            rows, columns = np.append(rows[kept], every), np.append(columns[kept], np.full(self._size, self._size - 1))
            entries = np.hstack([entries[:, kept], last])
        places, slots = np.unique(columns * self._size + rows, return_inverse=True)
        entries = (
            sparse.csr_array((np.ones(len(slots)), (slots, np.arange(len(slots)))), (len(places), len(slots)))
            @ entries.T
        ).T
        columns, rows = np.divmod(places, max(self._size, 1))
        try:
            if self._size <= _ALWAYS_DENSE:
                matrices = np.zeros((len(right), self._size, self._size), dtype=entries.dtype)
                matrices[:, rows, columns] = entries
                if np.abs(values[:, self._chosen]).max(initial=0) > 10:
                    return _without_exchanges(matrices, right.copy())
                return np.linalg.solve(matrices, right[..., None])[..., 0]
            layout = rows.astype(np.int32), np.searchsorted(columns, np.arange(self._size + 1)).astype(np.int32)
            pairs = zip(np.ascontiguousarray(entries), right, strict=True)
            return np.array(
                [
                    splu(sparse.csc_array((a, *layout), (self._size,) * 2), diag_pivot_thresh=0).solve(b)
                    for a, b in pairs
                ]
            )
        except (np.linalg.LinAlgError, RuntimeError):
            raise IllConditionedError from None


def _without_exchanges(matrices: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """Gaussian elimination down the diagonal. A tilt makes some entries huge, and LAPACK would pivot on those."""
    size = right.shape[1]
    for k in range(size):
        if not matrices[:, k, k].all():
            raise IllConditionedError
        shares = matrices[:, k + 1 :, k] / matrices[:, k, k, None]
        matrices[:, k + 1 :, k + 1 :] -= shares[..., None] * matrices[:, None, k, k + 1 :]
        right[:, k + 1 :] -= shares * right[:, k, None]
    for k in reversed(range(size)):
        right[:, k] = (right[:, k] - (matrices[:, k, k + 1 :] * right[:, k + 1 :]).sum(axis=1)) / matrices[:, k, k]
    return right
