"""Canvas: name_LATE_user_file_own-name, with a number for the user and one for the file."""

import re
from collections import defaultdict

from ..uploads import Entry
from .claims import Claim, Findings, listed

_NAME = re.compile(
    r"(?:(?P<early>LATE_)?(?P<anonymous>anon_[A-Za-z0-9]{5})|(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<user>\d+))"
    r"_(?:(?P<file>[1-9]\d*)_(?P<own>.+)|(?P<page>(?:text|link)\.html))"
)
# Canvas numbers a file whose name the student has used before.
_REPEAT = re.compile(r"-\d+(?=\.\w+$)")


def read_canvas(entries: list[Entry], found: Findings) -> list[Entry]:
    """Claim the entries that Canvas named, and return the others."""
    matches = _believable(entries)
    by_student: dict[str, list[Entry]] = defaultdict(list)
    for entry, match in matches.items():
        by_student[match["anonymous"] or f"{match['name']}_{match['user']}"].append(entry)
    for key, files in by_student.items():
        for attempt in _attempts({file: matches[file] for file in files}):
            rank = f"{max(int(matches[file]['file'] or 0) for file in attempt):020}"
            for file in attempt:
                match = matches[file]
                own = match["own"] or match["page"]
                path = _REPEAT.sub("", own) if own.endswith(".py") else own  # so that it can be imported
                found.claims.append(
                    Claim("Canvas", key, file, path, site_id=match["user"] or "", rank=rank, late=_is_late(match))
                )
    if len(by_student) == 1 and len(notebooks := [entry for entry in matches if entry.is_notebook]) > 1:
        found.doubts.append(f"{listed(notebooks)} look like Canvas's names for one student, {min(by_student)}.")
    if any(match["anonymous"] for match in matches.values()):
        found.doubts.append("Canvas has hidden the students' names. The codes in their place hold for one assignment.")
    return [entry for entry in entries if entry not in matches]


def _believable(entries: list[Entry]) -> dict[Entry, re.Match[str]]:
    """Dates and serial numbers look much the same, but in Canvas no two files have one number."""
    matches = {entry: match for entry in entries if (match := _NAME.fullmatch(entry.name))}
    owns: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    for match in matches.values():
        owns[_identity(match)].add(re.split(r"\.| ?\(\d+\)", match["own"] or "")[0])
    matches = {entry: match for entry, match in matches.items() if len(owns[_identity(match)]) == 1}
    if any(_is_late(match) or match["page"] or match["anonymous"] for match in matches.values()):
        return matches
    users = {match["user"] for match in matches.values()}
    digits = max((len(match["file"]) for match in matches.values()), default=0)
    is_dated = digits <= 4 and len(users) == 1 and re.fullmatch(r"20\d\d", min(users))
    is_a_class = len(users) > 1 and len(matches) == len(entries)
    return matches if (digits > 2 or is_a_class) and not is_dated else {}


def _identity(match: re.Match[str]) -> tuple[str, str, str]:
    return match["anonymous"] or match["name"], match["user"], match["file"]


def _is_late(match: re.Match[str]) -> bool:
    return bool(match["late"] or match["early"])


def _attempts(matches: dict[Entry, re.Match[str]]) -> list[list[Entry]]:
    """A download has one attempt. Where two were poured into one folder, a name comes again or LATE appears."""
    attempts: list[list[Entry]] = [[]]
    for file in sorted(matches, key=lambda file: int(matches[file]["file"] or 0)):
        if any(_supersedes(matches[file], matches[earlier]) for earlier in attempts[-1]):
            attempts.append([])
        attempts[-1].append(file)
    return attempts


def _supersedes(later: re.Match[str], earlier: re.Match[str]) -> bool:
    first, second = (_REPEAT.sub("", match["own"] or "") for match in (earlier, later))
    return later["file"] != earlier["file"] and (first == second or _is_late(later) != _is_late(earlier))
