"""Writes the transition table of a policy, so that nobody has to do it by hand.

Component x_0 is the age, and x_j belongs to place j of the queue. It is used only while
that place holds a *useful* packet: one of the tracked source that is fresher than anything
delivered. The state records the order of freshness among the useful packets, which is all
that is needed to tell whether a delivery lowers the age.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.queues import Moves, Sources, TooManyStatesError, reachable_moves
from .._model.service_times import Exponential
from .._model.system import System, active_sources
from .chain import Reset, State, Transition

MAX_STATES = 110_000
_MAX_ARRIVALS = 150_000  # states times sources, when each must be put to on_arrival

Table: TypeAlias = tuple[list[Transition], dict[State, tuple[int, ...]]]


class Occupancy(NamedTuple):
    sources: Sources
    ranks: tuple[int, ...]  # 1 for the oldest useful packet, 2 for the next, and 0 if not useful

    def name(self, tracked: int) -> str:
        """Sources from the server backwards. A prime marks a fresher packet, and a star a stale one."""
        marks = ["*" if s == tracked and not rank else "′" * (rank - 1) for s, rank in zip(*self, strict=True)]
        return " ".join(f"{source}{mark}" for source, mark in zip(self.sources, marks, strict=True)) or "idle"


# The source that sends (None if a service ends), which of the policy's outcomes it is, its chance, and its result.
Step: TypeAlias = tuple[int | None, int, Scalar, Occupancy, Reset]


def table_of(system: System, tracked: int) -> Table:
    """The transitions and the growth vectors for the age of source ``tracked``."""
    if not isinstance(system.service, Exponential):
        raise NoExactMethodError(
            f"the SHS method, which {system.policy!r} relies on, needs Exponential service, "
            f"not {system.service}: use simulate"
        )
    sources = active_sources(system)
    limit = min(MAX_STATES, _MAX_ARRIVALS // len(sources))
    try:
        moves = reachable_moves(system.policy, sources, limit)
    except TooManyStatesError as error:
        raise NoExactMethodError(f"{error}, the limit of states for an exact result: use simulate") from None
    width = 1 + max(map(len, moves))
    states = [Occupancy((), ())]
    names = {states[0]: states[0].name(tracked)}
    transitions = []
    for state in states:  # the list grows as states turn up
        for source, _, chance, target, reset in steps_from(state, tracked, moves):
            rate = system.service.rate if source is None else _product(system.rates[source - 1], chance)
            if target not in names:
                names[target] = target.name(tracked)
                states.append(target)
            transitions.append(Transition(names[state], names[target], rate, reset + (None,) * (width - len(reset))))
        if len(states) > limit:
            raise NoExactMethodError(
                f"the chain of {system.policy!r} passes the limit of {limit:,} states: use simulate"
            )
    padding = (0,) * width
    return transitions, {names[s]: (1, *(min(rank, 1) for rank in s.ranks), *padding)[:width] for s in states}


def steps_from(state: Occupancy, tracked: int, moves: Moves) -> Iterator[Step]:
    """Everything that can happen next, in the order of the table's rows."""
    newcomer = len(state.sources)
    for source, outcomes in moves[state.sources].items():
        ranks = (*state.ranks, newcomer + 1 if source == tracked else 0)
        for choice, (chance, places, queue) in enumerate(outcomes):
            reset = (0, *(place + 1 if ranks[place] and place != newcomer else None for place in places))
            yield source, choice, chance, Occupancy(queue, _renumbered([ranks[place] for place in places])), reset
    if state.sources:
        yield None, 0, 1, *_departure(state)


def _departure(state: Occupancy) -> tuple[Occupancy, Reset]:
    delivered = state.ranks[0]
    ranks = [rank if rank > delivered else 0 for rank in state.ranks[1:]]
    reset = (1 if delivered else 0, *(place if rank else None for place, rank in enumerate(ranks, 2)))
    return Occupancy(state.sources[1:], _renumbered(ranks)), reset


def _renumbered(ranks: list[int]) -> tuple[int, ...]:
    order = {rank: k for k, rank in enumerate(sorted({0, *ranks}))}
    return tuple([order[rank] for rank in ranks])


def _product(rate: Scalar, chance: Scalar) -> Scalar:
    return numbers.to_exact(rate) * numbers.to_exact(chance) if numbers.is_exact(rate, chance) else rate * chance
