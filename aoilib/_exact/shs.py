"""Stochastic hybrid systems: a transition table, and everything that follows from it."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Self

import sympy as sp

from .._model import numbers
from .._model.algebra import factor
from .._model.numbers import Scalar
from .._model.system import System, checked_source, require_system
from .chain import Chain, Reset, State, Transition
from .distribution import Distribution
from .elimination import IllConditionedError
from .generate import Table, table_of
from .law import InfiniteLaw, Law, StarvedError, require_convergence
from .lineage import Unknown, trace_back
from .phase_type import PhaseType


class SHS:
    """A stochastic hybrid system, given as a table of transitions.

    Each transition is ``(origin, target, rate, reset)``. The reset lists the new value of
    x0, x1, ...: ``"x1 0"`` copies x1 to x0 and clears x1. The age is x0. ``growth`` maps
    each state to its vector b_q of zeros and ones; without it, every component always grows.

    >>> table = SHS([("idle", "busy", 1, "x0 0"), ("busy", "idle", 1, "x1 0")])
    >>> table.age().mean()
    2.5
    """

    def __init__(self, transitions: Iterable[Sequence[Any]], growth: Mapping[Any, Sequence[int]] | None = None):
        rows = [_parse_row(k, row) for k, row in enumerate(numbers.sequence("transitions", transitions), 1)]
        width = len(rows[0].reset)
        for k, row in enumerate(rows, 1):
            if len(row.reset) != width or any(part is not None and part >= width for part in row.reset):
                raise ValueError(f"the reset of transition {k} must list {width} values, from x0 to x{width - 1} or 0")
        states = list(dict.fromkeys(state for row in rows for state in row[:2]))
        for state in set(states) - {row.origin for row in rows}:
            raise ValueError(f"transitions must include one out of state {state!r}")
        self._load((rows, _parse_growth(growth, states, width)))
        self._chain(self._is_exact)  # refuses a chain that is not ergodic

    @classmethod
    def from_system(cls, system: System, source: int = 1) -> Self:
        """The table that the system's policy implies for the age of ``source``.

        A state is named by the sources of its packets, starting with the one in service.
        The sources must be Poisson, and the service times exponential.
        """
        shs = cls.__new__(cls)
        shs._load(table_of(system, checked_source(require_system(system), source)))
        return shs

    def _load(self, table: Table) -> None:
        self._transitions, self._growth = table
        self._rates = {transition.rate for transition in self._transitions}
        self._is_exact = numbers.is_exact(*(transition.rate for transition in self._transitions))
        self._chains: dict[bool, Chain] = {}
        self._age_laws: dict[bool, Law] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_chains": {}, "_age_laws": {}}

    def _chain(self, exact: bool) -> Chain:
        if exact not in self._chains:
            self._chains[exact] = Chain(self._transitions, self._growth, exact)
        return self._chains[exact]

    def _age_law(self, exact: bool) -> Law:
        if exact not in self._age_laws:
            self._age_laws[exact] = self._solve_age(exact)
        return self._age_laws[exact]

    def __repr__(self) -> str:
        return f"<SHS with {len(self._growth)} states and {len(self._transitions)} transitions>"

    @property
    def states(self) -> tuple[State, ...]:
        """The discrete states."""
        return tuple(self._growth)

    def stationary(self) -> dict[State, Scalar]:
        """π_q: the share of time spent in each state."""
        return self._by_state(self._chain(self._is_exact).stationary, self._is_exact)

    def correlation(self, n: int = 1) -> dict[State, tuple[Scalar, ...]]:
        """v_q: for each state q, the vector of E[x_jⁿ; the chain is in q]."""
        n = numbers.whole("n", n, 1)
        chain = self._chain(self._is_exact)
        parts = range(len(self._transitions[0].reset))
        lineage = trace_back(chain, [Unknown(state, part) for state in chain.states for part in parts])
        bounded = lineage.only(~lineage.unbounded())
        values: dict[Unknown, Scalar] = dict.fromkeys(lineage.unknowns, math.inf)
        if bounded.unknowns:
            values.update(zip(bounded.unknowns, PhaseType(bounded, {}, chain.exact).moment_terms(n), strict=True))
        columns = [self._by_state({q: values[Unknown(q, j)] for q in chain.states}, chain.exact) for j in parts]
        return {state: tuple(column[state] for column in columns) for state in self.states}

    def mgf_terms(self, s: Scalar) -> dict[State, Scalar]:
        """For each state q, E[exp(s·x_0); the chain is in q]. They add up to the MGF of the age."""
        s = numbers.real("s", s)
        exact = self._is_exact or numbers.is_exact(s)
        if not numbers.free_symbols(s, *self._rates):
            require_convergence(self._age_law(False), float(s))
        law = self._age_law(exact)
        if not isinstance(law, PhaseType):
            raise ValueError("this age is infinite, so it has no MGF")
        terms = law.mgf_terms(numbers.to_exact(s) if exact else s)
        return self._by_state(dict(zip(self._chain(exact).states, terms, strict=False)), exact)

    def equations(self) -> list[sp.Eq]:
        """The equations for those v_qj on which the mean age depends, in symbols v_{q,j} and pi_q."""
        chain = self._chain(True)
        lineage = trace_back(chain, [Unknown(state, 0) for state in chain.states])
        unknowns = [sp.Symbol(f"v_{{{latex_name(state)},{part}}}") for state, part, _ in lineage.unknowns]
        left = [sp.S.Zero] * len(unknowns)
        right = [
            sp.Symbol(rf"\pi_{{{latex_name(unknown.state)}}}") * int(grows)
            for unknown, grows in zip(lineage.unknowns, lineage.grows, strict=True)
        ]
        for row, column, value in lineage.entries:
            if row == column:
                left[row] += value * unknowns[row]
            else:
                right[row] -= value * unknowns[column]
        return [sp.Eq(a, b, evaluate=False) for a, b in zip(left, right, strict=True)]

    def age(self) -> Distribution:
        """The distribution of x0 at a random time."""
        return named_distribution(self, f"age of {self!r}", peak=False)

    def peak_age(self) -> Distribution:
        """The distribution of x0 just before a transition that changes it."""
        return named_distribution(self, f"peak age of {self!r}", peak=True)

    def _parameters(self) -> list[Scalar]:
        return [*self._rates, *([sp.S.One] if self._is_exact else [])]

    def _by_state(self, values: Mapping[State, Scalar], exact: bool) -> dict[State, Scalar]:
        tidy = (lambda value: factor(sp.sympify(value))) if exact else float
        return {state: tidy(values.get(state, 0)) for state in self.states}

    def _solve_age(self, exact: bool) -> Law:
        chain = self._chain(exact)
        roots = {Unknown(state, 0): 1 for state in chain.states}
        lineage = trace_back(chain, roots)
        if lineage.unbounded().any():
            return InfiniteLaw()
        law = PhaseType(lineage, roots, exact)
        # The total probability is known to be 1, so its error measures the digits lost.
        if not exact and not abs(law.mass - 1) < 1e-7:
            raise IllConditionedError
        return law

    def _solve_peak(self, exact: bool) -> Law:
        chain = self._chain(exact)
        roots: dict[Unknown, Scalar] = {}
        for transitions in chain.incoming.values():
            for origin, _, rate, reset in transitions:
                if reset[0] != 0:
                    root = Unknown(origin, 0, unlike=reset[0])
                    roots[root] = roots.get(root, 0) + rate
        if not roots or isinstance(self._age_law(exact), InfiniteLaw):
            raise StarvedError
        lineage = trace_back(chain, roots)
        return PhaseType(lineage.only(lineage.descends_from(lineage.restarts)), roots, exact)


def from_table(table: Table) -> SHS:
    """An SHS for a table that the library wrote, and so need not check."""
    shs = SHS.__new__(SHS)
    shs._load(table)
    return shs


def table_in(shs: SHS) -> Table:
    """The transitions and the growth vectors."""
    return shs._transitions, shs._growth


def named_distribution(shs: SHS, name: str, peak: bool, more_parameters: Sequence[Scalar] = ()) -> Distribution:
    """The age or the peak age, which is exact if the table or one of ``more_parameters`` is."""
    solve = shs._solve_peak if peak else shs._age_law
    return Distribution(name, [*more_parameters, *shs._parameters()], solve, partial(_remade, shs, name, peak))


def _remade(shs: SHS, name: str, peak: bool, convert: Callable[[Scalar], Scalar]) -> Distribution:
    rates = {rate: numbers.non_negative("a rate", convert(rate)) for rate in shs._rates}
    rows = [row._replace(rate=rates[row.rate]) for row in shs._transitions]
    return named_distribution(from_table((rows, shs._growth)), name, peak)


def latex_name(state: State) -> str:
    """A state's name for use in a formula. Only harmless characters are kept."""
    text = re.sub(r"[^\w ′*.,+()-]|_", " ", str(state))
    return text if text.isdigit() else rf"\text{{{text}}}"


