"""Whose is each file in a download? The sites' names follow their own sources, or those of public importers."""

import io
import json
import os
import tarfile
import tempfile
import unicodedata
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

from course import uploads
from course.errors import CourseError
from course.inbox import read_download
from course.layouts.dates import iso_time

SETS = ["set-one", "set-two"]
NFD = unicodedata.normalize("NFD", "Zoë")
BLACKBOARD = "attempt_2026-10-01-09-00-00"


def notebook(text, set_name="set-one"):
    return json.dumps({"cells": [{"source": f"# Answer: {set_name}/a"}], "by": text.encode().hex()}).encode()


def contents_for(path):
    if path.endswith("/"):
        return b""
    if ".ipynb" not in path.rpartition("/")[2]:
        return f"text of {path}".encode()
    return notebook(path, "set-two" if "two" in path else "no set" if "doodle" in path else "set-one")


def pairs(files):
    return [(file, contents_for(file)) if isinstance(file, str) else file for file in files]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive, warnings.catch_warnings(action="ignore"):
        for path, contents in pairs(files):
            archive.writestr(path, contents)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for path, contents in pairs(files):
            member = tarfile.TarInfo(path)
            member.size = len(contents)
            archive.addfile(member, io.BytesIO(contents))
    return buffer.getvalue()


@pytest.fixture(params=["zip", "folder"])
def read(request, tmp_path_factory):
    def read(*files):
        source = tmp_path_factory.mktemp("case") / "in.zip"
        source.write_bytes(zipped(files))
        if request.param == "folder":
            with zipfile.ZipFile(source) as archive:
                archive.extractall(source := source.with_suffix(""))
        return read_download(source, SETS)

    return read


def counts(download):
    return {student.key: len(student.uploads) for student in download.students}


def details(student):
    return [(upload.name, upload.attempt, upload.submitted, upload.late) for upload in student.uploads]


