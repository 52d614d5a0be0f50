"""Turns a chain into linear equations, by tracing each age back to the reset that started it.

There is one unknown for each (state, component) that the quantity of interest can have been
copied from. The unknowns u(s) = E[exp(s·x_j); state q] satisfy

    (K - s·diag(grows)) u = inflow,

which is the SHS equation for the MGF with the components that do not matter left out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.graph import reachable
from .._model.numbers import Scalar
from .chain import Chain, State


class Unknown(NamedTuple):
    """Component ``part`` in ``state``, counted only while it differs from ``unlike``, if given.

    ``unlike`` is what tells a true peak from a delivery that merely copies the age onto itself.
    """

    state: State
    part: int
    unlike: int | None = None


@dataclass
class Lineage:
    unknowns: list[Unknown] = field(default_factory=list)
    entries: list[tuple[int, int, Scalar]] = field(default_factory=list)  # of K
    inflow: list[Scalar] = field(default_factory=list)
    grows: list[bool] = field(default_factory=list)
    restarts: list[bool] = field(default_factory=list)  # whether some transition sets it to 0
    shares: list[Scalar] = field(default_factory=list)  # π of its state
    sums: list[Scalar] = field(default_factory=list)  # K·shares, found without a subtraction

    def descends_from(self, marked: Sequence[bool] | NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which unknowns are marked, or can have been copied from a marked one."""
        starts = [k for k, is_marked in enumerate(marked) if is_marked]
        found = reachable(starts, ((column, row) for row, column, _ in self.entries))
        return np.array([k in found for k in range(len(self.unknowns))])

    def unbounded(self) -> NDArray[np.bool_]:
        """Which unknowns can hold a value that was never reset, and so are infinite."""
        stuck = ~self.descends_from(self.restarts)
        if not stuck.any():
            return stuck
        for k in np.flatnonzero(stuck & ~self.descends_from(self.grows)):
            state, part, _ = self.unknowns[k]
            raise ValueError(f"x{part} in state {state!r} neither grows nor is ever reset: write 0 for it")
        return self.descends_from(stuck)

    def only(self, keep: NDArray[np.bool_]) -> "Lineage":
        if keep.all():
            return self
        kept, place = keep.tolist(), (np.cumsum(keep) - 1).tolist()

        def select(values: list[Any]) -> list[Any]:
            return [value for value, wanted in zip(values, kept, strict=True) if wanted]

        entries = [(place[r], place[c], value) for r, c, value in self.entries if kept[r] and kept[c]]
        sums = list(self.sums)
        for row, column, value in self.entries:
            if not kept[column]:
                sums[row] -= value * self.shares[column]
        rest = (self.inflow, self.grows, self.restarts, self.shares, sums)
        return Lineage(select(self.unknowns), entries, *map(select, rest))


def trace_back(chain: Chain, roots: Iterable[Unknown]) -> Lineage:
    """The equations for ``roots`` and for everything that they depend on."""
    lineage = Lineage(unknowns=list(dict.fromkeys(roots)))
    index = {unknown: k for k, unknown in enumerate(lineage.unknowns)}
    for row, unknown in enumerate(lineage.unknowns):  # the list grows as parents turn up
        state, part, unlike = unknown
        growth = chain.growth[state]
        if unlike is not None and growth[unlike] != growth[part]:
            unlike = None  # they have just drifted apart, whatever came before
        diagonal, inflow, uncounted, restarts = chain.leaving[state], 0, 0, False
        for origin, _, rate, reset in chain.incoming[state]:
            copied, rival = reset[part], None if unlike is None else reset[unlike]
            parent = None if copied is None else Unknown(origin, copied, rival)
            if parent == unknown:
                continue  # it would add the same term to both sides
            if origin == state:
                diagonal += rate
            if unlike is not None and copied == rival:
                uncounted += rate * chain.stationary[origin]
                continue
            if parent is None:
                inflow, restarts = inflow + rate * chain.stationary[origin], True
                continue
            if parent not in index:
                index[parent] = len(index)
                lineage.unknowns.append(parent)
            lineage.entries.append((row, index[parent], -rate))
        lineage.entries.append((row, row, diagonal))
        lineage.inflow.append(inflow)
        lineage.grows.append(bool(growth[part]))
        lineage.restarts.append(restarts)
        lineage.shares.append(chain.stationary[state])
        lineage.sums.append(inflow + uncounted)
    return lineage
