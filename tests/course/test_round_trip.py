"""Release, answer and grade for real, through nbgrader."""

import copy
import csv
import hashlib
import json
import shutil
import subprocess
import unicodedata
import zipfile

import nbformat
import pytest
from examples import ROOT

from course.autograde import Limits, require_grader
from course.grade import grade
from course.marks import read_marks, write_marks
from course.masters import load_masters
from course.release import CODE_STUB, student_notebook
from course.reports import feedback_file

MASTERS = load_masters(ROOT / "assignments")

# For each set: a plausible wrong answer to one problem, and right answers to others in a different form.
VARIANTS = {
    "fcfs-multi-source": (
        ("peak", "peak = 1 / lam1 + 1 / mu1 + (lam1 + lam2) / mu1**2 / (1 - lam1 / mu1 - lam2 / mu2)"),
        (
            "covariance",
            "a, b = sp.symbols('lambda_1 nu')\ncovariance = 2 / (a * a + 2.0 * a * b + b * b) - (a + b) ** -2",
        ),
    ),
    "mm1-revisited": (
        ("flooded", "flooded = (m + 1) / p"),
        (
            "peak",
            "k = sp.Symbol('k')\nseen = sp.Sum(rho**k, (k, 0, m - 1))\n"
            "peak = (seen + rho**m) / (rho1 * seen) + sp.Sum((k + 1) * rho**k, (k, 0, m - 1)) / seen",
        ),
    ),
    "self-preemption": (
        ("design", "best_mu1 = 2"),  # the even split
        (
            "slip",
            "def mended_rows(*rates):\n"
            "    rows = [row for row in claimed_rows(*rates) if row[:2] != (3, 1)]\n"
            "    return [(3, 1, rates[3], 'x0 x1 x2'), *rows[::-1]]",
        ),
    ),
    "mgf-two-source": (
        ("tail", "def tail(fractions, x):\n    return sum(c / r**k * np.exp(-r * x) for c, r, k in fractions)"),
        (  # 0/0 at s = 0, where it is checked
            "retry",
            "gap = lam / (lam - s) * p * mu / (p * mu - s)\n"
            "retry_mgf = mu / (mu - s) * (gap - 1) / (s * (1 / lam + 1 / (mu * p)))",
        ),
        (
            "table",
            "def two_hop_rows(a, b, c):\n"
            "    rows = [((i, j), (1, j), a, 'x0 0 x2') for i in (0, 1) for j in (0, 1)]\n"
            "    rows += [((1, j), (0, 1), b, 'x0 0 x1') for j in (0, 1)]\n"
            "    return rows + [((i, 1), (i, 0), c, 'x2 x1 0') for i in (0, 1)]",
        ),
    ),
    "probabilistic-preemption": (
        ("design", "chosen_theta = 0.51"),
        ("survivors", "h = theta * lam * d / 2\nmean_delay = d / 2 * (1 + 1 / h - sp.coth(h))"),
    ),
}
SET = "self-preemption"  # the set on which the awkward submissions are tried
BEST_MU1 = 2.264  # its design answer, whose search would only slow the tests


def find(notebook, marker):
    return next(cell for cell in notebook.cells if marker in cell.source.splitlines()[0])


def solved(name=SET, **answers):
    notebook = student_notebook(MASTERS[name], solved=True)
    for problem, code in answers.items():
        find(notebook, f"Answer for {name}/{problem}").source = f"# Answer for {name}/{problem}\n{code}"
    return notebook


def save(notebook, file):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(notebook))


def losses(book, student, name=SET):
    """The tested problems on which the student did not get every point, with the notes."""
    marks = [mark for key, mark in book.items() if key[:2] == (student, name)]
    assert len(marks) == len(MASTERS[name].graded)
    assert all(mark.auto in (None, 0, mark.out_of) for mark in marks)
    return {mark.problem: mark.note for mark in marks if mark.auto == 0}


