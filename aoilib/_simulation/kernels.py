"""The compiled loops that move packets through a server.

Each takes a chunk of arrivals and writes one row of ``out`` for each delivery. The built-in
policies are written out here afresh, and do not go through their ``on_arrival``.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .._model.numbers import Floats

Ints: TypeAlias = NDArray[np.uint32]  # unsigned, so that the compiled code need not allow for negative indices

# Call each with one set of types: two processes that cache different ones at once can mix them up.
compiled: Any = njit(cache=True, nogil=True, error_model="numpy")

REPLACE_SERVED, REPLACE_WAITING, OWN_SERVED, OWN_WAITING, OWN_BY_CHANCE, BY_TABLE = range(6)


class Deliveries(NamedTuple):
    source: Ints  # counted from 0
    generated: Floats
    started: Floats  # when the service that completed began
    delivered: Floats


class Lookup(NamedTuple):
    """A reader's policy, recorded for every queue that it can reach."""

    first_outcome: Ints  # [queue, source]
    cumulative: Floats  # [outcome]: its probability plus that of the outcomes before it
    after: Ints  # [outcome]: the number of the new queue, and its length
    places: Ints  # [outcome]: for each packet of the new queue, its place in the old one
    after_departure: Ints  # [queue]


class Queue(NamedTuple):
    """A ring of packets, and what the server is doing."""

    source: Ints
    generated: Floats
    counters: NDArray[np.int64]  # the ring's front, its length, and its number in a Lookup
    service: Floats  # the start and the end of the service in progress


@compiled
def label_arrivals(gaps: Floats, mean_gap: float, picks: Floats, shares: Floats, now: float, sources: Ints) -> None:
    """Turn ``gaps`` of mean 1 into arrival times in place, and give each arrival a source."""
    for k in range(len(gaps)):
        now += mean_gap * gaps[k]
        gaps[k] = now
    if len(shares) <= 16:
        sources[:] = 0
        for share in shares:
            for k in range(len(picks)):
                sources[k] += picks[k] >= share
        return
    for k in range(len(picks)):
        low, span = 0, len(shares) + 1
        while span > 1:  # a binary search without branches to mispredict
            half = span // 2
            low += half * (picks[k] >= shares[low + half - 1])
            span -= half
        sources[k] = low


@compiled
def serve_in_order(times: Floats, sources: Ints, services: Floats, queue: Queue, out: Deliveries) -> int:
    """FCFS. A packet's fate is settled on arrival, so only recent departure times are kept.

    With a capacity of m, an arrival gets in if the m-th last packet that got in has left.
    """
    departures, oldest, free = queue.generated, queue.counters[0], queue.service[1]
    count = 0
    for k in range(len(times)):
        if len(departures) and departures[oldest] > times[k]:
            continue
        start = max(free, times[k])
        free = start + services[k]
        out.source[count], out.generated[count] = sources[k], times[k]
        out.started[count], out.delivered[count] = start, free
        count += 1
        if len(departures):
            departures[oldest] = free
            oldest = oldest + 1 if oldest + 1 < len(departures) else 0
    queue.counters[0], queue.service[1] = oldest, free
    return count


@compiled
def serve_managed(
    rule: int,
    theta: float,
    lookup: Lookup,
    times: Floats,
    sources: Ints,
    coins: Floats,
    services: Floats,
    queue: Queue,
    out: Deliveries,
    seen: Floats,
) -> tuple[int, int]:
    """Any policy with a bounded queue. Returns the numbers of deliveries and of service times used.

    If ``seen`` has rows, each arrival fills in its own: the start of the service that it cut
    short, if it did, and then the generation time of each packet that it found.
    """
    held, born = queue.source, queue.generated
    mask, longest = np.uint32(len(held) - 1), lookup.places.shape[1]
    front, length, number = queue.counters[0] & mask, queue.counters[1], np.uint32(queue.counters[2])
    start, end = queue.service[0], queue.service[1]
    count = used = 0
    for k in range(len(times)):
        now, source = times[k], sources[k]
        while length > 0 and end <= now:
            out.source[count], out.generated[count] = held[front], born[front]
            out.started[count], out.delivered[count] = start, end
            count += 1
            front, length = (front + 1) & mask, length - 1
            start, end = end, end + services[used]
            used += length > 0
            if rule == BY_TABLE:
                number = lookup.after_departure[number]

        was_busy = length > 0
        if len(seen):
            for place in range(length):
                seen[k, 1 + place] = born[(front + place) & mask]
        if rule == BY_TABLE:
            outcome = lookup.first_outcome[number, source]
            while len(coins) and lookup.cumulative[outcome] <= coins[k]:
                outcome += 1
            number, new_length = lookup.after[outcome, 0], lookup.after[outcome, 1]
            back = (front + length) & mask
            held[back], born[back] = source, now
            # The new queue is built just behind the old one. A fixed count of steps is easier to predict.
            for place in range(longest if longest <= 3 else new_length):
                old, new = (front + lookup.places[outcome, place]) & mask, (back + 1 + place) & mask
                held[new], born[new] = held[old], born[old]
            restart = new_length > 0 and (length == 0) | (lookup.places[outcome, 0] != 0)
            front, length = (back + 1) & mask, new_length
        else:
            if rule == REPLACE_SERVED or length == 0:
                place = 0
            elif rule == REPLACE_WAITING:
                place = 1
            elif rule == OWN_BY_CHANCE:
                if (held[front] != source) | (coins[k] >= theta):
                    continue
                place = 0
            else:
                place = 0
                while place < length and held[(front + place) & mask] != source:
                    place += 1
                if place == 0 and rule == OWN_WAITING:
                    continue
            held[(front + place) & mask], born[(front + place) & mask] = source, now
            length, restart = max(length, place + 1), place == 0

        if len(seen) and was_busy and (restart or length == 0):
            seen[k, 0] = start
        if restart:
            start, end = now, now + services[used]
            used += 1
    queue.counters[0], queue.counters[1], queue.counters[2] = front, length, number
    queue.service[0], queue.service[1] = start, end
    return count, used
