"""A system: Poisson sources that share one server under a policy."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Self

from . import numbers
from .errors import UnstableError
from .numbers import Scalar
from .policies import FCFS, Policy, ProbabilisticPreemption, built_in
from .service import ServiceTime


@dataclasses.dataclass(frozen=True)
class System:
    """Source c sends packets as a Poisson process of rate ``rates[c - 1]`` to one server.

    >>> import aoilib as aoi
    >>> aoi.System(rates=[1, 4], service=aoi.Exponential(rate=2), policy=aoi.LCFS()).load
    2.5
    """

    rates: Sequence[Scalar]
    service: ServiceTime
    policy: Policy

    def __post_init__(self) -> None:
        given = numbers.sequence("rates", self.rates)
        rates = tuple(numbers.non_negative(f"rates[{k}]", rate) for k, rate in enumerate(given))
        object.__setattr__(self, "rates", rates)
        if not self._active_sources():
            raise ValueError("rates must include a positive rate")
        if not isinstance(self.service, ServiceTime):
            raise TypeError(f"service must be a service time such as Exponential(rate=1), got {self.service!r}")
        if not isinstance(self.policy, Policy):
            raise TypeError(f"policy must be an instance of a Policy, such as FCFS(), got {self.policy!r}")

    @property
    def load(self) -> Scalar:
        """ρ: the total arrival rate times the mean service time."""
        system = self._converted(numbers.to_exact) if numbers.is_exact(*self._parameters()) else self
        return sum(system.rates) * system.service.mean()

    def _active_sources(self) -> list[int]:
        return [source for source, rate in enumerate(self.rates, 1) if not numbers.is_zero(rate)]

    def _parameters(self) -> list[Scalar]:
        policy = built_in(self.policy)
        theta = [policy.theta] if isinstance(policy, ProbabilisticPreemption) else []
        return [*self.rates, *self.service._parameters(), *theta]

    def _converted(self, convert: Callable[[Scalar], Scalar]) -> Self:
        """A copy with ``convert`` applied to every parameter."""
        policy = self.policy
        if isinstance(policy, ProbabilisticPreemption) and built_in(policy):
            policy = ProbabilisticPreemption(convert(policy.theta))
        return type(self)([convert(rate) for rate in self.rates], self.service._converted(convert), policy)

    def _source(self, source: int) -> int:
        """``source``, checked to be one that has an age."""
        source = numbers.whole("source (they count from 1)", source, 1)
        if source > len(self.rates):
            raise ValueError(f"source must be from 1 to {len(self.rates)}, got {source}")
        if numbers.is_zero(self.rates[source - 1]):
            raise ValueError(f"source {source} has rate 0, so it is never updated: give it a positive rate")
        return source

    def _is_unbounded(self) -> bool:
        policy = built_in(self.policy)
        return isinstance(policy, FCFS) and policy.capacity is None

    def _require_stable(self) -> None:
        if not self._is_unbounded() or numbers.free_symbols(self.load):
            return
        # Rates such as 0.7 + 0.2 + 0.1 fall short of 1 only by rounding.
        if self.load >= 1 - (0 if numbers.is_exact(self.load) else 1e-14):
            raise UnstableError(
                f"The load is {float(self.load):g}, and an unlimited FCFS queue is unstable at a load of 1 or more. "
                "Lower the rates, speed up the service, or give the queue a capacity."
            )


def require_system(system: object) -> System:
    if not isinstance(system, System):
        raise TypeError(f"system must be a System(rates, service, policy), got {system!r}")
    return system
