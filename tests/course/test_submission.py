"""Finding a student's work in an edited notebook, without running it."""

import json

import nbformat
import pytest
from handins import LONE, SMALL, place, solved, submission, with_cell

from course import plans
from course.notebooks import UnreadableError, read_notebook
from course.release import release, student_notebook

WHOLE = json.dumps(solved(), indent=1)


def code_of(work, problem):
    return "".join(code.source for code in work.code if code.problem == problem).strip()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "is empty"),
        (WHOLE[:500], "damaged or cut short"),
        (WHOLE.replace("\n", "\n<<<<<<< HEAD\n=======\n>>>>>>> main\n", 1), "conflict markers"),
        ("%PDF-1.7", "PDF"),
        ("<!DOCTYPE html><p># Answer for lone/age", "HTML"),
        ("#!/usr/bin/env python\n# Answer for lone/age\nage = 1", "script"),
        ("[1, 2]", "not a notebook"),
    ],
)
def test_what_is_no_notebook_is_named(text, reason):
    with pytest.raises(UnreadableError, match=reason):
        read_notebook(text.encode(), "work.txt")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_saved_by_a_text_editor(encoding):
    assert read_notebook(WHOLE.replace("\n", "\r\n").encode(encoding), "a.txt") == read_notebook(WHOLE.encode(), "a")


def test_an_untouched_copy_has_no_work_in_it(tmp_path):
    notebook, wheel = release(SMALL, tmp_path)
    assert "get_aoilib(" in notebook.read_text()
    assert wheel.parent == notebook.parent
    work = submission(json.loads(notebook.read_text()))
    assert (work.code, work.prose, work.notes) == ([], {}, [])


def test_cells_that_were_all_merged_into_one_are_taken_apart():
    notebook = solved(age="age = 5", design="rate = 6", explain="Because.")
    notebook.cells = [nbformat.v4.new_code_cell("\n\n".join(cell.source for cell in notebook.cells[2:]))]
    work = submission(notebook)
    assert (code_of(work, "age"), code_of(work, "design"), work.prose) == (
        "age = 5",
        "rate = 6",
        {"explain": "Because."},
    )


@pytest.mark.parametrize(
    ("kind", "rest"),
    [
        ("markdown", "\n```python\nage = 5\n```"),
        ("raw", "\nage = 5"),
        ("code", ": age = 5"),
        ("code", " easy!\nage = 5"),
    ],
)
def test_code_is_found_in_any_kind_of_cell_and_on_the_labels_line(kind, rest):
    notebook = solved()
    cell = notebook.cells[place(notebook, "age")]
    cell.update(cell_type=kind, source=cell.source.partition("\n")[0] + rest)
    assert code_of(submission(notebook), "age") == "age = 5"


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        ("markdown", "{label} Because."),
        ("markdown", "Because.\n\n{label}\n\nYOUR ANSWER HERE"),
        ("markdown", "Because."),
        ("code", "{label}\n\nBecause."),
        ("raw", "{label}\nBecause."),
    ],
)
def test_a_written_answer_is_found(kind, source):
    notebook = solved()
    cell = notebook.cells[-1]
    cell.update(cell_type=kind, source=source.format(label=cell.source.partition("\n")[0]))
    work = submission(notebook)
    assert (work.prose, work.doubtful) == ({"explain": "Because."}, set())


@pytest.mark.parametrize("where", ["the question", "a new cell", "a comment", "the last self-check"])
def test_a_written_answer_elsewhere_is_in_doubt(where):
    notebook = student_notebook(LONE)
    match where:
        case "the question":
            notebook.cells[-2].source += "\nBecause."
        case "a new cell":
            notebook.cells[-1] = nbformat.v4.new_markdown_cell("Because.")
        case "a comment":
            with_cell(notebook, "# Because.", before="design")
        case "the last self-check":
            notebook.cells[-3].source += "\n# Because."
    work = submission(notebook)
    assert work.prose["explain"].strip(" #") == "Because."
    assert work.doubtful == {"explain"}


@pytest.mark.parametrize(
    ("earlier", "answer", "later", "kept"),
    [
        ("lam = 2", "age = 1 / lam", "", ["age = 1 / lam"]),
        ("", "lam = 2\nage = 1 / lam\nlam = 3", "", ["lam = 2", "age = 1 / lam"]),
        ("", "slow()\nraise NotImplementedError()\nage = 1", "age = 2", ["age = 1"]),
        ("k = 1\nslow()\nk = 2\nk += 1", "age = k", "k = 9", ["k = 2", "k += 1", "age = k"]),
        ("%%time\nxs = []\nxs.append(1)\nprint(xs)", "age = xs[0]", "", ["xs = []", "xs.append(1)", "age = xs[0]"]),
        ("", "age = f(1)", "c = 2\nf = lambda x: c * x", ["c = 2", "f = lambda x: c * x", "age = f(1)"]),
        ("g = 1", "def f():\n    return g\ng = 2\nage = f()", "", ["g = 2", "def f():\n    return g", "age = f()"]),
        ("", "pass", "age = 7", ["age = 7"]),
    ],
)
def test_an_answer_is_run_alone_with_what_it_rests_on(earlier, answer, later, kept):
    work = submission(with_cell(with_cell(solved(age=answer), earlier, before="age"), later))
    assert [step.source for step in plans.alone(work, ["age"]) if step.problem and not step.test] == kept


@pytest.mark.parametrize(
    ("answer", "kinds"),
    [("age = '1/lam + 1/mu'", ["text"]), ("age = lambda lam, mu: 1", ["a function"]), ("age = 1", [])],
)
def test_text_or_a_function_in_place_of_a_formula_is_named(answer, kinds):
    work = submission(solved(age=answer))
    assert plans.wrong_kinds(work, "age") == [
        f"`age` is {kind}, and should be a formula or a number." for kind in kinds
    ]
    assert plans.wrong_kinds(work, "design") == []
