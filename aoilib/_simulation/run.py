"""``simulate``: a long run in constant memory, with honest errors."""

import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import System, active_sources, checked_source, require_stable, services
from .doubts import infinite_variance
from .estimate import BATCHES, Estimate, Experiment, from_batches
from .measured import Measured, MeasuredAge, MeasuredPeak
from .progress import Progress
from .rules import Rule, rule_for
from .sawtooth import PEAKS, TROUGHS, Recorder, tally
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
    rule = rule_for(system)
    cuts = [packets * k // (_STREAMS * _STRETCHES) for k in range(_STREAMS * _STRETCHES + 1)]
    sizes = np.diff(cuts).reshape(_STREAMS, _STRETCHES).tolist()
    stop = threading.Event()
    with Progress(packets, shown) as bar, ThreadPoolExecutor(threads) as pool:
        try:
            work = partial(_stream, system, rule, bar, stop)
            streams = bar.wait([pool.submit(work, *job) for job in zip(generators(seed, _STREAMS), sizes, strict=True)])
        finally:
            stop.set()  # so that an interrupt does not wait for the run to finish
    bins, counts = zip(*(batch for stream in streams for batch in stream[1:]), strict=True)
    return Run(system, packets, rule, list(bins), np.array(counts))


def _stream(
    system: System, rule: Rule, bar: Progress, stop: threading.Event, rng: np.random.Generator, sizes: list[int]
) -> list[tuple[Floats, Floats]]:
    server = Server(system, rule, rng, max(1, sum(sizes)))
    recorder = Recorder(len(system.rates), _unit(system))
    batches = []
    for size in sizes:
        for chunk in server.advance(size):
            if stop.is_set():
                return []
            recorder.record(chunk.sources, server.received(chunk.served))
            bar.add(len(chunk.times))
        batches.append(recorder.close_batch())
    return batches


def _unit(system: System) -> float:
    return services(system)[active_sources(system)[0] - 1].typical()


class Run:
    """The record of a simulation of ``packets`` packets through ``system``."""

    def __init__(self, system: System, packets: int, rule: Rule, bins: list[Floats], counts: Floats) -> None:
        self.system, self.packets = system, packets
        self._interrupts, self._longest = rule.interrupts, rule.longest
        self._is_fcfs = rule.code is None
        self._bins, self._counts = bins, counts

    def __repr__(self) -> str:
        return f"<run of {self.packets:,} packets under {self.system.policy!r}>"

    def age(self, source: int = 1) -> Measured:
        """The age of ``source``, averaged over time."""
        return self._measured(MeasuredAge, source)

    def peak_age(self, source: int = 1) -> Measured:
        """The age of ``source`` just before each delivery that lowers it."""
        return self._measured(MeasuredPeak, source)

    def dropped(self, source: int | None = None) -> Estimate:
        """The share of packets that are never delivered, of ``source`` or of all sources."""
        counts = (
            self._counts.sum(axis=1) if source is None else self._counts[:, checked_source(self.system, source) - 1]
        )
        arrived, delivered = counts.T
        if not arrived.any():
            raise ValueError(f"no such packet arrived in a run of {self.packets:,}: simulate more packets")
        sparse = None if arrived.all() else "too few packets arrived to judge the error"
        return from_batches(np.divide, [arrived - delivered, arrived], sparse or self._doubt(False, 0))

    def _measured(self, kind: type[Measured], source: int) -> Measured:
        source = checked_source(self.system, source)
        troughs, peaks = (tally(self._bins, source, end, _unit(self.system)) for end in (TROUGHS, PEAKS))
        if not len(peaks.size):
            raise ValueError(
                f"source {source} had too few deliveries to measure an age: "
                "simulate more packets, or see whether the policy starves it"
            )
        peak = kind is MeasuredPeak
        experiment = Experiment(self.system, self.packets, source, peak)
        return kind(troughs, peaks, BATCHES, partial(self._doubt, peak), experiment)

    def _doubt(self, peak: bool, n: int) -> str | None:
        """Why an average of n-th powers may not be trusted, judging from the system alone."""
        if not self._interrupts and (
            reason := infinite_variance(services(self.system)[0], n, peak and self._longest > 0)
        ):
            return reason
        needed = 20 * self._memory() * _STREAMS * _STRETCHES
        if self.packets < needed:
            return f"the run is too short for a load of {self.system.load:.4g}, which needs {needed:,.0f} packets"
        return None

    def _memory(self) -> float:
        """Roughly how many arrivals a first-come queue takes to forget its length."""
        if not self._is_fcfs:
            return 0
        service, load, capacity = services(self.system)[0], self.system.load, self._longest or math.inf
        if capacity == 1 or service.moment(2) == math.inf:
            return 0
        wandering = 1 / max(abs(1 - load), 1 / capacity) ** 2 * service.moment(2) / service.mean() ** 2
        filling = capacity * load / max(load - 1, 1 / capacity) / 5 if load > 1 else 0
        return float(max(wandering, filling))
