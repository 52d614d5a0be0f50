"""Writes the transition table of a policy, so that nobody has to do it by hand.

Component x_0 is the age, and x_j belongs to place j of the queue. It is used only while
that place holds a *useful* packet: one of the tracked source that is fresher than anything
delivered. The state records the order of freshness among the useful packets, which is all
that is needed to tell whether a delivery lowers the age.

A time of phase type adds its phase to the state. Any other time is a *general timer*, and a row
that it fires has a probability in place of a rate.
"""

from collections.abc import Iterator, Set
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.queues import Moves, Sources, TooManyStatesError, reachable_moves
from .._model.service import Phase, ServiceTime
from .._model.service_times import Exponential
from .._model.sources import gap_of
from .._model.system import System, active_sources, losses, services, times_of
from .chain import Reset, State, Transition

MAX_STATES = 110_000
_MAX_ARRIVALS = 150_000  # states times sources, when each must be put to on_arrival
_ONE_PHASE = [Phase(1, 1, True)]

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


class Effect(Enum):
    """What a row does to the general timer."""

    KEEPS = auto()
    RESTARTS = auto()  # or cancels it, or none was running
    FIRES = auto()


class TimedTable(NamedTuple):
    transitions: list[Transition]
    growth: dict[State, tuple[int, ...]]
    effects: list[Effect]  # of each transition
    timers: dict[State, ServiceTime | None]


class _Stage(NamedTuple):
    """A state: the queue, the phase of the service, and the phase of each source's gap."""

    occupancy: Occupancy
    serving: int
    gaps: tuple[int, ...]


def table_of(system: System, tracked: int) -> Table:
    """The transitions and the growth vectors for the age of source ``tracked``, if every time is exponential."""
    for time in times_of(system):
        if not isinstance(time, Exponential):
            raise NoExactMethodError(f"an SHS table needs Exponential service and Poisson sources, not the time {time}")
    return timed_table(system, tracked)[:2]


