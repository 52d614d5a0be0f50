"""The moments, MGF and distribution that follow from an SHS's linear equations.

An age in an SHS is of phase type: its survival function is weights·exp(-Kx)·mass.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse, special

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats, Scalar
from .decay import Decay
from .elimination import IllConditionedError
from .law import Enough, Values
from .lineage import Lineage, Unknown
from .linear import Solver, careful_solver, exact_solver, sparse_matrix

_ALWAYS_DENSE = 60
_MAX_DENSE = 2500
_MAX_JUMPS = 200_000
_DEEPEST = 1e-60


class PhaseType:
    """The distribution of the unknowns of a lineage, mixed in proportion to ``weights``."""

    minimum = 0.0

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

    def corners(self, limit: float) -> Floats:
        return np.empty(0)

    def at(self, x: Floats, density: bool = False, enough: Enough | None = None) -> Values:
        if len(self._clock.mass) > _ALWAYS_DENSE:
            try:
                return Values(*np.array([self._uniformised.at(point) for point in x]).T)
            except NoExactMethodError:
                if len(self._clock.mass) > _MAX_DENSE:
                    raise
        start, backwards, readouts = self._backwards
        parts = np.array_split(x, 1 + len(x) * start.size // 10**6)
        sf, pdf = np.concatenate([backwards.after(start, part)[:, 0] @ readouts for part in parts]).T
        return Values(sf, pdf, 4e-16 * sf, 4e-16 * pdf)

    def obstacle(self, x: float) -> str:
        return "this is too deep in the tail of a large chain"

    def _solver(self, s: Scalar) -> Solver:
        lineage = self._lineage
        shift = [(k, k, -s) for k, grows in enumerate(lineage.grows) if grows] if s != 0 else []
        if self._exact:
            return exact_solver([*lineage.entries, *shift], self._size)
        shares, sums = np.array([lineage.shares, lineage.sums])
        return careful_solver([*lineage.entries, *shift], shares, sums - s * self._grows * shares if s else sums)

    @cached_property
    def _clock(self) -> "_Clock":
        """The equations with the components that stand still eliminated."""
        moving, inflow = self._grows > 0, np.array(self._lineage.inflow, dtype=float)
        matrix = sparse_matrix(self._lineage.entries, self._size).tocsr()
        if not moving.all():
            still = matrix[~moving]
            through = linalg.solve(still[:, ~moving].toarray().T, matrix[moving][:, ~moving].toarray().T).T
            matrix = sparse.csr_array(matrix[moving][:, moving] - through @ still[:, moving])
            inflow = inflow[moving] - through @ inflow[~moving]
        return _Clock(matrix, self._powers[0][moving], inflow, self._weights[moving] / self.mass)

    @cached_property
    def _backwards(self) -> tuple[Floats, Decay, Floats]:
        """Seen backwards in time, the age is how long a Markov chain takes to reach the reset that started it."""
        matrix, mass, inflow, weights = self._clock
        live = mass > 0
        mass, exits = mass[live], inflow[live] / mass[live]
        decay = Decay(np.maximum(-matrix[live][:, live].toarray(), 0) * mass / mass[:, None], exits)
        return (weights[live] * mass)[None], decay, np.column_stack([np.ones(len(mass)), exits])

    @cached_property
    def _uniformised(self) -> "_Uniformised":
        return _Uniformised(self._clock)


class _Clock(NamedTuple):
    """The tail is weights·exp(-Kx)·mass, and the density has the inflow K·mass in place of the mass."""

    matrix: sparse.csr_array
    mass: Floats
    inflow: Floats
    weights: Floats


class _Uniformised:
    """exp(-Kx) for a large K, as a Poisson mixture of the powers of I - K/rate."""

    def __init__(self, clock: _Clock) -> None:
        self._rate = float(clock.matrix.diagonal().max())
        self._step = (sparse.eye_array(len(clock.mass)) - clock.matrix.T / self._rate).tocsr()
        self._weights, self._readouts = clock.weights, np.array([clock.mass, clock.inflow])
        self._terms = [self._readouts @ self._weights]

    def at(self, x: float) -> Floats:
        """The tail, the density, and a bound on what was left out of each."""
        jumps = min(self._rate * x, 1e300)
        while len(self._terms) < jumps + 10 * math.sqrt(jumps) + 30 and self._terms[-1][0] > _DEEPEST:
            if len(self._terms) > _MAX_JUMPS:
                raise NoExactMethodError(
                    "this chain is too large, and its rates too far apart, for an exact distribution: use simulate"
                )
            self._weights = self._step @ self._weights
            self._terms.append(self._readouts @ self._weights)
        k = np.arange(len(self._terms))
        values = np.exp(special.xlogy(k, jumps) - jumps - special.gammaln(k + 1)) @ np.array(self._terms)
        error = self._terms[-1][0] * special.pdtrc(k[-1], jumps) + 1e-14 * values[0]
        return np.append(values, [error, self._rate * error])
