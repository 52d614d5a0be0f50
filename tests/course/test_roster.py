"""Each site's class list, and who is who."""

import pytest

from course.errors import CourseError
from course.roster import Identity, read_roster

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Set 1 (501),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,20.00,(read only)
"Lee, Ann",1001,0071,alee,A,,
"Müller, Zoë",1002,0072,zm@uni.edu,A,12.00,60
"Student, Test",1099,,8c1f0e6b7a5d4c3b2a190817f6e5d4c3b2a19081,A,,
"""
WORKSHEET = """\
Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Last modified (grade)","Feedback comments"
"Participant 17","Li Wei",lw1@uni.edu,Submitted,,20.00,-,
"Participant 52","Li Wei",lw2@uni.edu,Submitted,,20.00,-,
"Participant 53","Ann Lee",ann@uni.edu,"No submission",,20.00,-,
"""
EXPORTS = {
    "Moodle grades": '"First name",Surname,"ID number",Institution,"Email address","Course total (Real)"\n'
    "Ann,Lee,0071,,ann@uni.edu,-\nZoë,Müller,0072,,zm@uni.edu,3",
    "Moodle participants": "First name,Last name,ID number,Email address,Groups\n"
    "Ann,Lee,0071,ann@uni.edu,A\nZoë,Müller,0072,zm@uni.edu,",
    "Blackboard": '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Set [Total Pts: 20] |5"\n'
    "Lee\tAnn\talee\t0071\t\t\nMüller\tZoë\tzm\t0072\t\t\nRoe_PreviewUser\tJo\tjo_previewuser\t\t\t",
    "Brightspace": "OrgDefinedId,Username,Last Name,First Name,Email,End-of-Line Indicator\n"
    "#0071,#alee,Lee,Ann,ann@uni.edu,#\n#0072,#zm,Müller,Zoë,zm@uni.edu,#",
    "Gradescope": "First Name,Last Name,SID,Email,Role\n"
    "Ann,Lee,0071,ann@uni.edu,Student\nJo,Roe,,jo@uni.edu,Instructor\nZoë,Müller,0072,zm@uni.edu,Student",
    "nbgrader": "assignment,student_id,last_name,first_name,email,score\n"
    "a,0071,Lee,Ann,,1\na,0072,Müller,Zoë,,2\nb,0071,Lee,Ann,,3\nb,0072,Müller,Zoë,,0",
    "plain": "Class list\n\nNAME; Id; E-mail\nAnn  Lee; 0071;\nZoë Müller; 0072;\nTotal; 2;",
    "name and surname": "Name,Surname,Student number\nAnn,Lee,0071\nZoë,Müller,0072",
    "Canvas": CANVAS,
    "reordered": "Set 1,SIS User ID,Student\n20,,Points Possible\n,0071,Ann Lee\n3,0072,Zoë Müller",
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, encoding="utf-8"):
        (tmp_path / "roster.csv").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "roster.csv")

    return save_and_read


def matched(roster, layout, *students):
    people, doubts = roster.match([Identity(*student) for student in students], layout)
    assert len(people) + len(doubts) == len(students)
    return {key: person.id or person.email for key, person in people.items()}, " ".join(doubts)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("site", EXPORTS)
def test_each_sites_export_lists_its_students_and_nobody_else(site, encoding, read):
    people = read(EXPORTS[site], encoding).people
    assert [(person.name, person.id) for person in people] == [("Ann Lee", "0071"), ("Zoë Müller", "0072")]


def test_a_participant_number_is_no_lasting_id(read):
    assert [(p.id, p.participant) for p in read(WORKSHEET).people] == [("", "17"), ("", "52"), ("", "53")]


@pytest.mark.parametrize("text", [WORKSHEET, "name\nLi Wei\nLi Wei\nAnn Lee", "id\na\nb\nc"])
def test_everyone_has_a_key_of_their_own(text, read):
    assert len({person.key for person in read(text).people} - {""}) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PK\x03\x04", "workbook.*CSV UTF-8"),
        ("Ann Lee,1\nBo Kim,2", "no column of names"),
        ("ID,Vollständiger Name\nTeilnehmer/in17,Ann Lee", "no column of names"),
        ("name,id\n", "lists no student"),
        ("name,id\nAnn,7\nBo,7", "Lines 2 and 3.*id 7"),
        ("name,id\nAnn,1.23457E+11", "Line 2.*rounded"),
    ],
)
def test_an_unusable_roster_is_refused(text, message, read):
    with pytest.raises(CourseError, match=message):
        read(text)


def test_a_missing_roster_is_refused(tmp_path):
    with pytest.raises(CourseError, match="is not a file"):
        read_roster(tmp_path / "roster.csv")


def test_canvas_goes_by_its_id_and_not_by_a_name(read):
    people, doubts = matched(read(CANVAS), "Canvas", ("newname_1002", "", "1002"), ("leeann_1003", "", "1003"))
    assert people == {"newname_1002": "0072"}
    assert "leeann_1003 is not on the roster" in doubts


def test_a_canvas_id_is_not_looked_up_on_another_list(read):
    people, _ = matched(read("name,id\nAnn Lee,2\nBo Kim,1"), "Canvas", ("leeann_1", "", "1"))
    assert people == {"leeann_1": "2"}


def test_the_worksheet_tells_namesakes_apart_in_its_own_assignment_only(read):
    roster = read(WORKSHEET)
    people, _ = matched(roster, "Moodle", ("Li Wei_52", "Li Wei", "52"), ("Li Wei_17", "Li Wei", "17"))
    assert people == {"Li Wei_52": "lw2@uni.edu", "Li Wei_17": "lw1@uni.edu"}
    people, doubts = matched(roster, "Moodle", ("Li Wei_53", "Li Wei", "53"), ("Ann Lee_17", "Ann Lee", "17"))
    assert people == {"Ann Lee_17": "ann@uni.edu"}
    assert "Li Wei_53 could be Li Wei (lw1@uni.edu) or Li Wei (lw2@uni.edu)" in doubts


PEOPLE = """\
name,id,username,email
Ann Lee,1,alee,ann@uni.edu
Ann Roe,2,aroe,roe2@uni.edu
Zoë O'Neil-Müller,3,zo,zoe3@uni.edu
Bo Kim,4,bo_kim,
Lê Hùng,5,,
Li Wei,6,,
Wei Li,7,,
Ed Diane,8,,
"""


@pytest.mark.parametrize(
    ("layout", "student", "person"),
    [
        ("Blackboard", ("bo_kim",), "4"),
        ("nbgrader", ("ALee",), "1"),
        ("Gradescope", ("A. Lee", "A. Lee", "", "Ann@uni.edu"), "1"),
        ("Gradescope", ("Li Wei", "Li Wei", "6"), "6"),
        ("Brightspace", ("Ann Lee_2", "Ann Lee", "2"), "1"),
        ("Moodle", ("Ann Lee_2", "Ann Lee", "2"), "1"),
        ("Canvas", ("oneilmullerzoe_9", "", "9"), "3"),
        ("Teams", ("Lee, Ann",), "1"),
        ("folders", ("lee_ann",), "1"),
        ("folders", ("Zoe ONeil Muller",), "3"),
        ("folders", ("zoe3",), "3"),
        ("folders", ("ann",), None),
        ("folders", ("Kim",), None),
        ("folders", ("Lê Hưng",), None),
        ("folders", ("Li Wei",), None),
        ("folders", ("Eddi Ane",), None),
        ("Blackboard", ("ann_lee",), None),
        ("Gradescope", ("Ann Lee", "Ann Lee", "", "other@uni.edu"), None),
        ("Gradescope", ("Ann Lee", "Ann Lee", "2", "ann@uni.edu"), None),
    ],
)
def test_who_a_student_is(layout, student, person, read):
    assert matched(read(PEOPLE), layout, student)[0].get(student[0]) == person


def test_two_students_never_become_one_person(read):
    roster = read(PEOPLE)
    assert matched(roster, "Moodle", ("Ann Lee_1", "Ann Lee", "1"), ("Ann Lee_2", "Ann Lee", "2"))[0] == {}
    assert matched(roster, "folders", ("alee",), ("ann@uni.edu",))[0] == {}
    assert matched(roster, "folders", ("Ann Lee",), ("alee",))[0] == {"alee": "1"}
