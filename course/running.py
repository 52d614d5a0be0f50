"""Runs a plan in a process of its own, beside the student's files."""

import contextlib
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import psutil

import aoilib
from publishing.fingerprint import fingerprint

from .errors import CourseError
from .plans import Step
from .release import KERNEL, nbgrader_metadata
from .submission import Submission

_WORKER = Path(__file__).with_name("worker.py")
_IN_KERNEL = Path(__file__).with_name("in_kernel.py")
_GRADER = Path(__file__).parents[1] / ".venv-grader"

FAULTS = {
    "CellTimeoutError": "ran for more than {seconds} seconds, and was stopped",
    "MemoryError": "ran out of memory",
    "KernelDied": "crashed or ended Python",
}


@dataclass(frozen=True)
class Limits:
    seconds: int = 30  # for each cell
    megabytes: int = 2048


class Outcome(NamedTuple):
    error: str
    message: str
    points: float


def require_grader() -> Path:
    for python in (_GRADER / "bin" / "python", _GRADER / "Scripts" / "python.exe"):
        if python.exists():
            return python
    raise CourseError(f"nbgrader's environment, {_GRADER}, is missing. `make grade` creates it.")


def run(steps: list[Step], work: Submission, limits: Limits, cache: Path) -> list[Outcome]:
    """A run that met no limit is remembered in ``cache``."""
    if not steps:
        return []
    cells = [
        nbformat.v4.new_code_cell(
            step.source, metadata={"nbgrader": nbgrader_metadata(work.master, step.test)} if step.test else {}
        )
        for step in steps
    ]
    files = {name: hashlib.sha256(data).hexdigest() for name, data in work.files.items()}
    job = [fingerprint(), _IN_KERNEL.read_text(), files, [(cell.source, cell.metadata) for cell in cells]]
    saved = cache / f"{hashlib.sha256(json.dumps(job).encode()).hexdigest()}.json"
    with contextlib.suppress(OSError, ValueError, TypeError):
        return [Outcome(*outcome) for outcome in json.loads(saved.read_text())]
    outcomes = _execute(cells, work.files, limits)
    if not any(outcome.error in FAULTS for outcome in outcomes):
        cache.mkdir(parents=True, exist_ok=True)
        saved.write_text(json.dumps(outcomes))
    return outcomes


def _execute(cells: list[Any], files: dict[str, bytes], limits: Limits) -> list[Outcome]:
    with tempfile.TemporaryDirectory(prefix="aoilib-grading-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        _lay_out(folder, files)
        preamble = nbformat.v4.new_code_cell(f"__import__('_aoilib_grading').prepare({str(folder / 'work')!r})")
        environment = {
            **os.environ,
            "JUPYTER_PATH": scratch,
            "PYTHONPATH": os.pathsep.join([str(Path(aoilib.__file__).parents[1]), scratch]),
            "OPENBLAS_NUM_THREADS": "1",
        }
        job = {"notebook": nbformat.v4.new_notebook(cells=[preamble, *cells]), **vars(limits)}
        command = [str(require_grader()), "-I", str(_WORKER)]
        pipe = subprocess.PIPE
        worker = psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, env=environment, cwd=folder)
        try:
            output, errors = worker.communicate(json.dumps(job))
        finally:
            with contextlib.suppress(psutil.Error):
                for process in [*worker.children(recursive=True), worker]:
                    process.kill()
    if worker.returncode > 0:
        raise CourseError(f"nbgrader could not run, so no marks were changed:\n{errors[-1500:]}")
    if worker.returncode < 0:
        return [Outcome("KernelDied", "", 0) for _ in cells]
    prepared, *outcomes = (Outcome(**outcome) for outcome in json.loads(output))
    if prepared.error:
        raise CourseError(f"The library could not be loaded, so no marks were changed: {prepared.message}")
    return outcomes


def _lay_out(folder: Path, files: dict[str, bytes]) -> None:
    (kernel := folder / "kernels" / "readers").mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({**KERNEL, "argv": argv}))
    shutil.copy(_IN_KERNEL, folder / "_aoilib_grading.py")
    (home := folder / "work").mkdir()
    for name, data in files.items():
        with contextlib.suppress(OSError, ValueError):  # a name that this system cannot hold
            if (file := home / name).resolve().is_relative_to(home.resolve()):
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(data)
