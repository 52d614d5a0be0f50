"""``sample_path``: a short run with every packet kept, to draw or to study."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._model import numbers
from .._model.numbers import Floats
from .._model.system import System, checked_source
from .kernels import Deliveries
from .rules import Rule, rule_for
from .server import Seed, Server, generators, numeric
from .trace import Trace

MAX_PACKETS = 2 * 10**7
MAX_DRAWN_PACKETS = 200


@dataclass(frozen=True, eq=False)
class SamplePath:
    """One entry for each packet, in order of arrival.

    ``started`` is when the service that completed began, and ``finished`` is when it ended. Both are
    NaN for a packet that the policy dropped. ``lost`` is true for a packet that was served and then
    lost on the link. ``delivered`` is NaN for both kinds, and is otherwise the same as ``finished``.
    """

    system: System
    source: NDArray[np.int64]
    generated: Floats
    started: Floats
    delivered: Floats
    finished: Floats
    lost: NDArray[np.bool_]
    _seen: Floats  # see kernels.Arrivals

    def __repr__(self) -> str:
        return f"<sample path of {len(self.source):,} packets under {self.system.policy!r}>"

    def trace(self, source: int = 1) -> Trace:
        """The time stamps of one source."""
        own = self.source == checked_source(self.system, source)
        return Trace(self.generated[own], self.delivered[own])


def setbacks(path: SamplePath) -> tuple[Floats, Floats]:
    """For a drawing: the packet, start and end of each service that was cut short, and the time of each drop."""
    starts, found = path._seen[:, 0], path._seen[:, 1:]
    cut = np.flatnonzero(~np.isnan(starts))
    interrupted = np.column_stack([found[cut, 0], starts[cut], path.generated[cut]])
    # A packet that is never served is dropped by the last arrival that finds it, or else on its own arrival.
    dropped = path.generated.copy()
    arrival, place = np.nonzero(~np.isnan(found))
    np.maximum.at(dropped, found[arrival, place].astype(np.int64), path.generated[arrival])
    return interrupted, np.where(np.isnan(path.finished), dropped, np.nan)


def sample_path(system: System, packets: int = 20, seed: Seed = None) -> SamplePath:
    """Start empty, let ``packets`` packets arrive, and let the server finish what it holds.

    Memory grows with ``packets``. There is no warm-up, and the queue need not be stable.
    """
    system = numeric(system)
    packets = numbers.whole("packets", packets, 1)
    if packets > MAX_PACKETS:
        raise ValueError(f"packets must be at most {MAX_PACKETS:,} for a sample path: use simulate for longer runs")
    return path_under(system, rule_for(system), packets, generators(seed, 1)[0])


def path_under(system: System, rule: Rule, packets: int, rng: np.random.Generator) -> SamplePath:
    server = Server(system, rule, rng, packets)
    source = np.empty(packets, dtype=np.int64)
    generated, started, finished = np.full((3, packets), np.nan)
    received = np.zeros(packets, dtype=bool)
    count = 0

    def note(served: Deliveries) -> None:
        packet = served.generated.astype(np.int64)
        started[packet], finished[packet] = served.started, served.delivered
        received[server.received(served).generated.astype(np.int64)] = True

    seen = np.empty((0, 2))
    for chunk in server.advance(packets, numbered=True, note_seen=packets <= MAX_DRAWN_PACKETS):
        arrived = slice(count, count := count + len(chunk.times))
        source[arrived], generated[arrived] = chunk.sources + 1, chunk.times
        note(chunk.served)
        seen = chunk.seen  # a path that can be drawn is a single chunk
    note(server.drain())
    delivered, lost = np.where(received, finished, np.nan), ~received & ~np.isnan(finished)
    return SamplePath(system, source, generated, started, delivered, finished, lost, seen)