@pytest.mark.parametrize(
    ("paths", "students"),
    [
        (["Ana María/a.ipynb", "bob/deep/b.ipynb", "bob/.ipynb_checkpoints/b.ipynb"], {"Ana María": 1, "bob": 1}),
        (["ana_set-one.ipynb", "set-two - ana (1).ipynb", "bob.ipynb", "index.html"], {"ana": 2, "bob": 1}),
        (["all/ana/a.ipynb", "all/bob/a.ipynb", "__MACOSX/all/._a.ipynb"], {"ana": 1, "bob": 1}),
        (["all/ana.ipynb", "all/bob.ipynb"], {"ana": 1, "bob": 1}),
        (["cs101/ana.ipynb", "cs101/bob.ipynb", "README.md"], {"ana": 1, "bob": 1}),
        (["cs101/student_1.ipynb", "cs101/student_2.ipynb"], {"student_1": 1, "student_2": 1}),
        (["cs101/01/x.ipynb", "cs101/02/x.ipynb"], {"01": 1, "02": 1}),
        (["ana/set-one.ipynb", "ana/set-two.ipynb"], {"ana": 2}),
        (["ana/work/final.ipynb", "ana/work/mine.py"], {"ana": 2}),
        (["ana/ana-set-one.ipynb"], {"ana": 1}),
        (["submissions/ana.ipynb"], {"ana": 1}),
        (["cs101/Monday/ana/x.ipynb"], {"ana": 1}),
        (["solutions/set-one.ipynb", "solutions/set-two.ipynb"], {"solutions": 2}),
        (["ana/x.ipynb", "missing/", "cy/x.pdf"], {"ana": 1, "missing": 0, "cy": 1}),
        (["ana/queues.ipynb", "ana/doodle.ipynb", "ana/two.ipynb", "bo/x.ipynb"], {"ana": 3, "bo": 1}),
        (["ana/x.ipynb", "ana/set-one-age.png", "ana/set-one-peak.png", "bo/x.ipynb"], {"ana": 3, "bo": 1}),
        (["ana/x.ipynb", "ana/run_100_200_a.csv", "ana/run_300_400_b.csv", "bo/x.ipynb"], {"ana": 3, "bo": 1}),
        (["ana/hw_500_1001_final.ipynb", "bo/hw_500_1002_final.ipynb"], {"ana": 1, "bo": 1}),
        (["1001/ana-set-one.ipynb", "1002/bo-set-one.ipynb"], {"1001": 1, "1002": 1}),
        (["ana-set-one.ipynb.txt", "cy-set-one.html", "di_set_one.py"], {"ana": 1, "cy": 1, "di": 1}),
        (["ana-set-one-final.ipynb", "ana-set-one.pdf", "ana_report.pdf"], {"ana": 3}),
        (["李明-set-one.ipynb", "明.ipynb", "राम.ipynb", f"{NFD}.ipynb"], {"李明": 1, "明": 1, "राम": 1, "Zoë": 1}),
        (["Team A/queues.ipynb", "Team B/set-one.ipynb"], {"Team A": 1, "Team B": 1}),
        (["Monday/ann-set-one.ipynb", "Monday/bo.ipynb", "Tuesday/cy.ipynb"], {"ann": 1, "bo": 1, "cy": 1}),
        (["Monday/ann/x.ipynb", "Monday/bo/x.ipynb", "Tuesday/cy/x.ipynb"], {"ann": 1, "bo": 1, "cy": 1}),
        (["A/ann.ipynb", "A/bo.ipynb", "Group 2/cy/x.ipynb", "di/x.ipynb"], {"ann": 1, "bo": 1, "cy": 1, "di": 1}),
        (["Monday/ann-set-one.ipynb", "Tuesday/cy-set-one.html"], {"ann": 1, "cy": 1}),
        (["Week 1/ann/set-one.ipynb", "Week 2/ann/set-two.ipynb"], {"ann": 2}),
        (
            ["Smith/leeann_1_501_x.ipynb", "Smith/kimbo_2_502_x.ipynb", "Monday/roecy_3_503_x.ipynb"],
            {"leeann_1": 1, "kimbo_2": 1, "roecy_3": 1},
        ),
        (["Smith/Li_7_assignsubmission_file/x.ipynb", f"Jones/HW_bo_{BLACKBOARD}_x.ipynb"], {"Li_7": 1, "bo": 1}),
        (
            ["Li Wei_17_assignsubmission_file_/x.ipynb", "Li Wei_52_assignsubmission_file_x.ipynb"],
            {"Li Wei_17": 1, "Li Wei_52": 1},
        ),
        ([". Kumar_9_assignsubmission_file_/x.ipynb"], {". Kumar_9": 1}),
        (["liwei_LATE_4471_902211_hw.ipynb", f"HW 1_bob7_{BLACKBOARD}_hw.ipynb"], {"liwei_4471": 1, "bob7": 1}),
        (["g2_7_501_1_2_x.ipynb", "李明_8_502_x.ipynb", "o_n_9_link.html"], {"g2_7": 1, "李明_8": 1, "o_n_9": 1}),
        (
            ["li_1_501_x.ipynb", ("bo_2_502_x.zip", zipped(["a_7_777_x.ipynb", "b_8_888_x.ipynb"]))],
            {"li_1": 1, "bo_2": 2},
        ),
        (["hw_2026_1001_ann.ipynb", "hw_2026_1002_bo.ipynb"], {"hw_2026_1001_ann": 1, "hw_2026_1002_bo": 1}),
        (["ee_501_777_ann.ipynb", "ee_501_777_bo.ipynb"], {"ee_501_777_ann": 1, "ee_501_777_bo": 1}),
        ([f"HW_1_{user}_{BLACKBOARD}_x.ipynb" for user in ("bo_kim", "al")], {"bo_kim": 1, "al": 1}),
        ([f"Set 1_{user}_{BLACKBOARD}_x.ipynb" for user in ("j_kim", "b_kim")], {"j_kim": 1, "b_kim": 1}),
        ([f"Age_basics_{user}_{BLACKBOARD}_x.ipynb" for user in ("al", "bo", "c_y")], {"al": 1, "bo": 1, "c_y": 1}),
        (["Set 1_a@b.nl_poging_2026-10-01-09-00-00_x.ipynb"], {"a@b.nl": 1}),
    ],
)
def test_who_handed_in_what(paths, students, read):
    download = read(*paths)
    assert (counts(download), download.doubts) == (students, [])


