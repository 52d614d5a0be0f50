"""The names that gradebooks of format 1 have for the same files. The rules must stay as they were, faults and all."""

import re
from collections.abc import Collection
from pathlib import PurePosixPath

from ..uploads import Entry
from .names import tidy

_SITES = [
    re.compile(r"(.+_\d+)_assignsubmission_.*"),
    re.compile(r".+_([^_]+)_attempt_\d{4}-\d\d-\d\d.*"),
    re.compile(r"([^_\d]+)(?:_LATE)?(_\d{3,})_\d{3,}_.*"),
]


def former_keys(root: Entry, set_names: Collection[str]) -> dict[str, str]:
    """The key for each file, by its origin."""
    entries = root.children
    while len(entries) == 1 and _was_a_wrapper(entries[0], set_names):
        entries = entries[0].children
    keys: dict[str, str] = {}
    for entry in entries:
        path = PurePosixPath(entry.name)
        if entry.is_folder:
            key = _from_site(entry.name) or entry.name
        elif path.suffix.lower() in (".txt", ".csv", ".html"):
            continue
        else:
            key = _from_file(entry.name, set_names) or path.stem
        keys |= {file.origin: tidy(key) for file in entry.files()}
    return keys


def _was_a_wrapper(entry: Entry, set_names: Collection[str]) -> bool:
    if not entry.is_folder or _from_site(entry.name):
        return False
    loose = [c.name for c in entry.children if not c.is_folder and c.name.lower().endswith((".ipynb", ".zip"))]
    students = {_from_file(name, set_names) for name in loose} - {""}
    return len(students) > 1 or (not loose and any(child.is_folder and child.children for child in entry.children))


def _from_site(name: str) -> str:
    matches = (pattern.fullmatch(name) for pattern in _SITES)
    return next(("".join(match.groups()) for match in matches if match), "")


def _from_file(name: str, set_names: Collection[str]) -> str:
    stem = re.sub(r"^Copy of |\s*\(\d+\)$|-Copy\d+$", "", PurePosixPath(name).stem)
    for set_name in sorted(set_names, key=len, reverse=True):
        stem = re.sub(re.escape(set_name), "", stem, flags=re.IGNORECASE)
    return _from_site(name) or stem.strip(" _.").removesuffix("-").removeprefix("-").strip(" _.")
