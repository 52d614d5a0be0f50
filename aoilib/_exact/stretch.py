"""Integrals over one stretch: the time for which one general timer runs, while a Markov chain moves beside it.

Let the timer have the density f and the tail S, and let M(a) = exp(Ga) say where the chain is after a time a.
A clock that is carried into the stretch ages by a, and then leaves it with the density

    M(a)·(f(a)·fired + S(a)·flows).

``fired`` says what the timer's firing does, and ``flows`` holds the rates of all else that is counted.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg.lapack import ztrsyl

from .._model import panels
from .._model.errors import NoExactMethodError
from .._model.numbers import Floats
from .._model.panels import ORDER, Panels
from .._model.tabulated import Tabulated
from .decay import Decay

_MAX_NUMBERS = 2 * 10**7

# From values at a panel's nodes to the integrals from each node to its right end, inverted.
_SLOPES = np.linalg.inv(-legendre.legval(panels.NODES, legendre.legint(panels.TO_COEFFICIENTS, lbnd=1)).T)


class Births(NamedTuple):
    """Clocks that start within a stretch: ``rates[i, j]`` leads from state i of the chain to node j."""

    remaining: Panels  # see remaining_time
    rates: Floats


class Stretch:
    """The measure above, with a row for each of the nodes ``starts``, and a last one for the births."""

    def __init__(
        self,
        timer: Tabulated,
        decay: Decay,
        starts: Sequence[int] | NDArray[np.intp],
        fired: Floats,
        flows: Floats,
        births: Births | None = None,
    ) -> None:
        self.shape = (len(starts) + 1, fired.shape[1])
        nodes = np.eye(len(fired))
        newborn = np.flatnonzero(births.rates.any(axis=0)) if births else np.empty(0, dtype=int)
        rows = nodes[np.append(starts, newborn).astype(int)]
        lasting = births.remaining.tail_integral() if births else None

        def density(ages: Floats) -> Floats:
            where = decay.after(rows, ages)
            values = np.zeros((len(ages), *self.shape))
            for outcome, weight, born in [
                (where @ fired, timer.density, births and births.remaining),
                (where @ flows, timer.survival, lasting),
            ]:
                values[:, :-1] += weight(ages)[..., None] * outcome[:, : len(starts)]
                if births and born:
                    values[:, -1] += np.einsum(
                        "tn,tnc->tc", born(ages) @ births.rates[:, newborn], outcome[:, len(starts) :]
                    )
            return values.reshape(len(ages), -1)

        breaks = _breaks(births.remaining if births else timer.density, decay)
        if len(breaks) * ORDER * len(rows) * max(fired.shape) > _MAX_NUMBERS:
            raise NoExactMethodError(
                f"{len(fired):,} unknowns share one timer, which is too many for a time of this kind: use simulate"
            )
        table = panels.fit(density, breaks, _narrowest(timer, decay), timer.density.is_open)
        at_atoms = timer.chances[:, None, None] * decay.after(nodes[starts], timer.atoms) @ fired
        at_atoms = np.pad(at_atoms, ((0, 0), (0, 1), (0, 0))).reshape(len(timer.atoms), math.prod(self.shape))
        self.used = np.flatnonzero(table.coefficients.any(axis=(0, 1)) | at_atoms.any(axis=0))
        self._table = Panels(table.edges, table.coefficients[..., self.used], table.is_open)
        self._atoms, self._at_atoms = timer.atoms, at_atoms[:, self.used]
        self.cost = len(table.edges) * (0.5 + len(self.used) / 400) + len(timer.atoms) / 20

    def moment(self, n: int) -> Floats:
        """For each entry in ``used``, the integral of aⁿ."""
        return np.asarray(self._table.moment(n) + self._atoms**n @ self._at_atoms)

    def laplace(self, s: NDArray[Any]) -> NDArray[Any]:
        """For each s and each entry in ``used``, the integral of exp(-sa)."""
        return np.asarray(self._table.laplace(s) + np.exp(-np.outer(s, self._atoms)) @ self._at_atoms)

    def is_long_enough(self, growth: float) -> bool:
        """Whether what the table leaves out is still negligible when it is weighted by exp(growth·a)."""
        if growth * self._table.edges[-1] > 600:
            return False
        s = np.array([-growth])
        last = np.abs(self._table.laplace(s, slice(-1, None)))
        return not self._table.is_open or bool((last <= 1e-11 * np.abs(self.laplace(s)) + 1e-25).all())


def remaining_time(timer: Tabulated, decay: Decay, starts: Floats) -> Panels:
    """y(a): for each state, the density of being in it with a time a left on the timer.

    Stretches begin in each state at the rates ``starts``. Then -y′ = f·starts + yG, which is solved from the far
    end, by collocation on each panel. The part that never decays is known, and is kept out of the equations.
    """
    limit = decay.limit()
    settled = starts @ limit
    fading = starts - settled
    generator, basis = linalg.schur(decay.generator - decay.rate * limit, output="complex")
    slopes, frame = linalg.schur(_SLOPES, output="complex")
    chances = dict(zip(timer.atoms.tolist(), timer.chances, strict=True))
    pending = _breaks(timer.density, decay).tolist()
    edges, series, narrowest = [pending.pop()], [], _narrowest(timer, decay)
    value, largest = chances.get(edges[0], 0) * fading, 0.0
    while pending:
        left, right = pending[-1], edges[-1]
        half, ages = (right - left) / 2, panels.nodes(np.array([left]), np.array([right]))[0]
        forcing = np.outer(_SLOPES.sum(axis=1), value) + half * timer.density(ages) * fading
        solution, scale, _ = ztrsyl(slopes, half * generator, frame.conj().T @ forcing @ basis, isgn=-1)
        coefficients = panels.TO_COEFFICIENTS @ (frame @ solution @ basis.conj().T).real / scale
        whole = coefficients + panels.TO_COEFFICIENTS @ timer.survival(ages) * settled
        size = np.abs(whole).max()
        allowed = panels.TOLERANCE * max(size, 1e-40 * largest)
        if panels.roughness(coefficients).max() > allowed and not panels.is_narrowest(left, right, narrowest):
            pending.append(left + half)
            continue
        value, largest = legendre.legval(-1, coefficients) + chances.get(left, 0) * fading, max(largest, size)
        edges.append(pending.pop())
        series.append(whole)
    return Panels(np.array(edges[::-1]), np.array(series[::-1]), timer.density.is_open)


def _breaks(table: Panels, decay: Decay) -> Floats:
    """A table's edges, and enough more near 0 to show the chain's quickest changes."""
    first = table.edges[1]
    return np.union1d(table.edges, first / 2.0 ** np.arange(math.log2(max(first * decay.rate / 2, 1))))


def _narrowest(timer: Tabulated, decay: Decay) -> float:
    return min(timer.density.edges[1], 0.01 / decay.rate if decay.rate else math.inf)