@pytest.mark.parametrize(
    ("paths", "students", "doubt"),
    [
        (["ann.ipynb", "bo.ipynb", "mine.py"], {"ann": 1, "bo": 1}, "Nothing says whose mine.py is"),
        (["ann.ipynb", "cy.pdf"], {"ann": 1, "cy": 1}, "a student called cy"),
        (["ann/x.ipynb", "bo/x.ipynb", "syllabus.pdf"], {"ann": 1, "bo": 1}, "whose syllabus.pdf"),
        (["ann/x.ipynb", "bo/x.ipynb", "data/x.csv"], {"ann": 1, "bo": 1}, "data has no notebook"),
        ([("ann.ipynb", b"import lib"), "bo.ipynb", "lib.py"], {"ann": 2, "bo": 1}, "whose notebook imports it"),
        (["leeann_1_501_x.ipynb", "bo.ipynb"], {"leeann_1": 1, "bo": 1}, "bo.ipynb is not named as Canvas would"),
        (["leeann_1_501_x.ipynb", "bo/x.ipynb"], {"leeann_1": 1, "bo": 1}, "bo is not named as Canvas would"),
        (["leeann_1_501_x.ipynb", "rubric.pdf"], {"leeann_1": 1}, "whose rubric.pdf"),
        (["leeann_1_501_x.ipynb", "kimann_1_502_x.ipynb"], {"leeann_1": 1, "kimann_1": 1}, "may be one"),
        (["LATE_anon_aB3dE_501_x.ipynb", "anon_Zz9Yy_502_x.ipynb"], {"anon_aB3dE": 1, "anon_Zz9Yy": 1}, "hidden"),
        (["Ann-set-one.ipynb", "ann-set-two.ipynb"], {"Ann": 1, "ann": 1}, "Ann and ann were taken as different"),
        (["ann/x.ipynb", "ann (1)/x.ipynb"], {"ann": 1, "ann (1)": 1}, "may be one"),
        ([("ann.ipynb", b"{}"), ("ann (1).ipynb", b"{}")], {"ann": 2}, "taken as one student's, ann"),
        (["ann/x.ipynb", "ann/x (1).ipynb", "bo/x.ipynb"], {"ann": 2, "bo": 1}, "taken as one student's, ann"),
        (["ann/work/final.ipynb", "ann/zzz.ipynb", "bo/x.ipynb"], {"ann": 2, "bo": 1}, "taken as one student's"),
        (["submissions/ana/queues/x.ipynb"], {"ana": 1}, "All the work is in submissions/ana"),
        ([f"HW_1_bo_kim_{BLACKBOARD}_x.ipynb"], {"bo_kim": 1}, "No receipt says"),
        (
            ["Mon/ann.ipynb", "Mon/bo.ipynb", "Tue/cy/x.ipynb"],
            {"ann": 1, "bo": 1, "cy": 1},
            "Tue was taken as a folder",
        ),
        (["ann/x.ipynb", "late/x.ipynb", "blank/"], {"ann": 1, "late": 1, "blank": 0}, "its name is nobody's"),
        (["ann.ipynb", "x.ipynb"], {"ann": 1, "x": 1}, "a student called x"),
        ([("ann.zip", zipped(["queues/x.ipynb"]))], {"ann": 1}, "All the work is in ann.zip"),
        (["2026-10 - Monday/ann.ipynb", "2026-10 - Monday/bo.ipynb"], {"ann": 1, "bo": 1}, "a folder of students"),
        (["Smith/ann/x.ipynb", "Smith/bo/x.pdf", "cy/x.ipynb"], {"Smith": 2, "cy": 1}, "Smith/ann and Smith/bo were"),
        (["ann/.work.ipynb", "bo/x.ipynb"], {"ann": 0, "bo": 1}, "hidden notebook"),
        (["Queues/ann.ipynb", "Queues/bo.ipynb"], {"ann": 1, "bo": 1}, "Queues was taken as a folder of students"),
        (["set-one.ipynb", "set-two.ipynb", "mine.py"], {"in": 3}, "No name of a student"),
        (
            ["Smith/ann/x.ipynb", "Smith/bo/x.ipynb", "Jones/cy-set-one.ipynb", "Jones/di-set-one.ipynb"],
            {"ann": 1, "bo": 1, "cy": 1, "di": 1},
            "Smith was taken as a folder of students",
        ),
        ([f"Set 1_{user}_{BLACKBOARD}_x.ipynb" for user in ("j_kim", "j_lee")], {"j_kim": 1, "j_lee": 1}, "No receipt"),
        (["1-2 - Al - 1-2-2026 900/x.ipynb", "1-2 - Al - 2-1-2026 900/x.ipynb"], {"Al_1": 2}, "could not be read"),
    ],
)
def test_what_the_instructor_should_look_at(paths, students, doubt, read):
    download = read(*paths)
    assert counts(download) == students
    assert doubt in " ".join(download.doubts)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (["Set 1/set-one.ipynb", "Set 1/set-one(1).ipynb"], r"set-one\(1\).ipynb and .*Google Classroom"),
        (["set-one.ipynb", "Copy of set-one.ipynb"], "Google Classroom"),
        (["Queues/set-one.ipynb", "Queues/set-one (1).ipynb"], "drafts, or the work of several"),
        (["Queues/set-one.ipynb", "Queues/ann.ipynb"], "drafts, or the work of several"),
        (["Monday/set-one.ipynb", "Tuesday/ann.ipynb"], "No student's name is on Monday/set-one.ipynb"),
        (["ann-set-one.ipynb", "set-one.ipynb"], "No student's name is on set-one.ipynb"),
        (["leeann_1_501_x.ipynb", "Untitled3.ipynb"], "No student's name is on Untitled3.ipynb"),
        (["ann.ipynb", "ann (1).ipynb"], "different students called ann"),
        ([f"{NFD}-set-one.ipynb", "Zoë.ipynb"], "different students called Zoë"),
        (["Monday/ann/set-one.ipynb", "Tuesday/ann-set-two.ipynb"], "different students called ann"),
        (["Smith/ann.ipynb", "Smith/bo.ipynb", "cy/x.ipynb"], 'rename Smith to "Group Smith"'),
        (["Smith/ann-set-one.ipynb", "Smith/bo-set-two.ipynb", "cy/x.ipynb"], "drafts, or the work of several"),
        (["Smith/Queues/ann/x.ipynb", "Smith/Queues/bo/x.ipynb", "cy/x.ipynb"], "drafts, or the work of several"),
        (["export/submission_9001/x.ipynb", "export/submission_9002/x.ipynb"], "No submission_metadata.yml"),
        (["submission_9001/x.ipynb", ("submission_metadata.yml", b"a: [")], "is damaged"),
        (["submission_9001/x.ipynb", ("submission_metadata.yml", b"submission_9001: {}")], "names nobody"),
    ],
)
def test_it_stops_where_it_cannot_tell(paths, message, read):
    with pytest.raises(CourseError, match=message):
        read(*paths)


