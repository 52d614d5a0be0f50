"""Grading again and again into one gradebook, which an instructor edits in between."""

import csv
import io
import json
import shutil
import subprocess
import zipfile

import pytest
from examples import ROOT
from handins import LONE, SMALL, SMALL_FOLDER, losses, save, solved

from course.grade import grade
from course.masters import load_masters
from course.release import student_notebook
from course.reports import feedback_file

RIGHT, WORSE, BLANK = solved(), solved(age="age = 1"), student_notebook(LONE)
SPRING = load_masters(SMALL_FOLDER, variant="spring")


class Term:
    def __init__(self, folder, cache, capsys):
        self.folder, self.out, self._capsys = folder, folder / "out", capsys
        self.out.mkdir()
        (self.out / ".cache").symlink_to(cache)

    def grade(self, files, masters=SMALL, **options):
        shutil.rmtree(self.folder / "in", ignore_errors=True)
        for path, notebook in files.items():
            save(notebook, self.folder / "in" / path)
        self.book = grade(masters, self.folder / "in", self.out, **options)
        self.said = self._capsys.readouterr().out
        return {row["student"]: float(row["total"]) for row in self.rows("totals.csv")}

    def rows(self, name):
        return list(csv.DictReader(io.StringIO((self.out / name).read_text(encoding="utf-8-sig"))))

    def type(self, problem, **cells):
        rows = [row | cells if row["problem"] == problem else row for row in self.rows("marks.csv")]
        with (self.out / "marks.csv").open("w", newline="") as stream:
            writer = csv.DictWriter(stream, rows[0])
            writer.writeheader()
            writer.writerows(rows)


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def term(tmp_path, cache, capsys):
    return Term(tmp_path, cache, capsys)


ANN = {"ann/a.ipynb": RIGHT}


@pytest.mark.parametrize("upload", [BLANK, "<html>", {"cells": []}])
def test_a_blank_or_wrong_upload_wipes_nothing(term, upload):
    term.grade(ANN)
    assert term.grade({"ann/a.ipynb": upload, "bo/a.ipynb": RIGHT}) == {"ann": 7, "bo": 7}
    assert "earlier mark stands" in term.said
    assert term.book["ann", "lone", "explain"].value is None
    assert (term.out / "written-lone.html").read_text().count("<blockquote>") == 2


def test_a_worse_answer_counts_and_is_pointed_out(term):
    term.grade(ANN)
    term.type("explain", by_hand="2")
    assert term.grade({"ann/a.ipynb": solved(age="age = 1", explain="Second thoughts.")}) == {"ann": 6}
    assert "fell from 7 to 4" in term.said
    assert "explain has changed since you gave it 2" in term.said
    assert [",age,3,3," in file.read_text() for file in (term.out / "earlier").iterdir()] == [True]


def attempt(day):
    return f"Set 1_alee_attempt_2026-10-0{day}-09-00-00_lone.ipynb"


def test_the_latest_attempt_counts_unless_it_is_blank(term):
    assert term.grade({attempt(1): RIGHT, attempt(2): WORSE, attempt(3): BLANK}) == {"alee": 4}
    assert "A later attempt is blank" in term.said
    assert term.grade({attempt(1): RIGHT}) == {"alee": 4}
    assert "is older than the attempt of 2026-10-02 09:00:00" in term.said
    assert term.rows("totals.csv")[0]["submitted"] == "2026-10-02 09:00:00"


@pytest.mark.parametrize("column", ["mark", "auto"])
@pytest.mark.parametrize(("problem", "total"), [("age", 5.5), ("explain", 8.5)])
def test_a_mark_typed_in_the_wrong_column_counts(term, column, problem, total):
    term.grade(ANN)
    term.type(problem, **{column: "1.5"})
    assert term.grade(ANN) == {"ann": total}
    assert f"typed in {column} for {problem} was moved to by_hand" in term.said
    assert "Things to look at: 1." in term.said
    assert term.grade(ANN) == {"ann": total}
    assert "Things to look at: 0" in term.said


def test_by_hand_can_be_changed_and_emptied(term):
    term.grade(ANN)
    for typed, total in [("1", 5), ("2", 6), ("", 7)]:
        term.type("age", by_hand=typed)
        assert term.grade(ANN) == {"ann": total}
        assert "Things to look at: 0" in term.said


