"""The sites that put an id into each name, so that a name alone says whose a file is."""

import re
from collections import defaultdict
from dataclasses import replace

from ..uploads import Entry
from .blackboard import read_blackboard
from .canvas import read_canvas
from .claims import Claim, Findings, listed
from .dates import iso_time
from .gradescope import read_gradescope
from .names import stem

_MOODLE = re.compile(r"(?P<key>(?P<name>.+?)(?:_(?P<id>\d+))?)_assignsubmission_[a-z0-9]*_?(?P<own>.*)")
_BRIGHTSPACE = re.compile(r"(?P<user>\d+)-(?P<task>\d+) - (?P<rest>.+)")
_EXCHANGE = re.compile(r"(?P<user>.+)\+[^+]+\+(?P<time>\d{4}-\d\d-\d\d[ T_]\d\d\D?\d\d\D?\d\d[^+]*)(?:\+[^+]*)?")
_NBGRADER_RECEIPTS = ("timestamp.txt", "submission_secret.txt")


def read_sites(entries: list[Entry], found: Findings) -> tuple[list[Entry], list[Entry]]:
    """Claim the entries of one folder that a site named. Return those that hold further downloads, and the others."""
    for read in (read_gradescope, _read_moodle, read_blackboard, _read_brightspace, _read_exchange):
        entries = read(entries, found)
    notebooks = [entry for entry in entries if entry.is_notebook]
    if read_canvas(notebooks, Findings()) != notebooks:  # then an archive that is named likewise is a student's too
        entries = read_canvas(entries, found)
    downloads = [entry for entry in entries if not entry.is_file and _holds_a_download(entry)]
    return downloads, read_canvas([entry for entry in entries if entry not in downloads], found)


def is_teams(folder: Entry) -> bool:
    return not folder.is_file and stem(folder).casefold() == "submitted files"


def _holds_a_download(folder: Entry) -> bool:
    """Whether a site's download is somewhere in it. One name that looks like Canvas's is not enough."""
    found = Findings()
    downloads, _ = read_sites(folder.children, found)
    with_notebooks = {claim.key for claim in found.claims if claim.entry and claim.entry.notebooks()}
    is_certain = any(claim.layout != "Canvas" for claim in found.claims)
    has_teams_students = is_teams(folder) and not any(child.is_notebook for child in folder.children)
    return bool(downloads or found.refusals) or is_certain or has_teams_students or len(with_notebooks) > 1


def without_nbgrader_receipts(folder: Entry, found: Findings) -> Entry:
    for receipt in folder.children:
        if receipt.name in _NBGRADER_RECEIPTS:
            found.put_aside(receipt, "nbgrader's receipt")
    return replace(folder, children=[child for child in folder.children if child.name not in _NBGRADER_RECEIPTS])


def _read_moodle(entries: list[Entry], found: Findings) -> list[Entry]:
    """Name_participant_assignsubmission_plugin, as a folder or before a file's own name."""
    matches = {entry: match for entry in entries if (match := _MOODLE.fullmatch(entry.name))}
    for entry, match in matches.items():
        found.claims.append(Claim("Moodle", match["key"], entry, match["own"], match["name"], match["id"] or ""))
    return [entry for entry in entries if entry not in matches]


def _read_brightspace(entries: list[Entry], found: Findings) -> list[Entry]:
    """User-task - name - time, as a folder or before a file's own name."""
    others = []
    by_user: dict[str, list[Claim]] = defaultdict(list)
    for entry in entries:
        if claim := _brightspace_claim(entry):
            by_user[claim.site_id].append(claim)
        else:
            others.append(entry)
    for claims in by_user.values():
        if not all(claim.submitted for claim in claims):
            if len({claim.rank for claim in claims}) > 1:
                attempts = listed([claim.entry for claim in claims if claim.entry])
                found.doubts.append(
                    f"The dates of {attempts} could not be read, so the latest may not be the one marked."
                )
            found.claims += [replace(claim, rank="") for claim in claims]
        else:
            found.claims += [replace(claim, rank=claim.submitted) for claim in claims]
    return others


def _brightspace_claim(entry: Entry) -> Claim | None:
    if not (match := _BRIGHTSPACE.fullmatch(entry.name)):
        return None
    parts = match["rest"].split(" - ")
    last = len(parts) if entry.is_folder else len(parts) - 1
    dated = [i for i in range(1, last) if re.search(r"20\d\d", parts[i]) and len(re.findall(r"\d+", parts[i])) > 2]
    if dated:
        name, date, own = " - ".join(parts[: dated[0]]), parts[dated[0]], " - ".join(parts[dated[0] + 1 :])
    elif last and min(len(match["user"]), len(match["task"])) > 4:  # shorter ones may be years
        name, date, own = parts[0], "", " - ".join(parts[1:])
    else:
        return None
    user = match["user"]
    return Claim("Brightspace", f"{name}_{user}", entry, own, name, user, rank=date, submitted=iso_time(date))


def _read_exchange(entries: list[Entry], found: Findings) -> list[Entry]:
    """nbgrader's user+assignment+time+random."""
    matches = {entry: match for entry in entries if not entry.is_file and (match := _EXCHANGE.fullmatch(entry.name))}
    for entry, match in matches.items():
        digits = re.sub(r"\D", "", match["time"])
        time = iso_time(" ".join([digits[:4], *re.findall("..", digits[4:14])]))
        work, user = without_nbgrader_receipts(entry, found), match["user"]
        found.claims.append(Claim("nbgrader", user, work, site_id=user, rank=digits, submitted=time))
    return [entry for entry in entries if entry not in matches]
