"""The rates that a player's sliders offer, and the exact mean ages at as many of them as is quick."""

import dataclasses
import itertools
import time
from collections.abc import Iterator, Sequence

from ..._exact.solve import age
from ..._model.errors import NoExactMethodError, UnstableError
from ..._model.system import System, active_sources
from ..engine.system_data import for_json

_FACTORS = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4)
START = _FACTORS.index(1)

MAX_SETTINGS = 400
MAX_SECONDS = 3


def rate_settings(rate: float) -> list[float]:
    return [rate if factor == 1 else float(f"{rate * factor:.3g}") for factor in _FACTORS]


def exact_means(system: System, settings: Sequence[Sequence[float]]) -> dict[str, list[float | str]]:
    """For positions of the sliders such as "4,7", the mean age of each source that sends, as far as known."""
    sources, deadline = active_sources(system), time.process_time() + MAX_SECONDS
    known: dict[str, list[float | str]] = {}
    for positions in itertools.islice(_nearest_first(len(sources)), MAX_SETTINGS):
        rates = list(system.rates)
        for source, choices, position in zip(sources, settings, positions, strict=True):
            rates[source - 1] = choices[position]
        for source in sources:
            if time.process_time() > deadline:
                return known
            try:
                mean = age(dataclasses.replace(system, rates=rates), source).mean()
            except (NoExactMethodError, UnstableError):
                break
            known.setdefault(",".join(map(str, positions)), []).append(for_json(mean))
    return known


def _nearest_first(sliders: int) -> Iterator[list[int]]:
    """The first setting, then those with one slider moved, then those with two, and so on."""
    elsewhere = [position for position in range(len(_FACTORS)) if position != START]
    for count in range(sliders + 1):
        for moved in itertools.combinations(range(sliders), count):
            for positions in itertools.product(elsewhere, repeat=count):
                changes = dict(zip(moved, positions, strict=True))
                yield [changes.get(slider, START) for slider in range(sliders)]
