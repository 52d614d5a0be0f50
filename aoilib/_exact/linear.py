"""Solves sparse linear equations, in floats or exactly."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, gmres, splu

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Floats, Scalar
from . import elimination
from .elimination import IllConditionedError

Entries: TypeAlias = Sequence[tuple[int, int, Scalar]]  # (row, column, value); repeats add up
Solver: TypeAlias = Callable[[Iterable[Scalar]], NDArray[Any]]

_ALWAYS_DENSE = 60  # below this size, setting up a sparse matrix costs more than solving a dense one
_ALWAYS_FACTORISED = 1500

# The most unknowns that can be solved for with no symbols, with one, and with several.
_EXACT_LIMITS = (1000, 250, 40)


def sparse_matrix(entries: Entries, size: int) -> sparse.csc_array:
    table = np.fromiter(itertools.chain.from_iterable(entries), float, 3 * len(entries)).reshape(-1, 3)
    places = table[:, 0].astype(np.int32), table[:, 1].astype(np.int32)
    return sparse.csc_array((table[:, 2], places), shape=(size, size))


def float_solver(entries: Entries, size: int) -> Solver:
    if size <= _ALWAYS_DENSE:
        dense = np.zeros((size, size))
        for row, column, value in entries:
            dense[row, column] += value
        factors, pivots, singular = dgetrf(dense)
        if singular:
            raise IllConditionedError
        return lambda right: dgetrs(factors, pivots, right)[0]
    matrix = sparse_matrix(entries, size)
    try:
        solve = _iteration(matrix) if _would_fill_in(matrix) else splu(matrix, diag_pivot_thresh=0.1).solve
    except RuntimeError:  # singular to working precision
        raise IllConditionedError from None
    return lambda right: np.asarray(solve(np.asarray(right, dtype=float)))


def careful_solver(entries: Entries, shares: Floats, sums: Floats) -> Solver:
    """For a matrix that is known to turn ``shares`` into ``sums``. That tests the quick way, and can replace it."""
    size = len(shares)
    if size > elimination.MAX_SIZE or shares.min() < 1e-250:
        return float_solver(entries, size)
    with contextlib.suppress(IllConditionedError):
        solve = float_solver(entries, size)
        if np.abs(solve(sums) / shares - 1).max() < 1e-12:
            return solve
    slowly = elimination.leaky_solver(-sparse_matrix(entries, size).toarray() * shares, sums)
    return lambda right: shares * slowly(np.asarray(right, dtype=float))


def balanced_shares(entries: Entries, size: int, exact: bool) -> NDArray[Any]:
    """The solution of a chain's balance equations that sums to 1."""
    if not exact and size >= _ALWAYS_FACTORISED and _would_fill_in(matrix := sparse_matrix(entries, size)):
        # A row for the sum would double the iterations, so an even start is improved and then scaled.
        shares = _iteration(matrix, start=1 / size)(np.zeros(size))
        return np.asarray(np.maximum(shares / shares.sum(), 0))
    last = size - 1  # the equations are redundant, so the last gives way to the sum
    summed = [*((last, k, 1) for k in range(size)), *(entry for entry in entries if entry[0] != last)]
    right = [0] * last + [1]
    if exact:
        return exact_solver(summed, size)(right)
    if size > elimination.MAX_SIZE:
        return np.maximum(float_solver(summed, size)(right), 0)
    # The quick way is right to the last few digits of the largest share, which may be all the digits of a small one.
    if all(abs(value) > 1e-4 for _, _, value in entries) and (shares := float_solver(summed, size)(right)).min() > 1e-6:
        return shares
    return elimination.stationary_shares(-sparse_matrix(entries, size).toarray().T)


def _would_fill_in(matrix: sparse.csc_array) -> bool:
    """A chain shaped like a line or a grid factorises quickly. A tangled one, of orderings say, does not."""
    if matrix.shape[0] < _ALWAYS_FACTORISED:
        return False
    inner = matrix[:-1, :-1].tocsr()  # the last row may be Σπ = 1, which touches everything
    position = np.argsort(reverse_cuthill_mckee(inner))
    rows, columns = inner.nonzero()
    return bool(float(np.abs(position[rows] - position[columns]).max(initial=0)) ** 2 > 30 * matrix.shape[0])


def _iteration(matrix: sparse.csc_array, start: float = 0) -> Callable[[Floats], Floats]:
    """GMRES, helped by a Gauss-Seidel sweep."""
    sweep = splu(sparse.tril(matrix, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0).solve
    rows = matrix.tocsr()
    sizes = abs(rows)
    swept = LinearOperator(matrix.shape, lambda vector: sweep(rows @ vector), dtype=float)

    def solve(right: Floats) -> Floats:
        solution = np.full(len(right), start, dtype=float)
        residual = right - rows @ solution
        for _ in range(30):
            solution = solution + gmres(swept, sweep(residual), rtol=1e-8, restart=60, maxiter=1)[0]
            residual = right - rows @ solution
            if np.abs(residual).sum() <= 1e-14 * (sizes @ np.abs(solution)).sum():
                return solution
        raise IllConditionedError

    return solve


def exact_solver(entries: Entries, size: int) -> Solver:
    symbols = len(numbers.free_symbols(*{value for _, _, value in entries}))
    if size > (limit := _EXACT_LIMITS[min(symbols, 2)]):
        kind = ("Rationals", "one symbol", "several symbols")[min(symbols, 2)]
        raise NoExactMethodError(
            f"this chain has {size:,} unknowns, and the limit with {kind} is {limit:,}: use plain numbers"
        )

    def solve(right: Iterable[Scalar]) -> NDArray[Any]:
        augmented = [*entries, *((row, size, value) for row, value in enumerate(right))]
        field, values = sp.construct_domain([value for _, _, value in augmented], field=True)
        rows: list[dict[int, Any]] = [{} for _ in range(size)]
        for (row, column, _), value in zip(augmented, values, strict=True):
            _add(rows[row], column, value)
        return np.array([field.to_sympy(value) for value in _eliminate(rows, field.zero)], dtype=object)

    return solve


def _add(row: dict[int, Any], column: int, value: Any) -> None:
    if total := row.pop(column) + value if column in row else value:
        row[column] = total


def _eliminate(rows: list[dict[int, Any]], zero: Any) -> list[Any]:
    """Gaussian elimination on sparse rows, whose last column is the right-hand side.

    Each pivot is the one that disturbs fewest other entries. SymPy's own solvers take the
    pivots in order, and their expressions swell until three sources are out of reach.
    """
    size = len(rows)
    finished = []
    while rows:
        uses = np.bincount([column for row in rows for column in row], minlength=size + 1).tolist()
        choices = (((len(row) - 1) * (uses[c] - 1), k, c) for k, row in enumerate(rows) for c in row if c < size)
        if (choice := min(choices, default=None)) is None:
            raise ValueError("the equations have no unique solution at these values")
        _, k, column = choice
        chosen = rows.pop(k)
        pivot = chosen.pop(column)
        scaled = {other: value / pivot for other, value in chosen.items()}
        finished.append((column, scaled))
        for row in rows:
            if column in row:
                factor = row.pop(column)
                for other, value in scaled.items():
                    _add(row, other, -factor * value)
    solution = [zero] * size
    for column, row in reversed(finished):
        solution[column] = row.pop(size, zero) - sum((value * solution[other] for other, value in row.items()), zero)
    return solution