def test_the_way_out_of_a_doubtful_group_works(read):
    assert counts(read("Group Smith/ann.ipynb", "Group Smith/bo.ipynb", "cy/x.ipynb")) == {"ann": 1, "bo": 1, "cy": 1}


def test_canvas(read):
    download = read(
        "kimbo_LATE_1002_50002_set-one-1.ipynb",
        "kimbo_LATE_1002_50003_mine-1.py",
        "kimbo_1002_40001_set-one.ipynb",
        "kimbo_42_text.html",
    )
    bo, namesake = download.students
    assert (download.layout, bo.site_id, namesake.key) == ("Canvas", "1002", "kimbo_42")
    assert details(bo) == [("set-one.ipynb", 0, "", False), ("set-one-1.ipynb", 1, "", True), ("mine.py", 1, "", True)]


@pytest.mark.parametrize("separator", ["_", "/", "_/"])
def test_moodle(separator, read):
    download = read(
        f"Li Wei_17_assignsubmission_file{separator}my_lib.py",
        f"Li Wei_17_assignsubmission_onlinetext{separator}onlinetext.html",
        f"Team A-Bo Kim_18_assignsubmission_file{separator}x.ipynb",
        f"Default group_assignsubmission_file{separator}x.ipynb",
    )
    assert counts(download) == {"Default group": 1, "Li Wei_17": 2, "Team A-Bo Kim_18": 1}
    li = download.students[1]
    assert (download.layout, li.name, li.site_id, li.former_keys) == ("Moodle", "Li Wei", "17", ())
    assert [upload.name for upload in li.uploads] == ["my_lib.py", "onlinetext.html"]


def test_blackboard(read):
    def receipt(person, comment="There are no student comments for this assignment."):
        field = "There is no student submission text data for this assignment."
        return f"Name: {person}\r\n\r\nSubmission Field:\r\n{field}\r\n\r\nComments:\r\n{comment}\r\n".encode()

    download = read(
        f"Age_basics_bo_kim_{BLACKBOARD}_x.ipynb",
        (f"Age_basics_bo_kim_{BLACKBOARD}.txt", receipt("Bo (Bob) Kim (bo_kim)")),
        "Age_basics_bo_kim_attempt_2026-10-02-08-00-00_x.ipynb.txt",
        f"Age_basics_bo_lee_{BLACKBOARD}_x.ipynb",
        (f"Age_basics_cy_{BLACKBOARD}.txt", receipt("Cy Roe (cy)", "I sent it by mail.")),
    )
    assert counts(download) == {"bo_kim": 2, "bo_lee": 1, "cy": 0}
    bo = download.students[0]
    assert (bo.name, bo.site_id, bo.former_keys, len(download.set_aside)) == ("Bo (Bob) Kim", "bo_kim", ("kim",), 2)
    assert details(bo) == [
        ("x.ipynb", 0, "2026-10-01 09:00:00", False),
        ("x.ipynb.txt", 1, "2026-10-02 08:00:00", False),
    ]
    assert [doubt[:18] for doubt in download.doubts] == ["cy typed a comment"]


