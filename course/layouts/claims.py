"""What a layout says about the entries of a download."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..uploads import Entry
from .names import tidy


@dataclass
class Claim:
    """That a file, or all that is in a folder, is one student's."""

    layout: str
    key: str
    entry: Entry | None  # None for a student who has no file
    path: str = ""  # for a file, the name that the student gave it
    name: str = ""
    site_id: str = ""
    email: str = ""
    rank: str = ""  # later attempts sort later
    submitted: str = ""
    late: bool = False
    # Only for a student who is known by name alone, and so may have a namesake.
    home: Entry | None = None  # the file or folder that gave the name
    within: tuple[str, ...] = ()  # the folders that lead to it

    def __post_init__(self) -> None:
        self.key = tidy(self.key)


@dataclass
class Findings:
    claims: list[Claim] = field(default_factory=list)
    set_aside: list[tuple[str, str]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    def put_aside(self, entry: Entry, reason: str) -> None:
        self.set_aside += [(file.origin, reason) for file in entry.files()]


def listed(entries: Sequence[Entry]) -> str:
    """The first few paths, for a sentence."""
    paths = [entry.origin for entry in entries]
    if len(paths) > 6:
        paths[5:] = [f"{len(paths) - 5} more"]
    return " and ".join([", ".join(paths[:-1]), paths[-1]] if len(paths) > 1 else paths)
