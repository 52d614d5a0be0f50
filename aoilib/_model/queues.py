"""Questions a policy about every queue that it can reach, and checks its answers."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from . import numbers
from .errors import PolicyError
from .numbers import Scalar
from .policies import Packet, Policy, Queue, built_in

MAX_LENGTH = 500
_REPEATED_QUEUES = 20
_REPEATS = 20

Sources: TypeAlias = tuple[int, ...]  # a queue, as the source of each packet


class Outcome(NamedTuple):
    """One result of an arrival. ``places`` indexes the old queue with the arrival appended."""

    probability: Scalar
    places: tuple[int, ...]
    queue: Sources


Moves: TypeAlias = dict[Sources, dict[int, list[Outcome]]]


class TooManyStatesError(ValueError):
    """The policy reaches more queues than the caller can handle."""


def reachable_moves(policy: Policy, sources: Sequence[int], max_queues: int) -> Moves:
    """For each reachable queue and each arriving source, the possible outcomes."""
    moves: Moves = {}
    seen: set[Sources] = {()}
    pending: list[Sources] = [()]  # depth first, so that an unbounded queue shows at once
    while pending:
        queue = pending.pop()
        packets = tuple(_packet(place, source) for place, source in enumerate(queue))
        moves[queue] = {source: _ask(policy, packets, source) for source in sources}
        if len(moves) <= _REPEATED_QUEUES and not built_in(policy):
            _require_same_answers(policy, packets, moves[queue])
        for following in [queue[1:], *(o.queue for outcomes in moves[queue].values() for o in outcomes)]:
            if following not in seen:
                seen.add(following)
                pending.append(following)
        if len(seen) > max_queues:
            raise TooManyStatesError(
                f"{policy!r} with {len(sources)} sources reaches more than {max_queues:,} different queues"
            )
    return moves


@cache
def _packet(place: int, source: int) -> Packet:
    return Packet(source)


def _require_same_answers(policy: Policy, queue: Queue, answers: dict[int, list[Outcome]]) -> None:
    for source, answer in answers.items():
        if any(_ask(policy, queue, source) != answer for _ in range(_REPEATS)):
            fault = "gave different answers to the same question; for chance, return {queue: probability}"
            raise _fault(policy, queue, source, fault)


def _ask(policy: Policy, queue: Queue, source: int) -> list[Outcome]:
    packets = (*queue, _packet(len(queue), source))
    try:
        decision = policy.on_arrival(queue, packets[-1])
    except Exception as error:
        raise _fault(policy, queue, source, f"raised {error!r}") from error
    try:
        if not isinstance(decision, dict):
            return [_outcome(1, decision, packets)]
        chances = [numbers.probability("each value", chance) for chance in decision.values()]
        if not numbers.sums_to_one(chances):
            raise ValueError(f"its probabilities sum to {sum(chances)}, not 1 (equal queues share one dict key)")
        outcomes = [_outcome(chance, result, packets) for chance, result in zip(chances, decision, strict=True)]
        return [outcome for outcome in outcomes if not numbers.is_zero(outcome.probability)]
    except (TypeError, ValueError) as error:
        raise _fault(policy, queue, source, f"broke a rule: {error}") from None


def _outcome(probability: Scalar, result: object, packets: Queue) -> Outcome:
    if not isinstance(result, tuple | list):
        raise TypeError(f"it must return a tuple of packets or a dict of them, not {result!r}")
    place_of = {id(packet): place for place, packet in enumerate(packets)}
    try:
        places = tuple([place_of[id(packet)] for packet in result])
    except KeyError:
        raise ValueError(f"the new queue may hold only the packets that it was given, not {result!r}") from None
    if len(set(places)) < len(places):
        raise ValueError("the new queue holds the same packet twice")
    if len(places) > MAX_LENGTH:
        raise ValueError(f"the queue looks unbounded, and may hold at most {MAX_LENGTH} packets")
    return Outcome(probability, places, tuple([packets[place].source for place in places]))


def _fault(policy: Policy, queue: Queue, source: int, what: str) -> PolicyError:
    shown = ", ".join(str(packet.source) for packet in queue[:8]) + (", ..." if len(queue) > 8 else "")
    where = f"a queue of sources ({shown})" if queue else "an empty queue"
    return PolicyError(f"When source {source} arrived at {where}, {type(policy).__name__}.on_arrival {what}")
