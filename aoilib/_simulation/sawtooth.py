"""Records the sawtooth of every source in constant memory.

A tooth of the sawtooth is a straight line of slope 1, from a trough up to a peak, so every
time average is a sum over the troughs and the peaks. These are kept in narrow bins, 64 to
each doubling, with the count and the first three power sums in each. That makes the mean
and second moment of the age exact, and leaves errors far below the noise in the rest.
"""

from typing import Any

import numpy as np

from .._model.numbers import Floats
from .groups import Tally
from .kernels import Deliveries, Ints, compiled

TROUGHS, PEAKS = 0, 1

# The leading bits of a float are its exponent and the start of its mantissa: a ready-made bin number.
_SHIFT = 52 - 6
_LOWEST = int(np.float64(2.0**-20).view(np.int64)) >> _SHIFT
_BINS = 60 * 64
_EDGES = ((_LOWEST + np.arange(_BINS, dtype=np.int64)) << _SHIFT).view(np.float64)
_EDGES[0] = 0


class Recorder:
    """The bins of one batch. Times are binned in multiples of ``unit``."""

    def __init__(self, sources: int, unit: float) -> None:
        self._unit = unit
        self._monitor = np.full((sources, 2), -np.inf)
        self._bins = np.zeros((sources, 2, _BINS, 4))
        self._span = np.tile(np.array([_BINS, 0]), (sources, 1))
        self._counts = np.zeros((sources, 2), dtype=np.int64)

    def record(self, arrivals: Ints, deliveries: Deliveries) -> None:
        _count(arrivals, self._counts, 0)
        _count(deliveries.source, self._counts, 1)
        _record(deliveries, 1 / self._unit, _EDGES, self._monitor, self._bins, self._span)

    def close_batch(self) -> tuple[Floats, Floats]:
        """Hand over the batch, and start a new one.

        First come the bins in use, as sorted rows of 2·source + kind, edge, count and three power sums.
        Then come each source's numbers of arrivals and of deliveries.
        """
        counts, self._counts = self._counts, np.zeros_like(self._counts)
        return _flush(_EDGES, self._bins, self._span), counts.astype(float)


def tally(batches: list[Floats], source: int, kind: int, unit: float) -> Tally:
    """The troughs or the peaks of one source, from the rows that ``close_batch`` returned."""
    key = 2 * (source - 1) + kind
    parts = [rows[slice(*np.searchsorted(rows[:, 0], [key, key + 1])), 1:] for rows in batches]
    batch = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    edge, size, *sums = np.concatenate(parts).T
    first, second, third = (total / size for total in sums)
    variance = np.maximum(second - first**2, 0)
    skew = third - 3 * first * variance - first**3
    return Tally(batch, size, (edge + first) * unit, variance * unit**2, skew * unit**3)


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
def _record(deliveries: Deliveries, scale: float, edges: Floats, monitor: Floats, bins: Any, span: Any) -> None:
    for k in range(len(deliveries.source)):
        source, generated, delivered = deliveries.source[k], deliveries.generated[k], deliveries.delivered[k]
        freshest, last_delivery = monitor[source, 0], monitor[source, 1]
        if generated <= freshest:
            continue  # stale: the age does not move
        monitor[source, 0], monitor[source, 1] = generated, delivered
        if freshest == -np.inf:
            continue
        for kind in range(2):
            age = np.float64(((delivered if kind == PEAKS else last_delivery) - freshest) * scale)
            index: Any = min(max((age.view(np.int64) >> _SHIFT) - _LOWEST, 0), _BINS - 1)
            offset = age - edges[index]
            bins[source, kind, index, 0] += 1
            bins[source, kind, index, 1] += offset
            bins[source, kind, index, 2] += offset * offset
            bins[source, kind, index, 3] += offset * offset * offset
            if kind == PEAKS:
                span[source, 1] = max(span[source, 1], index + 1)
            else:
                span[source, 0] = min(span[source, 0], index)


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