def timed_table(
    system: System, tracked: int, general: Set[ServiceTime] = frozenset(), limit: int = MAX_STATES
) -> TimedTable:
    """The times in ``general`` become timers, and the others must be of phase type."""
    sources = active_sources(system)
    limit = min(limit, _MAX_ARRIVALS // len(sources))
    kind = " with a time that is not of phase type" if general else ""
    try:
        moves = reachable_moves(system.policy, sources, limit)
    except TooManyStatesError as error:
        raise NoExactMethodError(f"{error}, the limit of states for an exact result{kind}: use simulate") from None
    events = _Events(system, tracked, general, moves)
    width = 1 + max(map(len, moves))
    stages = [events.first]
    names = {events.first: events.name(events.first)}
    table = TimedTable([], {}, [], {})
    for stage in stages:  # the list grows as states turn up
        name = names[stage]
        table.timers[name] = events.timer(stage) if general else None
        table.growth[name] = (1, *(min(rank, 1) for rank in stage.occupancy.ranks), *(0,) * width)[:width]
        for rate, target, reset, effect in events.after(stage):
            if target not in names:
                names[target] = events.name(target)
                stages.append(target)
            table.transitions.append(Transition(name, names[target], rate, reset + (None,) * (width - len(reset))))
            table.effects.append(effect)
        if len(stages) > limit:
            raise NoExactMethodError(
                f"the chain of {system.policy!r} passes the limit of {limit:,} states{kind}: use simulate"
            )
    return table


class _Events:
    """What can happen in each state. A general timer is treated as one phase that has the weight 1."""

    def __init__(self, system: System, tracked: int, general: Set[ServiceTime], moves: Moves) -> None:
        self._tracked, self._moves = tracked, moves
        self._loss = losses(system)[tracked - 1]
        self._gaps = {source: gap_of(system.rates[source - 1]) for source in active_sources(system)}
        self._services = {source: services(system)[source - 1] for source in self._gaps}
        self._timed_gaps = [source for source, time in self._gaps.items() if general and time in general]
        self._timed_services = {source for source, time in self._services.items() if general and time in general}
        self._gap_phases, self._service_phases = (
            {source: _ONE_PHASE if source in timed else time.phases() or [] for source, time in times.items()}
            for times, timed in [(self._gaps, self._timed_gaps), (self._services, self._timed_services)]
        )
        self._phased = [source for source, stages in self._gap_phases.items() if len(stages) > 1]
        self._has_phases = bool(self._phased) or max(map(len, self._service_phases.values())) > 1
        self.first = _Stage(Occupancy((), ()), 0, (0,) * len(self._phased))

    def name(self, stage: _Stage) -> str:
        return stage.occupancy.name(self._tracked) + (f" {(stage.serving, *stage.gaps)}" if self._has_phases else "")

    def timer(self, stage: _Stage) -> ServiceTime | None:
        running = [("gap", source, self._gaps[source]) for source in self._timed_gaps]
        running += [("service", c, self._services[c]) for c in stage.occupancy.sources[:1] if c in self._timed_services]
        if len(running) > 1:
            first, second = (f"{'a' if role == 'gap' else 'the'} {role} of {time}" for role, _, time in running[:2])
            raise NoExactMethodError(
                f"an exact result needs at most one time that is not of phase type to run at once, but {first} and "
                f"{second} run together: use simulate, or replace one by a Gamma with a whole shape"
            )
        return running[0][2] if running else None

    def after(self, stage: _Stage) -> Iterator[tuple[Scalar, _Stage, Reset, Effect]]:
        occupancy, serving, gaps = stage
        is_timed = bool(self._timed_gaps) or not self._timed_services.isdisjoint(occupancy.sources[:1])
        passing = Effect.KEEPS if is_timed else Effect.RESTARTS
        new_service = Effect.KEEPS if self._timed_gaps else Effect.RESTARTS
        phases = {source: self._gap_phases[source][gaps[k]] for k, source in enumerate(self._phased)}
        for source, choice, chance, target, reset in steps_from(occupancy, self._tracked, self._moves):
            if source is None:
                continue
            phase = phases.get(source) or self._gap_phases[source][0]
            if not phase.is_last:
                continue
            goes_on = bool(occupancy.sources) and self._moves[occupancy.sources][source][choice].places[:1] == (0,)
            effect = Effect.FIRES if source in self._timed_gaps else passing if goes_on else new_service
            for rate, following in self._new_gap(source, gaps, _product(phase.rate, chance)):
                for share, start in [(rate, serving)] if goes_on else self._new_service(target, rate):
                    yield share, _Stage(target, start, following), reset, effect
        unchanged = (0, *(place if rank else None for place, rank in enumerate(occupancy.ranks, 1)))
        for k, phase in enumerate(phases.values()):
            if not phase.is_last:
                yield phase.rate, stage._replace(gaps=(*gaps[:k], gaps[k] + 1, *gaps[k + 1 :])), unchanged, passing
        if not occupancy.sources:
            return
        phase = self._service_phases[occupancy.sources[0]][serving]
        if not phase.is_last:
            yield phase.rate, stage._replace(serving=serving + 1), unchanged, passing
            return
        effect = Effect.FIRES if occupancy.sources[0] in self._timed_services else new_service
        loss = self._loss if occupancy.ranks[0] else 0
        for chance, is_lost in [(1, False)] if numbers.is_zero(loss) else [(1 - loss, False), (loss, True)]:
            target, reset = _departure(occupancy, is_lost)
            for share, start in self._new_service(target, _product(phase.rate, chance)):
                yield share, _Stage(target, start, gaps), reset, effect

    def _new_gap(self, source: int, gaps: tuple[int, ...], rate: Scalar) -> list[tuple[Scalar, tuple[int, ...]]]:
        if source not in self._phased:
            return [(rate, gaps)]
        k = self._phased.index(source)
        return [
            (share, (*gaps[:k], start, *gaps[k + 1 :])) for share, start in _entries(self._gap_phases[source], rate)
        ]

    def _new_service(self, occupancy: Occupancy, rate: Scalar) -> list[tuple[Scalar, int]]:
        return _entries(self._service_phases[occupancy.sources[0]], rate) if occupancy.sources else [(rate, 0)]


def _entries(phases: list[Phase], rate: Scalar) -> list[tuple[Scalar, int]]:
    """``rate``, shared among the phases in which a time can start."""
    if len(phases) == 1:
        return [(rate, 0)]
    return [(_product(rate, phase.entry), k) for k, phase in enumerate(phases) if phase.entry != 0]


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


def _departure(state: Occupancy, is_lost: bool = False) -> tuple[Occupancy, Reset]:
    delivered = 0 if is_lost else state.ranks[0]
    ranks = [rank if rank > delivered else 0 for rank in state.ranks[1:]]
    reset = (1 if delivered else 0, *(place if rank else None for place, rank in enumerate(ranks, 2)))
    return Occupancy(state.sources[1:], _renumbered(ranks)), reset


def _renumbered(ranks: list[int]) -> tuple[int, ...]:
    order = {rank: k for k, rank in enumerate(sorted({0, *ranks}))}
    return tuple([order[rank] for rank in ranks])


def _product(rate: Scalar, chance: Scalar) -> Scalar:
    return numbers.to_exact(rate) * numbers.to_exact(chance) if numbers.is_exact(rate, chance) else rate * chance
