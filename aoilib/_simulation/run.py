"""``simulate``: a long run in constant memory, with honest errors."""

import dataclasses
import math
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from .._model import numbers
from .._model.numbers import Floats
from .._model.sources import Periodic
from .._model.system import System, active_sources, checked_source, losses, require_stable, services
from . import doubts
from .beats import slow_beat
from .binning import constants, is_smooth, units
from .cycle import Cycle, find_cycle, is_clockwork
from .estimate import BATCHES, MIN_PER_BATCH, PROBABILITY, Estimate, Experiment, from_batches
from .kernels import TIE
from .measured import Measured, MeasuredAge, MeasuredPeak
from .members import Rounding
from .progress import Progress
from .rules import Rule, lookup_of, rule_for
from .sawtooth import PEAKS, TROUGHS, Batch, Recorder, tally
from .server import Seed, Server, generators, numeric

# The split into streams is fixed, so that a seed gives one result on any number of threads.
_STREAMS = 4
_STRETCHES = 1 + BATCHES // _STREAMS  # in each stream: a warm-up, and then the batches
_THREADED_FROM = 200_000


def simulate(
    system: System,
    packets: int = 10**6,
    seed: Seed = None,
    *,
    threads: int | None = None,
    progress: bool | None = None,
) -> "Run":
    """Send ``packets`` packets, counted over all sources, through the system.

    The same ``seed`` gives the same run, on any number of ``threads`` (up to four are used).
    A progress bar shows for 10⁸ packets or more, unless ``progress`` says otherwise.

    Periodic sources keep exactly their offsets, and the result and its error are for those offsets alone.
    A system with no randomness that falls into a cycle is measured over whole cycles, and has no error.

    >>> import aoilib as aoi
    >>> run = aoi.simulate(aoi.System([1], aoi.Exponential(1), aoi.LCFS()), packets=10**6, seed=1)
    >>> round(run.age().mean().value, 1)
    2.0
    """
    system = numeric(system)
    require_stable(system)
    packets = numbers.whole("packets", packets, 1)
    if threads is None:
        threads = (os.cpu_count() or 1) if packets >= _THREADED_FROM else 1
    threads = numbers.whole("threads", threads, 1)
    shown = packets >= 10**8 if progress is None else numbers.flag("progress", progress)
    rule, rngs = rule_for(system), generators(seed, _STREAMS)
    moved = _from_first_packet(system)
    clockwork = is_clockwork(moved, rule)
    cycle = find_cycle(moved, rule, packets) if clockwork else None
    certain = clockwork and set(losses(system)) <= {0, 1}
    if cycle and certain:
        return Run(system, packets, rule, [_one_cycle(moved, rule, cycle, packets)], cycle)
    cuts = [packets * k // (_STREAMS * _STRETCHES) for k in range(_STREAMS * _STRETCHES + 1)]
    sizes = np.diff(cuts).reshape(_STREAMS, _STRETCHES).tolist()
    if certain:  # four streams would be four copies of one
        sizes = [[cuts[_STREAMS], *np.diff(cuts[_STREAMS:]).tolist()]]
    stop = threading.Event()
    with Progress(packets, shown) as bar, ThreadPoolExecutor(threads) as pool:
        try:
            smooth = is_smooth(system, rule.longest, packets)
            work = partial(_stream, moved, rule, units(system), smooth, bar, stop)
            streams = bar.wait([pool.submit(work, *job) for job in zip(rngs, sizes, strict=False)])
        finally:
            stop.set()  # so that an interrupt does not wait for the run to finish
    return Run(system, packets, rule, streams, cycle)


class _Stream(NamedTuple):
    batches: list[Batch]
    warmed_up: float  # the time
    ended: float


def _from_first_packet(system: System) -> System:
    """Without the wait for the first packet, which would only cost the time stamps their digits."""
    if not all(isinstance(system.rates[c - 1], Periodic) for c in active_sources(system)):
        return system
    offsets = {c: Decimal(repr(system.rates[c - 1].offset)) for c in active_sources(system)}
    first = min(offsets.values())
    # The difference of two offsets that are not plain decimals would keep their rounding, and so miss its ties.
    if not first or (len(set(offsets.values())) > 1 and any(float(f"{x:.15g}") != float(x) for x in offsets.values())):
        return system
    rates = [
        Periodic(s.period, float(offsets[c] - first)) if c in offsets else s for c, s in enumerate(system.rates, 1)
    ]
    return dataclasses.replace(system, rates=rates)


def _stream(
    system: System,
    rule: Rule,
    units: Floats,
    smooth: bool,
    bar: Progress,
    stop: threading.Event,
    rng: np.random.Generator,
    sizes: list[int],
) -> _Stream:
    server, recorder = Server(system, rule, rng, max(1, sum(sizes))), Recorder(units)
    batches: list[Batch] = []
    now, ends = 0.0, []
    for size in sizes:
        if batches and not smooth:
            recorder.keep_sample(batches[-1])
        for chunk in server.advance(size):
            if stop.is_set():
                return _Stream([], 0, 0)
            recorder.record(chunk.sources, server.received(chunk.served))
            bar.add(len(chunk.times))
            now = float(chunk.times[-1])
        batches.append(recorder.close_batch())
        ends.append(now)
    return _Stream(batches[1:], ends[0], now)


def _one_cycle(system: System, rule: Rule, cycle: Cycle, packets: int) -> _Stream:
    """Every batch is the same whole number of cycles, so one cycle is all that need be simulated."""
    server, recorder = Server(system, rule, np.random.default_rng(0), sum(cycle)), Recorder(units(system))
    for size in cycle:
        recorder.keep_all(cycle.length)
        for chunk in server.advance(size):
            recorder.record(chunk.sources, server.received(chunk.served))
        batch = recorder.close_batch()
    repeats, now = max(packets // (BATCHES * cycle.length), MIN_PER_BATCH), float(chunk.times[-1])
    return _Stream([batch.repeated(repeats)] * BATCHES, math.inf, now)


class Run:
    """The record of a simulation of ``packets`` packets through ``system``."""

    def __init__(self, system: System, packets: int, rule: Rule, streams: list[_Stream], cycle: Cycle | None) -> None:
        self.system, self.packets = system, packets
        self._clockwork, self._cycle = is_clockwork(system, rule), cycle
        self._rule = rule._replace(lookup=lookup_of({}, 0))  # a reader's table is large, and no longer needed
        self._batches = [batch for stream in streams for batch in stream.batches]
        self._counts = np.array([batch.counts for batch in self._batches])
        self._streams, self._warmed_up = len(streams), min(stream.warmed_up for stream in streams)
        self._horizon = max(stream.ended for stream in streams)
        self._is_complete = self._warmed_up == math.inf
        self._doubts: dict[tuple[int | None, bool, int], str | None] = {}

    def __repr__(self) -> str:
        return f"<run of {self.packets:,} packets under {self.system.policy!r}>"

    def age(self, source: int = 1) -> Measured:
        """The age of ``source``, averaged over time."""
        return self._measured(MeasuredAge, source)

    def peak_age(self, source: int = 1) -> Measured:
        """The age of ``source`` just before each delivery that lowers it."""
        return self._measured(MeasuredPeak, source)

    def dropped(self, source: int | None = None) -> Estimate:
        """The share of packets that are never delivered, of ``source`` or of all sources.

        It counts both those that the policy drops and those that the link loses.
        """
        source = None if source is None else checked_source(self.system, source)
        arrived, delivered = (self._counts.sum(axis=1) if source is None else self._counts[:, source - 1]).T
        if not arrived.any():
            raise ValueError(f"no such packet arrived in a run of {self.packets:,}: {self._advice()}")
        sparse = None if arrived.all() else "too few packets arrived to judge the error"
        caveat = sparse or self._doubt(source, False, 0)
        return from_batches(np.divide, [arrived - delivered, arrived], caveat, bounds=PROBABILITY)

    def _measured(self, kind: type[Measured], source: int) -> Measured:
        source = checked_source(self.system, source)
        if losses(self.system)[source - 1] == 1:
            raise ValueError(f"source {source} has a loss of 1, so its age is infinite and there is nothing to measure")
        unit, rounding = units(self.system)[source - 1], Rounding(TIE * self._horizon, constants(self.system))
        troughs, peaks = (
            tally(self._batches, source, end, unit, rounding, self._is_complete) for end in (TROUGHS, PEAKS)
        )
        if not len(peaks.size):
            if self._is_complete:
                raise ValueError(
                    f"source {source} is starved: none of its packets is delivered, so its age is infinite"
                )
            raise ValueError(
                f"source {source} had too few deliveries to measure an age: "
                f"{self._advice()}, or see whether the policy starves it"
            )
        peak = kind is MeasuredPeak
        experiment = Experiment(self.system, self.packets, source, peak)
        return kind(
            troughs, peaks, BATCHES, partial(self._doubt, source, peak), experiment, rounding=rounding.clock / 2
        )

    def _advice(self) -> str:
        return doubts.late_start(_from_first_packet(self.system), self._warmed_up) or "simulate more packets"

    def _doubt(self, source: int | None, peak: bool, n: int) -> str | None:
        """Why an average of n-th powers may not be trusted, judging from the system alone."""
        if (source, peak, n) not in self._doubts:
            self._doubts[source, peak, n] = next(filter(None, self._reasons(source, peak, n)), None)
        return self._doubts[source, peak, n]

    def _reasons(self, source: int | None, peak: bool, n: int) -> Iterator[str | None]:
        system, rule = _from_first_packet(self.system), self._rule
        yield doubts.coarse_clock(system, rule, self._horizon, self.packets)
        if self._is_complete:
            return
        yield doubts.heavy_tail(system, rule, source, n, peak)
        yield doubts.late_start(system, self._warmed_up)
        if self.packets < (needed := 20 * doubts.memory(system, rule) * _STREAMS * _STRETCHES):
            yield f"the run is too short for a load of {doubts.load_of(system):.4g}, which needs {needed:,.0f} packets"
        ticks: set[float] = set()
        if self._clockwork and not self._cycle and rule.longest > 1 and doubts.load_of(system) >= 1:
            times = [services(system)[c - 1].typical() for c in active_sources(system)]
            ticks = {*times, math.fsum(times)}  # a server that is never idle is one more clock
        yield slow_beat(system, source, self.packets / self._streams, ticks)
        if source:
            yield doubts.rare_blocker(system, rule, source, self.packets)
            yield doubts.unseen_tail(system, rule, source, n, peak, self._counts.sum(axis=0))
            if self._clockwork:
                yield doubts.rare_loss(system, source, self._counts[:, source - 1, 1].sum())
