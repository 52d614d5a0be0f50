"""Executes and scores one notebook with nbgrader. It runs in the grader's environment, as a script.

It reads a job as JSON on standard input, and writes one outcome for each cell.
"""

import contextlib
import json
import os
import signal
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
_TICK = 0.05
_WAITING = (
    psutil.STATUS_RUNNING,
    psutil.STATUS_DISK_SLEEP,
    psutil.STATUS_STOPPED,
)  # and not sleeping of its own accord
# The watchdog keeps the time, so nbgrader's limits, which go by the clock, are lifted.
_PATIENCE = {"timeout": None, "startup_timeout": 900, "iopub_timeout": 900, "shutdown_kernel": "immediate"}

# Kernels that start together can pick the same TCP port. Socket files go in this job's own folder.
_SOCKETS = Config({"KernelManager": {"transport": "ipc" if os.name == "posix" else "tcp"}})


class Watchdog:
    """Interrupts a cell at its time limit. Kills the kernel if that is ignored, or if it outgrows its memory.

    A cell is charged for the time that it computes or sleeps, and not for the time that it waits for a processor.
    """

    def __init__(self, seconds: int, megabytes: int) -> None:
        self._seconds, self._bytes = seconds, megabytes * 2**20
        self._charged = 0.0
        self.cell: int | None = None
        self.faults: dict[int | None, str] = {}
        threading.Thread(target=self._watch, daemon=True).start()

    def starting(self, cell: Any, cell_index: int) -> None:
        self._charged, self.cell = 0.0, cell_index

    def kill(self) -> None:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()

    def _watch(self) -> None:
        computed = 0.0
        while True:
            time.sleep(_TICK)
            with contextlib.suppress(psutil.Error):
                family = psutil.Process().children(recursive=True)
                before, computed = computed, sum(sum(process.cpu_times()[:4]) for process in family)
                is_idle = not any(process.status() in _WAITING for process in family) and computed == before
                self._charged += _TICK if is_idle else min(max(computed - before, 0), 2 * _TICK)
                if sum(process.memory_info().rss for process in family) > self._bytes:
                    self.faults[self.cell] = "MemoryError"
                    self.kill()
                elif self.cell and self._charged > self._seconds:  # cell 0 only prepares the kernel
                    self._stop()

    def _stop(self) -> None:
        is_first, self.faults[self.cell] = self.cell not in self.faults, "CellTimeoutError"
        if self._charged > self._seconds + _GRACE or os.name != "posix":
            self.kill()
        elif is_first:
            for kernel in psutil.Process().children():
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(kernel.pid, signal.SIGINT)


def run(job: dict[str, Any]) -> list[dict[str, Any]]:
    """A cell that takes the kernel down is left out of a new attempt, so that it costs only its own problem."""
    watchdog = Watchdog(job["seconds"], job["megabytes"])
    left_out: set[int] = set()
    while True:
        notebook = nbformat.from_dict(json.loads(json.dumps(job["notebook"])))
        for index in watchdog.faults.keys() - {None} | left_out:
            notebook.cells[index].source = "pass"
        executor = Execute(kernel_name="readers", on_cell_start=watchdog.starting, config=_SOCKETS, **_PATIENCE)
        watchdog.cell = None
        try:
            executor.preprocess(notebook, {})
        except (RuntimeError, TimeoutError):
            if not watchdog.cell or watchdog.cell in left_out:
                if "MemoryError" in watchdog.faults.values():
                    sys.exit("MEGABYTES is too low for Python to start.")
                raise
            left_out.add(watchdog.cell)
            watchdog.faults.setdefault(watchdog.cell, "KernelDied")
            continue
        finally:
            watchdog.cell = None
            watchdog.kill()
        return [_outcome(cell, watchdog.faults.get(index)) for index, cell in enumerate(notebook.cells)]


def _outcome(cell: Any, fault: str | None) -> dict[str, Any]:
    error: dict[str, str] = next((output for output in cell.outputs if output.output_type == "error"), {})
    # nbgrader takes a test with no output for a pass, and a test that never ran has none.
    has_run = fault is None and cell.execution_count is not None
    cell.outputs = [output for output in cell.outputs if output.output_type == "error"]
    points = determine_grade(cell)[0] if has_run and is_grade(cell) else 0
    return {"error": fault or error.get("ename", ""), "message": error.get("evalue", "")[:1000], "points": points}


if __name__ == "__main__":
    json.dump(run(json.load(sys.stdin)), sys.stdout)
