"""Gaussian elimination with no subtraction, after Grassmann, Taksar and Heyman.

Each pivot is found as the sum of the rates that leave its state. So the results are right in
proportion to their own size, however far apart the rates are.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgetrs

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats

MAX_SIZE = 1100


class IllConditionedError(NoExactMethodError):
    def __init__(self) -> None:
        super().__init__("the rates are too far apart for floating point: give them as sympy.Rational, or use simulate")


def stationary_shares(moves: Floats) -> Floats:
    """π for the chain that goes from i to j at the rate ``moves[i, j]``."""
    # The last state has nowhere further to go. If an earlier one has not, the rest are too rare for floating point.
    factors, last = _factorised(moves, np.zeros(len(moves)))
    shares = np.eye(1, len(moves), last)[0]
    for k in reversed(range(last)):
        shares[k] = -shares[k + 1 :] @ factors[k + 1 :, k]
        shares[k:] /= max(shares[k], 1)
    return np.asarray(shares / shares.sum())


def leaky_solver(moves: Floats, exits: Floats) -> Callable[[Floats], Floats]:
    """Solves A x = b, where A has -``moves`` off its diagonal, and rows that sum to ``exits``."""
    factors, done = _factorised(moves, exits)
    if done < len(exits):
        raise IllConditionedError
    order = np.arange(len(exits), dtype=np.int32)
    return lambda right: np.asarray(dgetrs(factors, order, right)[0])


def _factorised(moves: Floats, exits: Floats) -> tuple[Floats, int]:
    """L and U in one matrix, as LAPACK packs them, and the number of pivots before one that vanishes."""
    moves, exits = moves.copy(), exits.copy()
    for k in range(len(exits)):
        pivot = exits[k] + moves[k, k + 1 :].sum()
        if not pivot > 1e-290 * moves[k + 1 :, k].max(initial=0):
            return -moves, k
        rows = k + 1 + np.flatnonzero(moves[k + 1 :, k])
        moves[rows, k] /= pivot
        moves[rows, k + 1 :] += moves[rows, k, None] * moves[k, k + 1 :]
        exits[rows] += moves[rows, k] * exits[k]
        moves[k, k] = -pivot
    return -moves, len(exits)
