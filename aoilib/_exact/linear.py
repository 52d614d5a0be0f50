"""Solves sparse linear equations, in floats or exactly."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from sympy.polys.matrices import DomainMatrix

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar

Entries: TypeAlias = Sequence[tuple[int, int, Scalar]]  # (row, column, value); repeats add up
Solver: TypeAlias = Callable[[Iterable[Scalar]], NDArray[Any]]

MAX_SYMBOLIC_UNKNOWNS = 60
MAX_RATIONAL_UNKNOWNS = 1000


def sparse_matrix(entries: Entries, size: int) -> sparse.csc_array:
    table = np.array(entries, dtype=float).reshape(-1, 3)
    places = table[:, 0].astype(int), table[:, 1].astype(int)
    return sparse.csc_array((table[:, 2], places), shape=(size, size))


def float_solver(matrix: sparse.csc_array) -> Solver:
    factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
    return lambda right: np.asarray(factors.solve(np.asarray(right, dtype=float)))


def exact_solver(entries: Entries, size: int) -> Solver:
    symbolic = numbers.free_symbols(*(value for _, _, value in entries))
    limit = MAX_SYMBOLIC_UNKNOWNS if symbolic else MAX_RATIONAL_UNKNOWNS
    if size > limit:
        raise NoExactMethodError(
            f"this chain has {size:,} unknowns, and the limit with "
            f"{'symbols' if symbolic else 'Rationals'} is {limit:,}: use plain numbers"
        )
    rows: dict[int, dict[int, sp.Expr]] = {row: {} for row in range(size)}
    for row, column, value in entries:
        rows[row][column] = rows[row].get(column, sp.S.Zero) + value

    def solve(right: Iterable[Scalar]) -> NDArray[Any]:
        augmented = {row: {**rows[row], size: sp.sympify(value)} for row, value in enumerate(right)}
        nonzero = {row: {k: v for k, v in values.items() if v != 0} for row, values in augmented.items()}
        reduced, _ = DomainMatrix.from_dict_sympy(size, size + 1, nonzero, field=True).rref()
        return np.array(list(reduced[:, size].to_Matrix()), dtype=object)

    return solve
