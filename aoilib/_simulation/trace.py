"""``Trace``: the age of one source, read from its time stamps."""

from typing import Any

import numpy as np

from .._model.numbers import Floats
from .heights import Listed
from .measured import Measured, MeasuredAge, MeasuredPeak
from .stamps import read_stamps


class Trace:
    """When each packet of one source was ``generated`` and ``delivered``, in any order.

    The columns are lists, arrays or pandas columns. Numbers keep their unit, and datetimes
    give results in seconds. A missing delivery time (None, NaN or NaT) is a lost packet.
    Results cover the time from the first delivery to the last. Stamps that are too coarse for
    their gaps, or that seem to be in two different units, give an ``AccuracyWarning``.

    >>> Trace(generated=[0, 2, 5], delivered=[1, 4, 6]).age().mean().value
    2.7
    """

    def __init__(self, generated: Any, delivered: Any) -> None:
        sent, received, self._offset, self._rounding, self._packets = read_stamps(generated, delivered)
        self._arrived = len(sent)
        if len(sent) < 2 or received.min() == received.max():
            raise ValueError(
                f"there are too few deliveries: an age needs two at different times, "
                f"and this trace has {len(sent)} at {min(len(sent), 1)}"
            )
        if (received[1:] < received[:-1]).any():
            order = np.argsort(received)
            sent, received = sent[order], received[order]
        newest, last_of_tie = np.maximum.accumulate(sent), np.append(received[1:] > received[:-1], True)
        if not last_of_tie.all():  # in a tie, the freshest counts
            newest, received = newest[last_of_tie], received[last_of_tie]
        fresh = np.append(True, newest[1:] > newest[:-1])
        self._stamps, self._starts, self._end = newest[fresh], received[fresh], received[-1]

    def __repr__(self) -> str:
        lost, stale = self._packets - self._arrived, self._arrived - len(self._stamps)
        return f"<trace of {self._packets:,} packets: {lost:,} lost, {stale:,} stale or repeated>"

    def age(self) -> Measured:
        """The age, averaged over time."""
        return self._measured(MeasuredAge, None)

    def peak_age(self) -> Measured:
        """The age just before each delivery that lowers it."""
        count = peak_count(self)
        if not count:
            raise ValueError("there are too few fresh deliveries for a peak: every delivery after the first is stale")
        return self._measured(MeasuredPeak, count)

    def _measured(self, kind: type[Measured], teeth: int | None) -> Measured:
        troughs, peaks = (Listed(heights[:teeth]) for heights in self._teeth())
        return kind(troughs, peaks, peaks.batches, None, offset=self._offset, rounding=self._rounding)

    def _teeth(self) -> tuple[Floats, Floats]:
        """The lowest and highest age of each tooth, less the offset. The last tooth may be cut short."""
        ends = self._starts[1:] if self._starts[-1] == self._end else np.append(self._starts[1:], self._end)
        starts, stamps = self._starts[: len(ends)], self._stamps[: len(ends)]
        return (starts - stamps).astype(float, copy=False), (ends - stamps).astype(float, copy=False)


def peak_count(trace: Trace) -> int:
    return len(trace._stamps) - 1


def outline(trace: Trace, until: float | None = None) -> tuple[Floats, Floats]:
    """The corners of the sawtooth. After the last delivery it climbs on, to the time ``until``."""
    troughs, peaks = trace._teeth()
    ends = np.array([trace._end, trace._end if until is None else until], dtype=float)
    turns = np.append(trace._starts, trace._end)[: len(peaks) + 1]
    times = np.append(np.repeat(turns, 2)[1:-1], ends)
    return times, np.append(np.column_stack([troughs, peaks]), ends - trace._stamps[-1]) + trace._offset