def test_a_former_key_that_stood_for_two_people_is_neithers(read):
    download = read(*(f"Set 1_{user}_{BLACKBOARD}_x.ipynb" for user in ("bo_kim", "jo_kim", "a_lee", "lee")))
    assert [student.former_keys for student in download.students] == [()] * 4


@pytest.mark.parametrize("separator", ["/", " - "])
def test_brightspace(separator, read):
    download = read(
        f"397063-2557369 - Ann Lee - Sep 30, 2026 926 PM{separator}a - 1.ipynb",
        f"397063-2557369 - Ann Lee - Oct 1, 2026 1202 AM{separator}b.ipynb",
        f"397064-2557369 - Ann Lee - Sep 24, 2026 930 PM{separator}c.ipynb",
        "index.html",
    )
    assert (counts(download), download.doubts) == ({"Ann Lee_397063": 2, "Ann Lee_397064": 1}, [])
    ann = download.students[0]
    assert (download.layout, ann.name, ann.site_id) == ("Brightspace", "Ann Lee", "397063")
    assert details(ann) == [
        ("a - 1.ipynb", 0, "2026-09-30 21:26:00", False),
        ("b.ipynb", 1, "2026-10-01 00:02:00", False),
    ]
    assert ann.former_keys[0].startswith("397063-2557369 - Ann Lee - Oct 1, 2026 1202 AM")


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Sep 24, 2026 1226 PM", "2026-09-24 12:26:00"),
        ("Sep 24, 2026 9_26\u202fPM", "2026-09-24 21:26:00"),
        ("24 September, 2026 2026", "2026-09-24 20:26:00"),
        ("3 mrt. 2026 005", "2026-03-03 00:05:00"),
        ("1 août 2026 21 h 26", "2026-08-01 21:26:00"),
        ("24 de dic. de 2026 926 p. m.", "2026-12-24 21:26:00"),
        ("24. März 2026 0926", "2026-03-24 09:26:00"),
        ("2026年9月4日 下午 926", "2026-09-04 21:26:00"),
        ("24-09-2026 2126", "2026-09-24 21:26:00"),
        ("04-09-2026 2126", ""),
        ("24 Eylül 2026 2126", ""),
        ("Feb 30, 2026 926 PM", ""),
    ],
)
def test_dates(text, time):
    assert iso_time(text) == time


def test_teams(read):
    download = read(
        *(f"Student Work/Submitted files/Ann Lee/Queues/Version {n}/x.ipynb" for n in (10, 2)),
        "Student Work/Submitted files/Ann Lee/Queues/Version 10/pkg/util.py",
        *(f"Student Work/Submitted files/Bo Kim/{task}/Version 1/x.ipynb" for task in ("Queues", "Links")),
        *(f"Student Work/Working files/{name}/Queues/x.ipynb" for name in ("Ann Lee", "Cy Roe")),
    )
    assert (download.layout, counts(download)) == ("Teams", {"Ann Lee": 3, "Bo Kim": 2, "Cy Roe": 0})
    uploads = download.students[0].uploads
    assert [(upload.name, upload.attempt) for upload in uploads] == [("x.ipynb", 0), ("pkg/util.py", 1), ("x.ipynb", 1)]
    assert "Version 2" in uploads[0].origin
    assert len(download.set_aside) == 2


@pytest.mark.parametrize("title", ["set-one", "Homework 3", "Queues"])
def test_google_classroom_with_a_copy_for_each_student(title, read):
    download = read(*(f"Set 1/{name} - {title}.ipynb" for name in ("Ann Lee", "Bo Kim")))
    assert (download.layout, counts(download)) == ("Google Classroom", {"Ann Lee": 1, "Bo Kim": 1})


