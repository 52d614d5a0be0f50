"""Grades a batch of submissions, and brings the gradebook and the feedback up to date."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from .autograde import Limits, Result, autograde, require_grader
from .errors import CourseError
from .inbox import Upload, find_uploads
from .marks import Gradebook, Mark, read_marks, require_intact_names, write_marks, write_totals
from .masters import Master
from .release import release
from .reports import write_feedback, write_marking_sheet
from .submission import OTHER_PARAMETERS, Submission, UnreadableError, read_submission

_NOT_GRADED = "Not graded: "
_NO_ANSWER = "If you changed a set's parameters, its design problem may no longer have an answer."


@dataclass
class _Handed:
    """What one student handed in."""

    by_set: dict[str, Submission] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def grade(
    masters: dict[str, Master], source: Path, folder: Path, only: str = "", limits: Limits | None = None
) -> Gradebook:
    """Grade the set called ``only``, or else every set that anyone handed in."""
    if folder.resolve().is_relative_to(source.resolve()):
        raise CourseError(f"The marks would go to {folder}, which is inside SUBMISSIONS. Set GRADES to another folder.")
    require_grader()
    students = {name: _sort_out(files, masters) for name, files in find_uploads(source, masters).items()}
    marks_file = folder / "marks.csv"
    require_intact_names(read_marks(marks_file), students, marks_file)  # before the long wait
    names = [
        name for name in masters if name == only or (not only and any(name in s.by_set for s in students.values()))
    ]
    if not names:
        faults = "; ".join([fault for handed in students.values() for fault in handed.faults][:3])
        raise CourseError(f"Nothing in {source} is a notebook of a problem set. {faults}")
    jobs = [
        (student, handed.by_set[name])
        for name in names
        for student, handed in students.items()
        if name in handed.by_set
    ]

    def run(job: tuple[str, Submission]) -> dict[str, Result]:
        results = autograde(job[1], limits or Limits(), folder / ".cache")
        total = sum(result.points for result in results.values())
        sys.stdout.write(f"{job[0]}, {job[1].master.name}: {total:g} points from the tests\n")
        return results

    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        all_results = list(pool.map(run, jobs))
    finally:
        pool.shutdown(cancel_futures=True)

    book = read_marks(marks_file)  # again, in case marks were entered meanwhile
    for (student, work), results in zip(jobs, all_results, strict=True):
        _enter(book, student, work, results)
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        for student, handed in students.items():
            if name not in handed.by_set:
                _enter_absence(book, student, masters[name], handed)
        if works := {student: handed.by_set[name] for student, handed in students.items() if name in handed.by_set}:
            write_marking_sheet(masters[name], works, folder / f"written-{name}.html")
    write_marks(book, marks_file)
    write_totals(book, folder / "totals.csv")
    write_feedback(book, folder / "feedback")
    if mismatched := sum(OTHER_PARAMETERS in work.notes for _, work in jobs):
        print(
            f"Warning: {mismatched} of {len(jobs)} notebooks were released with other parameters than these masters "
            "have, so their marks may be wrong. Grade them again with the MASTERS that you released."
        )
    return book


def grade_solutions(masters: dict[str, Master], limits: Limits) -> None:
    """Put the masters' own solutions through the grader, and insist on full marks."""
    with tempfile.TemporaryDirectory() as scratch:
        release(masters, Path(scratch, "in", "solutions"), solved=True)
        book = grade(masters, Path(scratch, "in"), Path(scratch, "out"), limits=limits)
    if lost := [f"{m.set_name}/{m.problem}: {m.note}" for m in book.values() if m.auto not in (None, m.out_of)]:
        raise CourseError("\n".join(["These solutions fail their own tests.", *lost, _NO_ANSWER]))


def _sort_out(files: list[Upload], masters: dict[str, Master]) -> _Handed:
    handed = _Handed()
    versions: dict[str, list[Submission]] = {}
    for file in files:
        try:
            work = read_submission(file, masters)
            versions.setdefault(work.master.name, []).append(work)
        except UnreadableError as error:
            handed.faults.append(str(error))
    for name, works in versions.items():
        # "a (2).ipynb" and "a-final.ipynb" are later than "a.ipynb".
        work = handed.by_set[name] = max(works, key=lambda w: (len(w.answered), Path(w.file_name).stem))
        if len(works) > 1:
            work.notes.append(f"of {len(works)} notebooks, {work.file_name} was marked")
    return handed


def _row(book: Gradebook, student: str, master: Master, problem: str, points: int) -> Mark:
    mark = book.setdefault(
        (student, master.name, problem), Mark(student, master.name, problem, points, note=_NOT_GRADED)
    )
    mark.out_of = max(points, mark.by_hand or 0)
    return mark


def _enter(book: Gradebook, student: str, work: Submission, results: dict[str, Result]) -> None:
    for cell in work.master.graded:
        mark = _row(book, student, work.master, cell.problem, cell.points)
        if cell.role == "test":
            mark.auto, mark.note = results[cell.problem]
        elif cell.problem in work.prose:
            mark.auto, mark.note = None, "A written answer: its mark goes in by_hand."
        else:
            mark.auto, mark.note = 0, "Not answered."
        mark.note = " ".join([mark.note, *(f"({note})" for note in work.notes)]).strip()


def _enter_absence(book: Gradebook, student: str, master: Master, handed: _Handed) -> None:
    others = [f"{work.file_name} is for {name}" for name, work in handed.by_set.items()]
    reason = "; ".join(handed.faults or others) or "no file was handed in"
    print(f"{student}, {master.name}: not graded, because {reason}")
    for cell in master.graded:
        mark = _row(book, student, master, cell.problem, cell.points)
        if mark.note.startswith(_NOT_GRADED):  # a missing file never wipes out an earlier grade
            mark.auto, mark.note = 0, f"{_NOT_GRADED}{reason}."
