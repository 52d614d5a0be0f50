"""One simulated server: it draws random numbers a chunk at a time and feeds the compiled loops."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import (
    System,
    active_sources,
    all_poisson,
    converted,
    losses,
    mean_rates,
    parameters,
    require_system,
    services,
    simplified,
)
from . import kernels
from .arrivals import MergedArrivals, PoissonArrivals, can_tie
from .kernels import TIE, Arrivals, Deliveries, Ints, Link, Queue, Shelves
from .rules import Rule
from .stock import Stock

Seed: TypeAlias = int | np.random.Generator | None
_Table = TypeVar("_Table", Arrivals, Deliveries)

_CHUNK = 2**16  # fits the outer cache, and threads seldom wait for the interpreter between chunks


class Chunk(NamedTuple):
    """The next arrivals, and the services that they settle. The next chunk reuses the arrays."""

    times: Floats
    sources: Ints
    served: Deliveries  # lost or not
    seen: Floats  # see kernels.Arrivals


def numeric(system: System) -> System:
    """The simplified system, with floats for parameters."""
    if symbols := numbers.free_symbols(*parameters(require_system(system))):
        names = ", ".join(sorted(map(str, symbols)))
        raise TypeError(f"a simulation needs numbers, but the system holds the symbols {names}")
    return simplified(converted(system, float))


def generators(seed: Seed, count: int) -> list[np.random.Generator]:
    """Independent streams of random numbers. A Generator gives new ones each time it is used."""
    if seed is not None and not isinstance(seed, np.random.Generator):
        seed = numbers.whole("seed", seed, 0)
    return np.random.default_rng(seed).spawn(count)


class Server:
    """A server that starts empty at time 0, and will see at most ``packets`` arrivals."""

    def __init__(self, system: System, rule: Rule, rng: np.random.Generator, packets: int) -> None:
        self._service, self._rule, self._rng = system.service, rule, rng
        self._arrivals = (
            PoissonArrivals(list(system.rates), rng) if all_poisson(system) else MergedArrivals(system, rng, packets)
        )
        self._arrived = 0
        self._loss = np.array(losses(system), dtype=float)
        self._tosses_coins = rule.is_random or rule.code == kernels.OWN_BY_CHANCE
        self._backlog = 0 if rule.code is None else rule.longest
        self._stock: Stock | None = None
        shelves = Shelves(np.empty(0), np.zeros(1, np.uint32), np.zeros(1, np.uint32))
        self._link = Link(shelves, np.zeros(len(system.rates), np.uint32), TIE * can_tie(system))
        if isinstance(system.service, tuple) or self._link.slack:
            self._stock_up(system, packets)
        if rule.code is None:
            slots = rule.longest if rule.longest < packets else 0
        else:
            slots = 1 << (2 * rule.longest + 1).bit_length()
        self._queue = Queue(np.zeros(slots, np.uint32), np.zeros(slots), np.zeros(3, np.int64), np.zeros(4))
        size = min(_CHUNK, packets)
        self._sources = np.empty(size, np.uint32)
        self._out = Deliveries(np.empty(size + self._backlog, np.uint32), *np.empty((3, size + self._backlog)))

    def advance(self, packets: int, numbered: bool = False, note_seen: bool = False) -> Iterator[Chunk]:
        """If ``numbered``, a packet is stamped with its place in the order of arrival, and not with its time."""
        for done in range(0, packets, _CHUNK):
            size = min(_CHUNK, packets - done)
            sources = self._sources[:size]
            times = self._arrivals.take(sources)
            stamps = self._arrived + np.arange(size, dtype=float) if numbered else times
            self._arrived += size
            seen = np.full((size * note_seen, 2 + self._backlog), np.nan)
            yield Chunk(times, sources, self._serve(times, sources, stamps, seen), seen)

    def drain(self) -> Deliveries:
        """What is still served if no more packets arrive. The server cannot be used afterwards."""
        if self._rule.code is None:
            return _part(self._out, slice(0))
        never = np.array([np.inf])
        return self._serve(never, self._sources[:1], never, np.empty((0, 2)))

    def received(self, served: Deliveries) -> Deliveries:
        """Those that the link does not lose. They overwrite ``served``."""
        if not self._loss.any():
            return served
        return _part(served, slice(kernels.remove_lost(self._loss, self._rng.random(len(served.source)), served)))

    def _stock_up(self, system: System, packets: int) -> None:
        rates, times = mean_rates(system), services(system)
        shares = dict.fromkeys((times[c - 1] for c in active_sources(system)), 0.0)
        shelves, total = {time: shelf for shelf, time in enumerate(shares)}, sum(rates)
        for c in active_sources(system):
            shares[times[c - 1]] += rates[c - 1] / total
            self._link.shelf[c - 1] = shelves[times[c - 1]]
        draws = [partial(time.sample, self._rng) for time in shares]
        self._stock = Stock(draws, list(shares.values()), packets, reserve=self._backlog + 1)
        self._link = self._link._replace(services=self._stock.shelves)

    def _serve(self, times: Floats, sources: Ints, stamps: Floats, seen: Floats) -> Deliveries:
        rule, size = self._rule, len(times)
        if self._stock is None and rule.code is not None:
            self._top_up(size)
        arrivals = Arrivals(times, sources, stamps, self._rng.random(size if self._tosses_coins else 0), seen)
        if self._stock is not None:
            count = self._serve_link(self._stock, arrivals)
        elif rule.code is None:
            count = kernels.serve_in_order(arrivals, self._service.sample(self._rng, size), self._queue, self._out)
        else:
            count, _ = kernels.serve_managed(
                rule.code, rule.theta, rule.lookup, arrivals, self._link, self._queue, self._out
            )
        return _part(self._out, slice(count))

    def _top_up(self, arrivals: int) -> None:
        """Each arrival and each departure can start one service. What is not used is kept."""
        values, cursor, limit = self._link.services
        spare = values[cursor[0] :]
        fresh = self._service.sample(self._rng, max(2 * arrivals + self._backlog + 1 - len(spare), 0))
        size = len(spare) + len(fresh)
        values = values if len(values) == size else np.empty(size)  # a new array for each chunk is slow to touch
        values[: len(spare)], values[len(spare) :] = spare, fresh
        self._link = self._link._replace(services=Shelves(values, np.zeros_like(cursor), limit))

    def _serve_link(self, stock: Stock, arrivals: Arrivals) -> int:
        rule, count = self._rule, 0
        loop = kernels.serve_link_in_order
        if rule.code is not None:
            loop = partial(kernels.serve_link_managed, rule.code, rule.theta, rule.lookup)
        while len(arrivals.times):
            stock.refill()
            served, done = loop(arrivals, self._link, self._queue, _part(self._out, slice(count, None)))
            count, arrivals = count + served, _part(arrivals, slice(done, None))
        return count


def _part(table: _Table, rows: slice) -> _Table:
    return type(table)(*(column[rows] for column in table))  # type: ignore[arg-type]