def test_gradescope(read):
    metadata = """---
submission_9001:
  :submitters:
  - :name: Ann Lee
    :sid: 0017
    :email: ann@example.org
  - :name: !binary |-
      Wm/Dqw==
    :sid:
    :email: zoe@example.org
  :created_at: 2026-10-01 09:00:00.938335000 Z
  :status: :processed
  :results: !ruby/hash:ActiveSupport::HashWithIndifferentAccess
    output: |+
      \x1b[0m

...
submission_9002:
  :submitters:
  - :name: Ann Lee
    :sid: '0018'
  :created_at: !ruby/object:ActiveSupport::TimeWithZone
    utc: &1 2026-10-02 10:00:00.000000000 Z
    time: *1
  :lateness: '01:00:00'
submission_9003:
  :submitters:
  - :name: Cy Roe
"""
    export = "assignment_7_export"
    download = read(
        *(f"{export}/submission_{n}/x.ipynb" for n in (9001, 9002)),
        (f"{export}/submission_metadata.yml", metadata.encode()),
    )
    assert counts(download) == {"Ann Lee_0017": 1, "Ann Lee_0018": 1, "Cy Roe": 0, "Zoë_zoe@example.org": 1}
    ann, namesake, _, zoe = download.students
    assert (ann.name, ann.site_id, ann.email, ann.former_keys) == ("Ann Lee", "0017", "ann@example.org", ())
    assert details(ann) == details(zoe) == [("x.ipynb", 0, "2026-10-01 09:00:00", False)]
    assert details(namesake) == [("x.ipynb", 0, "2026-10-02 10:00:00", True)]
    assert namesake.former_keys == ("submission_9002",)
    assert "submission_9003" in download.doubts[0]


@pytest.mark.parametrize("folders", [("", ""), ("Monday/", "Tuesday/")])
def test_gradescope_namesakes_without_ids_are_refused(folders, read):
    metadata = dict.fromkeys(folders, "")
    for n, folder in enumerate(folders):
        metadata[folder] += f"submission_900{n}:\n  :submitters:\n  - :name: Ann Lee\n"
    with pytest.raises(CourseError, match="called Ann Lee"):
        read(
            *(f"{folder}submission_900{n}/x.ipynb" for n, folder in enumerate(folders)),
            *((f"{folder}submission_metadata.yml", text.encode()) for folder, text in metadata.items()),
        )


def test_nbgraders_exchange(read):
    download = read(
        "ee1/inbound/a_lee+ps1+2026-10-02 09_00_00.000000 UTC/b.ipynb",
        "ee1/inbound/a_lee+ps1+2026-10-01 09:00:00.000000 UTC+x-_Y/a.ipynb",
        "ee1/inbound/a_lee+ps1+2026-10-01 09:00:00.000000 UTC+x-_Y/timestamp.txt",
        "ee1/outbound/ps1/set-one.ipynb",
    )
    (student,) = download.students
    assert (download.layout, student.key, student.site_id, len(download.set_aside)) == ("nbgrader", "a_lee", "a_lee", 2)
    assert details(student) == [
        ("a.ipynb", 0, "2026-10-01 09:00:00", False),
        ("b.ipynb", 1, "2026-10-02 09:00:00", False),
    ]


def test_an_nbgrader_course(read):
    download = read(
        *(f"submitted/{user}/queues/set-one.ipynb" for user in ("alee", "bkim")),
        ("submitted/alee/queues/timestamp.txt", b"2026-10-01 09:00:00.123456 UTC"),
        *("source/queues/set-one.ipynb", "autograded/alee/queues/set-one.ipynb", "gradebook.db"),
    )
    assert (download.layout, counts(download), download.doubts) == ("nbgrader", {"alee": 1, "bkim": 1}, [])
    assert details(download.students[0]) == [("set-one.ipynb", 0, "2026-10-01 09:00:00", False)]


@pytest.mark.parametrize(("name", "pack"), [("ana.zip", zipped), ("ana.tar.gz", tarred), ("ana.txt", zipped)])
def test_a_students_own_archive_is_opened_and_never_extracted(name, pack, tmp_path):
    (tmp_path / name).write_bytes(pack([("../../work.ipynb", b"inside"), ("/pkg\\util.py", b"more"), ".DS_Store"]))
    download = read_download(tmp_path, SETS)
    assert counts(download) == {"ana": 2}
    assert {(upload.name, upload.origin, upload.read()) for upload in download.students[0].uploads} == {
        ("work.ipynb", f"{name}/work.ipynb", b"inside"),
        ("pkg/util.py", f"{name}/pkg/util.py", b"more"),
    }
    assert [origin for origin, _ in download.set_aside] == [f"{name}/.DS_Store"]
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_a_document_is_not_an_archive(read):
    download = read(("ann/a", zipped(["[Content_Types].xml"])), ("ann/b.npz", zipped(["x.npy"])))
    assert [upload.name for upload in download.students[0].uploads] == ["a", "b.npz"]


