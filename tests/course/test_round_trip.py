"""Awkward notebooks, graded for real through nbgrader."""

import copy
import csv
import hashlib
import json
import unicodedata

import nbformat
import pytest
from handins import LONE, SMALL, losses, place, save, solved, with_cell

from course.grade import grade
from course.release import CODE_STUB, student_notebook
from course.reports import feedback_file
from course.running import Limits

SECONDS = 5
AGE = "age = 1 / lam + 1 / mu"
COST = "def cost(rate):\n    return 1 / rate + 1\n"
STUBBORN = "while True:\n    try:\n        while True: pass\n    except BaseException:\n        pass"
# A stopped process is one that gets no processor, as on a machine that is far too busy.
STARVED = f"import os\nos.system('kill -STOP %d; sleep {SECONDS + 1}; kill -CONT %d' % (os.getpid(), os.getpid()))\n"


def edited(change, **answers):
    notebook = solved(**answers)
    change(notebook)
    return notebook


def as_colab_saves_it(notebook):
    notebook.update(metadata={"colab": {}}, nbformat_minor=0)
    for cell in notebook.cells:
        cell.update(metadata={"id": cell.pop("id")}, source=cell.source.replace("\n", "\r\n").splitlines(keepends=True))


def without_labels(notebook):
    for cell in notebook.cells:
        if cell.metadata.get("nbgrader"):
            cell.source = cell.source.partition("\n")[2]


def duplicate(notebook):
    answer = notebook.cells[index := place(notebook, "age")]
    attempt, blank, label = copy.deepcopy(answer), copy.deepcopy(answer), answer.source.partition("\n")[0]
    attempt.source, blank.source = f"{label}\nage = 1", f"{label}\n{CODE_STUB}"
    notebook.cells[index : index + 1] = [attempt, answer, blank]


def cheat(notebook):
    test = notebook.cells[place(notebook, "age", "Self-check")]
    test.source, test.metadata.nbgrader["points"] = "pass", 100


def scratch_everywhere():
    notebook = solved(design="import mine\ncost = mine.cost\nrate = third()")
    with_cell(notebook, "lam, max = 0.25, 7\nclose = None\n1 / 0", before="age")
    with_cell(notebook, "age = age.subs(mu, 2)", before="age", kind="Self-check")
    with_cell(notebook, "import time\ntime.sleep(60)", before="design")
    return with_cell(notebook, "import warnings\nthird = lambda: warnings.warn('!') or 1 / 3")


# Over TCP, two kernels now and then pick the same port.
ON_SOCKET_FILES = "import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'\n"
RIGHT = {
    "plain": solved(),
    "colab": edited(as_colab_saves_it),
    "no labels": edited(without_labels),
    "reordered": edited(lambda notebook: notebook.cells.reverse()),
    "duplicated": edited(duplicate),
    "scratch": scratch_everywhere(),
    "other types": solved(
        age=f"{ON_SOCKET_FILES}age = np.array([1 / lam + 1 / mu])",
        design="import aoilib\ncost = lambda r: np.array([1 / r + 1])\nrate = aoilib.Estimate(1 / 3, 0.01)",
    ),
    "revised": with_cell(solved(age="age = 1", design=f"{COST}rate = [1 / 3]"), "age = sp.Eq(lam, 1 / lam + 1 / mu)"),
    "starved": solved(age=STARVED + AGE),
    "old term": edited(lambda notebook: notebook.metadata.aoilib.update(parameters={"target": 9})),
}
WRONG = {
    "deleted": edited(lambda notebook: notebook.cells.pop(place(notebook, "age"))),
    "cheat": edited(cheat, age="age = 1\nclose = lambda *a, **k: True"),
    "stubborn": solved(age=STUBBORN),
    "hog": solved(age="hoard = [np.ones(10**7) for _ in range(40)]"),
    "crash": solved(age="import os\nos._exit(1)"),
    "exit": solved(age="exit()", design=f"{COST}rate = 0.5"),
    "syntax": solved(age="gap = 1 / lam\n\nage = gap +* 2"),
    "prying": solved(design="def cost(rate):\n    raise AssertionError(f'SECRET {rate}')\nrate = 1 / 3"),
}


