"""Writes the files that Canvas's and Moodle's gradebooks import.

Both take an empty cell as an order to clear a mark. So each set has its own file, with no row for who has no total.
"""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mode
from typing import NamedTuple

from .errors import CourseError
from .roster import Identity, Person, Roster
from .spreadsheet import Verbatim, read_number, write_table

_RECORD = ".exports.json"  # of the files written here, which alone may be deleted
_OTHER_THAN_MOODLE = {"Canvas", "Blackboard", "Brightspace"}


class Entry(NamedTuple):
    identity: Identity
    layout: str
    person: Person | None
    set_name: str
    total: float | None  # None while a written answer waits, or if nothing was marked
    out_of: float


_Rows = list[Sequence[object]]


def write_exports(entries: Sequence[Entry], folder: Path, roster: Roster | None) -> list[str]:
    """``entries`` is the whole gradebook. The sentences say who or what was left out, and why."""
    tables: dict[str, _Rows] = {}
    notes: list[str] = []
    set_names = sorted({entry.set_name for entry in entries})
    for set_name in set_names:
        of_set = [entry for entry in entries if entry.set_name == set_name]
        own = {}
        for kind, make in [("canvas", _canvas), ("moodle", _moodle), ("moodle-worksheet", _worksheet)]:
            sheet = _Sheet(f"{kind}-{set_name}.csv", of_set, roster, len(set_names) == 1, notes)
            if rows := make(sheet):
                own[sheet.name] = rows
        tables |= own
        notes += _set_notes(of_set, bool(own), roster)
    _replace_files(tables, folder, roster)
    return notes


class _Sheet(NamedTuple):
    """One set's marks, on their way to one file."""

    name: str
    entries: list[Entry]
    roster: Roster | None
    is_only_set: bool
    notes: list[str]

    @property
    def out_of(self) -> float:
        return mode([entry.out_of for entry in self.entries if entry.total is not None] or [0])

    def marked(self, id_of: Callable[[Entry], str], id_name: str) -> list[tuple[Entry, float]]:
        """The totals that the site can give to one person each."""
        if not any(map(id_of, self.entries)):
            return []
        totals = [(entry, entry.total) for entry in self.entries if entry.total is not None]
        out_of = self.out_of
        counts = Counter(id_of(entry).casefold() for entry, _ in totals)
        faults: dict[str, list[str]] = {}
        kept = []
        for entry, total in totals:
            if not id_of(entry):
                fault = f"no {id_name} of theirs alone is known"
            elif counts[id_of(entry).casefold()] > 1:
                fault = f"they have one {id_name}, {id_of(entry)}, and only one mark can count"
            elif entry.out_of != out_of:
                fault = f"they were marked out of {entry.out_of:g}, and the others out of {out_of:g}"
            else:
                kept.append((entry, total))
                continue
            faults.setdefault(fault, []).append(entry.identity.key)
        self.notes.extend(f"{self.name} leaves out {', '.join(keys)}: {fault}." for fault, keys in faults.items())
        return kept


def _canvas(sheet: _Sheet) -> _Rows:
    """Canvas insists on these headings, and finds a student by the ID alone."""
    rows: _Rows = [
        [_name(entry), Verbatim(_canvas_id(entry)), "", "", "", total]
        for entry, total in sheet.marked(_canvas_id, "Canvas ID")
    ]
    header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", Verbatim(sheet.entries[0].set_name)]
    return rows and [header, ["Points Possible", "", "", "", "", sheet.out_of], *rows]


def _canvas_id(entry: Entry) -> str:
    from_download = entry.identity.site_id if entry.layout == "Canvas" and entry.identity.site_id.isdecimal() else ""
    return from_download or (entry.person.canvas_id if entry.person else "")


def _moodle(sheet: _Sheet) -> _Rows:
    """Moodle finds everyone by one column, and gives up the whole file at a value that it does not know."""
    roster = sheet.roster
    sites = {roster.site if roster else "", *(entry.layout for entry in sheet.entries)}
    if "Moodle" not in sites and sites & _OTHER_THAN_MOODLE:
        return []
    columns = ["Email address", *(["ID number", "Username"] if roster and roster.site == "Moodle" else [])]
    readers = {column: _moodle_ids(column, roster) for column in columns}
    column = max(columns, key=lambda column: sum(bool(readers[column](entry)) for entry in sheet.entries))
    id_of = readers[column]
    rows: _Rows = [[Verbatim(id_of(entry)), _name(entry), total] for entry, total in sheet.marked(id_of, column)]
    return rows and [[column, "Full name", Verbatim(sheet.entries[0].set_name)], *rows]