def test_a_zip_of_several_downloads(read):
    download = read(
        ("early_100_200_a.zip", zipped(["leeann_1_501_x.ipynb", ("kimbo_2_502_a.zip", zipped(["a/x.ipynb"]))])),
        ("submissions (1).zip", zipped(["leeann_LATE_1_601_y.ipynb"])),
    )
    bo, ann = download.students
    assert (bo.key, details(bo)) == ("kimbo_2", [("a/x.ipynb", 0, "", False)])
    assert details(ann) == [("x.ipynb", 0, "", False), ("y.ipynb", 1, "", True)]


@pytest.mark.parametrize(
    ("contents", "reason"),
    [
        (zipped(["x.ipynb"])[:50], "not a zip file"),
        (zipped([]), "it is empty"),
        (b"Rar!\x1a\x07", "only zip and tar"),
        (tarred([("x.ipynb", b" " * 3000)]), "unpacks to more than"),
        (tarred([(f"{n}.py", b"") for n in range(11)]), "more than 10 files"),
    ],
    ids=["damaged", "empty", "rar", "large", "crowded"],
)
def test_an_archive_that_cannot_be_opened_gives_the_reason(contents, reason, read, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_MEMBERS", 10)
    monkeypatch.setattr(uploads, "MAX_UNPACKED_BYTES", 2000)
    download = read(("ann/work.zip", contents), "bo/x.ipynb")
    assert counts(download) == {"ann": 1, "bo": 1}
    with pytest.raises(OSError, match="could not be opened"):
        download.students[0].uploads[0].read()
    assert reason in download.doubts[0]


def test_files_that_cannot_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_BYTES", 10)
    (tmp_path / "ann.ipynb").write_text(" " * 11)
    (tmp_path / "bo.ipynb").symlink_to(tmp_path / "ann.ipynb")
    os.mkfifo(tmp_path / "cy.ipynb")
    students = read_download(tmp_path, SETS).students
    for student, reason in zip(students, ["larger than", "a link", "special file"], strict=True):
        with pytest.raises(OSError, match=reason):
            student.uploads[0].read()


def test_one_path_twice_in_a_zip(tmp_path):
    source = tmp_path / "in.zip"
    source.write_bytes(zipped([("ann/x.ipynb", b"1"), ("ann/x.ipynb", b"2"), "bo/x.ipynb"]))
    with pytest.raises(CourseError, match="different students called ann"):
        read_download(source, SETS)
    source.write_bytes(zipped([("Li_7_assignsubmission_file/x.ipynb", text) for text in (b"1", b"2")]))
    download = read_download(source, SETS)
    assert len({upload.origin for upload in download.students[0].uploads}) == 2
    assert [upload.read() for upload in download.students[0].uploads] == [b"1", b"2"]
    assert "same path" in download.doubts[0]


@pytest.mark.parametrize(
    ("name", "key"),
    [("ana-set-one.ipynb", "ana"), ("ana.json", "ana"), ("set-one.ipynb", "set-one"), ("li_1_501_x.ipynb", "li_1")],
)
def test_a_lone_notebook(name, key, tmp_path):
    (tmp_path / name).write_bytes(notebook(name))
    assert counts(read_download(tmp_path / name, SETS)) == {key: 1}


def test_no_submissions(tmp_path):
    (tmp_path / "index.html").write_text("<html>")
    (tmp_path / ".cut.zip").write_bytes(zipped(["ann.ipynb"])[:50])
    for name, message in [
        ("nowhere", "not exist"),
        ("", "no submission"),
        ("index.html", "none of"),
        (".cut.zip", "damaged"),
    ]:
        with pytest.raises(CourseError, match=message):
            read_download(tmp_path / name, SETS)


PEOPLE = ["ann", "Ann", "Ann Lee", "bo_kim", "jo_kim", "kim", "s1", "s2", "李明", "Zoë", NFD, "O'Neil-Roe", "20261234"]
TITLES = ["set-one.ipynb", "set-one (1).ipynb", "x.ipynb.txt", "hw_1_2_final.ipynb", "set-one.html", "mine.py"]
# What each layout makes of a name, a number that is that person's alone, and a file's own name.
WITH_IDS = {
    "Canvas": "{name}_{n}_9{n}{file}_{title}",
    "Moodle": "{name}_{n}_assignsubmission_file_{title}",
    "Moodle's folders": "{name}_{n}_assignsubmission_file/{title}",
    "Blackboard": "Set 1_{name}{n}_attempt_2026-10-0{file}-09-00-00_{title}",
    "Brightspace": "{n}-77 - {name} - Oct {file}, 2026 926 PM/{title}",
    "nbgrader": "{name}{n}+ps1+2026-10-0{file} 09:00:00.000000 UTC+a/{title}",
    "Gradescope": "submission_{n}/{title}",
}
BY_NAME = {
    "Teams": "Submitted files/{name}/Set 1/Version {file}/{title}",
    "folders": "{name}/{title}",
    "files": "{name}-set-one.ipynb",
    "Google Classroom": "{name} - set-one.ipynb",
}


@st.composite
def classes(draw):
    """A layout, and each file's path, its contents and whose it is."""
    layout = draw(st.sampled_from([*WITH_IDS, *BY_NAME]))
    people = draw(st.lists(st.sampled_from(PEOPLE), min_size=1, max_size=5))
    wrapper = draw(st.sampled_from(["", "submissions/", "cs101/all/"]))
    groups = draw(st.sampled_from([[""], ["Monday/", "Tuesday/"], ["Group 1/", "Group 2/"]]))
    files, metadata, homes = [], {}, set()
    for n, name in enumerate(people, 101):
        folder = wrapper + draw(st.sampled_from(groups))
        if layout in BY_NAME and (folder, name) in homes:
            continue  # one folder cannot hold two of a name
        homes.add((folder, name))
        titles = draw(st.lists(st.sampled_from(TITLES[1:]), max_size=2, unique=True))
        pattern = (WITH_IDS | BY_NAME)[layout]
        for file, title in enumerate([TITLES[0], *titles * ("title" in pattern)], 1):
            path = folder + pattern.format(name=name, n=n, file=file, title=title)
            files.append((path, notebook(f"{n} {file}") if "ipynb" in path else f"{n} {file}".encode(), n))
        if layout == "Gradescope":
            metadata[folder] = (
                f"{metadata.get(folder, '')}submission_{n}: {{':submitters': [{{':name': \"{name}\", ':sid': {n}}}]}}\n"
            )
        files += [(f"{folder}{other}", other.encode(), None) for other in draw(st.sets(st.just(f".DS_Store{n}")))]
    files += [(f"{folder}submission_metadata.yml", text.encode(), None) for folder, text in metadata.items()]
    files += [(name, b"stray", None) for name in draw(st.sets(st.sampled_from(["index.html", "notes.txt"])))]
    return layout, files


def read_files(files):
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "in.zip")).write_bytes(zipped([file[:2] for file in files]))
        return read_download(source, SETS)


