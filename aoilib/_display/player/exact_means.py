"""The rates that a player's sliders offer, and the exact mean ages at as many of them as is quick."""

import dataclasses
import itertools
import time
import warnings
from collections.abc import Iterator, Sequence
from functools import cache

from ..._exact.solve import age
from ..._model.errors import AccuracyWarning, NoExactMethodError, UnstableError
from ..._model.sources import Source, is_poisson, rate_of
from ..._model.system import System, active_sources
from ..engine.system_data import for_json
from .stretching import at_rate

_FACTORS = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4)
START = _FACTORS.index(1)

MAX_SETTINGS = 400
MAX_SECONDS = 3


def rate_settings(source: Source) -> list[float]:
    """Only a Poisson rate is rounded. Periods must stay in simple ratios, as those decide which packets meet."""
    rates = [rate_of(source) * factor for factor in _FACTORS]
    return [float(f"{rate:.3g}") if is_poisson(source) and k != START else rate for k, rate in enumerate(rates)]


def exact_means(system: System, settings: Sequence[Sequence[float]]) -> dict[str, list[float | str]]:
    """For positions of the sliders such as "4,7", the mean age of each source that sends, as far as known."""
    sources, deadline, slowest = active_sources(system), time.process_time() + MAX_SECONDS, 0.0
    source_at = cache(at_rate)
    known: dict[str, list[float | str]] = {}
    for positions in itertools.islice(_nearest_first(len(sources)), MAX_SETTINGS):
        means: list[float | str] = []
        for source in sources:
            if (start := time.process_time()) + slowest > deadline:
                return known
            try:
                rates = list(system.rates)
                for other, choices, position in zip(sources, settings, positions, strict=True):
                    rates[other - 1] = source_at(rates[other - 1], choices[position])
                with warnings.catch_warnings(action="error", category=AccuracyWarning):
                    means.append(for_json(age(dataclasses.replace(system, rates=rates), source).mean()))
            except NoExactMethodError:
                if not known and set(positions) == {START}:  # other rates would be refused as well
                    return known
                break
            except (UnstableError, AccuracyWarning):  # a doubtful value is not shown as exact
                break
            finally:
                slowest = max(slowest, time.process_time() - start)
            known[",".join(map(str, positions))] = means
    return known


def _nearest_first(sliders: int) -> Iterator[list[int]]:
    """The first setting, then those with one slider moved, then those with two, and so on."""
    elsewhere = [position for position in range(len(_FACTORS)) if position != START]
    for count in range(sliders + 1):
        for moved in itertools.combinations(range(sliders), count):
            for positions in itertools.product(elsewhere, repeat=count):
                changes = dict(zip(moved, positions, strict=True))
                yield [changes.get(slider, START) for slider in range(sliders)]