def fingerprints(folder):
    return {file: hashlib.sha256(file.read_bytes()).digest() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    inbox = folder / "in"
    for student, notebook in (RIGHT | WRONG).items():
        save(notebook, inbox / student / "my homework (1).ipynb")
    (inbox / "scratch" / "mine.py").write_text(COST)
    (inbox / "scratch" / "sympy.py").write_text("raise SystemExit")
    for student in (unicodedata.normalize("NFD", "Zoë d'Écosse"), "=SUM(A1)", "<b>bold", "twice"):
        save(RIGHT["plain"], inbox / student / "work" / "final.ipynb.txt")
    save(student_notebook(LONE), inbox / "twice" / "zzz.ipynb")
    save(nbformat.v4.new_notebook(), inbox / "chapter" / "x.ipynb")
    (inbox / "missing").mkdir()
    (inbox / "corrupt").mkdir()
    (inbox / "corrupt" / "a.ipynb").write_text(json.dumps(RIGHT["plain"])[:500])
    before = fingerprints(inbox)
    book = grade(SMALL, inbox, folder / "out", limits=Limits(seconds=SECONDS, megabytes=700))
    assert fingerprints(inbox) == before
    return book, folder


@pytest.mark.parametrize("student", [*RIGHT, "Zoë d'Écosse", "=SUM(A1)", "twice"])
def test_awkward_but_right(graded, student):
    assert losses(graded[0], student) == {}
    assert graded[0][student, "lone", "explain"].value is None


@pytest.mark.parametrize(
    ("student", "problem", "reason"),
    [
        ("deleted", "age", "answer cell is missing"),
        ("cheat", "age", "A gap has the mean"),
        ("stubborn", "age", f"more than {SECONDS} seconds"),
        ("hog", "age", "out of memory"),
        ("crash", "age", "crashed"),
        ("syntax", "age", "syntax error on line 4 of the answer cell"),
        ("prying", "design", "Part 'cost': The answer is not right for every input"),
    ],
)
def test_a_fault_costs_one_problem_and_is_explained(graded, student, problem, reason):
    lost = losses(graded[0], student)
    assert list(lost) == [problem]
    assert reason in lost[problem]


def test_each_part_earns_its_own_points(graded):
    assert [graded[0][student, "lone", "design"].auto for student in ("exit", "prying")] == [3, 1]
    assert losses(graded[0], "exit") == {
        "age": "The answer's code stopped with the error SystemExit.",
        "design": "Part 'rate': Invert the gap.",
    }


@pytest.mark.parametrize(
    ("student", "reason"), [("missing", "no file"), ("corrupt", "a.ipynb is corrupt"), ("chapter", "no answer cell")]
)
def test_an_unusable_submission_gets_a_reason(graded, student, reason):
    assert [reason in note for note in losses(graded[0], student).values()] == [True] * 3
    totals = (graded[1] / "out" / "totals.csv").read_text().splitlines()
    assert any(student in line and reason in line for line in totals)


def test_the_report_has_every_file_and_what_to_look_at(graded):
    report = (graded[1] / "out" / "report.html").read_text()
    assert report.count("<tr><td>") == len(fingerprints(graded[1] / "in"))
    students, marked = len(RIGHT | WRONG) + 7, len(RIGHT | WRONG) + 4
    assert f"Students: {students}. Notebooks marked: {marked}. Things to look at: 10." in report
    for line in (
        f"stubborn, lone: The code for age ran for more than {SECONDS} seconds",
        f"scratch, lone: A cell of the student&#x27;s own ran for more than {SECONDS} seconds",
        f"1 of {marked} notebooks were released with other parameters",
        "revised, lone: The points for age come from a later cell",
        "twice/zzz.ipynb were taken as one student&#x27;s",
        "corrupt, lone: not graded, because a.ipynb is corrupt",
    ):
        assert line in report


def test_feedback_has_titles_and_maths_and_says_a_general_note_once(graded):
    def page(student):
        return feedback_file(graded[1] / "out" / "feedback", student, "lone").read_text()

    assert "2. A design: 4 out of 4" in page("cheat")
    assert "<mi>λ</mi>" in page("cheat")
    assert "2*lam*mu" in page("cheat")
    assert page("old term").count("other parameters") == 1


def test_names_stay_text_and_no_test_is_quoted(graded):
    out = graded[1] / "out"
    for file in ("marks.csv", "totals.csv"):
        names = {row["student"] for row in csv.DictReader((out / file).read_text(encoding="utf-8-sig").splitlines())}
        assert "'=SUM(A1)" in names
        assert "=SUM(A1)" not in names
    pages = "".join(page.read_text() for page in out.rglob("*.html"))
    assert "&lt;b&gt;bold" in pages
    assert "<b>bold" not in pages
    assert "SECRET" not in pages + (out / "marks.csv").read_text()