def _parse_row(number: int, row: Any) -> Transition:
    if not isinstance(row, Sequence) or isinstance(row, str) or len(row) != 4:
        raise TypeError(f"transition {number} must be (origin, target, rate, reset), got {row!r}")
    origin, target, rate, reset = row
    if not isinstance(origin, Hashable) or not isinstance(target, Hashable):
        raise TypeError(f"the states of transition {number} must be numbers, strings or tuples, got {row!r}")
    rate = numbers.non_negative(f"the rate of transition {number}", rate)
    return Transition(origin, target, rate, _parse_reset(number, reset))


def _parse_reset(number: int, text: object) -> Reset:
    words = re.findall(r"[^\s,\[\]]+", text) if isinstance(text, str) else []
    if not words or not all(re.fullmatch(r"0|x_?[0-9]+", word) for word in words):
        raise ValueError(f'the reset of transition {number} must be a string such as "x0 0 x2", got {text!r}')
    return tuple(None if word == "0" else int(word.lstrip("x_")) for word in words)


def _parse_growth(growth: object, states: list[State], width: int) -> dict[State, tuple[int, ...]]:
    if growth is None:
        return dict.fromkeys(states, (1,) * width)
    if not isinstance(growth, Mapping) or set(growth) != set(states):
        raise ValueError(f"growth must be a dict with a vector for each of the states {states}, got {growth!r}")
    vectors = {state: numbers.sequence(f"growth[{state!r}]", growth[state]) for state in growth}
    for state, vector in vectors.items():
        if len(vector) != width or not set(vector) <= {0, 1} or vector[0] != 1:
            raise ValueError(f"growth[{state!r}] must be {width} zeros and ones that start with a 1, got {vector}")
    return {state: tuple(map(int, vector)) for state, vector in vectors.items()}
