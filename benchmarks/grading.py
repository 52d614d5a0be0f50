"""The time that a class takes to grade."""

import contextlib
import io
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from course.grade import grade
from course.masters import Master, load_masters
from course.nbgrader_course import write_course
from course.release import student_notebook
from course.running import require_grader

from .timing import Figure, wall_seconds

_STUDENTS, _PEER_STUDENTS = 60, 6


def handed_in(master: Master, number: int) -> Any:
    """No two are alike. Each has a scratch cell, every other one has a wrong answer, and one in thirty never ends."""
    notebook = student_notebook(master, solved=True)
    wrong = master.wrong_answers[number % len(master.wrong_answers)]
    cell = next(
        cell for cell in notebook.cells if cell.source.startswith(f"# Answer for {master.name}/{wrong.problem} ")
    )
    if number % 2:
        label = cell.source.partition("\n")[0]
        cell.source = f"{label}\n{'while True: pass' if number % 30 == 29 else wrong.source}\nstudent = {number}"
    notebook.cells.insert(notebook.cells.index(cell), nbformat.v4.new_code_cell(f"scratch = {number}"))
    return notebook


def measure() -> Iterator[Figure]:
    masters = load_masters(Path(__file__).parents[1] / "assignments")
    sets = list(masters.values())
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        folder = Path(scratch)
        (folder / "in").mkdir()
        for number in range(_STUDENTS):
            master = sets[number * len(sets) // _STUDENTS]
            file = folder / "in" / f"student_{1000 + number}_{5000 + number}_{master.name}.ipynb"
            nbformat.write(handed_in(master, number), file)
        seconds = wall_seconds(lambda: grade(masters, folder / "in", folder / "out"))
        peer = _nbgrader_seconds(sets, folder / "course") / _PEER_STUDENTS
    measured = f"{seconds:.0f} s, or {seconds / _STUDENTS / peer:.2f} of `nbgrader autograde` a student"
    yield Figure(f"Grading {_STUDENTS} students", measured, "600 s", seconds < 600)


def _nbgrader_seconds(sets: list[Master], course: Path) -> float:
    def nbgrader(*arguments: str) -> None:
        subprocess.run([require_grader(), "-m", "nbgrader", *arguments], cwd=course, check=True, capture_output=True)

    write_course({master.name: master for master in sets}, course)
    nbgrader("generate_assignment", "*")
    for number in range(_PEER_STUDENTS):
        name = (master := sets[number % len(sets)]).name
        (folder := course / "submitted" / f"student{number}" / name).mkdir(parents=True)
        nbformat.write(handed_in(master, number), folder / f"{name}.ipynb")
    return wall_seconds(lambda: nbgrader("autograde", "*"))
