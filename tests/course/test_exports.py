"""The files that go back to Canvas and Moodle."""

import pytest

from course.errors import CourseError
from course.exports import Entry, write_exports
from course.roster import Identity, read_roster

CANVAS = ["Student,ID,SIS User ID,SIS Login ID,Section,one", "Points Possible,,,,,20"]
WORKSHEET = """\
Identifier,Full name,Email address,Grade,Maximum Grade,Last modified (grade),Feedback comments
Participant 17,Li Wei,lw@uni.edu,,100.00,-,Seen
Participant 18,Ann Lee,ann@uni.edu,5.00,100.00,"Monday, 2 March 2026, 9:00 AM",
Participant 19,Bo Kim,bo@uni.edu,40.00,100.00,-,
"""


@pytest.fixture
def export(tmp_path):
    """From rows of (identity, set, total), to the lines of each file and the sentences."""

    def run(layout, rows, listed=""):
        (tmp_path / "roster.csv").write_text(listed, encoding="utf-8")
        roster = read_roster(tmp_path / "roster.csv") if listed else None
        entries = []
        for fields, set_name, total, *out_of in rows:
            student = Identity(*fields)
            person = roster.match([student], layout)[0].get(student.key) if roster else None
            entries.append(Entry(student, layout, person, set_name, total, *(out_of or [20])))
        notes = write_exports(entries, tmp_path / "out", roster)
        files = {file.name: file.read_text("utf-8-sig").splitlines() for file in tmp_path.glob("out/*.csv")}
        return files, " ".join(notes)

    return run


def test_canvas_needs_no_roster_and_gets_no_empty_cell_to_clear_a_mark(export):
    ann, bo = ("leeann_1001", "", "1001"), ("=bo_2", "", "170000000000002")
    files, notes = export("Canvas", [(ann, "one", 17.5), (bo, "one", 0), (ann, "two", None), (bo, "two", 3)])
    assert files.pop("canvas-one.csv") == [*CANVAS, "leeann_1001,1001,,,,17.5", "'=bo_2,170000000000002,,,,0"]
    assert {name: lines[2:] for name, lines in files.items()} == {"canvas-two.csv": ["'=bo_2,170000000000002,,,,3"]}
    assert "No mark for two goes to the course site for leeann_1001" in notes


def test_canvas_ids_can_come_from_the_roster(export):
    listed = 'Student,ID,SIS Login ID,Section\n"Lee, Ann",1001,ann@uni.edu,A'
    files, notes = export("folders", [(["Ann Lee"], "one", 9), (["stranger"], "one", 3)], listed)
    assert files == {"canvas-one.csv": [*CANVAS, "Ann Lee,1001,,,,9"]}
    assert "leaves out stranger: no Canvas ID" in notes


def test_marks_that_would_be_wrong_on_the_site_are_left_out(export):
    rows = [(("a_1", "", "1"), "one", 9), (("b_1", "", "1"), "one", 3), (("c_2", "", "2"), "one", 3, 17)]
    files, notes = export("Canvas", [*rows, (("d_3", "", "3"), "one", 4)])
    assert files == {"canvas-one.csv": [*CANVAS, "d_3,3,,,,4"]}
    assert "a_1, b_1: they have one Canvas ID" in notes
    assert "c_2: they were marked out of 17" in notes


def test_a_participant_number_is_not_sent_as_a_user_id(export):
    files, notes = export("Moodle", [(("Li Wei_17", "Li Wei", "17"), "one", 9)])
    assert files == {}
    assert "ROSTER" in notes


def test_the_worksheet_is_filled_in_for_its_own_assignment(export):
    rows = [
        (("Li Wei_17", "Li Wei", "17"), "one", 17),
        (("Ann Lee_18", "Ann Lee", "18"), "one", 2.5),
        (("Bo Kim_19", "Bo Kim", "19"), "one", None),
        (("Li Wei_80", "Li Wei", "80"), "two", 4),
    ]
    files, notes = export("Moodle", rows, WORKSHEET)
    assert files == {
        "moodle-worksheet-one.csv": [
            "Identifier,Full name,Grade,Maximum grade,Last modified (grade)",
            "Participant 17,Li Wei,85,100,-",
            'Participant 18,Ann Lee,12.5,100,"Monday, 2 March 2026, 9:00 AM"',
        ],
        "moodle-one.csv": ["Email address,Full name,one", "lw@uni.edu,Li Wei,17", "ann@uni.edu,Ann Lee,2.5"],
        "moodle-two.csv": ["Email address,Full name,two", "lw@uni.edu,Li Wei,4"],
    }
    assert "from 20 to Moodle's maximum of 100" in notes


def test_moodle_goes_by_the_column_that_tells_most_people_apart(export):
    listed = "First name,Last name,ID number,Email address\nAnn,Lee,007,home@x.org\nBo,Lee,008,home@x.org"
    files, _ = export("folders", [(["Ann Lee"], "one", 9)], listed)
    assert files == {"moodle-one.csv": ["ID number,Full name,one", "007,Ann Lee,9"]}


def test_with_no_site_there_is_no_file_and_no_complaint(export):
    assert export("folders", [(["ann"], "one", 9), (["bo"], "one", None)]) == ({}, "")


def test_a_stale_file_goes_and_the_instructors_own_stays(export, tmp_path):
    export("Canvas", [(("a_1", "", "1"), "one", 9), (("a_1", "", "1"), "two", 9)])
    (tmp_path / "out" / "canvas-roster.csv").write_text("mine")
    assert export("Canvas", [(("a_1", "", "1"), "one", None)])[0] == {"canvas-roster.csv": ["mine"]}


def test_the_roster_is_never_replaced(tmp_path):
    (file := tmp_path / "moodle-one.csv").write_text("name,email\nAnn,ann@uni.edu")
    roster = read_roster(file)
    with pytest.raises(CourseError, match="replace the roster"):
        write_exports([Entry(Identity("Ann"), "folders", roster.people[0], "one", 1, 2)], tmp_path, roster)
