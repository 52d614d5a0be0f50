"""Notebooks as students hand them in, for the grader's tests."""

import json

import nbformat
from examples import ROOT

from course.catalogue import Catalogue
from course.inbox import Upload
from course.masters import load_masters
from course.notebooks import read_notebook
from course.release import student_notebook

SMALL_FOLDER = ROOT / "tests" / "course" / "masters"
SMALL = load_masters(SMALL_FOLDER)
LONE = SMALL["lone"]


def place(notebook, problem, kind="Answer"):
    return next(
        index
        for index, cell in enumerate(notebook.cells)
        if f"{kind} for " in (label := cell.source.partition("\n")[0]) and f"/{problem}" in label
    )


def solved(master=LONE, **answers):
    notebook = student_notebook(master, solved=True)
    for problem, text in answers.items():
        cell = notebook.cells[place(notebook, problem)]
        cell.source = cell.source.partition("\n")[0] + "\n" + text
    return notebook


def with_cell(notebook, source, before=None, kind="Answer"):
    index = place(notebook, before, kind) if before else len(notebook.cells)
    notebook.cells.insert(index, nbformat.v4.new_code_cell(source))
    return notebook


def save(notebook, file):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(notebook))


def submission(notebook, masters=SMALL):
    data = json.dumps(notebook).encode()
    return Catalogue(masters).submission(Upload("a.ipynb", "a.ipynb", lambda: data), read_notebook(data, "a.ipynb"))


def losses(book, student, master=LONE):
    """The problems on which the student did not get every point, with the notes."""
    marks = [mark for key, mark in book.items() if key[:2] == (student, master.name)]
    assert {mark.problem: mark.out_of for mark in marks} == {p.name: p.points for p in master.problems}
    return {mark.problem: mark.note for mark in marks if mark.auto not in (None, mark.out_of)}
