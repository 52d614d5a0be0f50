"""``Trace``: the age of one source, read from its time stamps."""

from typing import Any

import numpy as np

from .._model.numbers import Floats
from .estimate import equal_batches
from .groups import Tally
from .measured import Measured, MeasuredAge, MeasuredPeak
from .stamps import read_stamps


class Trace:
    """When each packet of one source was ``generated`` and ``delivered``, in any order.

    The columns are lists, arrays or pandas columns. Numbers keep their unit, and datetimes
    give results in seconds. A missing delivery time (None, NaN or NaT) is a lost packet.
    Results cover the time from the first delivery to the last.

    >>> Trace(generated=[0, 2, 5], delivered=[1, 4, 6]).age().mean().value
    2.7
    """

    def __init__(self, generated: Any, delivered: Any) -> None:
        sent, received = read_stamps(generated, delivered)
        for index in np.flatnonzero(received < sent):
            raise ValueError(
                f"the delivery at index {index} precedes its generation, by {sent[index] - received[index]:g}: "
                "check the order of the arguments, the units, and that the two clocks agree"
            )
        self._packets = len(sent)
        arrived = ~np.isnan(received)
        order = np.lexsort((-sent[arrived], received[arrived]))  # in a tie, the freshest counts
        self._sent, self._received = sent[arrived][order], received[arrived][order]
        if len(order) < 2 or self._received[0] == self._received[-1]:
            raise ValueError(
                f"there are too few deliveries: an age needs two at different times, "
                f"and this trace has {len(order)} at {len(set(self._received))}"
            )
        self._fresh = np.append(True, self._sent[1:] > np.maximum.accumulate(self._sent)[:-1])

    def __repr__(self) -> str:
        lost, stale = self._packets - len(self._sent), np.count_nonzero(~self._fresh)
        return f"<trace of {self._packets:,} packets: {lost:,} lost, {stale:,} stale or repeated>"

    def age(self) -> Measured:
        """The age, averaged over time."""
        _, troughs, peaks = self._teeth()
        return _measured(MeasuredAge, troughs, peaks)

    def peak_age(self) -> Measured:
        """The age just before each delivery that lowers it."""
        count = peak_count(self)
        if not count:
            raise ValueError("there are too few fresh deliveries for a peak: every delivery after the first is stale")
        _, troughs, peaks = self._teeth()
        return _measured(MeasuredPeak, troughs[:count], peaks[:count])

    def _teeth(self) -> tuple[Floats, Floats, Floats]:
        """The start time, lowest age and highest age of each tooth. The last may be cut short."""
        stamps, starts = self._sent[self._fresh], self._received[self._fresh]
        ends = np.append(starts[1:], self._received[-1])
        real = ends > starts
        return starts[real], (starts - stamps)[real], (ends - stamps)[real]


def peak_count(trace: Trace) -> int:
    return int(np.count_nonzero(trace._fresh)) - 1


def outline(trace: Trace, until: float | None = None) -> tuple[Floats, Floats]:
    """The corners of the sawtooth. After the last delivery it climbs on, to the time ``until``."""
    starts, troughs, peaks = trace._teeth()
    ends = np.array([trace._received[-1], trace._received[-1] if until is None else until])
    times = np.append(np.column_stack([starts, starts + peaks - troughs]), ends)
    return times, np.append(np.column_stack([troughs, peaks]), ends - trace._sent.max())


def _measured(kind: type[Measured], troughs: Floats, peaks: Floats) -> Measured:
    batch, count = equal_batches(len(peaks))
    ones, zeros = np.ones(len(peaks)), np.zeros(len(peaks))
    lows, highs = (Tally(batch, ones, values, zeros, zeros) for values in (troughs, peaks))
    return kind(lows, highs, count, lambda n: None)
