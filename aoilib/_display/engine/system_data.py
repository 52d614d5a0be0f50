"""Hands a ``System`` to the browser's simulator, as plain data."""

import dataclasses
import math
from typing import Any

from ..._model.policies import FCFS, built_in
from ..._model.queues import Moves, TooManyStatesError, reachable_moves
from ..._model.service import ServiceTime
from ..._model.service_times import Deterministic, Exponential, Gamma, HyperExponential, LogNormal, Pareto
from ..._model.system import System, active_sources
from ..._simulation.doubts import infinite_variance
from ..._simulation.rules import always_interrupts, lookup_of

MAX_SOURCES = 100
MAX_ENTRIES = 20_000  # queues times sources

_SERVICE_TIMES = (Exponential, Deterministic, Gamma, HyperExponential, LogNormal, Pareto)


class UnplayableError(ValueError):
    """The system is valid, but a browser cannot be given it."""


def moves_of(system: System) -> Moves:
    """What the policy does with each arrival at each queue."""
    try:
        return reachable_moves(system.policy, active_sources(system), MAX_ENTRIES // len(system.rates))
    except TooManyStatesError as error:
        raise UnplayableError(
            f"{error}, and the player's limit is {MAX_ENTRIES:,} for queues times sources: "
            "keep fewer packets, or use fewer sources"
        ) from None


def system_data(system: System) -> dict[str, Any]:
    """The ``System`` of ``simulator.js``. The parameters must be floats."""
    if len(system.rates) > MAX_SOURCES:
        raise UnplayableError(f"system has {len(system.rates):,} sources, and the player's limit is {MAX_SOURCES}")
    policy = built_in(system.policy)
    if isinstance(policy, FCFS):
        rule: dict[str, Any] = {"capacity": policy.capacity}
        interrupts, bounded = False, policy.capacity is not None
    else:
        moves = moves_of(system)
        rule, interrupts, bounded = {"lookup": lookup_data(moves, len(system.rates))}, always_interrupts(moves), True
    doubts = {
        name: None if interrupts else infinite_variance(system.service, 1, peak and bounded)
        for name, peak in (("age", False), ("peak", True))
    }
    return {"rates": list(system.rates), "service": _service_data(system.service), "doubts": doubts, **rule}


def lookup_data(moves: Moves, sources: int) -> dict[str, Any]:
    """The compiled simulator's own table, without its padding."""
    lookup = lookup_of(moves, sources)
    numbers, lengths = lookup.after.T.tolist()
    return {
        "firstOutcome": lookup.first_outcome.ravel().tolist(),
        "cumulative": lookup.cumulative.tolist(),
        "after": numbers,
        "places": [row[:length] for row, length in zip(lookup.places.tolist(), lengths, strict=True)],
        "afterDeparture": lookup.after_departure.tolist(),
    }


def for_json(value: float) -> float | str:
    """JSON has no infinity, but JavaScript's ``Number`` reads the word."""
    return float(value) if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"


def _service_data(service: ServiceTime) -> dict[str, Any]:
    for kind in _SERVICE_TIMES:
        if isinstance(service, kind) and type(service).sample is kind.sample:
            settings = {field.name: getattr(service, field.name) for field in dataclasses.fields(kind)}
            moments = {"mean": for_json(service.mean()), "meanSquare": for_json(service.moment(2))}
            return {"kind": kind.__name__, "settings": settings, "typical": service.typical(), **moments}
    raise UnplayableError(f"the player can draw only the built-in service times, and not {service!r}")
