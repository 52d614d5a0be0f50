"""The book's own problem sets, in every model."""

import subprocess

import nbformat
import pytest
from examples import ROOT
from handins import losses, place, save, solved

from course.grade import grade
from course.masters import FORMAT, load_master, load_masters
from course.rehearsal import every_model, failures, pasted_points, uncaught_answers
from course.release import student_notebook
from course.running import require_grader

MASTERS = load_masters(ROOT / "assignments")
MODELS = {f"{name}-{master.variant or 'public'}": master for name in MASTERS for master in every_model(MASTERS[name])}


def answers(master):
    return [cell for cell in master.cells if cell.role == "answer"]


@pytest.mark.parametrize("master", MODELS.values(), ids=MODELS)
class TestEachModel:
    def test_it_has_the_public_problems_and_points(self, master):
        points = [(problem.name, problem.points, problem.is_written) for problem in master.problems]
        assert points == [(p.name, p.points, p.is_written) for p in MASTERS[master.name].problems]
        assert (master.format, sum(p[1] for p in points), points[-1]) == (FORMAT, 20, ("explain", 3, True))

    def test_the_solutions_pass_and_the_stubs_do_not(self, master):
        for cell in answers(master):
            assert failures(master, cell.problem, cell.source) == {}
            assert list(failures(master, cell.problem, cell.without_secrets("pass"))) == master.cells_of(
                cell.problem, "test"
            )

    def test_the_self_checks_catch_the_usual_mistakes_and_say_what_they_leave(self, master):
        assert {wrong.problem for wrong in master.wrong_answers} == {cell.problem for cell in answers(master)}
        assert uncaught_answers(master) == []
        assert all(cell.unchecked for cell in master.cells if cell.role == "test")

    def test_nothing_secret_is_released(self, master):
        released = "\n".join(cell.source for cell in student_notebook(master).cells)
        assert not any(word in released for word in ("SOLUTION", "HIDDEN", "SCHEME", "<<", "%% ", "# wrong"))
        shown = {line for cell in master.cells if cell.role == "test" for line in cell.without_secrets().splitlines()}
        # A mended table repeats the right rows of the faulty one.
        given = {line for cell in master.cells if cell.role == "setup" for line in cell.source.splitlines()}
        for cell in (cell for cell in master.cells if cell.problem):
            stub = "" if cell.role == "written" else cell.without_secrets()
            secret = (
                set(cell.source.splitlines())
                - set(stub.splitlines())
                - given
                - (shown if cell.role == "test" else set())
            )
            assert [line for line in secret if len(line.strip()) > 45 and line.strip() in released] == []


@pytest.mark.parametrize("name", MASTERS)
def test_a_pasted_solution_scores_under_a_third_in_any_variant(name):
    public, *variants = every_model(MASTERS[name])
    scores = [pasted_points(public, variant) for variant in variants]
    assert len(scores) >= 2
    assert sum(max(score[cell.problem] for score in scores) for cell in answers(public)) < 17 / 3


def test_a_variant_of_each_set_makes_the_round_trip(tmp_path):
    variants = {name: load_master(master.file, "autumn") for name, master in MASTERS.items()}
    for name, master in variants.items():
        save(solved(master), tmp_path / "in" / "ann" / f"{name}.ipynb")
    save(student_notebook(blank := MASTERS["real-links"]), tmp_path / "in" / "bo" / "a.ipynb")
    book = grade(MASTERS, tmp_path / "in", tmp_path / "out")
    assert [losses(book, "ann", master) for master in variants.values()] == [{}] * 6
    assert losses(book, "bo", blank) == {problem.name: "Not answered." for problem in blank.problems}


def test_the_release_is_what_nbgrader_would_make():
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
    full, ours = nbformat.v4.new_notebook(), []
    for master in MASTERS.values():
        notebook = solved(master)
        for test in (cell for cell in master.cells if cell.role == "test"):
            cell = notebook.cells[place(notebook, "/".join(filter(None, [test.problem, test.part])), "Self-check")]
            cell.source = cell.source.replace(test.without_secrets(), test.source)
        for cell in notebook.cells:
            cell.id = f"{master.name}-{cell.id}"
        full.update(cells=full.cells + notebook.cells, metadata=notebook.metadata)
        ours += student_notebook(master).cells
    made = subprocess.check_output([require_grader(), "-c", program], input=nbformat.writes(full), text=True)
    theirs = nbformat.reads(made, 4).cells
    assert [c.source for c in ours if c.cell_type == "code"] == [c.source for c in theirs if c.cell_type == "code"]


def test_the_instructors_example_problem_works(tmp_path):
    example = (ROOT / "chapters" / "instructors.md").read_text().split("````")[1].removeprefix("text")
    opening = (ROOT / "tests" / "course" / "masters" / "lone.md").read_text().partition("## 1.")[0]
    (tmp_path / "set.md").write_text(opening + example)
    master = load_master(tmp_path / "set.md")
    assert [(problem.name, problem.points) for problem in master.problems] == [("alone", 2)]
    assert failures(master, "alone", answers(master)[0].source) == {}
    assert (len(master.wrong_answers), uncaught_answers(master)) == (1, [])
