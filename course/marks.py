"""The gradebook: a CSV file with a row for each student and problem, which an instructor may edit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .errors import CourseError

COLUMNS = ("student", "set", "problem", "out_of", "auto", "by_hand", "mark", "note", "comment")

# A spreadsheet reads text that starts like this as a formula. An apostrophe in front keeps it text.
_NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")

# What a spreadsheet's plain "CSV" may mean, by country and system. The file does not say which.
_CODE_PAGES = (*(f"cp{number}" for number in (874, 932, 936, 949, 950, *range(1250, 1259))), "mac_roman")


@dataclass
class Mark:
    student: str
    set_name: str
    problem: str
    out_of: float
    auto: float | None = None  # None while a written answer waits to be marked
    note: str = ""
    by_hand: float | None = None
    comment: str = ""
    extra: dict[str, str] = field(default_factory=dict)  # columns that the instructor added

    @property
    def value(self) -> float | None:
        return self.auto if self.by_hand is None else self.by_hand


Gradebook = dict[tuple[str, str, str], Mark]


def read_marks(file: Path) -> Gradebook:
    """It accepts what spreadsheets save: semicolons or tabs, decimal commas, and their encodings."""
    if not file.exists():
        return {}
    text = _decoded(file.read_bytes())
    text = re.sub(r"\Asep=.\r?\n", "", text)
    reader = csv.DictReader(
        io.StringIO(text, newline=""), delimiter=max(",;\t", key=text.partition("\n")[0].count), restval=""
    )
    if missing := [column for column in COLUMNS if column not in (reader.fieldnames or [])]:
        raise CourseError(
            f"{file} has lost its column {missing[0]!r}. Restore it, or move the file away to start afresh."
        )
    book: Gradebook = {}
    for raw in reader:
        where = f"Line {reader.line_num} of {file}"
        if any(raw.pop(None, None) or []):
            raise CourseError(f"{where} has too many fields. Put quotes round any text with a comma in it.")
        row = {column: _unguarded(value) for column, value in raw.items()}
        if not "".join(row.values()).strip():
            continue
        key = (row["student"].strip(), row["set"].strip(), row["problem"].strip())
        if not all(key):
            raise CourseError(f"{where} must name a student, a set and a problem. Keep other rows in another file.")
        out_of, auto, by_hand = (_number(row[column], f"{where}: {column}") for column in ("out_of", "auto", "by_hand"))
        if out_of is None or not 0 <= (by_hand or 0) <= out_of:
            raise CourseError(
                f"{where}: by_hand must be from 0 to {row['out_of'] or 'out_of'}, got {row['by_hand']!r}."
            )
        if key in book:
            raise CourseError(f"{where} repeats an earlier row for {', '.join(key)}.")
        extra = {column: value for column, value in row.items() if column not in COLUMNS}
        book[key] = Mark(*key, out_of, auto, row["note"], by_hand, row["comment"], extra)
    return book


def require_intact_names(book: Gradebook, students: Iterable[str], file: Path) -> None:
    """A name that a spreadsheet garbled would pass for another student, and take the marks by hand with it."""
    known, present = {mark.student for mark in book.values()}, set(students)
    for name in sorted(present - known):
        spellings = {name.encode(page, "replace").decode("cp1252", "replace") for page in _CODE_PAGES}
        if garbled := spellings & (known - present):
            raise CourseError(
                f"{file} has {min(garbled)!r} where the submissions have {name!r}: its encoding has damaged the name. "
                'Correct the name, and save the file as "CSV UTF-8".'
            )


def write_marks(book: Gradebook, file: Path) -> None:
    added = list(dict.fromkeys(column for mark in book.values() for column in mark.extra))
    rows = [
        [
            m.student,
            m.set_name,
            m.problem,
            m.out_of,
            m.auto,
            m.by_hand,
            m.value,
            m.note,
            m.comment,
            *map(m.extra.get, added),
        ]
        for m in sorted(book.values(), key=lambda mark: (mark.set_name, mark.student.casefold(), mark.student))
    ]
    _write([[*COLUMNS, *added], *rows], file)


def write_totals(book: Gradebook, file: Path) -> None:
    rows = []
    for (student, set_name), marks in by_submission(book).items():
        waiting = sum(mark.value is None for mark in marks)
        notes = {mark.note for mark in marks}
        note = f"{waiting} still to be marked by hand" if waiting else notes.pop() if len(notes) == 1 else ""
        rows.append([student, set_name, sum(m.value or 0 for m in marks), sum(m.out_of for m in marks), note])
    _write([["student", "set", "total", "out_of", "note"], *rows], file)


def by_submission(book: Gradebook) -> dict[tuple[str, str], list[Mark]]:
    groups: dict[tuple[str, str], list[Mark]] = {}
    for mark in book.values():
        groups.setdefault((mark.student, mark.set_name), []).append(mark)
    return dict(sorted(groups.items()))


def _write(rows: Iterable[Sequence[object]], file: Path) -> None:
    draft = file.with_suffix(".new")  # so that a failure half way cannot destroy the marks
    with draft.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows([_field(value) for value in row] for row in rows)
    try:
        draft.replace(file)
    except PermissionError:
        raise CourseError(f"{file} is open in another program. Close it, and grade again.") from None


def _field(value: object) -> str:
    if isinstance(value, str):
        # A spreadsheet would also turn the student 007 into 7.
        return f"'{value}" if _NEEDS_GUARD.match(value) or re.fullmatch(r"'*(0\d+|\d{12,})", value) else value
    return "" if value is None else f"{value:g}"


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _field(text[1:]) == text else text


def _number(text: str, where: str) -> float | None:
    if not text.strip():
        return None
    try:
        if math.isfinite(number := float(text.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise CourseError(f"{where} must be a number or empty, got {text!r}.")


def _decoded(data: bytes) -> str:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
