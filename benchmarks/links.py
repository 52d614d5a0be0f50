"""The exact solver on real links: its speed, and its agreement with line-solver's phase-type solvers."""

import contextlib
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from line_solver.lib.thirdparty.aoi import solve_bufferless, solve_singlebuffer
from scipy.linalg import expm

import aoilib as aoi

from .simulator import NewestFirst
from .timing import Figure, fastest, wall_seconds

_ROWS = json.loads((Path(__file__).parents[1] / "tests" / "link-values.json").read_text())

_ERLANG = np.array([1.0, 0, 0]), 3 * (np.eye(3, k=1) - np.eye(3))
_MIXED = np.array([0.3, 0.7]), -np.diag([0.5, 3])
_HAIR = 1e-12  # a shape that is this far from whole makes the same time a general timer


def _built(spec: dict[str, Any]) -> Any:
    kind = NewestFirst if spec["name"] == "NewestFirst" else getattr(aoi, spec["name"])
    return kind(**{key: value for key, value in spec.items() if key != "name"})


def _system(row: dict[str, Any]) -> aoi.System:
    sources = [aoi.Renewal(_built(gap)) for gap in row["gaps"]]
    return aoi.System(sources, [_built(time) for time in row["service"]], _built(row["policy"]), row["loss"])


def moments(system: aoi.System, source: int = 1) -> list[float]:
    return [
        value
        for solve in (aoi.age, aoi.peak_age)
        for law in [solve(system, source)]
        for value in (law.mean(), law.var())
    ]


def percentile(system: aoi.System, source: int = 1) -> float:
    return float(aoi.age(system, source).ppf(0.95))


def refused(system: aoi.System) -> None:
    with contextlib.suppress(aoi.NoExactMethodError):
        moments(system)
        raise AssertionError(f"{system} should be past the limit")


def _peer_cases(hair: float) -> Iterator[tuple[aoi.System, Any]]:
    erlang, mixed = aoi.Gamma(3 + hair, 3), aoi.HyperExponential([0.5, 3], [0.3, 0.7])
    for theta, policy in [(0, aoi.FCFS(1)), (0.4, aoi.ProbabilisticPreemption(0.4)), (1, aoi.LCFS())]:
        yield aoi.System([aoi.Renewal(erlang)], mixed, policy), partial(solve_bufferless, *_ERLANG, *_MIXED, theta)
        yield aoi.System([aoi.Renewal(mixed)], erlang, policy), partial(solve_bufferless, *_MIXED, *_ERLANG, theta)
    for replaces, policy in [(0, aoi.FCFS(2)), (1, aoi.LCFS(False))]:
        yield aoi.System([0.8], erlang, policy), partial(solve_singlebuffer, 0.8, *_ERLANG, replaces)


def _gap_to(system: aoi.System, peer: dict[str, Any]) -> float:
    """The largest relative difference in four moments and two densities."""
    theirs = [peer[key] for key in ("AoI_mean", "AoI_var", "PAoI_mean", "PAoI_var")]
    theirs += [peer[f"{kind}_g"] @ expm(3 * peer[f"{kind}_A"]) @ peer[f"{kind}_h"] for kind in ("AoI", "PAoI")]
    ours = [*moments(system), aoi.age(system).pdf(3), aoi.peak_age(system).pdf(3)]
    return float(np.abs(np.divide(ours, theirs) - 1).max())


def measure() -> Iterator[Figure]:
    for name, job, limit in [("moments", moments, 1), ("`ppf(0.95)`", percentile, 5)]:
        seconds = max(wall_seconds(partial(job, _system(row), row["source"]), rounds=2) for row in _ROWS)
        yield Figure(
            f"The slowest of {len(_ROWS)} real links, {name}", f"{seconds:.2f} s", f"{limit} s", seconds < limit
        )

    constants = [aoi.Deterministic(value) for value in (0.2, 0.3, 0.4, 0.5)]
    four = aoi.System([1, 0.5, 2, 0.7], constants, aoi.OnePerSource(True))
    seconds = wall_seconds(lambda: (moments(four), percentile(four)), rounds=2)
    yield Figure("`OnePerSource`, 4 constant services, both", f"{seconds:.2f} s", "10 s", seconds < 10)
    too_large = [
        aoi.System(np.linspace(0.5, 2, 6).tolist(), aoi.Deterministic(1), aoi.OnePerSource(True)),
        aoi.System([1], aoi.LogNormal(0, 1), aoi.FCFS(400)),
        aoi.System([aoi.Renewal(aoi.Gamma(20, 20))] * 5, aoi.Exponential(1), aoi.LCFS(False)),
    ]
    seconds = max(wall_seconds(partial(refused, system)) for system in too_large)
    yield Figure("Refusing a link that is too large, slowest of 3", f"{seconds:.1f} s", "5 s", seconds < 5)

    for name, hair in [("phases", 0), ("a general timer", _HAIR)]:
        cases = list(_peer_cases(hair))
        gap = max(_gap_to(system, peer()) for system, peer in cases)
        times = [fastest({"ours": partial(moments, system), "theirs": peer}, rounds=5) for system, peer in cases]
        ratio = np.median([best["ours"] / best["theirs"] for best in times])
        measured = f"equal to {gap:.0e}, in {ratio:.1f} times its time"
        yield Figure(f"{len(cases)} phase-type links by {name}, against line-solver", measured, "equal", gap < 1e-9)
