"""Records the sawtooth of every source in constant memory.

A tooth of the sawtooth is a straight line of slope 1, from a trough up to a peak, so every
time average is a sum over the troughs and the peaks. These are kept in narrow bins, 64 to
each doubling, with the count and the first three power sums in each. That makes the mean
and second moment of the age exact. For a smooth law it leaves errors far below the noise in
the rest, and for any other a sample of each bin's members is kept as well.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.numbers import Floats
from .groups import Tally
from .kernels import Deliveries, Ints, compiled, inlined
from .members import Members, Rounding

TROUGHS, PEAKS = 0, 1
SMALLEST = 2.0**-20  # in units: the lowest bin takes everything below

# The leading bits of a float are its exponent and the start of its mantissa: a ready-made bin number.
_SHIFT = 52 - 6
_LOWEST = int(np.float64(SMALLEST).view(np.int64)) >> _SHIFT
_BINS = 60 * 64
_EDGES = ((_LOWEST + np.arange(_BINS, dtype=np.int64)) << _SHIFT).view(np.float64)
_EDGES[0] = 0


# Of each batch, about so many members are kept in all, and at least so many of each bin.
_SAMPLE, _LEAST_PER_BIN = 2**12, 6
_TROUGH_WEIGHT = 1 / 8  # troughs enter only through integrals, which need fewer
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # its multiples are spread evenly, and keep step with no cycle


class Batch(NamedTuple):
    bins: Floats  # those in use, as sorted rows of 2·source + kind, edge, count and three power sums
    counts: Floats  # each source's numbers of arrivals and of deliveries
    keys: Ints  # 2·source + kind, for each of the members that were kept
    members: Floats

    def repeated(self, times: int) -> "Batch":
        return self._replace(bins=self.bins * [1, 1, *[times] * 4], counts=self.counts * times)


class _Sample(NamedTuple):
    skipped: Ints  # [source, kind, bin]: the share of its members that are not kept, in parts of 2³²
    keys: Ints
    members: Floats
    state: NDArray[np.uint64]  # how many are kept so far, and the last multiple of _GOLDEN


class Recorder:
    """The bins of one batch. A source's times are binned in multiples of its entry in ``units``."""

    def __init__(self, units: Floats) -> None:
        self._scales, sources = 1 / units, len(units)
        self._monitor = np.full((sources, 2), -np.inf)
        self._bins = np.zeros((sources, 2, _BINS, 4))
        self._span = np.tile(np.array([_BINS, 0]), (sources, 1))
        self._counts = np.zeros((sources, 2), dtype=np.int64)
        self._make_room(0, np.zeros((0, 2, _BINS), np.uint32))

    def record(self, arrivals: Ints, deliveries: Deliveries) -> None:
        _count(arrivals, self._counts, 0)
        _count(deliveries.source, self._counts, 1)
        loop = _record_and_sample if len(self._sample.members) else _record
        loop(deliveries, self._scales, _EDGES, self._monitor, self._bins, self._span, self._sample)

    def keep_all(self, teeth: int) -> None:
        """Keep every member of the next batch, which has at most so many teeth."""
        self._make_room(2 * teeth, np.zeros(self._bins.shape[:3], np.uint32))

    def keep_sample(self, last: Batch) -> None:
        """Keep some members of the next batch. How many of each bin is judged from the last."""
        skipped = np.zeros(self._bins.shape[:3], np.uint32)
        kept = _thin(last.bins, skipped)
        self._make_room(2 * int(kept) + _SAMPLE, skipped)

    def close_batch(self) -> Batch:
        """Hand over the batch, and start a new one."""
        counts, self._counts = self._counts, np.zeros_like(self._counts)
        _, keys, members, state = self._sample
        kept, state[0] = int(state[0]), 0
        bins = _flush(_EDGES, self._bins, self._span)
        return Batch(bins, counts.astype(float), keys[:kept].copy(), members[:kept].copy())

    def _make_room(self, size: int, skipped: Ints) -> None:
        self._sample = _Sample(skipped, np.empty(size, np.uint32), np.empty(size), np.zeros(2, np.uint64))


def tally(batches: list[Batch], source: int, kind: int, unit: float, rounding: Rounding, is_complete: bool) -> Tally:
    """The troughs or the peaks of one source."""
    key = 2 * (source - 1) + kind
    parts = [each.bins[slice(*np.searchsorted(each.bins[:, 0], [key, key + 1])), 1:] for each in batches]
    batch = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    edge, size, *sums = np.concatenate(parts).T
    first, second, third = (total / size for total in sums)
    variance = np.maximum(second - first**2, 0)
    skew = third - 3 * first * variance - first**3
    lows, highs = zip(*(_extremes(each.keys, each.members, key) for each in batches), strict=True)
    extremes, drawn = (min(lows) * unit, max(highs) * unit), partial(_members_of, batches, key)
    members = (
        Members(_EDGES, unit, batch, edge, drawn, extremes, rounding, is_complete) if max(highs) > -np.inf else None
    )
    return Tally(batch, size, (edge + first) * unit, variance * unit**2, skew * unit**3, members)


