"""Masters as files: their parameters, models and slips."""

import pytest
from handins import LONE, SMALL_FOLDER

from course.errors import CourseError
from course.masters import load_master, load_masters
from course.rehearsal import every_model
from course.release import student_notebook
from course.solutions import weaknesses

TEXT = LONE.file.read_text()


def edited(folder, old, new, variant=""):
    assert old in TEXT
    (folder / "set.md").write_text(TEXT.replace(old, new, 1))
    return load_master(folder / "set.md", variant)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("### END SOLUTION", "", "unmatched"),
        ("### BEGIN HIDDEN TESTS", "### BEGIN HIDDEN TEST", "misspelt"),
        ("# answer: age", "# Answer : age", "wrong kind of cell"),
        ("# wrong: age", "# Wrong age", "wrong kind of cell"),
        ("% written: explain, 3 points", "% written explain", "wrong kind of cell"),
        ("# test: age, 3 points", "# test: aeg, 3 points", "one answer cell and one test cell"),
        ("design/rate", "design/cost", "one test cell for each part"),
        ("<<target>>", "<<tagret>>", "not among its parameters"),
        ("queue is preemptive", "queue is premptive", "names no choice and model"),
        ("%% end", "", "has no '%% end'"),
        ("format: 2", "format: 3", "only 1 and 2 are known"),
        ("format: 2", "", "models need the line"),
    ],
)
def test_a_slip_in_a_master_stops_the_release(old, new, message, tmp_path):
    with pytest.raises(CourseError, match=message):
        edited(tmp_path, old, new)


def test_parameters_reach_the_text_and_the_tests(tmp_path):
    master = edited(tmp_path, "target: 3", "target: 7.25")
    assert {cell.role for cell in master.cells if "7.25" in cell.source} == {"text", "answer", "test"}
    assert student_notebook(master).metadata.aoilib.parameters["target"] == 7.25


def test_a_variant_draws_any_model_but_the_public_one():
    drawn = [load_master(LONE.file, f"term-{number}").models["queue"] for number in range(12)]
    assert set(drawn) == {"peak", "slow"}
    assert [master.models["queue"] for master in every_model(LONE)] == ["preemptive", "peak", "slow"]


def test_a_variants_notebook_has_its_own_model_alone():
    text = "\n".join(cell.source for cell in student_notebook(load_master(LONE.file, "x", {"queue": "slow"})).cells)
    assert "a gap and 3 services" in text
    assert not any(word in text for word in ("one service", "%%", "A rate for a time"))
    assert "So far so good. Not checked here: how it depends on mu." in text


def test_a_variants_name_is_checked():
    with pytest.raises(CourseError, match="VARIANT may hold only"):
        load_masters(SMALL_FOLDER, variant="spring 27")


def test_a_weak_self_check_and_a_weak_variant_are_found(tmp_path):
    assert weaknesses(load_master(LONE.file, "x")) == []
    (fault,) = weaknesses(edited(tmp_path, "age = lam + <<services>> / mu", "age = 1 / lam + <<services>> * mu"))
    assert "no self-check has a hint" in fault
    (fault,) = weaknesses(edited(tmp_path, "2}\n    slow: {services: 3}", "1}\n    slow: {services: 1}", "x"))
    assert "score 7 of 7" in fault
