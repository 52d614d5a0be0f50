"""Joins the gradebook to the roster: real names, rows for those who handed in nothing, and what goes to the site."""

from collections import defaultdict

from .exports import Entry
from .ledger import Ledger, is_unmarked, total
from .marks import by_submission
from .masters import Master
from .record import Handin
from .roster import Identity, Person, Roster

People = dict[tuple[str, str], Person]  # by student and set


def call_the_roll(ledger: Ledger, roster: Roster, masters: list[Master]) -> People:
    """Finds everyone on the roster. Whoever has no row for one of ``masters`` gets one."""
    people: People = {}
    for set_name in sorted({set_name for _, set_name, _ in ledger.book}):
        people |= _match(ledger, roster, set_name)
    usual_key = {person.key: student for (student, _), person in people.items()}
    for master in masters:
        present = {person.key for (_, set_name), person in people.items() if set_name == master.name}
        for person in (person for person in roster.people if person.key not in present):
            student = usual_key.get(person.key, person.key)
            while ledger.marks(student, master.name):  # a namesake who could not be matched
                student += " (roster)"
            ledger.enter_absence(student, master, "no file was matched to this name on the roster")
            ledger.handin(student, master.name).roster_key = person.key
            people[student, master.name] = person
    return people


def add_names(ledger: Ledger, people: People) -> None:
    """Fills the gradebook's columns ``name`` and ``id``, where they are known and empty."""
    for (student, set_name, _), mark in ledger.book.items():
        handin, person = ledger.handin(student, set_name), people.get((student, set_name))
        name, number = (person.name, person.id) if person else (handin.name, "")
        for column, value in [("name", name), ("id", number)]:
            if value and value != student and not mark.extra.get(column):
                mark.extra[column] = value


def entries(ledger: Ledger, people: People) -> list[Entry]:
    return [
        Entry(
            _identity(student, handin := ledger.handin(student, set_name)),
            handin.layout,
            people.get((student, set_name)),
            set_name,
            None if is_unmarked(marks) or any(mark.value is None for mark in marks) else total(marks),
            sum(mark.out_of for mark in marks),
        )
        for (student, set_name), marks in by_submission(ledger.book).items()
    ]


def _identity(student: str, handin: Handin) -> Identity:
    return Identity(student, handin.name, handin.site_id, handin.email)


def _match(ledger: Ledger, roster: Roster, set_name: str) -> People:
    by_layout: dict[str, list[Identity]] = defaultdict(list)
    absent: dict[str, str] = {}
    for student, _ in (key for key in by_submission(ledger.book) if key[1] == set_name):
        if (handin := ledger.handin(student, set_name)).roster_key:
            absent[handin.roster_key] = student
        else:
            by_layout[handin.layout or "folders"].append(_identity(student, handin))
    people: People = {}
    for layout, identities in by_layout.items():
        matched, doubts = roster.match(identities, layout)
        people |= {(student, set_name): person for student, person in matched.items()}
        ledger.doubts += [doubt for doubt in doubts if doubt not in ledger.doubts]
    present = {person.key: student for (student, _), person in people.items()}
    for person in (person for person in roster.people if person.key in absent):
        if person.key in present:
            _absorb(ledger, absent[person.key], present[person.key], set_name)
        else:
            people[absent[person.key], set_name] = person
    return people


def _absorb(ledger: Ledger, stand_in: str, student: str, set_name: str) -> None:
    """Someone who was absent has now handed in, under the site's name for them."""
    marks = ledger.marks(stand_in, set_name)
    if any(mark.by_hand is not None or mark.comment for mark in marks):
        sentence = f"this is {stand_in}, whose rows you wrote in. Copy over what still holds, and delete those rows."
        ledger.doubt(student, set_name, sentence)
        return
    for mark in marks:
        if own := ledger.book.get((student, set_name, mark.problem)):
            own.extra = mark.extra | {column: value for column, value in own.extra.items() if value}
        del ledger.book[stand_in, set_name, mark.problem]
