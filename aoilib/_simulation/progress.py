"""A progress bar for threads that cannot draw one themselves."""

import sys
import threading
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from typing import Any, Self

from tqdm import tqdm


class Progress:
    """Workers ``add`` to a count, and the thread that waits for them draws it."""

    def __init__(self, total: int, shown: bool) -> None:
        self._done = 0
        self._lock = threading.Lock()
        self._bar = tqdm(total=total, unit=" packets", unit_scale=True, file=sys.stdout) if shown else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def add(self, count: int) -> None:
        with self._lock:
            self._done += count

    def wait(self, jobs: list[Future[Any]]) -> list[Any]:
        """The jobs' results. Short waits keep the calling thread open to an interrupt."""
        while True:
            finished, unfinished = wait(jobs, timeout=0.1, return_when=FIRST_EXCEPTION)
            for job in finished:
                job.result()
            if self._bar is not None:
                self._bar.update(self._done - self._bar.n)
            if not unfinished:
                return [job.result() for job in jobs]