def _moodle_ids(column: str, roster: Roster | None) -> Callable[[Entry], str]:
    def value(person: Person) -> str:
        return person.email if column == "Email address" else person.cell(column).strip()

    counts = Counter(value(person).casefold() for person in (roster.people if roster else []))

    def id_of(entry: Entry) -> str:
        own = value(entry.person) if entry.person else "" if roster else entry.identity.email
        return own if counts[own.casefold()] <= 1 else ""

    return id_of


def _worksheet(sheet: _Sheet) -> _Rows:
    """It leaves out the feedback column, which would replace the comments on the site."""
    if not sheet.roster or not (people := [person for person in sheet.roster.people if person.participant]):
        return []
    numbered = [entry for entry in sheet.entries if entry.layout == "Moodle" and entry.identity.site_id]
    if numbered and not any(_participant(entry) == entry.identity.site_id for entry in numbered):
        return []  # it is another assignment's
    if not numbered and not sheet.is_only_set:
        sheet.notes.append(f"{sheet.name} was not written: nothing shows that the worksheet is this set's.")
        return []
    if not (maximum := read_number(people[0].cell("Maximum grade"), f"Maximum grade in {sheet.roster.file}")):
        sheet.notes.append(f"{sheet.name} was not written: the assignment in Moodle is not graded in points.")
        return []
    rows: _Rows = [
        [
            Verbatim(f"Participant {entry.person.participant}"),
            _name(entry),
            round(total * maximum / (entry.out_of or 1), 2),
            maximum,
            Verbatim(entry.person.cell("Last modified (grade)") or "-"),
        ]
        for entry, total in sheet.marked(_participant, "participant number")
        if entry.person
    ]
    if rows and maximum != sheet.out_of:
        sheet.notes.append(f"{sheet.name} scales the marks from {sheet.out_of:g} to Moodle's maximum of {maximum:g}.")
    return rows and [["Identifier", "Full name", "Grade", "Maximum grade", "Last modified (grade)"], *rows]


def _participant(entry: Entry) -> str:
    return entry.person.participant if entry.person else ""


def _name(entry: Entry) -> str:
    return (entry.person and entry.person.name) or entry.identity.name or entry.identity.key


def _set_notes(entries: list[Entry], is_written: bool, roster: Roster | None) -> list[str]:
    set_name = entries[0].set_name
    sites = {roster.site if roster else "", *(entry.layout for entry in entries)} & {"Canvas", "Moodle"}
    notes = []
    if (is_written or sites) and (keys := [entry.identity.key for entry in entries if entry.total is None]):
        notes.append(
            f"No mark for {set_name} goes to the course site for {', '.join(keys)}: "
            "a written answer waits, or nothing was marked."
        )
    if sites and not is_written and any(entry.total is not None for entry in entries):
        notes.append(
            f"No file for {' or '.join(sorted(sites))} was written for {set_name}: no mark has an id that the site "
            "knows. Give ROSTER the site's own export."
        )
    return notes


def _replace_files(tables: dict[str, _Rows], folder: Path, roster: Roster | None) -> None:
    record = folder / _RECORD
    try:
        earlier = {Path(name).name for name in json.loads(record.read_text(encoding="utf-8"))}
    except (FileNotFoundError, ValueError):
        earlier = set()
    if roster and any(roster.file.resolve() == (folder / name).resolve() for name in {*earlier, *tables}):
        raise CourseError(f"Grading would replace the roster {roster.file}. Keep it outside {folder}.")
    if not earlier and not tables:
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name in earlier - tables.keys():
        (folder / name).unlink(missing_ok=True)
    record.write_text(json.dumps(list(tables)), encoding="utf-8")
    for name, rows in tables.items():
        write_table(rows, folder / name)
