"""The moments, MGF and distribution that follow from an SHS's linear equations.

An age in an SHS is of phase type: its survival function is weights·exp(-Kx)·mass.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse, special

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats, Scalar
from .lineage import Lineage, Unknown
from .linear import IllConditionedError, Solver, exact_solver, float_solver, sparse_matrix

_ALWAYS_DENSE = 60
_MAX_DENSE = 2500
_MAX_JUMPS = 200_000


class PhaseType:
    """The distribution of the unknowns of a lineage, mixed in proportion to ``weights``."""

    minimum = 0.0
    resolution = 1e-14

    def __init__(self, lineage: Lineage, weights: Mapping[Unknown, Scalar], exact: bool) -> None:
        kind = object if exact else float
        self._lineage, self._exact, self._size = lineage, exact, len(lineage.unknowns)
        self._grows = np.array([int(grows) for grows in lineage.grows], dtype=kind)
        self._weights = np.array([weights.get(unknown, 0) for unknown in lineage.unknowns], dtype=kind)
        self._solve = self._solver(0)
        self._powers = [self._solve(lineage.inflow)]
        self.mass = self._weights @ self._powers[0]

    @property
    def scale(self) -> float:
        return float(self.moment(1))

    def moment_terms(self, n: int) -> NDArray[Any]:
        """E[x_jⁿ; state q] for each unknown. Each order is one more solve with the same matrix."""
        for order in range(len(self._powers), n + 1):
            self._powers.append(self._solve(order * self._grows * self._powers[-1]))
        return self._powers[n]

    def mgf_terms(self, s: Scalar) -> NDArray[Any]:
        """E[exp(s·x_j); state q] for each unknown."""
        return self._solver(s)(self._lineage.inflow)

    def moment(self, n: int) -> Scalar:
        return self._weights @ self.moment_terms(n) / self.mass

    def mgf(self, s: Scalar) -> Scalar:
        return self._weights @ self.mgf_terms(s) / self.mass

    def converges(self, s: float) -> bool:
        """The MGF converges exactly while its matrix has a positive inverse."""
        try:
            totals = self._solver(s)(np.ones(self._size))
        except IllConditionedError:  # s is on the boundary
            return False
        return bool((totals > 0).all()) and self._weights @ totals * s < 1e14 * self._weights.sum()

    def sf(self, x: Floats) -> Floats:
        return self._decay(x)[:, 0]

    def pdf(self, x: Floats) -> Floats:
        return self._decay(x)[:, 1]

    def _solver(self, s: Scalar) -> Solver:
        shift = [(k, k, -s) for k, grows in enumerate(self._lineage.grows) if grows] if s != 0 else []
        return (exact_solver if self._exact else float_solver)([*self._lineage.entries, *shift], self._size)

    @cached_property
    def _clock(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """K, the mass, and the readouts of sf and pdf, with components that stand still eliminated."""
        moving = self._grows > 0
        matrix = sparse_matrix(self._lineage.entries, self._size).tocsr()
        if not moving.all():
            through = linalg.solve(matrix[~moving][:, ~moving].toarray(), matrix[~moving][:, moving].toarray())
            matrix = sparse.csr_array(matrix[moving][:, moving] - matrix[moving][:, ~moving] @ through)
        weights = self._weights[moving] / self.mass
        return matrix, self._powers[0][moving], np.array([weights, weights @ matrix])

    def _decay(self, x: Floats) -> Floats:
        matrix, mass, readouts = self._clock
        x = np.minimum(x, 1e4 * math.sqrt(self.moment(2)))  # far past the point where the tail underflows
        if len(mass) > _ALWAYS_DENSE:
            try:
                return np.array([self._uniformised.at(point) for point in x])
            except NoExactMethodError:
                if len(mass) > _MAX_DENSE:
                    raise
        dense = matrix.toarray()
        return np.array([readouts @ linalg.expm(-dense * point) @ mass for point in x])

    @cached_property
    def _uniformised(self) -> "_Uniformised":
        return _Uniformised(*self._clock)


class _Uniformised:
    """exp(-Kx) for a large K, as a Poisson mixture of the powers of I - K/rate."""

    def __init__(self, matrix: sparse.csr_array, mass: Floats, readouts: Floats) -> None:
        self._rate = float(matrix.diagonal().max())
        self._step = sparse.eye_array(len(mass), format="csr") - matrix / self._rate
        self._mass, self._readouts = mass, sparse.csr_array(readouts)
        self._terms = [self._readouts @ mass]

    def at(self, x: float) -> Floats:
        jumps = self._rate * x
        while len(self._terms) < jumps + 10 * math.sqrt(jumps) + 30 and self._terms[-1][0] > 1e-30:
            if len(self._terms) > _MAX_JUMPS:
                raise NoExactMethodError(
                    "this chain is too large, and its rates too far apart, for an exact distribution: use simulate"
                )
            self._mass = self._step @ self._mass
            self._terms.append(self._readouts @ self._mass)
        k = np.arange(len(self._terms))
        return np.asarray(np.exp(special.xlogy(k, jumps) - jumps - special.gammaln(k + 1)) @ np.array(self._terms))
