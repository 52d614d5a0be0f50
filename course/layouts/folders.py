"""Walks down through wrappers and groups, to the folder or the file that names each student."""

import re
from dataclasses import replace

from ..uploads import Entry
from .claims import Claim, Findings, listed
from .dates import iso_time
from .gradescope import without_nameless_folders
from .groups import Judge
from .loose import read_loose_files
from .names import Names, stem
from .sites import is_teams, read_sites, without_nbgrader_receipts

_VERSION = re.compile(r"(?:Versi[oó]n|Versione|Versie|Versão|Wersja|Версия) (\d+)")
_NBGRADER_OWN = re.compile(
    r"source|source_with_tests|release|autograded|feedback|outbound|gradebook\.db|nbgrader_config\.py"
)


def read_class(folder: Entry, names: Names, found: Findings, within: tuple[str, ...] = (), alone: bool = True) -> None:
    """Account for a folder that holds several students. It is ``alone`` if it holds all the work in the download."""
    before = len(found.claims)
    entries = _without_sites_own_folders(folder.children, found)
    downloads, entries = read_sites(entries, found)
    for claim in found.claims[before:]:
        if claim.layout == "Gradescope" and not (claim.site_id or claim.email):
            claim.home, claim.within = claim.entry, within
    entries = without_nameless_folders(entries, found)
    site = found.claims[before].layout if len(found.claims) > before else ""
    folders = [entry for entry in entries if not entry.is_file]
    files = [entry for entry in entries if entry.is_file]
    has_loose_work = any(file.is_notebook for file in files)
    if alone and not site and not downloads and _is_one_students(folder, names):
        name = names.key(folder) if folder.is_archive else ""
        found.claims.append(Claim("files", name or stem(folder), folder, home=folder))
        found.doubts.append(
            f"No name of a student is on {listed(folder.notebooks())}, so it is under {found.claims[-1].key}."
        )
        return
    for spare in [entry for entry in folders if _is_spare(entry, names, bool(site))]:
        folders.remove(spare)
        found.put_aside(spare, "in a folder that names no student")
        if any(spare.files()):
            found.doubts.append(f"{spare.origin} has no notebook, and seems to be no student's. It was set aside.")
    alone = alone and not site and not has_loose_work and len(folders) + len(downloads) == 1
    if is_teams(folder) or _is_nbgrader_submitted(folder):
        groups = []
    else:
        groups = Judge(names, found, alone, any(map(names.is_nobody, within))).groups_among(folders, len(downloads))
    for group in downloads + groups:
        read_class(group, names, found, (*within, stem(group)), alone)
    for entry in folders:
        if entry not in groups:
            _read_student(entry, names, found, within, is_teams(folder))
            if site:
                found.doubts.append(
                    f"{entry.origin} is not named as {site} would, and was taken as one more student's."
                )
    read_loose_files(files, names, found, within, site, found.claims[before:])


def _without_sites_own_folders(entries: list[Entry], found: Findings) -> list[Entry]:
    """What nbgrader and Teams keep beside the work that was handed in."""
    own = []
    if any(entry.is_folder and entry.name in ("submitted", "inbound") for entry in entries):
        own = [entry for entry in entries if _NBGRADER_OWN.fullmatch(entry.name)]
        for entry in own:
            found.put_aside(entry, "one of nbgrader's own files")
    if any(map(is_teams, entries)):
        handed_in = {student.name for entry in entries if is_teams(entry) for student in entry.children}
        for entry in entries:
            if stem(entry).casefold() == "working files":
                own.append(entry)
                found.put_aside(entry, "a working file in Teams, which is not what was handed in")
                for student in entry.children:
                    if not student.is_file and student.name not in handed_in:
                        found.claims.append(Claim("Teams", student.name, None, name=student.name))
                        found.doubts.append(f"{student.name} has working files in Teams, but handed nothing in.")
    return [entry for entry in entries if entry not in own]


def _is_one_students(folder: Entry, names: Names) -> bool:
    """Whether it has only loose notebooks that name nobody, and no two of them are for one set."""
    notebooks = folder.notebooks()
    return (
        bool(notebooks)
        and all(notebook in folder.children and not names.key(notebook) for notebook in notebooks)
        and not names.rivals(notebooks)
        and not any(names.names_a_set(entry.name) and names.key(entry) for entry in folder.children)
    )


def _is_spare(folder: Entry, names: Names, beside_a_site: bool) -> bool:
    if folder.notebooks() or any(names.names_a_set(file.name) for file in folder.files()):
        return False
    is_named = names.key(folder) or names.suggests_several(stem(folder))
    return beside_a_site or (not is_named if folder.children else names.is_nobody(folder.name))


def _is_nbgrader_submitted(folder: Entry) -> bool:
    return folder.name == "submitted" and any(_stamp(task) for student in folder.children for task in student.children)


def _stamp(folder: Entry) -> str:
    stamps = (child.contents() for child in folder.children if child.name == "timestamp.txt")
    return iso_time(next(stamps, b"").decode("ascii", "replace").strip()[:19])


def _read_student(home: Entry, names: Names, found: Findings, within: tuple[str, ...], in_teams: bool) -> None:
    """Claim a student's folder, in which Teams keeps task/Version 2/ and nbgrader task/timestamp.txt."""
    key = names.key(home) if home.is_archive else home.name
    if not key:
        found.refusals.append(f"The name of {home.origin} does not say whose it is. Put the student's name in it.")
        return
    whole = Claim("files" if home.is_archive else "folders", key, None, home=home, within=within)
    teams = replace(whole, layout="Teams", name=whole.key)

    def without_versions(folder: Entry) -> Entry:
        versions = {child: match for child in folder.children if (match := _VERSION.fullmatch(child.name))}
        found.claims += [replace(teams, entry=child, rank=match[1].zfill(9)) for child, match in versions.items()]
        return replace(folder, children=[child for child in folder.children if child not in versions])

    rest = []
    for task in without_versions(home).children:
        if time := _stamp(task):
            work = without_nbgrader_receipts(task, found)
            found.claims.append(replace(whole, layout="nbgrader", entry=work, site_id=key, rank=time, submitted=time))
        else:
            rest.append(without_versions(task) if task.is_folder else task)
    if rest or not home.children:
        found.claims.append(replace(teams if in_teams else whole, entry=replace(home, children=rest)))
