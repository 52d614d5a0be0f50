"""The discrete part of an SHS: its states, its transitions and its stationary probabilities."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import sympy as sp

from .._model import numbers
from .._model.graph import reachable
from .._model.numbers import Scalar
from .linear import balanced_shares

State: TypeAlias = Hashable
Reset: TypeAlias = tuple[int | None, ...]


class Transition(NamedTuple):
    """A row of a transition table. After it, x_j is the old x_reset[j], or 0 where that is None."""

    origin: State
    target: State
    rate: Scalar
    reset: Reset


class Chain:
    """The recurrent part of a table, with every rate a float or every rate exact."""

    def __init__(self, transitions: Sequence[Transition], growth: Mapping[State, Sequence[int]], exact: bool):
        convert = numbers.to_exact if exact else float
        possible = [t for t in transitions if not numbers.is_zero(t.rate)]
        self.exact = exact
        self.growth = growth
        self.states = _recurrent_states(list(growth), possible)
        self.incoming: dict[State, list[Transition]] = {state: [] for state in self.states}
        self.leaving: dict[State, Scalar] = dict.fromkeys(self.states, 0)  # to other states
        for origin, target, rate, reset in possible:
            if origin in self.incoming:
                self.incoming[target].append(Transition(origin, target, convert(rate), reset))
                if origin != target:
                    self.leaving[origin] += convert(rate)

    @cached_property
    def stationary(self) -> dict[State, Scalar]:
        """π, from the balance equations."""
        index = {state: k for k, state in enumerate(self.states)}
        unit = sp.S.One if self.exact else max(self.leaving.values()) or 1
        entries = []
        for state, row in index.items():
            entries.append((row, row, self.leaving[state] / unit))
            entries += [(row, index[t.origin], -t.rate / unit) for t in self.incoming[state] if t.origin != state]
        values = balanced_shares(entries, len(index), self.exact)
        return dict(zip(self.states, values.tolist(), strict=True))


def _recurrent_states(states: list[State], transitions: Sequence[Transition]) -> list[State]:
    """Walks on until it finds a state to which the chain always returns."""
    forward = [(t.origin, t.target) for t in transitions]
    state = states[0]
    while True:
        ahead, behind = reachable([state], forward), reachable([state], (link[::-1] for link in forward))
        if ahead <= behind:
            break
        state = next(other for other in states if other in ahead and other not in behind)
    for other in (other for other in states if other not in behind):
        raise ValueError(f"transitions must form an ergodic chain, but states {state!r} and {other!r} never meet")
    return [state for state in states if state in ahead]