def test_a_typed_mark_that_disagrees_with_by_hand_is_questioned_until_it_is_settled(term):
    term.grade(ANN)
    term.type("explain", by_hand="1", mark="2")
    for _ in range(2):
        assert term.grade(ANN) == {"ann": 8}
        assert "2 was typed as the mark for explain" in term.said
    term.type("explain", by_hand="2")
    assert term.grade(ANN) == {"ann": 9}
    assert "Things to look at: 0" in term.said


def test_a_roster_gives_names_and_the_absent_and_marks_go_home(term):
    roster = term.folder / "export.csv"
    roster.write_text(
        'Student,ID,SIS User ID,SIS Login ID,Section\n"    Points Possible",,,,\n'
        '"Lee, Ann",1001,A1,alee,S\n"Kim, Bo",1002,B2,bkim,S\n'
    )
    ann = {"leeann_LATE_1001_50001_lone.ipynb": RIGHT}
    term.grade(ann, roster_file=roster)
    assert "Students: 2. Notebooks marked: 1. Things to look at: 1." in term.said
    assert sorted(term.grade(ann | {"kimbo_1002_50002_lone.ipynb": WORSE}).items()) == [
        ("kimbo_1002", 4),
        ("leeann_1001", 7),
    ]
    assert [("Ann" in row["name"], row["late"]) for row in term.rows("totals.csv")] == [(False, ""), (True, "late")]
    term.type("explain", by_hand="2.5")
    term.grade(ann)
    assert {row["ID"]: list(row.values())[-1] for row in term.rows("canvas-lone.csv") if row["ID"]} == {
        "1001": "9.5",
        "1002": "6.5",
    }


def test_each_notebook_names_its_variant_and_an_odd_one_is_pointed_out(term):
    spring = solved(SPRING["lone"])
    stripped = {**spring, "metadata": {}}
    files = {"ann/a.ipynb": spring, "bo/a.ipynb": stripped, "cy/a.ipynb": RIGHT}
    assert term.grade(files) == {"ann": 7, "bo": 7, "cy": 7}
    assert "cy, lone: this is the public set, and others handed in the variant spring" in term.said
    assert "Things to look at: 1." in term.said
    assert term.grade(files, SPRING) == {"ann": 7, "bo": 7, "cy": 1}
    assert "it is a copy of the public set, and was marked as the variant spring" in term.said


def test_a_pair_a_picture_and_an_old_name_are_pointed_out(term):
    term.grade({"Tom and Sue/a.ipynb": RIGHT, "ann/a.ipynb": solved(explain="![a](attachment:a.png)")})
    assert "Tom and Sue: this was taken as one student" in term.said
    assert "ann, lone: the answer to explain has a picture" in term.said
    term.grade({"Tom/a.ipynb": RIGHT, **ANN})
    assert "Tom and Sue, lone: in the gradebook, but not in this download" in term.said


def test_a_written_answer_on_paper_waits(term):
    term.grade({"ann/a.ipynb": solved(explain="YOUR ANSWER HERE"), "ann/why.pdf": "%PDF"})
    assert losses(term.book, "ann") == {}
    assert "why.pdf" in (term.out / "written-lone.html").read_text()


def test_the_command_grades_a_zip_and_keeps_marks_entered_by_hand(term):
    term.grade({"=SUM(A1)/a.ipynb": RIGHT})
    term.type("explain", by_hand="2.5", comment="Nearly, <i>but</i>")
    with zipfile.ZipFile(archive := term.folder / "week 4; (all).zip", "w") as zipped:
        for student in ("plain", "=SUM(A1)"):
            zipped.writestr(f"export/{student}_lone.ipynb", json.dumps(RIGHT))
    settings = [f"SUBMISSIONS={archive}", f"GRADES={term.out}", f"MASTERS={SMALL_FOLDER}"]
    subprocess.run(["make", "grade", *settings], cwd=ROOT, check=True, capture_output=True)
    feedback = feedback_file(term.out / "feedback", "=SUM(A1)", "lone").read_text()
    assert "9.5 out of 10." in feedback
    assert "Nearly, &lt;i&gt;but" in feedback
