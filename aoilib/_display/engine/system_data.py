"""Hands a ``System`` to the browser's simulator, as plain data."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..._model.errors import NoExactMethodError
from ..._model.policies import FCFS, built_in
from ..._model.queues import Moves, TooManyStatesError, reachable_moves
from ..._model.scipy_time import SciPyTime
from ..._model.service import ServiceTime
from ..._model.service_times import Deterministic, Exponential, Gamma, HyperExponential, LogNormal, Pareto
from ..._model.sources import Periodic, gap_of, is_poisson
from ..._model.system import System, active_sources, losses, mean_rates, services
from ..._simulation import kernels
from ..._simulation.cycle import is_clockwork
from ..._simulation.doubts import heavy_tail
from ..._simulation.rules import Rule, lookup_of, rule_for
from ..._simulation.shapes import moment
from .pieces import pieces_of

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
    """The ``System`` of ``system.js``. The parameters must be floats."""
    if len(system.rates) > MAX_SOURCES:
        raise UnplayableError(f"system has {len(system.rates):,} sources, and the player's limit is {MAX_SOURCES}")
    policy = built_in(system.policy)
    if isinstance(policy, FCFS):
        queue: dict[str, Any] = {"capacity": policy.capacity}
    else:
        queue = {"lookup": lookup_data(moves_of(system), len(system.rates))}
    rule = rule_for(system)
    gaps = [None if is_poisson(source) else gap_of(source) for source in system.rates]
    times = list(dict.fromkeys([*services(system), *filter(None, gaps)]))
    drawn = [_time_data(time) for time in times]
    links = [
        {
            "gap": None if gap is None else times.index(gap),
            "offset": source.offset if isinstance(source, Periodic) else None,
            "service": times.index(services(system)[c - 1]),
            "loss": losses(system)[c - 1],
            "doubts": {name: heavy_tail(system, rule, c, 1, name == "peak") for name in ("age", "peak")},
        }
        for c, (source, gap) in enumerate(zip(system.rates, gaps, strict=True), 1)
    ]
    return {
        "rates": mean_rates(system),
        "links": links,
        "times": drawn,
        "typical": _typical_service(system),
        "isClockwork": is_clockwork(system, rule),
        "longestHold": for_json(_longest_hold(system, rule)),
        **queue,
    }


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


def _typical_service(system: System) -> float:
    """The median over the packets, so that a rare source does not set the pace."""
    rates = mean_rates(system)
    times, weights = np.array(sorted(zip([time.typical() for time in services(system)], rates, strict=True))).T
    return float(times[np.searchsorted(np.cumsum(weights), sum(rates) / 2)])


def _longest_hold(system: System, rule: Rule) -> float:
    if not isinstance(system.service, tuple) or rule.code == kernels.REPLACE_SERVED:
        return 0
    return 2 if rule.interrupts else math.inf


def _time_data(time: ServiceTime) -> dict[str, Any]:
    """The ``Time`` of ``times.js``."""
    try:
        kind, settings = _recipe(time)
        return {
            "kind": kind,
            "settings": settings,
            "mean": for_json(moment(time, 1)),
            "meanSquare": for_json(moment(time, 2)),
        }
    except NoExactMethodError as error:
        raise UnplayableError(f"the player cannot make a table of {time!r}: {error}") from None


def _recipe(time: ServiceTime) -> tuple[str, dict[str, Any]]:
    if isinstance(time, SciPyTime):
        return "Pieces", pieces_of(time.tabulated())
    for kind in _SERVICE_TIMES:
        if isinstance(time, kind) and type(time).sample is kind.sample:
            return kind.__name__, {field.name: getattr(time, field.name) for field in dataclasses.fields(kind)}
    raise UnplayableError(f"the player can draw only the built-in times and SciPy's, and not {time!r}")
