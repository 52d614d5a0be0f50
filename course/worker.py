"""Executes and scores one notebook with nbgrader. It runs in the grader's environment, as a script.

It reads a job as JSON on standard input, and writes one outcome for each cell.
"""

import contextlib
import json
import os
import sys
import threading
import time
from typing import Any

import nbformat
import psutil
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade, is_grade
from traitlets.config import Config

_GRACE = 5  # seconds that an interrupted cell has in which to stop

# Kernels that start together can pick the same TCP port. Socket files go in this job's own folder.
_SOCKETS = Config({"KernelManager": {"transport": "ipc" if os.name == "posix" else "tcp"}})


class Watchdog:
    """Kills the kernel if it outgrows its memory, or if a cell ignores the interrupt at its time limit."""

    def __init__(self, seconds: int, megabytes: int) -> None:
        self._seconds, self._bytes = seconds, megabytes * 2**20
        self.cell: int | None = None
        self.fault, self._started = "KernelDied", time.monotonic()
        threading.Thread(target=self._watch, daemon=True).start()

    def starting(self, cell: Any, cell_index: int) -> None:
        self.cell, self.fault, self._started = cell_index, "KernelDied", time.monotonic()

    def kill(self) -> None:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()

    def _watch(self) -> None:
        while True:
            time.sleep(0.05)
            with contextlib.suppress(psutil.Error):
                used = sum(process.memory_info().rss for process in psutil.Process().children(recursive=True))
                late = self.cell is not None and time.monotonic() - self._started > self._seconds + _GRACE
                if used > self._bytes or late:
                    self.fault = "CellTimeoutError" if late else "MemoryError"
                    self.kill()


def run(job: dict[str, Any]) -> list[dict[str, Any]]:
    """A cell that takes the kernel down is left out of a new attempt, so that it costs only its own problem."""
    watchdog = Watchdog(job["seconds"], job["megabytes"])
    fatal: dict[int, str] = {}
    while True:
        notebook = nbformat.from_dict(json.loads(json.dumps(job["notebook"])))
        for index, cell in enumerate(notebook.cells):
            # Asking the kernel to exit takes effect later, and some other cell would get the blame.
            cell.source = (
                "pass" if index in fatal else cell.source + "\nexit = quit = __import__('sys').exit" * (index == 0)
            )
        executor = Execute(
            kernel_name="readers", timeout=job["seconds"], on_cell_start=watchdog.starting, config=_SOCKETS
        )
        watchdog.cell = None
        try:
            executor.preprocess(notebook, {})
        except (RuntimeError, TimeoutError):
            if watchdog.cell is None or watchdog.cell in fatal:
                raise
            fatal[watchdog.cell] = watchdog.fault
            continue
        finally:
            watchdog.kill()
        return [_outcome(cell, fatal.get(index)) for index, cell in enumerate(notebook.cells)]


def _outcome(cell: Any, fault: str | None) -> dict[str, Any]:
    error: dict[str, str] = next((output for output in cell.outputs if output.output_type == "error"), {})
    # nbgrader takes a test with no output for a pass, and a test that never ran has none.
    has_run = fault is None and cell.execution_count is not None
    cell.outputs = [output for output in cell.outputs if output.output_type == "error"]
    points = determine_grade(cell)[0] if has_run and is_grade(cell) else 0
    return {"error": fault or error.get("ename", ""), "message": error.get("evalue", "")[:1000], "points": points}


if __name__ == "__main__":
    json.dump(run(json.load(sys.stdin)), sys.stdout)
