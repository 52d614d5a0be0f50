"""Finds whose each file in a download is. It only ever reads."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .errors import CourseError
from .layouts.claims import Claim, Findings, listed
from .layouts.folders import read_class
from .layouts.former_keys import former_keys
from .layouts.names import Names, is_copy
from .uploads import Entry, Tree, Upload

__all__ = ["Download", "Student", "Upload", "read_download"]

_PLAIN = ("folders", "files")


@dataclass
class Student:
    key: str  # the name in the gradebook
    name: str = ""
    site_id: str = ""
    email: str = ""
    former_keys: tuple[str, ...] = ()  # in a gradebook of format 1, with that of the latest attempt first
    uploads: list[Upload] = field(default_factory=list)


@dataclass
class Download:
    layout: str
    students: list[Student]
    set_aside: list[tuple[str, str]]  # the origin of each file that is nobody's work, and the reason
    doubts: list[str]


def read_download(source: Path, set_names: Collection[str]) -> Download:
    """Give each file to its student, or set it aside. Only the joint work of a Gradescope group goes to several."""
    tree, names = Tree(source), Names(set_names)
    found = Findings(set_aside=tree.clutter, doubts=tree.doubts)
    read_class(tree.root, names, found)
    claims: dict[str, list[Claim]] = defaultdict(list)
    for claim in sorted(found.claims, key=lambda claim: claim.key):
        claims[claim.key].append(claim)
    for theirs in claims.values():
        _require_one_person(theirs, names, found)
    if found.refusals:
        raise CourseError("\n".join([f"It is not clear whose some files in {source} are.", *found.refusals]))
    if not claims:
        raise CourseError(" ".join([f"There is no submission in {source}.", *found.doubts[:3]]))
    students = [_student(theirs, found) for theirs in claims.values()]
    _add_former_keys(students, tree.root, set_names)
    _note_lookalikes(claims, names, found)
    return Download(_layout(found.claims), students, sorted(found.set_aside), list(dict.fromkeys(found.doubts)))


def _layout(claims: list[Claim]) -> str:
    layouts = {claim.layout for claim in claims}
    return " and ".join(sorted(layouts.difference(_PLAIN))) or next(plain for plain in _PLAIN if plain in layouts)


def _require_one_person(claims: list[Claim], names: Names, found: Findings) -> None:
    """A site's id is one person's. A mere name is not, if it comes twice with different work."""
    key = claims[0].key
    if len(emails := sorted({claim.email.casefold() for claim in claims} - {""})) > 1:
        found.refusals.append(f"{' and '.join(emails)} have one name and id, {key}. Correct the id on the site.")
    owners = {notebook: claim for claim in claims if claim.entry for notebook in claim.entry.notebooks()}
    homes = {claim.home: claim for claim in claims if claim.home and not claim.site_id}
    groups = {tuple(name for name in claim.within if not names.is_occasion(name)) for claim in homes.values()}
    if len(groups) > 1 and (len(owners) < len(groups) or len({notebook.fingerprint for notebook in owners}) > 1):
        found.refusals.append(_namesakes(key, list(homes)))
        return
    if not homes or len(owners) < 2:
        return
    drafts: dict[Entry, None] = {}
    for a, b in names.rivals(owners):
        first, second = owners[a], owners[b]
        if first.home is second.home and first.rank != second.rank:
            continue
        differ = a.fingerprint != b.fingerprint
        is_twice = first.home is not second.home and first.within == second.within and first.home and second.home
        if differ and (is_twice or a.is_repeated or b.is_repeated):
            found.refusals.append(_namesakes(key, [a, b]))
            return
        if differ or is_twice or len(groups) > 1:
            drafts |= {a: None, b: None}
    if drafts:
        found.doubts.append(f"{listed(list(drafts))} were taken as one student's, {key}. Check that they are.")
    elif len(homes) > 1 and any(map(is_copy, homes)) and not any(names.names_a_set(home.name) for home in homes):
        found.doubts.append(f"{listed(list(homes))} were taken as one student's, {key}. Check that they are.")


def _namesakes(key: str, entries: list[Entry]) -> str:
    return (
        f"{listed(entries)} may be from different students called {key}. If so, give them names that differ. "
        "If not, put the work to be marked in one folder, once."
    )


def _student(claims: list[Claim], found: Findings) -> Student:
    name, site_id, email = (
        next(filter(None, (getattr(claim, detail) for claim in claims)), "") for detail in ("name", "site_id", "email")
    )
    student = Student(claims[0].key, name, site_id, email)
    with_work = [claim for claim in claims if claim.entry and claim.entry.notebooks()]
    is_ordered = len({(claim.layout, bool(claim.rank)) for claim in with_work}) <= 1
    if not is_ordered and any(claim.rank for claim in with_work):
        places = listed([claim.entry for claim in with_work if claim.entry])
        found.doubts.append(f"Nothing says which of {places} is the latest work of {student.key}.")
    ranks = sorted({claim.rank for claim in claims if claim.entry and claim.rank and is_ordered})
    for claim in claims:
        attempt = ranks.index(claim.rank) if claim.rank in ranks else 0
        for path, file in _paths(claim):
            assert file.read
            student.uploads.append(Upload(path, file.origin, file.read, attempt, claim.submitted, claim.late))
            if file.is_repeated:
                found.doubts.append(f"{file.origin} has the same path as another file of {student.key}.")
    student.uploads.sort(key=lambda upload: (upload.attempt, upload.origin))
    return student


def _paths(claim: Claim) -> Iterator[tuple[str, Entry]]:
    def inside(folder: Entry, prefix: str) -> Iterator[tuple[str, Entry]]:
        for child in folder.children:
            if child.is_file:
                yield prefix + child.name, child
            else:
                yield from inside(child, prefix if child.is_archive else f"{prefix}{child.name}/")

    if claim.entry and claim.entry.is_file:
        yield claim.path if claim.path.strip(".") else claim.entry.name, claim.entry
    elif claim.entry:
        yield from inside(claim.entry, "")


def _add_former_keys(students: list[Student], root: Entry, set_names: Collection[str]) -> None:
    """A former key is listed only if it stood for no one else's work."""
    former = former_keys(root, set_names)
    notebooks = {notebook.origin for notebook in root.notebooks()}
    holders: dict[str, set[str]] = defaultdict(set)
    for student in students:
        holders[student.key].add(student.key)
        for upload in student.uploads:
            holders[former.get(upload.origin, "")].add(student.key)
    for student in students:
        origins = [upload.origin for upload in reversed(student.uploads)]
        keys = [former.get(origin, "") for origin in [origin for origin in origins if origin in notebooks] or origins]
        student.former_keys = tuple(
            key for key in dict.fromkeys(keys) if key not in ("", student.key) and holders[key] == {student.key}
        )


def _note_lookalikes(claims: dict[str, list[Claim]], names: Names, found: Findings) -> None:
    """One person under two keys is the lesser harm, but it should be seen."""
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key, (claim, *_) in claims.items():
        if claim.home:
            alike["", names.label(key) or key].append(key)
        elif claim.site_id and claim.layout != "Moodle":  # whose groups and people are numbered apart
            alike[claim.layout, claim.site_id].append(key)
    found.doubts += [
        f"{' and '.join(keys)} were taken as different students, but may be one."
        for keys in alike.values()
        if len(keys) > 1
    ]
