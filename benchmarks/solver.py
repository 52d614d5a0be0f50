"""The exact solver's speed."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from line_solver.lib.thirdparty.aoi import solve_bufferless, solve_singlebuffer

import aoilib as aoi

from .timing import Figure, fastest, wall_seconds

_ONE, _RATE = np.ones((1, 1)), 2.0
_SINGLE_SOURCE = [
    (aoi.FCFS(1), partial(solve_bufferless, _ONE, -_RATE * _ONE, _ONE, -_ONE, 0.0)),
    (aoi.LCFS(True), partial(solve_bufferless, _ONE, -_RATE * _ONE, _ONE, -_ONE, 1.0)),
    (aoi.FCFS(2), partial(solve_singlebuffer, _RATE, _ONE, -_ONE, 0.0)),
    (aoi.LCFS(False), partial(solve_singlebuffer, _RATE, _ONE, -_ONE, 1.0)),
]
_SYMBOLIC = """
import time, sympy, aoilib as aoi
a, b, mu, s = sympy.symbols("a b mu s", positive=True)
start = time.perf_counter()
aoi.age(aoi.System([a, b], aoi.Exponential(mu), aoi.OnePerSource(True))).mgf(s)
print(time.perf_counter() - start)
"""


def two_moments(rates: Any, policy: aoi.Policy) -> list[float]:
    age = aoi.age(aoi.System(rates, aoi.Exponential(1), policy))
    return [age.mean(), age.var()]


def four_moments(policy: aoi.Policy) -> list[float]:
    """What one call of line-solver gives."""
    system = aoi.System([_RATE], aoi.Exponential(1), policy)
    return [value for law in (aoi.age(system), aoi.peak_age(system)) for value in (law.mean(), law.var())]


def refused() -> None:
    with contextlib.suppress(aoi.NoExactMethodError):
        two_moments(np.linspace(0.5, 2, 9), aoi.OnePerSource(True))
        raise AssertionError("nine sources should be past the limit")


def measure() -> Iterator[Figure]:
    for sources, limit in [(7, 2), (8, 20)]:
        seconds = wall_seconds(partial(two_moments, np.linspace(0.5, 2, sources), aoi.OnePerSource(True)), rounds=2)
        yield Figure(f"`OnePerSource`, {sources} different rates", f"{seconds:.1f} s", f"{limit} s", seconds < limit)
    seconds = wall_seconds(refused)
    yield Figure("Refusing 9 different rates", f"{seconds:.1f} s", "5 s", seconds < 5)
    seconds = wall_seconds(partial(two_moments, [0.1] * 12, aoi.FCFS(500)))
    yield Figure("`FCFS(capacity=500)`, 12 sources", f"{seconds:.1f} s", "10 s", seconds < 10)

    for policy, peer in _SINGLE_SOURCE:
        theirs = [peer()[key] for key in ("AoI_mean", "AoI_var", "PAoI_mean", "PAoI_var")]
        gap = np.abs(np.divide(four_moments(policy), theirs) - 1).max()
        best = fastest({"ours": partial(four_moments, policy), "theirs": peer}, rounds=200)
        ratio = best["ours"] / best["theirs"]
        measured = f"{ratio:.2f} of its time, equal to {gap:.0e}"
        yield Figure(f"`{policy!r}`, against line-solver", measured, "1, and equal", ratio <= 1 and gap < 1e-9)

    seconds = float(subprocess.check_output([sys.executable, "-c", _SYMBOLIC]))  # afresh, with no SymPy cache
    yield Figure("Symbolic two-source MGF", f"{seconds:.1f} s", "2 s", seconds < 2)