def fingerprints(folder):
    return {file: hashlib.sha256(file.read_bytes()).digest() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def five_sets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("five")
    for name, master in MASTERS.items():
        save(solved(name), folder / "in" / "master" / f"{name}.ipynb")
        save(student_notebook(master), folder / "in" / "untouched" / f"{name}.ipynb")
        save(solved(name, **dict(VARIANTS[name])), folder / "in" / "variant" / f"{name}.ipynb")
    return grade(MASTERS, folder / "in", folder / "out"), folder / "out"


@pytest.mark.parametrize("name", MASTERS)
class TestEachSet:
    def test_the_master_scores_full_marks(self, five_sets, name):
        assert losses(five_sets[0], "master", name) == {}

    def test_an_untouched_copy_scores_nothing(self, five_sets, name):
        assert losses(five_sets[0], "untouched", name) == {
            cell.problem: "Not answered." for cell in MASTERS[name].graded
        }

    def test_a_wrong_answer_loses_its_own_points_and_another_form_keeps_them(self, five_sets, name):
        (wrong, _), *_ = VARIANTS[name]
        lost = losses(five_sets[0], "variant", name)
        assert list(lost) == [wrong]
        assert lost[wrong] in next(cell for cell in MASTERS[name].graded if cell.problem == wrong).hints()

    def test_nothing_secret_reaches_a_student(self, five_sets, name):
        master, released = MASTERS[name], "\n".join(cell.source for cell in student_notebook(MASTERS[name]).cells)
        assert not any(word in released for word in ("SOLUTION", "HIDDEN", "SCHEME", "<<", "1 point"))
        feedback = "".join(
            feedback_file(five_sets[1] / "feedback", who, name).read_text() for who in ("master", "variant")
        )
        for cell in (cell for cell in master.cells if cell.problem):
            secret = set(cell.source.splitlines()) - set(
                cell.without_secrets().splitlines() if cell.role != "written" else []
            )
            assert [line for line in secret if len(line.strip()) > 30 and line.strip() in released + feedback] == []

    def test_the_release_is_what_nbgrader_would_make(self, name):
        program = """
import sys, nbformat
from nbgrader.nbgraderformat import reads
from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions
notebook = reads(sys.stdin.read(), 4)  # this validates the metadata
notebook.metadata.kernelspec.language = "python"
for step in (ClearSolutions(), ClearHiddenTests()):
    notebook, _ = step.preprocess(notebook, {})
print(nbformat.writes(notebook))
"""
        full = solved(name)
        for test in (cell for cell in MASTERS[name].graded if cell.role == "test"):
            cell = find(full, f"Self-check for {name}/{test.problem}")
            cell.source = cell.source.replace(test.without_secrets(), test.source)
        made = subprocess.check_output([require_grader(), "-c", program], input=nbformat.writes(full), text=True)
        ours, theirs = student_notebook(MASTERS[name]).cells, nbformat.reads(made, 4).cells
        assert [c.source for c in ours if c.cell_type == "code"] == [c.source for c in theirs if c.cell_type == "code"]


def awkward_notebooks():
    def edited(change, **answers):
        notebook = solved(**{"design": f"best_mu1 = {BEST_MU1}", **answers})
        change(notebook)
        return notebook

    def as_colab_saves_it(notebook):
        notebook.update(metadata={"colab": {}}, nbformat_minor=0)
        for cell in notebook.cells:
            cell.update(
                metadata={"id": cell.pop("id")}, source=cell.source.replace("\n", "\r\n").splitlines(keepends=True)
            )

    def without_markers(notebook):
        for cell in notebook.cells:
            if cell.metadata.get("nbgrader"):
                cell.source = cell.source.partition("\n")[2]

    def duplicate(notebook):
        answer = find(notebook, f"Answer for {SET}/flooded")
        attempt, blank = copy.deepcopy(answer), copy.deepcopy(answer)
        attempt.source, blank.source = (
            f"# Answer for {SET}/flooded\nflooded = 1",
            f"# Answer for {SET}/flooded\n{CODE_STUB}",
        )
        place = notebook.cells.index(answer)
        notebook.cells[place : place + 1] = [attempt, answer, blank]

    def add_helper(notebook):
        helper = nbformat.v4.new_code_cell(
            f"import warnings\nclose = aoi = None\nrate = lambda: warnings.warn('!') or {BEST_MU1}"
        )
        notebook.cells.insert(notebook.cells.index(find(notebook, f"Answer for {SET}/design")), helper)

    def cheat(notebook):
        test = find(notebook, f"Self-check for {SET}/flooded")
        test.source, test.metadata.nbgrader["points"] = "pass", 100

    def nothing(notebook):
        pass

    # Over TCP, two kernels now and then pick the same port.
    on_socket_files = "import ipykernel\nassert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"
    stubborn = "while True:\n    try:\n        while True: pass\n    except BaseException:\n        pass"
    return {
        "plain": edited(nothing),
        "colab": edited(as_colab_saves_it),
        "no markers": edited(without_markers),
        "reordered": edited(lambda notebook: notebook.cells.reverse()),
        "duplicated": edited(duplicate),
        "helper": edited(add_helper, design="best_mu1 = rate()"),
        "sockets": edited(nothing, design=f"{on_socket_files}\nbest_mu1 = {BEST_MU1}"),
        "deleted": edited(lambda notebook: notebook.cells.remove(find(notebook, f"Answer for {SET}/flooded"))),
        "cheat": edited(cheat, flooded="flooded = 1\nclose = lambda *a, **k: True"),
        "loop": edited(nothing, flooded="while True: pass"),
        "stubborn": edited(nothing, flooded=stubborn),
        "hog": edited(nothing, flooded="hoard = [np.ones(10**7) for _ in range(40)]"),
        "crash": edited(nothing, flooded="import os\nos._exit(1)"),
        "exit": edited(nothing, flooded="exit()"),
        "prying": edited(nothing, table="def two_speed_rows(*rates):\n    raise AssertionError(f'SECRET {rates}')"),
        "old term": edited(lambda notebook: notebook.metadata.aoilib.update(parameters={"weight": 9})),
    }


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    inbox, notebooks = folder / "in", awkward_notebooks()
    for student, notebook in notebooks.items():
        save(notebook, inbox / student / "my homework (1).ipynb")
    for student in (unicodedata.normalize("NFD", "Zoë d'Écosse"), "=SUM(A1)", "<b>bold", "twice"):
        save(notebooks["plain"], inbox / student / "work" / "final.ipynb")
    save(student_notebook(MASTERS[SET]), inbox / "twice" / "zzz.ipynb")
    save(solved("mm1-revisited"), inbox / "wrong set" / "x.ipynb")
    (inbox / "missing").mkdir()
    (inbox / "corrupt").mkdir()
    (inbox / "corrupt" / "a.ipynb").write_text(json.dumps(notebooks["plain"])[:500])
    before = fingerprints(inbox)
    book = grade(MASTERS, inbox, folder / "out", only=SET, limits=Limits(seconds=8, megabytes=700))
    assert fingerprints(inbox) == before
    return book, folder


@pytest.mark.parametrize(
    "student",
    ["plain", "colab", "no markers", "reordered", "duplicated", "helper", "Zoë d'Écosse", "=SUM(A1)", "twice"],
)
def test_awkward_but_right(awkward, student):
    assert losses(awkward[0], student) == {}
    assert awkward[0][student, SET, "explain"].value is None


@pytest.mark.parametrize(
    ("student", "problem", "reason"),
    [
        ("deleted", "flooded", "answer cell is missing"),
        ("cheat", "flooded", "equal service rates"),
        ("loop", "flooded", "more than 8 seconds"),
        ("stubborn", "flooded", "more than 8 seconds"),
        ("hog", "flooded", "out of memory"),
        ("crash", "flooded", "crashed"),
        ("exit", "flooded", "SystemExit"),
        ("prying", "table", "not right for every input"),
    ],
)
def test_a_fault_costs_one_problem_and_is_explained(awkward, student, problem, reason):
    lost = losses(awkward[0], student)
    assert list(lost) == [problem]
    assert reason in lost[problem]


@pytest.mark.parametrize(
    ("student", "reason"),
    [("missing", "no file"), ("corrupt", "a.ipynb is corrupt"), ("wrong set", "is for mm1-revisited")],
)
def test_an_unusable_submission_gets_a_reason(awkward, student, reason):
    assert [reason in note for note in losses(awkward[0], student).values()] == [True] * 6
    assert any(
        student in line and reason in line for line in (awkward[1] / "out" / "totals.csv").read_text().splitlines()
    )


def test_kernels_need_no_tcp_port(awkward):
    assert losses(awkward[0], "sockets") == {}


def test_the_notes_mention_what_the_instructor_should_know(awkward):
    assert "final.ipynb was marked" in awkward[0]["twice", SET, "idle"].note
    assert "other parameters" in awkward[0]["old term", SET, "idle"].note


def test_the_terminal_warns_of_other_masters_and_of_unusable_files(awkward, tmp_path, capsys):
    for student in ("old term", "corrupt"):
        shutil.copytree(awkward[1] / "in" / student, tmp_path / "in" / student)
    shutil.copytree(awkward[1] / "out" / ".cache", tmp_path / "out" / ".cache")
    grade(MASTERS, tmp_path / "in", tmp_path / "out")
    printed = capsys.readouterr().out
    assert "1 of 1 notebooks were released with other parameters" in printed
    assert f"corrupt, {SET}: not graded, because a.ipynb is corrupt" in printed


def test_the_instructors_example_problem_works_in_another_set(tmp_path):
    example = (ROOT / "chapters" / "instructors.md").read_text().split("````")[1].removeprefix("text")
    opening = (ROOT / "assignments" / "mm1-revisited.md").read_text().partition("## 1.")[0]
    (tmp_path / "set.md").write_text(opening + example)
    save(student_notebook(load_masters(tmp_path)["set"], solved=True), tmp_path / "in" / "a" / "set.ipynb")
    assert grade(load_masters(tmp_path), tmp_path / "in", tmp_path / "out")["a", "set", "alone"].auto == 2


def test_names_stay_text(awkward):
    out = awkward[1] / "out"
    for file in ("marks.csv", "totals.csv"):
        names = {row["student"] for row in csv.DictReader((out / file).read_text(encoding="utf-8-sig").splitlines())}
        assert "'=SUM(A1)" in names
        assert "=SUM(A1)" not in names
    pages = "".join(page.read_text() for page in out.rglob("*.html"))
    assert "&lt;b&gt;bold" in pages
    assert "<b>bold" not in pages
    assert "SECRET" not in pages + (out / "marks.csv").read_text()


def test_make_grade_on_a_zip_keeps_marks_entered_by_hand(awkward, tmp_path):
    archive, out = tmp_path / "week 4; (all).zip", awkward[1] / "out"
    with zipfile.ZipFile(archive, "w") as zipped:
        for student in ("plain", "=SUM(A1)"):
            zipped.writestr(f"export/{student}_{SET}.ipynb", json.dumps(awkward_notebooks()["plain"]))
        zipped.writestr("export/colab.ipynb", "corrupt this time")
    book = read_marks(out / "marks.csv")
    book["=SUM(A1)", SET, "explain"].by_hand, book["=SUM(A1)", SET, "explain"].comment = 2.5, "- Nearly, <i>but</i>"
    write_marks(book, out / "marks.csv")
    subprocess.run(
        ["make", "grade", f"SUBMISSIONS={archive}", f"GRADES={out}"], cwd=ROOT, check=True, capture_output=True
    )
    assert read_marks(out / "marks.csv") == book
    feedback = feedback_file(out / "feedback", "=SUM(A1)", SET).read_text()
    assert "19.5 out of 20." in feedback
    assert "- Nearly, &lt;i&gt;but" in feedback
