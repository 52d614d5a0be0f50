"""Masters, submissions and gradebooks as files, without running anything."""

import io
import zipfile

import pytest
from examples import ROOT

from course.errors import CourseError
from course.grade import grade
from course.inbox import find_uploads
from course.marks import Mark, read_marks, write_marks
from course.masters import load_master, load_masters
from course.release import student_notebook

SETS = ["set-one", "set-two"]
HEADER = "student,set,problem,out_of,auto,by_hand,mark,note,comment\n"


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("paths", "students"),
    [
        (["Ana María/a.ipynb", "bob/deep/b.ipynb", "bob/.ipynb_checkpoints/b.ipynb"], {"Ana María": 1, "bob": 1}),
        (["ana_set-one.ipynb", "set-two - ana (1).ipynb", "bob.ipynb", "index.html"], {"ana": 2, "bob": 1}),
        (["all/ana/a.ipynb", "all/bob/a.ipynb", "__MACOSX/all/._a.ipynb"], {"ana": 1, "bob": 1}),
        (["all/ana.ipynb", "all/bob.ipynb"], {"ana": 1, "bob": 1}),
        (["ana/set-one.ipynb", "ana/set-two.ipynb"], {"ana": 2}),
        (
            ["Li Wei_17_assignsubmission_file_/x.ipynb", "Li Wei_52_assignsubmission_file_x.ipynb"],
            {"Li Wei_17": 1, "Li Wei_52": 1},
        ),
        (
            ["liwei_LATE_4471_902211_hw.ipynb", "HW 1_bob7_attempt_2026-03-02-10-00-00_hw.ipynb"],
            {"liwei_4471": 1, "bob7": 1},
        ),
    ],
)
def test_who_handed_in_what(paths, students, zipped, tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        for path in paths:
            archive.writestr(path, "{}")
        archive.extractall(tmp_path / "in")
    uploads = find_uploads(tmp_path / ("in.zip" if zipped else "in"), SETS)
    assert {student: len(files) for student, files in uploads.items()} == students


def test_a_students_own_zip_is_opened_and_never_extracted(tmp_path):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("../../work.ipynb", "inside")
    (tmp_path / "ana.zip").write_bytes(buffer.getvalue())
    assert [file.read() for file in find_uploads(tmp_path, SETS)["ana"]] == [b"inside"]
    assert [file.name for file in tmp_path.iterdir()] == ["ana.zip"]


def test_no_submissions(tmp_path):
    for source, message in [(tmp_path / "nowhere", "does not exist"), (tmp_path, "no submission")]:
        with pytest.raises(CourseError, match=message):
            find_uploads(source, SETS)


@pytest.mark.parametrize("student", ["=1+1", "'=x", "'quoted", "@a", "-", "007", 'Zoë, "Z"', "1234567890123456"])
def test_any_name_survives_the_gradebook(student, tmp_path):
    book = {(student, "s", "p"): Mark(student, "s", "p", 3, None, "note", 1.5, "+ two\nlines", {"group": "A"})}
    write_marks(book, tmp_path / "marks.csv")
    assert read_marks(tmp_path / "marks.csv") == book


@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (";", "utf-8-sig")])
def test_a_gradebook_as_a_spreadsheet_saves_it(separator, encoding, tmp_path):
    text = HEADER.replace(",", separator) + separator.join(["Zoë", "s", "p", "3", "", "2,5", "", "", "bien"]) + "\r\n"
    (tmp_path / "marks.csv").write_bytes((text + separator * 8).encode(encoding))
    assert read_marks(tmp_path / "marks.csv") == {("Zoë", "s", "p"): Mark("Zoë", "s", "p", 3, None, "", 2.5, "bien")}


def test_stray_spaces_do_not_make_a_new_row(tmp_path):
    (tmp_path / "marks.csv").write_text(HEADER + "   \nAda , s, p ,3,,2,,,")
    assert read_marks(tmp_path / "marks.csv") == {("Ada", "s", "p"): Mark("Ada", "s", "p", 3, by_hand=2)}


@pytest.mark.parametrize(
    ("student", "encoding"), [("Łukasz", "cp1250"), ("Łukasz", "cp1252"), ("Zoë", "mac_roman"), ("李明", "cp936")]
)
def test_a_name_that_a_spreadsheet_garbled_stops_the_grading(student, encoding, tmp_path):
    (tmp_path / "in" / student).mkdir(parents=True)
    saved = f"{HEADER}{student},s,p,3,,2,,,".encode(encoding, "replace")
    (tmp_path / "marks.csv").write_bytes(saved)
    with pytest.raises(CourseError, match=f"where the submissions have '{student}'"):
        grade({}, tmp_path / "in", tmp_path)
    assert (tmp_path / "marks.csv").read_bytes() == saved


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,s,p,3,,good,,,", "Line 2.*must be a number"),
        (HEADER + "a,s,p,3,,4,,,", "from 0 to 3"),
        (HEADER + "a,s,p,3,,1,,,fine, really", "too many fields"),
        (HEADER + "a,s,p,3,,1,,,\na,s,p,3,,2,,,", "repeats"),
        (HEADER + "a,s,p,3,,1,,,\nTotal,,,3,,1,,,", "Line 3.*must name a student, a set and a problem"),
        (HEADER.replace("by_hand", "x"), "lost its column 'by_hand'"),
    ],
)
def test_a_damaged_gradebook_is_refused(text, message, tmp_path):
    (tmp_path / "marks.csv").write_text(text)
    with pytest.raises(CourseError, match=message):
        read_marks(tmp_path / "marks.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("### END SOLUTION", "", "unmatched"),
        ("### BEGIN HIDDEN TESTS", "### BEGIN HIDDEN TEST", "misspelt"),
        ("# answer: idle", "# Answer : idle", "wrong kind of cell"),
        ("% written: explain, 3 points", "% written explain", "wrong kind of cell"),
        ("# test: idle, 3 points", "# test: idel, 3 points", "one answer cell and one test cell"),
        ("<<weight>>", "<<wieght>>", "not among its parameters"),
    ],
)
def test_a_slip_in_a_master_stops_the_release(old, new, message, tmp_path):
    (tmp_path / "set.md").write_text((ROOT / "assignments" / "self-preemption.md").read_text().replace(old, new, 1))
    with pytest.raises(CourseError, match=message):
        load_master(tmp_path / "set.md")


def test_parameters_reach_the_text_and_the_tests(tmp_path):
    text = (ROOT / "assignments" / "self-preemption.md").read_text()
    (tmp_path / "set.md").write_text(text.replace("total_speed: 4", "total_speed: 7.25"))
    master = load_masters(tmp_path)["set"]
    assert {cell.role for cell in master.cells if "7.25" in cell.source} == {"text", "answer", "test"}
    assert student_notebook(master).metadata.aoilib.parameters["total_speed"] == 7.25
