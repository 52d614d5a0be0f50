"""Timing, and one line of the report."""

import time
from collections.abc import Callable, Mapping
from typing import NamedTuple


class Figure(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool


def fastest(
    jobs: Mapping[str, Callable[[], object]], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> dict[str, float]:
    """Each job's best time. The jobs take turns, so that a busy spell on the machine hits them alike."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start = clock()
            job()
            best[name] = min(best[name], clock() - start)
    return best


def wall_seconds(job: Callable[[], object], rounds: int = 1) -> float:
    return fastest({"job": job}, rounds, time.perf_counter)["job"]
