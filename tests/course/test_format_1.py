"""Notebooks and gradebooks of format 1 are graded with their own problems, for the same points."""

import hashlib
import json

import nbformat
import pytest
from examples import ROOT
from handins import losses, save, solved, submission

from course.catalogue import FORMAT_1
from course.grade import grade
from course.masters import load_masters
from course.rehearsal import failures
from course.release import student_notebook

OLD, TODAYS = load_masters(FORMAT_1), load_masters(ROOT / "assignments")

# Of the files that `make release` wrote in format 1, as JSON with sorted keys.
DIGESTS = {
    "fcfs-multi-source": "5d79f06a48b53c6d",
    "mgf-two-source": "1b205e2dcca89cdc",
    "mm1-revisited": "e8a4b81ab14a973e",
    "probabilistic-preemption": "c61b9895d0477f11",
    "self-preemption": "8326bf3ade7e0984",
}
GRADEBOOK = """\ufeffstudent,set,problem,out_of,auto,by_hand,mark,note,comment,group\r
Zoë,self-preemption,idle,3,0,1,0,Not answered.,Told me in class,A\r
Zoë,self-preemption,explain,3,,2.5,,A written answer: its mark goes in by_hand.,Bien,A\r
left,mm1-revisited,peak,3,3,,3,,,B\r
"""

# For each set: a plausible wrong answer to one problem, and right answers to others in a different form.
ANSWERS = {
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


@pytest.mark.parametrize("name", DIGESTS)
def test_the_old_masters_release_the_very_same_notebooks(name):
    written = json.loads(nbformat.writes(student_notebook(OLD[name])))
    assert hashlib.sha256(json.dumps(written, sort_keys=True).encode()).hexdigest()[:16] == DIGESTS[name]


@pytest.mark.parametrize("name", DIGESTS)
def test_the_format_is_told_with_no_metadata_and_even_with_no_labels(name):
    for master in (OLD[name], TODAYS[name]):
        notebook = solved(master) | {"metadata": {}}
        assert submission(notebook, TODAYS).master.format == master.format
        for cell in (cell for cell in notebook["cells"] if cell.metadata.get("nbgrader")):
            cell.source = cell.source.partition("\n")[2]
        assert submission(notebook, TODAYS).master.format == master.format


@pytest.mark.parametrize("name", DIGESTS)
def test_a_wrong_answer_fails_and_another_form_passes(name):
    wrong, *right = ANSWERS[name]
    assert failures(OLD[name], *wrong)
    assert [failures(OLD[name], *answer) for answer in right] == [{}] * len(right)


def test_todays_masters_grade_old_notebooks_into_an_old_gradebook(tmp_path):
    for name, master in OLD.items():
        save(solved(master), tmp_path / "in" / "Zoë" / f"{name}.ipynb")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "marks.csv").write_bytes(GRADEBOOK.encode())
    book = grade(TODAYS, tmp_path / "in", tmp_path / "out")
    for master in OLD.values():
        assert losses(book, "Zoë", master) == {}
    assert sum(mark.auto or 0 for mark in book.values() if mark.student == "Zoë") == 5 * 17
    kept = [book["Zoë", "self-preemption", "idle"], book["Zoë", "self-preemption", "explain"]]
    assert [(mark.value, mark.comment, mark.extra) for mark in [*kept, book["left", "mm1-revisited", "peak"]]] == [
        (1, "Told me in class", {"group": "A"}),
        (2.5, "Bien", {"group": "A"}),
        (3, "", {"group": "B"}),
    ]
