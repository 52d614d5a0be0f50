"""The discrete part of an SHS: its states, its transitions and its stationary probabilities."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components

from .._model import numbers
from .._model.numbers import Scalar
from .linear import exact_solver, float_solver, sparse_matrix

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
        """π. The balance equations are redundant, so the last gives way to Σπ = 1."""
        index = {state: k for k, state in enumerate(self.states)}
        last = len(index) - 1
        unit = sp.S.One if self.exact else max(self.leaving.values()) or 1
        entries = [(last, k, 1) for k in index.values()]
        for state in self.states[:last]:
            row = index[state]
            entries.append((row, row, self.leaving[state] / unit))
            entries += [(row, index[t.origin], -t.rate / unit) for t in self.incoming[state] if t.origin != state]
        right = [0] * last + [1]
        if self.exact:
            values = exact_solver(entries, len(index))(right)
        else:
            values = np.maximum(float_solver(sparse_matrix(entries, len(index)))(right), 0)
        return dict(zip(self.states, values.tolist(), strict=True))


def _recurrent_states(states: list[State], transitions: Sequence[Transition]) -> list[State]:
    index = {state: k for k, state in enumerate(states)}
    links = [(index[t.origin], index[t.target], 1) for t in transitions]
    group = connected_components(sparse_matrix(links, len(states)), connection="strong")[1].tolist()
    closed = set(group) - {group[start] for start, end, _ in links if group[start] != group[end]}
    if len(closed) > 1:
        first, second = (states[group.index(label)] for label in sorted(closed)[:2])
        raise ValueError(
            f"transitions must form an ergodic chain, but states {first!r} and {second!r} cannot reach each other"
        )
    return [state for state, label in zip(states, group, strict=True) if label in closed]