def _members_of(batches: list[Batch], key: int) -> list[Floats]:
    return [each.members[each.keys == key] for each in batches]


@compiled
def _extremes(keys: Ints, members: Floats, key: int) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for k in range(len(keys)):
        away = 0.0 if keys[k] == key else np.inf
        low, high = min(low, members[k] + away), max(high, members[k] - away)
    return low, high


@inlined
def _bin_of(age: float) -> Any:
    bits: Any = np.float64(age).view(np.int64)
    return min(max((bits >> _SHIFT) - _LOWEST, 0), _BINS - 1)


@compiled
def _thin(rows: Floats, skipped: Any) -> float:
    """Set the share of each bin to skip, and return how many members that would have kept."""
    total, kept = rows[:, 2].sum() / 2, 0.0
    for row in range(len(rows)):
        key, count = int(rows[row, 0]), rows[row, 2]
        fair = _SAMPLE * count / total * (1 if key % 2 == PEAKS else _TROUGH_WEIGHT)
        wanted = min(max(fair, _LEAST_PER_BIN), count)
        skipped[key // 2, key % 2, _bin_of(rows[row, 1])] = (1 - wanted / count) * (2**32 - 1)
        kept += wanted
    return kept


@compiled
def _count(sources: Ints, totals: Any, column: int) -> None:
    if len(totals) > 8:
        for source in sources:
            totals[source, column] += 1
        return
    for wanted in range(len(totals)):  # a pass for each source can be vectorised
        found = 0
        for k in range(len(sources)):
            found += sources[k] == wanted
        totals[wanted, column] += found


@compiled
def _record(
    deliveries: Deliveries, scales: Floats, edges: Floats, monitor: Floats, bins: Any, span: Any, sample: _Sample
) -> None:
    _record_teeth(False, deliveries, scales, edges, monitor, bins, span, sample)


@compiled
def _record_and_sample(
    deliveries: Deliveries, scales: Floats, edges: Floats, monitor: Floats, bins: Any, span: Any, sample: _Sample
) -> None:
    _record_teeth(True, deliveries, scales, edges, monitor, bins, span, sample)


@inlined
def _record_teeth(
    sampling: bool,
    deliveries: Deliveries,
    scales: Floats,
    edges: Floats,
    monitor: Floats,
    bins: Any,
    span: Any,
    sample: _Sample,
) -> None:
    keys, members, state = sample.keys, sample.members, sample.state
    sums, skipped = bins.reshape(-1), sample.skipped.reshape(-1)  # one index then serves for both
    kept, turn = state[0], state[1]
    for k in range(len(deliveries.source)):
        source, generated, delivered = deliveries.source[k], deliveries.generated[k], deliveries.delivered[k]
        freshest, last_delivery = monitor[source, 0], monitor[source, 1]
        if generated <= freshest:
            continue  # stale: the age does not move
        monitor[source, 0], monitor[source, 1] = generated, delivered
        if freshest == -np.inf:
            continue
        turn += _GOLDEN
        scale, draw = scales[source], np.uint32(turn >> np.uint64(32))
        for kind in range(2):
            age = ((delivered if kind == PEAKS else last_delivery) - freshest) * scale
            index = _bin_of(age)
            offset, place = age - edges[np.uint64(index)], (2 * source + kind) * _BINS + index
            sums[np.uint64(4 * place)] += 1
            sums[np.uint64(4 * place + 1)] += offset
            sums[np.uint64(4 * place + 2)] += offset * offset
            sums[np.uint64(4 * place + 3)] += offset * offset * offset
            if kind == PEAKS:
                if index >= span[source, 1]:
                    span[source, 1] = index + 1
            elif index < span[source, 0]:
                span[source, 0] = index
            if sampling and draw >= skipped[np.uint64(place)] and kept < len(members):
                keys[kept], members[kept] = 2 * source + kind, age
                kept += np.uint64(1)
    if sampling:
        state[0], state[1] = kept, turn


@compiled
def _flush(edges: Floats, bins: Any, span: Any) -> Floats:
    rows = np.empty((2 * np.maximum(span[:, 1] - span[:, 0], 0).sum(), 6))
    count = 0
    for source in range(len(bins)):
        for kind in range(2):
            for index in range(span[source, 0], span[source, 1]):
                if bins[source, kind, index, 0]:
                    rows[count, 0], rows[count, 1] = 2 * source + kind, edges[index]
                    for power in range(4):
                        rows[count, 2 + power] = bins[source, kind, index, power]
                        bins[source, kind, index, power] = 0
                    count += 1
        span[source, 0], span[source, 1] = _BINS, 0
    return rows[:count].copy()
