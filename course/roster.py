"""The class list, as a course site exports it, and which of its people each student of the gradebook is."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .errors import CourseError
from .spreadsheet import Row, heading, read_table

# The columns that may hold each fact, the best first.
_COLUMNS = {
    "name": ("Full name", "Student name", "Student", "Display name", "Name"),
    "first": ("First name", "Given name", "Forename", "First"),
    "last": ("Last name", "Surname", "Family name", "Last"),
    "id": ("SIS User ID", "Student ID", "Student number", "ID number", "OrgDefinedId", "SID", "User ID", "ID"),
    "username": ("Username", "SIS Login ID", "Login ID", "Login", "NetID", "LMS user ID"),
    "email": ("Email", "Email address", "Student email", "Mail"),
    "identifier": ("Identifier",),
    "role": ("Role", "Roles"),
}
_SITE_COLUMNS = {
    "Canvas": ("SIS User ID", "SIS Login ID"),
    "Moodle": ("ID number", "Last downloaded from this course", "Last modified (grade)"),
    "Blackboard": ("Last Access", "Availability"),
    "Brightspace": ("OrgDefinedId", "End-of-Line Indicator"),
}
_STAFF = re.compile(r"(non-editing )?teacher|instructor|ta|teaching assistant|reader|grader|manager|observer", re.I)
_NOBODY = {"pointspossible", "total", "totals", "average", "overallaverage"}
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


class Identity(NamedTuple):
    """What a download says of a student. Only the key is sure to be there."""

    key: str
    name: str = ""
    site_id: str = ""
    email: str = ""


@dataclass(frozen=True)
class Person:
    name: str
    id: str
    email: str
    key: str  # in the gradebook, if they hand in nothing
    username: str = ""
    canvas_id: str = ""
    participant: str = ""  # Moodle's number for them, in one assignment only
    cells: dict[str, str] = field(default_factory=dict, compare=False, repr=False)  # their row, by heading

    def cell(self, column: str) -> str:
        return self.cells.get(heading(column), "")


@dataclass(frozen=True)
class Roster:
    people: list[Person]
    site: str  # empty unless its columns give the site away
    file: Path

    def match(self, students: Sequence[Identity], layout: str) -> tuple[dict[str, Person], list[str]]:
        """Who each key of one download is, and a sentence on each that stays in doubt."""
        students = list({student.key: student for student in students}.values())
        by_id = {s.key: [p for p in self.people if _has_id(p, s, layout)] for s in students}
        by_name = {s.key: self._by_name(s, layout) for s in students if not by_id[s.key]}
        matched, doubts = {}, []
        for student in students:
            people = by_id[student.key] or by_name[student.key]
            claims = by_id if by_id[student.key] else by_id | by_name  # a namesake cannot unsettle an id
            rivals = [key for key, found in claims.items() if key != student.key and set(people) & set(found)]
            if not people:
                doubts.append(f"{student.key} is not on the roster.")
            elif len(people) > 1:
                doubts.append(f"{student.key} could be {' or '.join(p.key for p in people)}, and is matched to nobody.")
            elif rivals:
                doubts.append(f"{student.key} is matched to nobody, since {rivals[0]} may be {people[0].key} too.")
            elif not by_id[student.key] and _contradicts(people[0], student, layout):
                doubts.append(f"{student.key} is not on the roster: {people[0].key} has another id or email address.")
            else:
                matched[student.key] = people[0]
        return matched, doubts

    def _by_name(self, student: Identity, layout: str) -> list[Person]:
        name = _name(student)
        named = [person for person in self.people if _is_same_name(name, person.name)]
        mailed = [person for person in self.people if person.email.casefold().startswith(f"{student.key.casefold()}@")]
        # The folder "ann" is not surely ann@…, if another Ann is in the class.
        others = [person for person in self.people if mailed and name.casefold() in _words(person.name)]
        return list(dict.fromkeys([*named, *mailed, *(others if layout in ("folders", "files") else [])]))


def read_roster(file: Path, known_names: Collection[str] = ()) -> Roster:
    """``known_names`` can settle a code page, as they do for the gradebook."""
    if not file.is_file():
        raise CourseError(f"The roster {file} is not a file. Give ROSTER the CSV file that the course site exports.")
    table = read_table(file, [column for columns in _COLUMNS.values() for column in columns], known_names)
    headings = {heading(column) for column in table.columns}
    facts = {fact for fact, columns in _COLUMNS.items() if headings & set(map(heading, columns))} - {"role"}
    if not facts or ("id" in headings and facts == {"id"} and len(headings) > 1):
        raise CourseError(
            f"The roster {file} has no column of names. Its header needs Name, or First name and Last name, "
            "and may have ID, Username and Email."
        )
    site = next((site for site, columns in _SITE_COLUMNS.items() if headings & set(map(heading, columns))), "")
    if any(heading(text) == "pointspossible" for row in table.rows[:2] for text in row.cells.values()):
        site = "Canvas"
    people: dict[Person, int] = {}
    for row in table.rows:
        if (person := _person(row, site, file)) and person not in people:  # an export may list each several times
            twin = next((line for other, line in people.items() if person.id and other.id == person.id), None)
            if twin:
                raise CourseError(f"Lines {twin} and {row.line} of {file} give two people the id {person.id}.")
            people[person] = row.line
    if not people:
        raise CourseError(f"The roster {file} lists no student.")
    return Roster(_with_keys(list(people)), site, file)


def _person(row: Row, site: str, file: Path) -> Person | None:
    """The key is provisional. It keeps apart two rows that have nothing but one name."""
    cells = {heading(column): text for column, text in reversed(row.cells.items())}

    def fact(name: str) -> str:
        texts = (" ".join(cells.get(heading(column), "").split()) for column in _COLUMNS[name])
        text = next((text for text in texts if text.casefold() not in ("", "-", "#", "n/a", "#n/a")), "")
        return unicodedata.normalize("NFC", text.removeprefix("#") if site == "Brightspace" else text)

    name, first, last, username = fact("name"), fact("first"), fact("last"), fact("username")
    if last and not first and heading(last) not in heading(name):
        first = name
    if (first and last) or not name:
        name = f"{first} {last}".strip()
    elif site == "Canvas" and name.count(",") == 1:
        name = " ".join(reversed(name.split(","))).strip()
    participant = re.fullmatch(r"participant ?(\d+)", fact("identifier"), re.I)
    person = Person(
        name,
        _id(fact("id") or ("" if participant else fact("identifier")), row, file) or username,
        fact("email") or (username if "@" in username else ""),
        "",
        username,
        _id(cells.get("id", "").strip(), row, file) if site == "Canvas" else "",
        participant[1] if participant else "",
        cells,
    )
    is_identified = heading(person.id) or person.email or person.participant
    is_summary = not _NOBODY.isdisjoint(map(heading, (name, next(filter(None, row.cells.values()), ""))))
    is_staff = all(_STAFF.fullmatch(role.strip()) for role in fact("role").split(","))
    is_dummy = (site == "Canvas" and name == "Test Student") or username.endswith("_previewuser")
    if is_summary or is_staff or is_dummy or not (is_identified or heading(name)):
        return None
    return person if is_identified else replace(person, key=str(row.line))


def _id(text: str, row: Row, file: Path) -> str:
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+", text, re.I):
        raise CourseError(f"Line {row.line} of {file} has the id {text}, which a spreadsheet rounded. Export it again.")
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _with_keys(people: list[Person]) -> list[Person]:
    """A key holds the id, so that it stays the same when a namesake joins the class."""
    keyed, seen = [], Counter[str]()
    for person in people:
        mark = person.id or person.email
        key = f"{person.name} ({mark})" if person.name and mark else person.name or mark
        keyed.append(replace(person, key=key or f"Participant {person.participant}"))
    counts = Counter(person.key for person in keyed)
    for place, person in enumerate(keyed):
        if counts[person.key] > 1:
            seen[person.key] += 1
            keyed[place] = replace(person, key=f"{person.key} (namesake {seen[person.key]})")
    return keyed


def _has_id(person: Person, student: Identity, layout: str) -> bool:
    ids = {text.casefold() for text in (person.id, person.username, person.email) if text}
    if student.email.casefold() in ids:
        return True
    if layout == "Canvas" and person.canvas_id:
        return student.site_id == person.canvas_id
    if layout == "Moodle":
        is_anonymous = not person.name or heading(_name(student)) in ("", "participant")
        is_numbered = person.participant != "" and student.site_id == person.participant
        return is_numbered and (is_anonymous or _is_same_name(_name(student), person.name))
    if layout in ("Canvas", "Brightspace"):  # their own numbers may be anyone's on another list
        return student.site_id.casefold() in ids and (not person.name or _is_same_name(_name(student), person.name))
    return bool(ids & {student.site_id.casefold(), student.key.casefold()})


def _contradicts(person: Person, student: Identity, layout: str) -> bool:
    """For a person who has the student's name, and none of the student's ids."""
    if layout == "Canvas" and student.site_id and person.canvas_id:
        return True
    if layout in ("Blackboard", "nbgrader") and person.username:
        return True
    return bool(student.email and person.email)


def _name(student: Identity) -> str:
    return student.name or (student.key.removesuffix(f"_{student.site_id}") if student.site_id else student.key)


def _is_same_name(given: str, listed: str) -> bool:
    """In either order. Sites drop accents and spaces from the names of files, so one side may lack them."""
    words, others = _words(given), _words(listed)
    if given.isascii() != listed.isascii():
        words, others = _words(_plain(given)), _words(_plain(listed))
    orders = [others[turn:] + others[:turn] for turn in range(len(others))]
    return words in orders or (len(words) == 1 and words[0] in map("".join, orders))


@cache
def _words(name: str) -> list[str]:
    return re.findall(r"[^\s,._-]+", re.sub("['’]", "", unicodedata.normalize("NFKC", name).casefold()))


@cache
def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFD", name.casefold().translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
