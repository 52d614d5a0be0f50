"""A compact table for ``OnePerSource``, whose chain grows with the factorial of the number of sources.

It gives the same results as the table generated from ``on_arrival``, with less work. Other
sources of equal rate are not told apart, and arrivals that change nothing are left out.
"""

from collections import Counter
from collections.abc import Sequence

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .chain import State, Transition
from .generate import MAX_STATES, Table

_TRACKED = 0
_KEEP, _FRESH, _DELIVER = (0, 1), (0, None), (1, None)  # x1 is the tracked packet's age, wherever it is


def compact_table(rate: Scalar, other_rates: Sequence[Scalar], service_rate: Scalar, preemptive: bool) -> Table:
    """A state lists the kind of each packet: 0 for the tracked source, and one number for each other rate."""
    kinds = [(rate, 1), *Counter(other for other in other_rates if not numbers.is_zero(other)).items()]
    queues: list[tuple[int, ...]] = [()]
    for queue in queues:  # the list grows, and each queue is reached from just one shorter queue
        queues += [(*queue, kind) for kind, (_, count) in enumerate(kinds) if queue.count(kind) < count]
        if len(queues) > MAX_STATES or len(queue) > 200:
            raise NoExactMethodError(
                f"OnePerSource with these {len(other_rates) + 1} sources passes the limit of {MAX_STATES:,} states, "
                "which is 8 sources of different rates, or 200 if all the others share one rate: use simulate"
            )
    number = {queue: k for k, queue in enumerate(queues)}
    transitions = []
    growth: dict[State, tuple[int, ...]] = {}
    for k, queue in enumerate(queues):
        holds = _TRACKED in queue
        growth[k] = (1, int(holds))
        if not queue:
            continue
        before, last = queue[:-1], queue[-1]
        arrivals = kinds[last][0] * (kinds[last][1] - before.count(last))
        transitions.append(Transition(number[before], k, arrivals, _KEEP if _TRACKED in before else _FRESH))
        reset = _DELIVER if queue[0] == _TRACKED else _KEEP if holds else _FRESH
        transitions.append(Transition(k, number[queue[1:]], service_rate, reset))
        if holds and (preemptive or queue[0] != _TRACKED):
            transitions.append(Transition(k, k, rate, _FRESH))
    return transitions, growth
