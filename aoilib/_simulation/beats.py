"""Finds two clocks whose ticks slide past each other too slowly for a run to see every way in which they meet."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._model.sources import gap_of, is_poisson
from .._model.system import System, mean_rates
from .kernels import TIE
from .shapes import moment, variation

_BEATS_NEEDED = 4


class Clock(NamedTuple):
    period: float
    jitter: float  # the standard deviation of one tick
    source: int | None  # None for the server
    name: str


def slow_beat(system: System, source: int | None, packets: float, service_ticks: set[float]) -> str | None:
    """Why a stream of ``packets`` packets is too short to judge ``source``, or None.

    Periods in an exact ratio have no beat: the offsets fix how they meet, and the result is for those offsets.
    """
    clocks = [Clock(tick, 0.0, None, "the server") for tick in sorted(service_ticks)]
    for c, given in enumerate(system.rates, 1):
        if not is_poisson(given) and (spread := variation(gap_of(given))) < 0.1:
            period = moment(gap_of(given), 1)
            clocks.append(Clock(period, period * math.sqrt(spread), c, f"source {c}"))
    rate = sum(mean_rates(system))
    for fast, slow in combinations(sorted(clocks, key=lambda clock: clock.period), 2):
        if fast.source is None and slow.source is None:
            continue
        share = min(1 / (slow.period * rate), 0.5)
        ticks, ratio = packets / (slow.period * rate), slow.period / fast.period
        # A ratio near p/q holds the two in q relative positions. With a large q that matters less than the noise.
        most = max(int(math.sqrt(ticks) * share), source is not None and source in (fast.source, slow.source))
        q = np.arange(1, most + 1)
        slip = np.abs(q * ratio - np.round(q * ratio))
        wander = q * math.sqrt(ticks * (slow.jitter**2 + ratio * fast.jitter**2)) / fast.period
        locked = (slip <= TIE * q * ratio) & (wander == 0)
        if (~locked & (slip * ticks < _BEATS_NEEDED) & (wander < 1)).any():
            return (
                f"{fast.name} and {slow.name} tick every {fast.period:.12g} and {slow.period:.12g}, and slide past "
                "each other too slowly for this run to see the whole beat, so the result depends on the offsets"
            )
    return None
