"""The course for nbgrader, put through nbgrader's own commands."""

import copy
import csv
import subprocess

import nbformat
import pytest
from examples import ROOT

from course.masters import load_masters
from course.nbgrader_course import write_course
from course.release import CODE_STUB, TEXT_STUB, student_notebook

MASTER = """\
---
format: 2
jupytext: {text_representation: {extension: .md, format_name: myst}}
parameters: {factor: 2}
---

# A small set

```{code-cell} ipython3
import aoilib
```

## 1. Multiply by <<factor>>

```{code-cell} ipython3
# answer: times
def times(x):
    ### BEGIN SOLUTION
    return <<factor>> * x  # secret
    ### END SOLUTION
```

```{code-cell} ipython3
# test: times/positive, 2 points
assert times(0) == 0
### BEGIN HIDDEN TESTS
assert times(3) == 3 * <<factor>> and aoilib, "secret"
### END HIDDEN TESTS
```

```{code-cell} ipython3
# test: times/negative, 3 points
### BEGIN HIDDEN TESTS
assert times(-1) == -<<factor>>, "secret"
0
### END HIDDEN TESTS
```

## 2. Why?

+++

% written: why, 4 points

A secret reason.

=== BEGIN MARK SCHEME ===
A secret rubric.
=== END MARK SCHEME ===
"""


def small_masters(folder, text=MASTER):
    (folder / "small.md").write_text(text)
    return load_masters(folder)


def nbgrader(course, *arguments):
    command = [ROOT / ".venv-grader" / "bin" / "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def hand_in(course, student, set_name, notebook):
    (folder := course / "submitted" / student / set_name).mkdir(parents=True)
    nbformat.write(notebook, folder / f"{set_name}.ipynb")


def scores(course):
    nbgrader(course, "export")
    rows = csv.DictReader((course / "grades.csv").read_text().splitlines())
    return {(row["student_id"], row["assignment"]): (float(row["score"]), float(row["max_score"])) for row in rows}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    masters, course = small_masters(tmp_path_factory.mktemp("masters")), tmp_path_factory.mktemp("my course")
    write_course(masters, course)
    nbgrader(course, "generate_assignment", "small")
    return masters["small"], course, nbformat.read(course / "release" / "small" / "small.ipynb", 4)


def test_nbgrader_releases_our_own_notebook_and_no_secret(small):
    master, course, released = small
    assert (course / "source" / "small" / "small.ipynb").read_text().count("secret") == 5
    assert [file.name for file in (course / "release" / "small").iterdir()] == ["small.ipynb"]
    assert "secret" not in nbformat.writes(released)
    ours = student_notebook(master)
    assert [cell.source.split() for cell in released.cells] == [cell.source.split() for cell in ours.cells]
    assert (released.metadata.aoilib, released.metadata.kernelspec) == (ours.metadata.aoilib, ours.metadata.kernelspec)


@pytest.mark.thorough
def test_nbgrader_gives_each_answer_its_points(small):
    _, course, released = small
    answers = {"warned": "import warnings; warnings.warn('!'); return x + x", "half": "return 2 * abs(x)"}
    for student, code in (answers | {"nonsense": "return 0"}).items():
        notebook = copy.deepcopy(released)
        for cell in notebook.cells:
            cell.source = cell.source.replace(CODE_STUB.splitlines()[-1], code).replace(TEXT_STUB, "Because.")
        if student == "half":
            notebook.cells = [cell for cell in notebook.cells if "times/positive" not in cell.source]
        hand_in(course, student, "small", notebook)
    nbgrader(course, "autograde", "small")
    assert scores(course) == {("warned", "small"): (5, 9), ("half", "small"): (2, 9), ("nonsense", "small"): (0, 9)}


def test_only_files_that_the_instructor_left_alone_are_written_again(tmp_path, capsys):
    course, source = tmp_path / "course", tmp_path / "course" / "source" / "small" / "small.ipynb"
    course.mkdir()
    (course / "nbgrader_config.py").write_text("mine")
    write_course(small_masters(tmp_path), course)
    write_course(small_masters(tmp_path, MASTER.replace("factor: 2", "factor: 7")), course)
    assert "Multiply by 7" in source.read_text()
    source.write_text("edited")
    for _ in range(2):
        write_course(small_masters(tmp_path), course)
    assert ((course / "nbgrader_config.py").read_text(), source.read_text()) == ("mine", "edited")
    assert f"Kept your own {source}" in capsys.readouterr().out


@pytest.mark.thorough
@pytest.mark.parametrize("name", load_masters(ROOT / "assignments"))
def test_each_sets_solutions_get_their_points_from_nbgrader(name, tmp_path):
    master = load_masters(ROOT / "assignments", name)[name]
    write_course({name: master}, tmp_path)
    nbgrader(tmp_path, "generate_assignment", name)
    released = nbformat.read(tmp_path / "release" / name / f"{name}.ipynb", 4)
    assert [c.source.split() for c in released.cells] == [c.source.split() for c in student_notebook(master).cells]
    hand_in(tmp_path, "blank", name, released)
    for cell, solved in zip(released.cells, student_notebook(master, solved=True).cells, strict=True):
        cell.source = solved.source
    hand_in(tmp_path, "solved", name, released)
    nbgrader(tmp_path, "autograde", name)
    tested = sum(problem.points for problem in master.problems if not problem.is_written)
    out_of = sum(problem.points for problem in master.problems)
    assert scores(tmp_path) == {("solved", name): (tested, out_of), ("blank", name): (0, out_of)}
