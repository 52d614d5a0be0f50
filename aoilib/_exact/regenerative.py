"""The Markov regenerative method: an SHS in which one timer at a time need not be exponential.

The future is independent of the past whenever a timer starts. So first we find how often a stretch
starts in each state. Then we follow one packet from its birth, through the places of the queue, to
the monitor, until a fresher one replaces it. Its clock is a *node* (state, part) of the table.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .._model.errors import NoExactMethodError
from .._model.graph import reachable
from .._model.numbers import Floats
from .._model.service import ServiceTime
from .chain import Chain, State, Transition
from .decay import Decay
from .elimination import stationary_shares
from .generate import Effect, TimedTable
from .stretch import Births, Stretch, remaining_time

MAX_STATES = 700
MAX_NODES = 1500
_BLOCK = 24  # parts of a chain that never meet are integrated together, up to this size

Indices: TypeAlias = NDArray[np.intp]
Node: TypeAlias = tuple[State, int]


class Block(NamedTuple):
    """A stretch, and the rows and columns of the kernel that it fills."""

    stretch: Stretch
    rows: Indices
    columns: Indices
    time: ServiceTime
    decay: Decay


class Life(NamedTuple):
    """The life of a clock, as a kernel between the nodes at which it can enter a stretch.

    The kernel has a last row for births within a stretch. Its last two columns count the time spent
    at the monitor, and the peaks. The first ``held`` nodes are at the monitor, and the others on the way.
    """

    blocks: list[Block]
    untimed: Indices  # the nodes at which no timer runs
    flows: Floats  # their rows of rates
    leaving: Floats  # and the total rate out of each
    births: Floats  # the rate at which clocks are born as a stretch starts, at each node
    held: int


class Rates:
    """Weights from each node to each column, sorted by what they do to the timer."""

    def __init__(self, rows: int, columns: int) -> None:
        self.kept, self.flows, self.fired = np.zeros((3, rows, columns))

    def add(self, effect: Effect, row: int, column: int, weight: float) -> None:
        matrix = self.kept if effect is Effect.KEEPS else self.fired if effect is Effect.FIRES else self.flows
        matrix[row, column] += weight


class Regeneration:
    """The steady state of a timed table. ``life`` is None if the source is starved."""

    def __init__(self, table: TimedTable) -> None:
        states = Chain(table.transitions, table.growth, exact=False).states
        self._index = {state: k for k, state in enumerate(states)}
        self._growth = table.growth
        self._timers = [table.timers[state] for state in states]
        pairs = zip(table.transitions, table.effects, strict=True)
        self._rows = [(row, effect) for row, effect in pairs if row.origin in self._index]
        self._tables = {time: time.tabulated() for time in set(self._timers) if time is not None}
        self._nodes = self._living_nodes()
        if len(self._nodes) > MAX_NODES:
            raise NoExactMethodError(
                f"this chain has {len(self._nodes):,} unknowns, and the limit with a time that is not "
                f"of phase type is {MAX_NODES:,}: use simulate"
            )

    def life(self) -> Life | None:
        """None if the age is infinite: no packet gets through, or a stretch has an infinite mean."""
        if not self._nodes:
            return None
        chain = Rates(len(self._index), len(self._index))
        for (origin, target, rate, _), effect in self._rows:
            chain.add(effect, self._index[origin], self._index[target], float(rate))
        groups = [
            (time, members, Decay(chain.kept[np.ix_(members, members)], chain.flows[members].sum(axis=1)))
            for time in self._tables
            for members in _blocks(np.flatnonzero([timer == time for timer in self._timers]), chain.kept)
        ]
        entered, spent, ended = self._stretches(chain, groups)
        if not np.isfinite(spent).all():
            return None
        starts = np.zeros(len(self._index))
        starts[entered] = stationary_shares((spent @ chain.flows + ended @ chain.fired)[:, entered])
        starts /= starts[entered] @ spent.sum(axis=1)
        moves, exits, births = self._node_rates()
        born = starts[entered] @ (spent @ births.flows + ended @ births.fired)
        return self._assembled(moves, exits, births, born, groups, starts)

    def _stretches(
        self, chain: Rates, groups: Sequence[tuple[ServiceTime, Indices, Decay]]
    ) -> tuple[Indices, Floats, Floats]:
        """The states in which a stretch can start. For each, its mean time in each state, and where its timer fires."""
        is_entered = (chain.flows + chain.fired).sum(axis=0) > 0
        spent, ended = np.zeros((2, len(is_entered), len(is_entered)))
        for state in np.flatnonzero([timer is None for timer in self._timers]):
            spent[state, state] = 1 / chain.flows[state].sum()
        for time, members, decay in groups:
            starts, both = np.flatnonzero(is_entered[members]), np.eye(len(members), 2 * len(members))
            stretch = Stretch(self._tables[time], decay, starts, both, np.roll(both, len(members), axis=1))
            totals = np.zeros(stretch.shape)
            totals.flat[stretch.used] = np.maximum(stretch.moment(0), 0)
            place = np.ix_(members[starts], members)
            ended[place], spent[place] = np.hsplit(totals[:-1], 2)
        return np.flatnonzero(is_entered), spent[is_entered], ended[is_entered]

    def _steps(self, row: Transition) -> Iterator[tuple[int | None, int]]:
        """For each clock that runs after a transition, the part that it was, or None if it is born, and its part."""
        return ((old, new) for new, old in enumerate(row.reset) if self._growth[row.target][new])

    def _living_nodes(self) -> dict[Node, int]:
        """The nodes that lie between a birth and the monitor, with those at the monitor first."""
        links: list[tuple[Node | None, Node | None]] = [
            (None if old is None else (row.origin, old), (row.target, new))
            for row, _ in self._rows
            for old, new in self._steps(row)
        ]
        useful = reachable([None], links) & reachable([(state, 0) for state in self._index], (x[::-1] for x in links))
        nodes = sorted((node for node in useful if node), key=lambda node: (node[1], self._index[node[0]]))
        return {node: k for k, node in enumerate(nodes)}

    def _node_rates(self) -> tuple[Rates, Floats, Rates]:
        """The moves of a clock, the rate at which it leaves its stretch or dies, and the births from each state."""
        size = len(self._nodes)
        moves, exits, births = Rates(size, size + 2), np.zeros(size), Rates(len(self._index), size)
        for row, effect in self._rows:
            rate = float(row.rate)
            targets = {old: self._nodes.get((row.target, new)) for old, new in self._steps(row)}
            if (newborn := targets.get(None)) is not None:
                births.add(effect, self._index[row.origin], newborn, rate)
            for part in range(len(row.reset)):
                if (node := self._nodes.get((row.origin, part))) is None:
                    continue
                target = targets.get(part)
                if target is not None:
                    moves.add(effect, node, target, rate)
                elif part == 0:
                    moves.add(effect if effect is Effect.FIRES else Effect.RESTARTS, node, -1, rate)
                if effect is Effect.RESTARTS or (effect is Effect.KEEPS and target is None):
                    exits[node] += rate
        moves.flows[:, -2] = [part == 0 for _, part in self._nodes]
        return moves, exits, births

    def _assembled(
        self,
        moves: Rates,
        exits: Floats,
        births: Rates,
        born: Floats,
        groups: Sequence[tuple[ServiceTime, Indices, Decay]],
        starts: Floats,
    ) -> Life:
        states = np.array([self._index[state] for state, _ in self._nodes])
        is_column = moves.flows.any(axis=0) | moves.fired.any(axis=0) | np.append(born > 0, [True, True])
        place, is_entered = np.cumsum(is_column) - 1, is_column[:-2]
        blocks = []
        for time, members, state_decay in groups:
            timer, rates = self._tables[time], births.kept[members]
            remaining = remaining_time(timer, state_decay, starts[members]) if rates.any() else None
            for nodes in _blocks(np.flatnonzero(np.isin(states, members)), moves.kept):
                decay = Decay(moves.kept[np.ix_(nodes, nodes)], exits[nodes])
                columns = np.flatnonzero(moves.flows[nodes].any(axis=0) | moves.fired[nodes].any(axis=0))
                first, cells = np.flatnonzero(is_entered[nodes]), np.ix_(nodes, columns)
                within = Births(remaining, rates[:, nodes]) if remaining and rates[:, nodes].any() else None
                stretch = Stretch(timer, decay, first, moves.fired[cells], moves.flows[cells], within)
                row, column = np.unravel_index(stretch.used, stretch.shape)
                rows = np.append(place[nodes[first]], is_entered.sum())
                blocks.append(Block(stretch, rows[row], place[columns][column], time, decay))
        untimed = np.flatnonzero(is_entered & [self._timers[state] is None for state in states])
        held = int(np.count_nonzero(moves.flows[is_entered, -2]))
        return Life(blocks, place[untimed], moves.flows[untimed][:, is_column], exits[untimed], born[is_entered], held)


def _blocks(members: Indices, moves: Floats) -> Iterator[Indices]:
    """Splits the members into sets between which nothing moves."""
    count, labels = connected_components(csr_array(moves[np.ix_(members, members)] > 0), connection="weak")
    block = members[:0]
    for label in range(count):
        part = members[labels == label]
        if len(block) and len(block) + len(part) > _BLOCK:
            yield block
            block = members[:0]
        block = np.append(block, part)
    if len(block):
        yield block
