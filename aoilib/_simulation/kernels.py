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
inlined: Any = njit(inline="always")

TIE = 2.0**-49  # two clock times this close, in proportion, differ only by rounding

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
    service: Floats  # the start and the end of the service in progress, and that end as a sum and its carry


class Arrivals(NamedTuple):
    times: Floats
    sources: Ints
    stamps: Floats  # what a packet carries as ``generated``: its time, or else its number
    coins: Floats  # empty unless the policy tosses them
    seen: Floats  # see _serve_managed


class Shelves(NamedTuple):
    """Several supplies of times in one array."""

    values: Floats
    cursor: Ints  # [shelf]: the place of its next value
    limit: Ints  # [shelf]: once the cursor is here, the shelf must be filled again


class Link(NamedTuple):
    """What a loop needs if the sources differ in their service, or if events can tie."""

    services: Shelves
    shelf: Ints  # [source]
    slack: float  # a service that ends within this share of an arrival's time ends first


@inlined
def _extended(total: float, carry: float, service: float) -> tuple[float, float]:
    """A sum of service times, and what rounding has taken from it. A long busy period would otherwise miss its ties."""
    longer = total + service
    return longer, carry + (service - (longer - total))


@compiled
def serve_in_order(arrivals: Arrivals, services: Floats, queue: Queue, out: Deliveries) -> int:
    """FCFS. A packet's fate is settled on arrival, so only recent departure times are kept.

    With a capacity of m, an arrival gets in if the m-th last packet that got in has left.
    """
    times, sources, stamps = arrivals.times, arrivals.sources, arrivals.stamps
    departures, oldest, free = queue.generated, queue.counters[0], queue.service[1]
    count = 0
    for k in range(len(times)):
        if len(departures) and departures[oldest] > times[k]:
            continue
        start = max(free, times[k])
        free = start + services[k]
        out.source[count], out.generated[count] = sources[k], stamps[k]
        out.started[count], out.delivered[count] = start, free
        count += 1
        if len(departures):
            departures[oldest] = free
            oldest = oldest + 1 if oldest + 1 < len(departures) else 0
    queue.counters[0], queue.service[1] = oldest, free
    return count


@compiled
def serve_link_in_order(arrivals: Arrivals, link: Link, queue: Queue, out: Deliveries) -> tuple[int, int]:
    """The same, until a shelf runs low. Returns the numbers of deliveries and of arrivals dealt with."""
    times, sources, stamps = arrivals.times, arrivals.sources, arrivals.stamps
    services, cursor, limit = link.services
    departures, oldest, total, carry = queue.generated, queue.counters[0], queue.service[2], queue.service[3]
    count = done = 0
    for k in range(len(times)):
        now, shelf = times[k], link.shelf[sources[k]]
        done += 1
        if len(departures) and departures[oldest] > now * (1 + link.slack):
            continue
        start = max(total + carry, now)
        total, carry = _extended(max(total, now), carry * (total > now), services[cursor[shelf]])
        out.source[count], out.generated[count] = sources[k], stamps[k]
        out.started[count], out.delivered[count] = start, max(total + carry, start)
        count += 1
        if len(departures):
            departures[oldest] = total + carry
            oldest = oldest + 1 if oldest + 1 < len(departures) else 0
        cursor[shelf] += 1
        if cursor[shelf] >= limit[shelf]:
            break
    queue.counters[0], queue.service[2], queue.service[3] = oldest, total, carry
    return count, done


@compiled
def serve_managed(
    rule: int, theta: float, lookup: Lookup, arrivals: Arrivals, link: Link, queue: Queue, out: Deliveries
) -> tuple[int, int]:
    """For one service time and no ties. The first shelf must hold enough for all the arrivals."""
    return _serve_managed(False, rule, theta, lookup, arrivals, link, queue, out)


@compiled
def serve_link_managed(
    rule: int, theta: float, lookup: Lookup, arrivals: Arrivals, link: Link, queue: Queue, out: Deliveries
) -> tuple[int, int]:
    """For any link, until a shelf runs low."""
    return _serve_managed(True, rule, theta, lookup, arrivals, link, queue, out)


@inlined
def _serve_managed(
    linked: bool, rule: int, theta: float, lookup: Lookup, arrivals: Arrivals, link: Link, queue: Queue, out: Deliveries
) -> tuple[int, int]:
    """Any policy with a bounded queue. Returns the numbers of deliveries and of arrivals dealt with.

    It is compiled once for each value of ``linked``, so that a plain system pays nothing for the rest.
    If ``seen`` has rows, each arrival fills in its own: the start of the service that it cut
    short, if it did, and then the stamp of each packet that it found.
    """
    times, sources, stamps, coins, seen = arrivals
    services, cursor, limit = link.services
    held, born = queue.source, queue.generated
    mask, longest = np.uint32(len(held) - 1), lookup.places.shape[1]
    front, length, number = queue.counters[0] & mask, queue.counters[1], np.uint32(queue.counters[2])
    start, end, total, carry = queue.service[0], queue.service[1], queue.service[2], queue.service[3]
    count, used, done, low = 0, np.int64(cursor[0]), len(times), False
    for k in range(len(times)):
        if linked and low:
            done = k
            break
        now, source = times[k], sources[k]
        due = now * (1 + link.slack) if linked else now
        while length > 0 and end <= due:
            if linked:
                end = min(end, now)
            out.source[count], out.generated[count] = held[front], born[front]
            out.started[count], out.delivered[count] = start, end
            count += 1
            front, length = (front + 1) & mask, length - 1
            if linked:
                shelf = link.shelf[held[front]]
                total, carry = _extended(total, carry, services[cursor[shelf]])
                start, end = end, max(total + carry, end)
                cursor[shelf] += length > 0
                low |= cursor[shelf] >= limit[shelf]
            else:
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
            held[back], born[back] = source, stamps[k]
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
            held[(front + place) & mask], born[(front + place) & mask] = source, stamps[k]
            length, restart = max(length, place + 1), place == 0

        if len(seen) and was_busy and (restart or length == 0):
            seen[k, 0] = start
        if restart and linked:
            shelf = link.shelf[held[front]]
            total, carry = _extended(now, 0.0, services[cursor[shelf]])
            start, end = now, total
            cursor[shelf] += 1
            low |= cursor[shelf] >= limit[shelf]
        elif restart:
            start, end = now, now + services[used]
            used += 1
    queue.counters[0], queue.counters[1], queue.counters[2] = front, length, number
    queue.service[0], queue.service[1], queue.service[2], queue.service[3] = start, end, total, carry
    if not linked:
        cursor[0] = used
    return count, done


@compiled
def remove_lost(loss: Floats, coins: Floats, out: Deliveries) -> int:
    """Move the packets that reach the monitor to the front, and count them."""
    count = 0
    for k in range(len(coins)):
        source = out.source[k]
        out.source[count], out.generated[count] = source, out.generated[k]
        out.started[count], out.delivered[count] = out.started[k], out.delivered[k]
        count += coins[k] >= loss[source]
    return count
