"""exp(Gt) for a Markov chain that may end, with every entry right in proportion to its own size.

Nothing is subtracted. A general routine loses the slow rates of a stiff chain in its diagonal, and
small probabilities in its rounding. Here the end is one more state, and each square is scaled so
that its rows sum to 1 again.
"""

import math

import numpy as np
from scipy import special

from .._model.numbers import Floats

_TERMS = np.arange(30)


class Decay:
    """The chain that goes from i to j at the rate ``moves[i, j]``, and ends at the rate ``exits[i]``."""

    def __init__(self, moves: Floats, exits: Floats) -> None:
        size = len(exits)
        jumps = np.zeros((size + 1, size + 1))
        jumps[:size] = np.column_stack([moves, exits])
        np.fill_diagonal(jumps, 0)
        leaving = jumps.sum(axis=1)
        self.generator = (jumps - np.diag(leaving))[:size, :size]
        self.rate = 2.0 ** math.ceil(math.log2(leaving.max())) if leaving.any() else 0.0
        self._jump = (jumps + np.diag(self.rate - leaving)) / self.rate if self.rate else np.eye(size + 1)
        self._squares: list[Floats] = []  # over 1, 2, 4, ... mean times between jumps
        self._is_settled = False

    def after(self, starts: Floats, times: Floats) -> Floats:
        """starts·exp(Gt): for each time, a row for each row of ``starts``."""
        jumps = np.minimum(times, 1e300 / max(self.rate, 1)) * self.rate
        self._square_up_to(jumps.max(initial=0))
        if self._is_settled:
            jumps = np.minimum(jumps, 2.0 ** (len(self._squares) - 1))
        fraction, count = np.modf(jumps)
        rows = self._briefly(np.pad(starts, ((0, 0), (0, 1))), fraction)
        for square in self._squares:
            count, odd = np.divmod(count, 2)
            chosen = rows[odd > 0]
            rows[odd > 0] = (chosen.reshape(-1, len(square)) @ square).reshape(chosen.shape)
        return rows[..., :-1]

    def limit(self) -> Floats:
        """exp(Gt) as t grows without bound."""
        return np.asarray(self.after(np.eye(len(self.generator)), np.array([math.inf]))[0])

    def _briefly(self, starts: Floats, jumps: Floats) -> Floats:
        """A Poisson mixture over the number of jumps, whose mean is at most 1."""
        chances = np.exp(-jumps[:, None]) * jumps[:, None] ** _TERMS / special.factorial(_TERMS)
        if len(jumps) == 1:  # this needs no stack of powers, which for a large chain would fill the memory
            total = np.zeros_like(starts)
            for chance in chances[0, ::-1]:
                total = total @ self._jump + chance * starts
            return total[None]
        powers = [starts]
        for _ in _TERMS[1:]:
            powers.append(powers[-1] @ self._jump)
        return np.tensordot(chances, powers, axes=1)

    def _square_up_to(self, jumps: float) -> None:
        while not self._is_settled and 2.0 ** len(self._squares) <= jumps:
            last = self._squares[-1] if self._squares else None
            square = self._briefly(np.eye(len(self._jump)), np.ones(1))[0] if last is None else last @ last
            square[square < 1e-305] = 0  # smaller numbers are slow
            self._squares.append(square / square.sum(axis=1, keepdims=True))
            self._is_settled = last is not None and np.allclose(self._squares[-1], last, rtol=1e-14, atol=0)
