"""The speed of measuring and drawing a long log."""

import contextlib
import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import aoilib as aoi
from aoilib import show

from .timing import Figure, fastest

Stamps = NDArray[np.float64]


def made_up_log(updates: int) -> tuple[Stamps, Stamps]:
    """Epoch seconds, ten updates a second. Packets overtake each other, and 3% are lost."""
    rng = np.random.default_rng(1)
    sent = 1.7e9 + 0.1 * np.arange(updates)
    return sent, np.where(rng.random(updates) < 0.03, np.nan, sent + rng.lognormal(-3, 0.9, updates))


def mean_and_quantile(kind: Callable[[aoi.Trace], Any], sent: Stamps, received: Stamps) -> object:
    measured = kind(aoi.Trace(sent, received))
    return measured.mean(), measured.ppf(0.99)


def draw(sent: Stamps, received: Stamps) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        show.sawtooth(aoi.Trace(sent, received), alt="A long log.")


def measure() -> Iterator[Figure]:
    sent, received = made_up_log(10**7)
    shuffled = np.random.default_rng(2).permutation(len(sent))
    for lines, log in [("as sent", (sent, received)), ("shuffled", (sent[shuffled], received[shuffled]))]:
        kinds = {"age": aoi.Trace.age, "peak age": aoi.Trace.peak_age}
        jobs = {name: partial(mean_and_quantile, kind, *log) for name, kind in kinds.items()}
        best = fastest({**jobs, "sort": partial(np.sort, log[1])}, rounds=3)
        for name in kinds:
            measured = f"{best[name]:.1f} s, or {best[name] / best['sort']:.0f} times `np.sort`"
            yield Figure(f"Mean and a quantile of the {name}, 10⁷ lines {lines}", measured, "10 s", best[name] < 10)

    seconds = fastest({"draw": partial(draw, *made_up_log(10**6))}, rounds=3)["draw"]
    yield Figure("`show.sawtooth` of 10⁶ updates", f"{seconds:.1f} s", "2 s", seconds < 2)
