"""Enters results in the gradebook, so that no earlier mark and nothing that the instructor typed is lost."""

import hashlib
import re
from dataclasses import dataclass, field

from .autograde import Marking
from .inbox import Student
from .marks import Gradebook, Mark, by_submission
from .masters import Master, Problem
from .record import Handin, Record
from .submission import Submission

NOT_GRADED = "Not graded: "
QUESTIONED = "typed_mark"  # the column that keeps a typed mark which disagrees with by_hand


def total(marks: list[Mark]) -> float:
    return sum(mark.value or 0 for mark in marks)


def is_unmarked(marks: list[Mark]) -> bool:
    return all(mark.note.startswith(NOT_GRADED) and mark.by_hand is None for mark in marks)


@dataclass
class Ledger:
    book: Gradebook
    record: Record
    doubts: list[str] = field(default_factory=list)  # what the instructor should look at

    def marks(self, student: str, set_name: str) -> list[Mark]:
        return [mark for key, mark in self.book.items() if key[:2] == (student, set_name)]

    def handin(self, student: str, set_name: str) -> Handin:
        return self.record.setdefault((student, set_name), Handin())

    def doubt(self, student: str, set_name: str, sentence: str) -> None:
        self.doubts.append(f"{student}, {set_name}: {sentence}")

    def keep_typed_marks(self) -> None:
        """A number typed over ``mark`` or ``auto`` moves to ``by_hand``. If that is taken, it is questioned."""
        for mark in self.book.values():
            last, last_by_hand = self.handin(mark.student, mark.set_name).written.get(mark.problem, (mark.auto, None))
            is_new = mark.typed is not None and mark.typed not in (last, mark.value)
            if mark.by_hand is not None:
                if is_new and (mark.typed != mark.auto or mark.by_hand == last_by_hand):
                    mark.extra[QUESTIONED] = f"{mark.typed:g}"
            elif is_new or (mark.typed == last and last_by_hand is None and mark.auto not in (None, last)):
                mark.by_hand, mark.auto = (mark.typed, mark.auto) if is_new else (mark.auto, last)
                column = "mark" if is_new else "auto"
                sentence = (
                    f"the {mark.by_hand:g} typed in {column} for {mark.problem} was moved to by_hand, and counts."
                )
                self.doubt(mark.student, mark.set_name, sentence)
            if mark.by_hand is not None and mark.extra.get(QUESTIONED) == f"{mark.by_hand:g}":
                mark.extra[QUESTIONED] = ""
            if typed := mark.extra.get(QUESTIONED):
                sentence = (
                    f"{typed} was typed as the mark for {mark.problem}, but by_hand counts. "
                    f"Put the right mark in by_hand, and empty the column {QUESTIONED}."
                )
                self.doubt(mark.student, mark.set_name, sentence)

    def rename(self, old: str, new: str, set_name: str) -> None:
        """Moves a student's rows for one set, unless the new name has rows of its own."""
        if old == new or not self.marks(old, set_name) or self.marks(new, set_name):
            return
        for mark in self.marks(old, set_name):
            mark.student = new
            self.book[new, set_name, mark.problem] = self.book.pop((old, set_name, mark.problem))
        self.record[new, set_name] = self.record.pop((old, set_name), Handin())
        self.doubt(new, set_name, f"the rows that the gradebook had for {old} are now under this name.")

    def identify(self, student: Student, set_name: str, layout: str) -> None:
        handin = self.handin(student.key, set_name)
        handin.layout, handin.roster_key = layout, ""
        handin.name, handin.site_id, handin.email = student.name, student.site_id, student.email

    def enter(self, student: str, work: Submission, marking: Marking) -> str:
        """Returns the reason, if an earlier mark was kept in place of this one."""
        name, earlier = work.master.name, self.marks(student, work.master.name)
        if reason := self._why_the_earlier_stands(earlier, self.handin(student, name), work, marking):
            self.doubt(student, name, f"{work.upload.origin} {reason}, so the earlier mark stands.")
            return reason
        before = sum(mark.auto or 0 for mark in earlier)
        for mark in _dropped(earlier, work.master):
            del self.book[student, name, mark.problem]
        notes = [*(["handed in late"] if work.upload.late else []), *work.notes, *marking.notes]
        for problem in work.master.problems:
            mark = self._row(student, work.master, problem)
            mark.auto, note = marking.results.get(problem.name) or _written(work, problem)
            mark.note = " ".join([note, *(f"({note})" for note in notes)]).strip()
        if (after := sum(result.points for result in marking.results.values())) < before:
            self.doubt(student, name, f"the points from the tests fell from {before:g} to {after:g}.")
        for mark in self.marks(student, name):
            if mark.problem in work.doubtful and mark.by_hand is None:
                self.doubt(student, name, f"the written answer to {mark.problem} is not in its cell. It waits for you.")
            if mark.by_hand is None and re.search(r"!\[.*\]\(|<img ", work.prose.get(mark.problem, "")):
                self.doubt(student, name, f"the answer to {mark.problem} has a picture. Open {work.upload.origin}.")
        for sentence in marking.doubts:
            self.doubt(student, name, sentence)
        self._remember(student, work, notes)
        return ""

    def enter_absence(self, student: str, master: Master, reason: str) -> None:
        earlier = self.marks(student, master.name)
        is_graded = not all(mark.note.startswith(NOT_GRADED) for mark in earlier)
        self.doubt(student, master.name, f"not graded, because {reason}.{' The earlier mark stands.' * is_graded}")
        if not is_graded:
            for mark in earlier or [self._row(student, master, problem) for problem in master.problems]:
                mark.auto, mark.note = 0, f"{NOT_GRADED}{reason}."

    def doubt_leftovers(self, students: set[str], set_name: str) -> None:
        """In a download of most of the class, those who have gone were probably renamed."""
        graded = {
            student
            for (student, name), marks in by_submission(self.book).items()
            if name == set_name and not is_unmarked(marks)
        }
        if 0 < len(gone := graded - students) <= len(graded & students):
            self.doubts.append(
                f"{', '.join(sorted(gone))}, {set_name}: in the gradebook, but not in this download. "
                "If that is an old name, copy over your marks and delete its rows."
            )

    def close(self) -> None:
        """Notes what is about to be written, and forgets those whose rows the instructor deleted."""
        groups = by_submission(self.book)
        self.record = {key: self.handin(*key) for key in groups}
        for key, marks in groups.items():
            self.record[key].written = {mark.problem: [mark.value, mark.by_hand] for mark in marks}

    def _why_the_earlier_stands(self, earlier: list[Mark], last: Handin, work: Submission, marking: Marking) -> str:
        is_blank = not work.answers and not any(result.points for result in marking.results.values())
        had_answers = bool(last.digests) or any(mark.auto or (mark.auto is None and not last.file) for mark in earlier)
        if is_blank and earlier and had_answers:
            return "has no answer in it"
        if earlier and "" < work.upload.submitted < last.submitted:
            return f"is older than the attempt of {last.submitted}"
        if any(mark.by_hand is not None or mark.comment for mark in _dropped(earlier, work.master)):
            return "has other problems than the ones that you marked by hand"
        return ""

    def _row(self, student: str, master: Master, problem: Problem) -> Mark:
        key = (student, master.name, problem.name)
        mark = self.book.setdefault(key, Mark(*key, problem.points))
        mark.out_of = max(problem.points, mark.by_hand or 0)
        return mark

    def _remember(self, student: str, work: Submission, notes: list[str]) -> None:
        handin = self.handin(student, work.master.name)
        digests = {name: hashlib.sha256(text.encode()).hexdigest()[:12] for name, text in work.answers.items()}
        for mark in self.marks(student, work.master.name):
            if (
                handin.file
                and mark.by_hand is not None
                and digests.get(mark.problem) != handin.digests.get(mark.problem)
            ):
                sentence = f"the answer to {mark.problem} has changed since you gave it {mark.by_hand:g}, which stands."
                self.doubt(student, work.master.name, sentence)
        handin.file, handin.submitted, handin.late = work.upload.origin, work.upload.submitted, work.upload.late
        handin.format, handin.variant = work.master.format, work.master.variant
        handin.notes, handin.digests, handin.prose = notes, digests, work.prose
        handin.titles = {problem.name: problem.title for problem in work.master.problems}


def _dropped(earlier: list[Mark], master: Master) -> list[Mark]:
    """The rows of problems that another release of the set had."""
    return [mark for mark in earlier if mark.problem not in {problem.name for problem in master.problems}]


def _written(work: Submission, problem: Problem) -> tuple[float | None, str]:
    if problem.name in work.doubtful:
        return None, "The written answer is not in its cell, but may be elsewhere: its mark goes in by_hand."
    if problem.name in work.prose:
        return None, "A written answer: its mark goes in by_hand."
    return 0, "Not answered." if problem.name in work.found else "The answer cell is missing."
