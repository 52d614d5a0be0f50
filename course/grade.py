"""Grades a download, and brings the gradebook, the feedback and the site's files up to date."""

import os
import re
import shutil
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import people, reports
from .autograde import Marking, autograde
from .catalogue import OTHER_PARAMETERS, Catalogue, release_name
from .errors import CourseError
from .exports import write_exports
from .handed import Handed, sort_out
from .inbox import Download, read_download
from .ledger import Ledger
from .marks import Gradebook, read_marks, write_marks
from .masters import Master
from .record import read_record, write_record
from .roster import Roster, read_roster
from .running import Limits, require_grader
from .submission import Submission

_Job = tuple[Handed, Submission]


def grade(
    masters: dict[str, Master],
    source: Path,
    folder: Path,
    only: str = "",
    limits: Limits | None = None,
    roster_file: Path | None = None,
) -> Gradebook:
    """Grade the set called ``only``, or else every set that anyone handed in."""
    if folder.resolve().is_relative_to(source.resolve()):
        raise CourseError(f"The marks would go to {folder}, which is inside SUBMISSIONS. Set GRADES to another folder.")
    require_grader()
    download, catalogue = read_download(source, masters), Catalogue(masters)
    _open_ledger(folder, download)  # any fault in it shows before the long wait
    roster = _roster(roster_file, folder)
    class_list = [sort_out(student, catalogue, only) for student in download.students]
    due = [masters[name] for name in ([only] if only else _sets_due(class_list, source))]
    jobs = [(handed, work) for handed in class_list for work in handed.by_set.values()]
    markings = mark_all([(handed.student.key, work) for handed, work in jobs], limits or Limits(), folder / ".cache")

    ledger = _open_ledger(folder, download)  # again, in case marks were entered meanwhile
    ledger.keep_typed_marks()
    ledger.doubts += download.doubts
    for handed in class_list:
        _enter_student(ledger, handed, due, download.layout)
    for (handed, work), marking in zip(jobs, markings, strict=True):
        if reason := ledger.enter(handed.student.key, work, marking):
            handed.fates[work.upload] = f"Not marked: it {reason}."
    _doubt_other_releases(ledger, jobs)
    for master in due:
        ledger.doubt_leftovers({student.key for student in download.students}, master.name)
    matched = people.call_the_roll(ledger, roster, due) if roster else {}
    people.add_names(ledger, matched)
    _save(ledger, folder, roster_file)

    reports.write_totals(ledger, folder / "totals.csv")
    reports.write_feedback(ledger, catalogue, folder / "feedback")
    for name in {work.master.name for _, work in jobs}:
        reports.write_marking_sheet(ledger, catalogue, name, folder / f"written-{name}.html")
    left_out = write_exports(people.entries(ledger, matched), folder, roster)
    _report(ledger, download, class_list, due, left_out, folder)
    return ledger.book


