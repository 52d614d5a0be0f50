"""A short run as a list of moments, and the few of them that tell its story."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._simulation.path import SamplePath, setbacks

# What can happen to a packet, with what is most worth a picture first.
FATES = (
    LOST := "is served, but lost",
    STALE := "is delivered, but is stale",
    DELIVERED := "is delivered",
    INTERRUPTS := "arrives and interrupts the service",
    REPLACES := "arrives and replaces a waiting one",
    WAITS := "arrives and waits",
    DROPPED := "arrives and is dropped",
    STARTS := "arrives and starts service",
)


class Moment(NamedTuple):
    """Just after a packet met its ``fate``. Packets are indices into the run, and the next to be served waits first."""

    time: float
    packet: int
    fate: str
    serving: int | None
    waiting: list[int]


def moments_of(run: SamplePath) -> list[Moment]:
    interrupted, dropped = setbacks(run)
    served = np.flatnonzero(~np.isnan(run.finished))
    spells = [*interrupted, *zip(served, run.started[served], run.finished[served], strict=True)]
    gone = np.fmin(run.finished, dropped)

    def queue_at(time: float) -> tuple[int | None, list[int]]:
        def next_turn(packet: int) -> float:
            return min((start for k, start, _ in spells if k == packet and start > time), default=np.inf)

        serving = next((int(k) for k, start, end in spells if start <= time < end), None)
        present = np.flatnonzero((run.generated <= time) & (time < gone))
        return serving, sorted((int(k) for k in present if k != serving), key=next_turn)

    moments = []
    for packet in served:
        time = run.finished[packet]
        earlier = (run.source == run.source[packet]) & (run.delivered < time)
        is_stale = (run.generated[earlier] >= run.generated[packet]).any()
        fate = LOST if run.lost[packet] else STALE if is_stale else DELIVERED
        moments.append(Moment(time, int(packet), fate, *queue_at(time)))
    for arrival, time in enumerate(run.generated):
        serving, waiting = queue_at(time)
        if arrival == serving:
            fate = INTERRUPTS if time in interrupted[:, 2] else STARTS
        elif arrival in waiting:
            fate = REPLACES if (dropped[:arrival][run.generated[:arrival] < time] == time).any() else WAITS
        elif dropped[arrival] == time:
            fate = DROPPED
        else:
            continue  # its service took no time
        moments.append(Moment(time, arrival, fate, serving, waiting))
    return sorted(moments, key=lambda moment: moment.time)


def highlights(moments: Sequence[Moment], count: int) -> list[Moment]:
    """One from each of ``count`` stretches of the run: a fate not yet shown if there is one, at a long queue."""
    chosen: list[Moment] = []
    for stretch in np.array_split(np.arange(len(moments)), count):
        shown = [moment.fate for moment in chosen]
        latest_first = (moments[k] for k in stretch[::-1])
        chosen.append(min(latest_first, key=lambda m: (shown.count(m.fate), FATES.index(m.fate), -len(m.waiting))))
    return chosen
