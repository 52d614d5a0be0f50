"""Runs a student's answers against the master's own tests, in a process of their own."""

import builtins
import contextlib
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import psutil

import aoilib
from publishing.fingerprint import fingerprint

from .errors import CourseError
from .masters import Cell
from .release import KERNEL, nbgrader_metadata
from .submission import Submission

_WORKER = Path(__file__).with_name("worker.py")
_GRADER = Path(__file__).parents[1] / ".venv-grader"

# Output is discarded: nbgrader fails a test that merely prints a warning, and a loop can print without end.
_PREAMBLE = """\
import os as _os, sys as _sys
_sys.stdout = _sys.stderr = open(_os.devnull, "w")
_os.chdir({folder!r})
"""
_FAULTS = {
    "CellTimeoutError": "ran for more than {seconds} seconds, and was stopped",
    "KeyboardInterrupt": "ran for more than {seconds} seconds, and was stopped",
    "MemoryError": "ran out of memory",
    "KernelDied": "crashed or ended Python",
}


@dataclass(frozen=True)
class Limits:
    seconds: int = 30  # for each cell
    megabytes: int = 2048


class Result(NamedTuple):
    points: float
    note: str


def require_grader() -> Path:
    for python in (_GRADER / "bin" / "python", _GRADER / "Scripts" / "python.exe"):
        if python.exists():
            return python
    raise CourseError(f"nbgrader's environment, {_GRADER}, is missing. `make grade` creates it.")


def autograde(work: Submission, limits: Limits, cache: Path) -> dict[str, Result]:
    """The result of each tested problem. A run that met no limit is remembered in ``cache``."""
    cells = _cells_to_run(work)
    key = hashlib.sha256(json.dumps([fingerprint(), [(c.source, c.metadata) for c in cells]]).encode()).hexdigest()
    saved = cache / f"{key}.json"
    try:
        outcomes = json.loads(saved.read_text())
    except (OSError, ValueError):
        outcomes = _execute(cells, limits)
        if not any(outcome["error"] in _FAULTS for outcome in outcomes):
            cache.mkdir(parents=True, exist_ok=True)
            saved.write_text(json.dumps(outcomes))
    results = {}
    for test in (cell for cell in work.master.graded if cell.role == "test"):
        own = [
            outcome
            for cell, outcome in zip(cells, outcomes, strict=True)
            if cell.metadata.get("problem") == test.problem
        ]
        results[test.problem] = Result(own[-1]["points"], _explain(work, test, own, limits))
    return results


def _cells_to_run(work: Submission) -> list[Any]:
    """The master's set-up and tests, around the student's own code. Nothing else of theirs is used."""
    cells = []
    for cell in work.master.cells:
        if cell.role == "setup":
            cells.append(nbformat.v4.new_code_cell(cell.source))
        for source in work.code.get((cell.problem, cell.role), []):
            cells.append(nbformat.v4.new_code_cell(source, metadata={"problem": cell.problem}))
        if cell.role == "test":
            metadata = {"problem": cell.problem, "nbgrader": nbgrader_metadata(work.master, cell)}
            cells.append(nbformat.v4.new_code_cell(_isolated(cell), metadata=metadata))
    return cells


def _isolated(test: Cell) -> str:
    """In a function with its own imports, a test and the student's code cannot disturb each other's names."""
    imports = "import numpy as np, sympy as sp, aoilib as aoi\nfrom aoilib.coursework import close, evaluate\n"
    return f"def _test():\n{textwrap.indent(imports + test.source, '    ')}\n_test()"


def _execute(cells: list[Any], limits: Limits) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory(prefix="aoilib-grading-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / "work").mkdir()
        (kernel := folder / "kernels" / "readers").mkdir(parents=True)
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        (kernel / "kernel.json").write_text(json.dumps({**KERNEL, "argv": argv}))
        preamble = nbformat.v4.new_code_cell(_PREAMBLE.format(folder=str(folder / "work")))
        environment = {
            **os.environ,
            "JUPYTER_PATH": scratch,
            "PYTHONPATH": str(Path(aoilib.__file__).parents[1]),
            "OPENBLAS_NUM_THREADS": "1",
        }
        job = {"notebook": nbformat.v4.new_notebook(cells=[preamble, *cells]), **vars(limits)}
        command = [str(require_grader()), "-I", str(_WORKER)]
        pipe = subprocess.PIPE
        worker = psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, env=environment, cwd=folder)
        try:
            output, errors = worker.communicate(json.dumps(job), timeout=(len(cells) + 4) * (limits.seconds + 15))
        except subprocess.TimeoutExpired:
            return [{"error": "CellTimeoutError", "message": "", "points": 0} for _ in cells]
        finally:
            with contextlib.suppress(psutil.Error):
                for process in [*worker.children(recursive=True), worker]:
                    process.kill()
    if worker.returncode > 0:
        raise CourseError(f"nbgrader could not run, so no marks were changed:\n{errors[-1500:]}")
    if worker.returncode < 0:
        return [{"error": "KernelDied", "message": "", "points": 0} for _ in cells]
    return list(json.loads(output)[1:])


def _explain(work: Submission, test: Cell, outcomes: list[dict[str, Any]], limits: Limits) -> str:
    """Why points were lost. No text comes from the run, because it could quote a hidden test."""
    *own, verdict = outcomes
    if verdict["points"] == test.points:
        return ""
    for outcome in outcomes:
        if fault := _FAULTS.get(outcome["error"]):
            return f"The code {fault.format(seconds=limits.seconds)}."
    if test.problem not in work.answered and verdict["error"] == "NameError":
        return "Not answered." if test.problem in work.found else "The answer cell is missing."
    if verdict["error"] == "AssertionError" and verdict["message"] in test.hints():
        return str(verdict["message"])
    if errors := [outcome["error"] for outcome in own if outcome["error"]]:
        return f"The answer's code stopped with {_error_name(errors[-1])}."
    if verdict["error"] == "AssertionError":
        return "The answer is not right for every input that was tried."
    return f"Trying the answer raised {_error_name(verdict['error'])}."


def _error_name(name: str) -> str:
    return f"the error {name}" if hasattr(builtins, name) else "an error"
