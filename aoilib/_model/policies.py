"""Policies: what happens to the queue when a packet arrives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeAlias

from . import numbers
from .numbers import Scalar


@dataclass(frozen=True, eq=False, slots=True)
class Packet:
    """A packet as a policy sees it. Two packets of one source are still two packets."""

    source: int


Queue: TypeAlias = tuple[Packet, ...]
Decision: TypeAlias = Queue | dict[Queue, Scalar]


class Policy(ABC):
    """A rule for managing packets. Subclass it and write ``on_arrival``.

    >>> import aoilib as aoi
    >>> class NewestFirst(aoi.Policy):
    ...     def on_arrival(self, queue, packet):
    ...         return (packet, *queue)[:2]
    >>> round(aoi.age(aoi.System([1, 1], aoi.Exponential(1), NewestFirst())).mean(), 4)
    2.6667
    """

    @abstractmethod
    def on_arrival(self, queue: Queue, packet: Packet) -> Decision:
        """Return the queue after ``packet`` arrives, or a dict {queue: probability}.

        ``queue`` is a tuple, perhaps empty, and ``queue[0]`` is in service. A packet shows
        only its ``.source``. Packets left out are dropped. A packet that enters service,
        for the first time or again, draws a new service time. The result may depend on
        nothing but the arguments and the policy's fixed settings.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@dataclass(frozen=True)
class FCFS(Policy):
    """First come, first served. An arrival that finds ``capacity`` packets is dropped.

    The capacity counts the packet in service, and ``None`` means no limit.
    """

    capacity: int | None = None

    def __post_init__(self) -> None:
        if self.capacity is not None:
            object.__setattr__(self, "capacity", numbers.whole("capacity", self.capacity, 1))

    def on_arrival(self, queue: Queue, packet: Packet) -> Decision:
        return (*queue, packet)[: self.capacity]


@dataclass(frozen=True)
class LCFS(Policy):
    """Last come, first served, whatever the source.

    With ``preemptive=True`` (LCFS-S) an arrival replaces the packet in service. With
    ``False`` (LCFS-W) it takes the single waiting place, and replaces any packet there.
    """

    preemptive: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "preemptive", numbers.flag("preemptive", self.preemptive))

    def on_arrival(self, queue: Queue, packet: Packet) -> Decision:
        return (packet,) if self.preemptive else (*queue[:1], packet)


@dataclass(frozen=True)
class OnePerSource(Policy):
    """At most one packet of each source, served in the order in which they took their places.

    An arrival replaces its own source's waiting packet. If its source's packet is in service,
    it replaces that too when ``preemptive`` is true, and is dropped otherwise.
    """

    preemptive: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "preemptive", numbers.flag("preemptive", self.preemptive))

    def on_arrival(self, queue: Queue, packet: Packet) -> Decision:
        for place, held in enumerate(queue):
            if held.source == packet.source:
                if place == 0 and not self.preemptive:
                    return queue
                return (*queue[:place], packet, *queue[place + 1 :])
        return (*queue, packet)


@dataclass(frozen=True)
class ProbabilisticPreemption(Policy):
    """No waiting room. An arrival replaces its own source's packet with probability ``theta``.

    Any other arrival that finds the server busy is dropped.
    """

    theta: Scalar

    def __post_init__(self) -> None:
        object.__setattr__(self, "theta", numbers.probability("theta", self.theta))

    def on_arrival(self, queue: Queue, packet: Packet) -> Decision:
        if queue and queue[0].source == packet.source:
            return {(packet,): self.theta, queue: 1 - self.theta}
        return queue or (packet,)


def built_in(policy: Policy) -> Policy | None:
    """The policy if it follows a built-in rule, and None if the reader wrote or overrode the rule."""
    rules = [kind.on_arrival for kind in (FCFS, LCFS, OnePerSource, ProbabilisticPreemption)]
    return policy if getattr(policy.on_arrival, "__func__", None) in rules else None