def mark_all(jobs: list[tuple[str, Submission]], limits: Limits, cache: Path) -> list[Marking]:
    def mark(job: tuple[str, Submission]) -> Marking:
        marking = autograde(job[1], limits, cache)
        points = sum(result.points for result in marking.results.values())
        _say(f"{job[0]}, {job[1].master.name}: {points:g} points from the tests")
        return marking

    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        return list(pool.map(mark, jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def _open_ledger(folder: Path, download: Download) -> Ledger:
    record = read_record(folder / "record.json")
    names = {student for student, _ in record} | {student.key for student in download.students}
    return Ledger(read_marks(folder / "marks.csv", names), record)


def _roster(given: Path | None, folder: Path) -> Roster | None:
    if not given and (kept := folder / "roster.csv").exists():
        _say(f"The roster is the one kept from an earlier run, {kept}.")
        return read_roster(kept)
    return read_roster(given) if given else None


def _sets_due(class_list: list[Handed], source: Path) -> list[str]:
    """One student's upload of another set does not make the rest of the class absent from it."""
    counts = Counter(name for handed in class_list for name in handed.meant_for)
    if not counts:
        faults = "; ".join([fault for handed in class_list for fault in handed.faults][:3])
        raise CourseError(f"Nothing in {source} is a notebook of a problem set. {faults}")
    return sorted(name for name, count in counts.items() if 2 * count >= max(counts.values()))


def _enter_student(ledger: Ledger, handed: Handed, due: list[Master], layout: str) -> None:
    student = handed.student
    for name in sorted({master.name for master in due} | set(handed.by_set)):
        for former in student.former_keys:
            ledger.rename(former, student.key, name)
        ledger.identify(student, name, layout)
    for master in (master for master in due if master.name not in handed.by_set):
        others = [f"{work.upload.name} is for {name}" for name, work in handed.by_set.items()]
        reasons = [*others, *handed.faults]
        reason = "; ".join(reasons[:3]) + (f"; and {len(reasons) - 3} more files" if reasons[3:] else "")
        ledger.enter_absence(student.key, master, reason or "no file was handed in")
        if student.uploads and not (handin := ledger.handin(student.key, master.name)).file:
            latest = max(student.uploads, key=lambda upload: upload.attempt)
            handin.late, handin.submitted = latest.late, latest.submitted
    if not student.site_id and re.search(r"\w (and|&|\+) \w", student.key):
        handed.doubts.append("this was taken as one student. For a pair, give each a folder with a copy of the work.")
    ledger.doubts += [f"{student.key}: {doubt}" for doubt in dict.fromkeys(handed.doubts)]


def _doubt_other_releases(ledger: Ledger, jobs: list[_Job]) -> None:
    """A student who takes the public set in place of their class's variant could paste its solutions."""
    for handed, work in jobs:
        name = work.master.name
        releases = Counter(
            (each.format, each.variant)
            for (_, set_name), each in ledger.record.items()
            if set_name == name and each.file
        )
        own = (work.master.format, work.master.variant)
        if others := [each for each, count in releases.most_common() if each != own and count >= releases[own]]:
            sentence = f"this is {release_name(*own)}, and others handed in {release_name(*others[0])}."
            ledger.doubt(handed.student.key, name, sentence)
        for note in (note for note in work.notes if note.startswith("it is a copy of")):
            ledger.doubt(handed.student.key, name, f"{note}.")
    if mismatched := sum(OTHER_PARAMETERS in work.notes for _, work in jobs):
        ledger.doubts.append(
            f"{mismatched} of {len(jobs)} notebooks were released with other parameters than these masters have, "
            "so their marks may be wrong. Grade them again with the MASTERS that you released."
        )


def _save(ledger: Ledger, folder: Path, roster_file: Path | None) -> None:
    """The gradebook as it was is kept, whenever it changes."""
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / "marks.csv"
    before = file.read_bytes() if file.exists() else b""
    ledger.close()
    write_marks(ledger.book, file)
    write_record(ledger.record, folder / "record.json")
    if before and before != file.read_bytes():
        (earlier := folder / "earlier").mkdir(exist_ok=True)
        number = len(list(earlier.iterdir())) + 1
        (earlier / f"marks-{time.strftime('%Y-%m-%d-%H%M%S')}-{number}.csv").write_bytes(before)
    if roster_file and roster_file.resolve() != (folder / "roster.csv").resolve():
        shutil.copyfile(roster_file, folder / "roster.csv")


def _report(
    ledger: Ledger, download: Download, class_list: list[Handed], due: list[Master], left_out: list[str], folder: Path
) -> None:
    fates = [
        reports.Fate(handed.student.key, upload.origin, handed.fates[upload])
        for handed in class_list
        for upload in handed.student.uploads
    ] + [reports.Fate("", origin, f"Set aside: {reason}") for origin, reason in download.set_aside]
    names = {master.name for master in due}
    absent = {student for (student, name), handin in ledger.record.items() if name in names and handin.roster_key}
    students = {student.key for student in download.students} | absent
    marked = sum(fate.outcome.startswith("Marked") for fate in fates)
    summary = f"Students: {len(students)}. Notebooks marked: {marked}. Things to look at: {len(ledger.doubts)}."
    reports.write_report(summary, ledger.doubts, fates, folder / "report.html")
    _say(f"\nThe download was read as: {download.layout}. {folder / 'report.html'} says what became of each file.")
    _say(f"The marks are in {folder / 'marks.csv'}, and the feedback is in {folder / 'feedback'}.")
    if waiting := sum(mark.value is None for mark in ledger.book.values()):
        _say(f"Written answers still to mark: {waiting}. See {folder / 'written-*.html'}, and fill in by_hand.")
    _say(*left_out, *(["\nTo look at:"] if ledger.doubts else []), *(f"- {doubt}" for doubt in ledger.doubts))
    _say(f"\n{summary}")


def _say(*lines: str) -> None:
    """A file's name must not steer the terminal."""
    sys.stdout.write("".join(c if c.isprintable() or c == "\n" else "?" for line in lines for c in f"{line}\n"))
    sys.stdout.flush()