def require_each_file_once(download, files):
    origins = [upload.origin for student in download.students for upload in student.uploads]
    assert Counter(origins + [origin for origin, _ in download.set_aside]) == Counter(file[0] for file in files)


@settings(max_examples=200)
@given(classes())
def test_two_people_never_become_one_and_one_never_two(case):
    layout, files = case
    owners = {contents: owner for _, contents, owner in files}
    try:
        download = read_files(files)
    except CourseError as error:
        event(f"refused: {layout}")
        if layout in WITH_IDS or not any(cause in str(error) for cause in ("different students called", "drafts")):
            raise
        return
    require_each_file_once(download, files)
    found = sorted(sorted({owners[upload.read()] for upload in student.uploads}) for student in download.students)
    assert found == [[owner] for owner in sorted(set(owners.values()) - {None})]
    # A key does not depend on who else handed in.
    (key,) = [s.key for s in download.students if owners[s.uploads[0].read()] == 101]
    alone = read_files([files[0], *(file for file in files if file[0].endswith(".yml"))])
    assert [student.key for student in alone.students if student.uploads] == [key]


FOLDERS = ["ann", "bo", "Monday", "Smith", "work", "Version 1", "Submitted files", "Working files", "submitted"]
FOLDERS += ["source", ".git", "Li_7_assignsubmission_file", "a+b+2026-10-01 09:00:00 UTC", "1-2 - Al - Oct 1, 2026 926"]
FILES = [*TITLES, "ann.ipynb", "bo-set-two.ipynb", "cy.pdf", "timestamp.txt", "li_1_501_x.ipynb", "README"]
FILES += [f"HW_al_{BLACKBOARD}.txt", f"HW_al_{BLACKBOARD}_x.ipynb"]
paths = st.builds(
    lambda folders, file: "/".join([*folders, file]),
    st.lists(st.sampled_from(FOLDERS), max_size=3),
    st.sampled_from(FILES),
)


@settings(max_examples=200)
@given(st.lists(paths, min_size=1, max_size=6, unique=True))
def test_in_any_tree_each_file_is_accounted_for_once(paths):
    files = [(path, b"2026-10-01 09:00:00" if "timestamp" in path else contents_for(path)) for path in paths]
    try:
        download = read_files(files)
    except CourseError:
        event("refused")
        return
    require_each_file_once(download, files)
    assert len({student.key for student in download.students}) == len(download.students)
