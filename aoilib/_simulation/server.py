"""One simulated server: it draws random numbers a chunk at a time and feeds the compiled loops."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import System, active_sources, converted, parameters, require_system, simplified
from . import kernels
from .kernels import Deliveries, Ints, Queue
from .rules import Rule

Seed: TypeAlias = int | np.random.Generator | None

_CHUNK = 2**16  # fits the outer cache, and threads seldom wait for the interpreter between chunks


class Chunk(NamedTuple):
    """The next arrivals, and the deliveries that they settle. The next chunk reuses the arrays."""

    times: Floats
    sources: Ints
    deliveries: Deliveries
    seen: Floats  # see serve_managed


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
        self._total_rate = sum(system.rates)
        self._shares = np.cumsum(system.rates)[: active_sources(system)[-1] - 1] / self._total_rate
        self._now = 0.0
        self._spare_services = np.empty(0)
        self._tosses_coins = rule.is_random
        self._backlog = 0 if rule.code is None else rule.longest
        if rule.code is None:
            slots = rule.longest if rule.longest < packets else 0
        else:
            slots = 1 << (2 * rule.longest + 1).bit_length()
        self._queue = Queue(np.zeros(slots, np.uint32), np.zeros(slots), np.zeros(3, np.int64), np.zeros(2))
        size = min(_CHUNK, packets)
        self._sources = np.empty(size, np.uint32)
        self._out = Deliveries(np.empty(size + self._backlog, np.uint32), *np.empty((3, size + self._backlog)))

    def advance(self, packets: int, note_seen: bool = False) -> Iterator[Chunk]:
        for done in range(0, packets, _CHUNK):
            size = min(_CHUNK, packets - done)
            times, sources = self._rng.standard_exponential(size), self._sources[:size]
            picks = self._rng.random(size if len(self._shares) else 0)
            kernels.label_arrivals(times, 1 / self._total_rate, picks, self._shares, self._now, sources)
            self._now = times[-1]
            seen = np.full((size * note_seen, 2 + self._backlog), np.nan)
            yield Chunk(times, sources, self._serve(times, sources, seen), seen)

    def drain(self) -> Deliveries:
        """What is still delivered if no more packets arrive. The server cannot be used afterwards."""
        if self._rule.code is None:
            return Deliveries(*(column[:0] for column in self._out))  # type: ignore[arg-type]
        return self._serve(np.array([np.inf]), self._sources[:1], np.empty((0, 2)))

    def _serve(self, times: Floats, sources: Ints, seen: Floats) -> Deliveries:
        rule, out = self._rule, self._out
        if rule.code is None:
            count = kernels.serve_in_order(
                times, sources, self._service.sample(self._rng, len(times)), self._queue, out
            )
        else:
            # Each arrival and each departure can start one service. What is not used is kept.
            shortfall = 2 * len(times) + self._backlog + 1 - len(self._spare_services)
            services = np.concatenate([self._spare_services, self._service.sample(self._rng, max(shortfall, 0))])
            coins = self._rng.random(len(times) if self._tosses_coins else 0)
            count, used = kernels.serve_managed(
                rule.code, rule.theta, rule.lookup, times, sources, coins, services, self._queue, out, seen
            )
            self._spare_services = services[used:]
        return Deliveries(out.source[:count], out.generated[:count], out.started[:count], out.delivered[:count])
