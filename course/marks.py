"""The gradebook: a CSV file with a row for each student and problem, which an instructor may edit."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from .code_pages import is_garbling_of
from .errors import CourseError
from .spreadsheet import Key, heading, is_conversion_of, read_number, read_table, write_table

COLUMNS = ("student", "set", "problem", "out_of", "auto", "by_hand", "mark", "note", "comment")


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
    typed: float | None = field(default=None, compare=False)  # what the column `mark` held when it was read

    @property
    def value(self) -> float | None:
        return self.auto if self.by_hand is None else self.by_hand


Gradebook = dict[tuple[str, str, str], Mark]


def read_marks(file: Path, known_names: Collection[str] = ()) -> Gradebook:
    """``known_names`` are the students as the grader knows them. They settle a code page, and expose a damaged name."""
    if not file.exists():
        return {}
    table = read_table(file, COLUMNS, known_names)
    own = {column: _spelling(column, table.columns, file) for column in COLUMNS}
    names = {_composed(name): name for name in known_names}
    book: Gradebook = {}
    lines: dict[tuple[str, str, str], int] = {}
    for line, cells in table.rows:
        where = f"Line {line} of {file}"
        mark = _mark({column: cells[spelling] for column, spelling in own.items()}, where)
        mark.student = names.get(mark.student, mark.student)
        mark.extra = {column: text for column, text in cells.items() if column not in own.values()}
        key = (mark.student, mark.set_name, mark.problem)
        if key in book:
            raise CourseError(f"{where} repeats line {lines[key]}, the row for {', '.join(key)}.")
        book[key], lines[key] = mark, line
    _require_intact_names(lines, set(known_names), file)
    _require_one_spelling(lines, file)
    return book


def _spelling(column: str, columns: list[str], file: Path) -> str:
    """The instructor may have added a column "Mark" beside our "mark"."""
    found = [column] if column in columns else [name for name in columns if heading(name) == heading(column)]
    if not found:
        raise CourseError(f"{file} has lost its column {column!r}. Restore it, or move the file away to start afresh.")
    if len(found) > 1 or any(name.startswith(f"{found[0]} (column ") for name in columns):
        raise CourseError(f"{file} has two columns called {column!r}. Rename the one that you added.")
    return found[0]


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


def _mark(row: dict[str, str], where: str) -> Mark:
    student, set_name, problem = (_composed(row[column]) for column in ("student", "set", "problem"))
    if not (student and set_name and problem):
        raise CourseError(f"{where} must name a student, a set and a problem. Keep other rows in another file.")
    out_of, auto, by_hand, typed = (
        read_number(row[column], f"{where}: {column}") for column in ("out_of", "auto", "by_hand", "mark")
    )
    if out_of is None:
        raise CourseError(f"{where}: out_of must be a number, and is empty.")
    for column, number in (("by_hand", by_hand), ("mark", None if typed == auto else typed)):
        if not 0 <= (number or 0) <= out_of:
            raise CourseError(f"{where}: {column} must be from 0 to {out_of:g}, got {row[column]!r}.")
    return Mark(student, set_name, problem, out_of, auto, row["note"], by_hand, row["comment"], typed=typed)


def _require_intact_names(lines: dict[tuple[str, str, str], int], known: set[str], file: Path) -> None:
    """A name that a spreadsheet changed would pass for another student, and take the marks by hand with it."""
    first_lines = {student: line for (student, _, _), line in reversed(lines.items())}
    for stranger in sorted(first_lines.keys() - known):
        for name in sorted(known - first_lines.keys()):
            found = f"Line {first_lines[stranger]} of {file} has {stranger!r} where the submissions have {name!r}"
            if is_garbling_of(name, stranger):
                raise CourseError(
                    f'{found}: its encoding has damaged the name. Correct the name, and save the file as "CSV UTF-8".'
                )
            if is_conversion_of(name, stranger):
                raise CourseError(
                    f"{found}: a spreadsheet took it for a number or a date. "
                    "Type it again in each of its rows, with an apostrophe in front."
                )


def _require_one_spelling(lines: dict[tuple[str, str, str], int], file: Path) -> None:
    """A row for "Idle", where the others have "idle", would be counted beside the one that grading puts back."""
    first: dict[tuple[str, str], tuple[str, str, int]] = {}
    for (student, set_name, problem), line in lines.items():
        *other, other_line = first.setdefault((_folded(set_name), _folded(problem)), (set_name, problem, line))
        if (student, *other) not in lines:
            raise CourseError(
                f"Line {line} of {file} has {set_name}/{problem}, and line {other_line} has {other[0]}/{other[1]}. "
                "Spell them as the problem set does."
            )


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def write_marks(book: Gradebook, file: Path) -> None:
    added = list(dict.fromkeys(column for mark in book.values() for column in mark.extra))
    rows = [
        [
            *map(Key, (m.student, m.set_name, m.problem)),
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
    write_table([[*COLUMNS, *added], *rows], file)


def by_submission(book: Gradebook) -> dict[tuple[str, str], list[Mark]]:
    groups: dict[tuple[str, str], list[Mark]] = {}
    for mark in book.values():
        groups.setdefault((mark.student, mark.set_name), []).append(mark)
    return dict(sorted(groups.items()))
