"""The arrival times of all sources, merged in order."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._model.numbers import Floats
from .._model.sources import Periodic, gap_of, is_poisson
from .._model.system import System, active_sources, mean_rates
from .kernels import TIE, Ints, Shelves, compiled
from .shapes import is_discrete
from .stock import Stock


def can_tie(system: System) -> bool:
    """Whether an arrival can come at the very instant of another event."""
    return any(is_discrete(gap_of(source)) for source in system.rates if not is_poisson(source))


class PoissonArrivals:
    """Poisson sources together are one Poisson source, whose packets are shared out by chance."""

    def __init__(self, rates: list[float], rng: np.random.Generator) -> None:
        self._rng, self._total_rate, self._now = rng, sum(rates), 0.0
        sending = np.flatnonzero(rates)
        self._shares = np.cumsum(rates)[: sending[-1]] / self._total_rate

    def take(self, sources: Ints) -> Floats:
        """The next times, as many as ``sources`` has room for. Their sources go there."""
        times = self._rng.standard_exponential(len(sources))
        picks = self._rng.random(len(sources) if len(self._shares) else 0)
        _label(times, 1 / self._total_rate, picks, self._shares, self._now, sources)
        self._now = times[-1]
        return times


class MergedArrivals:
    """Sources of any kind. A tournament between their next times finds the earliest."""

    def __init__(self, system: System, rng: np.random.Generator, packets: int) -> None:
        rates = mean_rates(system)
        timed = [c - 1 for c in active_sources(system) if not is_poisson(system.rates[c - 1])]
        draws, flows = [_times_of(system.rates[k], rng) for k in timed], [rates[k] for k in timed]
        poisson = [source if is_poisson(source) else 0.0 for source in system.rates]
        if any(poisson):
            together = PoissonArrivals(poisson, rng)
            draws.append(lambda size: together.take(self._labels[-size:]))
            flows.append(sum(poisson))
        self._stock = Stock(draws, [flow / sum(flows) for flow in flows], packets)
        self._labels = np.zeros(len(self._stock.shelves.values), np.uint32)
        for source, start, end in zip(timed, [0, *self._stock.shelves.limit], self._stock.shelves.limit, strict=False):
            self._labels[start:end] = source
        self._slack = round(TIE * 2**52) if can_tie(system) else 0
        self._latest = np.array([-math.inf, -1.0])

    def take(self, sources: Ints) -> Floats:
        times, done = np.empty(len(sources)), 0
        while done < len(times):
            self._stock.refill()
            done += _merge(self._stock.shelves, self._labels, self._slack, self._latest, times[done:], sources[done:])
        return times


def _times_of(source: Any, rng: np.random.Generator) -> Callable[[int], Floats]:
    """A function that gives the source's next so many times. Rounding errors do not add up in them."""
    sent, clock = 0, np.zeros(3)

    def periodic(size: int) -> Floats:
        nonlocal sent
        sent += size
        times = np.arange(sent - size, sent, dtype=float)
        times *= source.period
        times += source.offset
        return times

    def renewal(size: int) -> Floats:
        times: Floats = source.gap.sample(rng, size)
        _add_up(times, clock)
        return times

    return periodic if isinstance(source, Periodic) else renewal


@compiled
def _add_up(gaps: Floats, clock: Floats) -> None:
    """Turn gaps into times in place. However short a gap, its packet gets the fresher stamp."""
    total, carry, last = clock[0], clock[1], np.float64(clock[2]).view(np.int64)
    for k in range(len(gaps)):
        before, total = total, total + gaps[k]
        carry += gaps[k] - (total - before)
        last = max(np.float64(total + carry).view(np.int64), last + 1)
        gaps[k] = np.int64(last).view(np.float64)
    clock[0], clock[1], clock[2] = total, carry, gaps[-1]


@compiled
def _merge(shelves: Shelves, labels: Ints, slack: int, latest: Floats, times: Floats, sources: Ints) -> int:
    """Fill ``times`` and ``sources`` until a shelf runs out, and return how many were filled.

    Times are compared by their bits, as whole numbers. Within ``slack``, the earlier shelf wins.
    ``latest`` carries the last time and its shelf from call to call.
    """
    one = np.uint64(1)
    bits, cursor, limit = shelves.values.view(np.int64), shelves.cursor, shelves.limit
    leaves = 1
    while leaves < len(cursor):
        leaves *= 2
    earliest, winner = np.full(2 * leaves, np.float64(np.inf).view(np.int64)), np.zeros(2 * leaves, np.uint64)
    for leaf in range(len(cursor)):
        earliest[leaves + leaf], winner[leaves + leaf] = bits[cursor[leaf]], leaf
    for parent in range(leaves - 1, 0, -1):
        child = 2 * parent + (earliest[2 * parent] - slack > earliest[2 * parent + 1])
        earliest[parent], winner[parent] = earliest[child], winner[child]

    time, shelf, out = earliest[1], winner[1], times.view(np.int64)
    last, last_shelf = np.float64(latest[0]).view(np.int64), np.int64(latest[1])
    count = 0
    while count < len(times):
        place = cursor[shelf]
        same_instant = (time - slack <= last) & (np.int64(shelf) != last_shelf)
        last, last_shelf = last if same_instant else max(time, last), np.int64(shelf)
        out[count], sources[count] = last, labels[place]
        count += 1
        cursor[shelf] = place + one
        if place + one == limit[shelf]:
            break
        time, node = bits[place + one], np.uint64(leaves) + shelf
        while node > one:
            earliest[node], winner[node] = time, shelf
            rival, rival_shelf = earliest[node ^ one], winner[node ^ one]
            loses = -np.int64(time > rival + (-slack if node & one else slack))  # a mask: a branch would mispredict
            time, shelf = time ^ ((time ^ rival) & loses), shelf ^ ((shelf ^ rival_shelf) & np.uint64(loses))
            node >>= one
    latest[0], latest[1] = np.int64(last).view(np.float64), last_shelf
    return count


@compiled
def _label(gaps: Floats, mean_gap: float, picks: Floats, shares: Floats, now: float, sources: Ints) -> None:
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
