"""Reads CSV files as spreadsheets save them, and writes them so that a spreadsheet changes nothing."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from .code_pages import decoded
from .errors import CourseError

_SEPARATORS = ",;\t|"
_MOST_TITLE_ROWS = 50
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx, .ods and .numbers; .xls

# A spreadsheet reads text that starts like this as a formula. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LONG_NUMBER = re.compile(r"'*(0\d+|\d{12,})")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_DATE = re.compile(
    rf"'*(\d+([-/:]\d+)+( [\d:]+( [ap]m)?)?|\d+(\.\d+){{2}}|\d+[-/. ]*{_MONTH}([-/. ]*\d+)?|{_MONTH}[-/. ]*\d+)", re.I
)
_OTHER_VALUE = re.compile(r"'*(\d+[.,]\d*|\d+([.,]\d+)?(e[+-]?\d+|%)|true|false)", re.I)


class Key(str):
    """Text that names a row, which a spreadsheet must not take for a date or a number."""


class Verbatim(str):
    """Text that a course site must get back as it gave it."""


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # by column


class Table(NamedTuple):
    columns: list[str]  # distinct, and otherwise as the file spells them
    rows: list[Row]


def heading(text: str) -> str:
    """What is left of a column's name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def read_table(file: Path, expected: Collection[str], known_names: Collection[str] = ()) -> Table:
    """The header is the first row with the most ``expected`` names. Rows above it, and empty ones, are left out."""
    data = file.read_bytes()
    if data.startswith(_WORKBOOKS):
        raise CourseError(f'{file} is a workbook or an archive, and not a CSV file. Save the sheet as "CSV UTF-8".')
    text = decoded(data, file, known_names).lstrip("\ufeff")
    if not text.strip():
        raise CourseError(f"{file} is empty.")
    lines = io.StringIO(text, newline="").readlines()
    start, separator = _find_header(lines, {heading(name) for name in expected})
    (_, header), *body = _records(lines, start, separator, file) or [(0, [])]
    body = [(line, cells) for line, cells in body if cells != header]
    for line, cells in body:
        # An unquoted comma shifts the cells after it, even if the last of them is empty.
        if len(cells) > len(header) and (_has_text(cells[len(header) :]) or any(len(c) < len(cells) for _, c in body)):
            raise CourseError(
                f"Line {line} of {file} has too many fields. Put quotes round any text with {separator!r} in it."
            )
    places: dict[str, int] = {}
    for place, column in enumerate(zip_longest(header, *(cells for _, cells in body), fillvalue="")):
        if _has_text(column):
            name = _unguarded(column[0]).strip() or f"column {place + 1}"
            places[f"{name} (column {place + 1})" if name in places else name] = place
    rows = [
        Row(line, {name: _unguarded(cells[place]) if place < len(cells) else "" for name, place in places.items()})
        for line, cells in body
    ]
    return Table(list(places), rows)


def read_number(text: str, where: str) -> float | None:
    if not (plain := text.strip().removeprefix("'")):
        return None
    if re.fullmatch(r"[+-]?\d*[.,]?\d*([eE][+-]?\d+)?", plain):
        with suppress(ValueError):
            if math.isfinite(number := float(plain.replace(",", "."))):
                return number
    raise CourseError(f"{where} must be a number or empty, got {text!r}.")


def is_conversion_of(key: str, shown: str) -> bool:
    """Whether a spreadsheet that took ``key`` for a number, a date or a truth value may have saved ``shown``."""
    if key.lower() in ("true", "false"):
        return shown == key.upper()
    if _DATE.fullmatch(key):
        return bool(_DATE.fullmatch(shown) or re.fullmatch(r"[34]\d{4}|\d+[-. ]+[^\W\d]{3,4}\.?", shown))
    try:
        before, after = read_number(key, ""), read_number(shown, "")
    except CourseError:
        return False
    if before is None or after is None:
        return False
    digits = len(re.sub(r"\D", "", shown.upper().partition("E")[0])) if "E" in shown.upper() else 15
    return math.isclose(before, after, rel_tol=0.5 * 10 ** (1 - digits))


def write_table(rows: Iterable[Sequence[object]], file: Path) -> None:
    draft = file.with_suffix(".new")  # so that a failure half way cannot destroy the marks
    with draft.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream).writerows([_field(value) for value in row] for row in rows)
    try:
        draft.replace(file)
    except PermissionError:
        raise CourseError(f"{file} is open in another program. Close it, and grade again.") from None


def _find_header(lines: list[str], expected: set[str]) -> tuple[int, str]:
    def matches(place: tuple[int, str]) -> int:
        return len(expected & {heading(cell) for cell in lines[place[0]].split(place[1])})

    starts = islice((number for number, line in enumerate(lines) if heading(line)), _MOST_TITLE_ROWS)
    return max(((start, separator) for start in starts for separator in _SEPARATORS), key=matches, default=(0, ","))


def _records(lines: list[str], start: int, separator: str, file: Path) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, each with the line on which it starts."""
    is_spaced = lines[start].count(f"{separator} ") > lines[start].count(separator) / 2
    reader = csv.reader(lines[start:], delimiter=separator, skipinitialspace=is_spaced, strict=True)
    records, line = [], start + 1
    try:
        for cells in reader:
            if _has_text(cells):
                records.append((line, cells))
            line = start + reader.line_num + 1
    except csv.Error:
        raise CourseError(
            f"Line {line} of {file} has a stray quote. Put quotes round the whole field, and double those inside it."
        ) from None
    return records


def _has_text(cells: Iterable[str]) -> bool:
    return any(cell.strip() for cell in cells)


def _field(value: object) -> str:
    if isinstance(value, Verbatim):
        return value
    if not isinstance(value, str):
        return "" if value is None else f"{value:g}"
    # A spreadsheet would also turn the student 007 into 7, and the group 1-2 into a day.
    patterns = (_LONG_NUMBER, _DATE, _OTHER_VALUE) if isinstance(value, Key) else (_LONG_NUMBER,)
    return f"'{value}" if _FORMULA.match(value) or any(pattern.fullmatch(value) for pattern in patterns) else value


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _field(Key(text[1:])) == text else text
