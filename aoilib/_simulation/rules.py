"""Translates a policy into the plain arrays that the compiled loops work from."""

from typing import NamedTuple

import numpy as np

from .._model import numbers
from .._model.graph import reachable
from .._model.policies import FCFS, LCFS, OnePerSource, ProbabilisticPreemption, built_in
from .._model.queues import Moves, Outcome, TooManyStatesError, reachable_moves
from .._model.system import System, active_sources
from . import kernels
from .kernels import Lookup

MAX_QUESTIONS = 1_100_000  # queues times sources, for a reader's own policy
MAX_QUEUES = 120_000


class Rule(NamedTuple):
    code: int | None  # None for FCFS, which has a loop of its own
    longest: int  # the most packets held at once, or 0 for no limit
    interrupts: bool  # whether every long service is cut short in the end
    theta: float
    lookup: Lookup

    @property
    def is_random(self) -> bool:
        return 0 < self.theta < 1 or bool((self.lookup.cumulative < 1).any())


def rule_for(system: System) -> Rule:
    none = lookup_of({}, 0)
    match built_in(system.policy):
        case FCFS(capacity=capacity):
            return Rule(None, capacity or 0, False, 0.0, none)
        case LCFS(preemptive=preemptive):
            return Rule(kernels.REPLACE_SERVED if preemptive else kernels.REPLACE_WAITING, 2, preemptive, 0.0, none)
        case OnePerSource(preemptive=preemptive):
            code = kernels.OWN_SERVED if preemptive else kernels.OWN_WAITING
            return Rule(code, len(system.rates), preemptive, 0.0, none)
        case ProbabilisticPreemption(theta=theta):
            return Rule(kernels.OWN_BY_CHANCE, 1, theta > 0, theta, none)
    sources = active_sources(system)
    try:
        moves = reachable_moves(system.policy, sources, min(MAX_QUEUES, MAX_QUESTIONS // len(sources)))
    except TooManyStatesError as error:
        raise TooManyStatesError(
            f"{error}, the limit for simulating your own policy: keep fewer packets, or use fewer sources"
        ) from None
    longest = max(1, *map(len, moves))
    return Rule(kernels.BY_TABLE, longest, always_interrupts(moves), 0.0, lookup_of(moves, len(system.rates)))


def lookup_of(moves: Moves, source_count: int) -> Lookup:
    number = {queue: k for k, queue in enumerate(moves)}  # the empty queue comes first
    first_outcome = np.zeros((len(moves), source_count), dtype=np.uint32)
    cumulative: list[float] = []
    every: list[Outcome] = []
    for queue, answers in moves.items():
        for source, outcomes in answers.items():
            first_outcome[number[queue], source - 1] = len(cumulative)
            total = 0.0
            for outcome in outcomes:
                if numbers.free_symbols(outcome.probability):
                    raise TypeError(f"a simulation needs numbers, but the policy gave {outcome.probability}")
                total += float(outcome.probability)
                cumulative.append(total)
                every.append(outcome)
            cumulative[-1] = 1.0
    places = np.zeros((len(every), max(map(len, moves), default=0)), dtype=np.uint32)
    for row, outcome in zip(places, every, strict=True):
        row[: len(outcome.places)] = outcome.places
    after = np.array([(number[outcome.queue], len(outcome.queue)) for outcome in every], dtype=np.uint32).reshape(-1, 2)
    after_departure = np.array([number[queue[1:]] for queue in moves], dtype=np.uint32)
    return Lookup(first_outcome, np.array(cumulative, dtype=float), after, places, after_departure)


def always_interrupts(moves: Moves) -> bool:
    """Whether arrivals alone can, from any queue, displace the packet in service."""
    steps = [(queue, outcome) for queue, answers in moves.items() for part in answers.values() for outcome in part]
    displacing = [queue for queue, outcome in steps if outcome.places[:1] != (0,)]
    return len(reachable([(), *displacing], ((outcome.queue, queue) for queue, outcome in steps))) == len(moves)
