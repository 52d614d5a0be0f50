"""Tells a notebook by its contents, and cuts its cells at their labels."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from .release import MARKER

_GRADE_ID = re.compile(r"(.+?)--(.+?)--(answer|test|written)(?:--.+)?")
_EXPORT = "and only the notebook's own .ipynb file can be run"
_OTHER = "is not a notebook"
_SIGNS = [
    (r"\A\s*\Z", "is empty"),
    (r"\A\s*%PDF", f"is a PDF file, {_EXPORT}"),
    (r"(?m)^<{7} (?s:.*)^={7}", "has Git's conflict markers (<<<<<<<) in it"),
    (r'\A\s*\{\s*"(cells|metadata|nbformat\w*)"', "is corrupt: it starts as a notebook, but is damaged or cut short"),
    (r"(?i)\A\s*<(!doctype html|html|head|meta)", f"is an HTML page, {_EXPORT}"),
    (r"(?m)^[#* ]+Answer for [\w-]+/", f"is a script or text export, {_EXPORT}"),
]


class UnreadableError(Exception):
    """The file cannot be marked. The message says why, and starts with a verb."""


class Piece(NamedTuple):
    """A cell, or one of the cells that were merged into it."""

    is_code: bool
    text: str  # without its label
    first_line: int = 1  # where the text starts in the cell
    set_name: str = ""
    problem: str = ""
    is_check: bool = False


class Notebook(NamedTuple):
    pieces: list[Piece]
    stamp: dict[str, Any]  # what its metadata, or else its labels, say of its release

    def set_among(self, names: Collection[str]) -> str:
        votes = Counter(piece.set_name for piece in self.pieces if piece.set_name in names)
        stamped = str(self.stamp.get("set"))
        return votes.most_common(1)[0][0] if votes else stamped if stamped in names else ""


def read_notebook(data: bytes, file_name: str) -> Notebook:
    try:
        notebook = json.loads(data.decode(json.detect_encoding(data), "replace"), strict=False)
        cells = [(cell, _source(cell)) for cell in notebook["cells"]]
        pieces = [piece for cell, source in cells for piece in _pieces(cell, source)]
        stamp = dict((notebook.get("metadata") or {}).get("aoilib") or {})
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise UnreadableError(_what_else(data.decode("utf-8-sig", "replace"), file_name)) from None
    labels = (label for _, source in cells for label in MARKER.finditer(source) if label["format"])
    releases = Counter((int(label["format"]), label["variant"] or "") for label in labels)
    for (version, variant), _ in releases.most_common(1):
        stamp = {"format": version, "variant": variant} | stamp
    return Notebook(pieces, stamp)


def set_mentioned(data: bytes, file_name: str, names: Collection[str]) -> str:
    """The set that an unreadable file was meant for, if its text or its name says."""
    labelled = (name for name in names if f"Answer for {name}/".encode() in data)
    return next(labelled, "") or max((name for name in names if name in file_name.lower()), key=len, default="")


def _what_else(text: str, file_name: str) -> str:
    name = file_name.lower()
    otherwise = "is corrupt" if ".ipynb" in name else f"is a script, {_EXPORT}" if name.endswith(".py") else _OTHER
    return next((reason for pattern, reason in _SIGNS if re.search(pattern, text)), otherwise)


def _source(cell: dict[str, Any]) -> str:
    return re.sub(r"\r\n?", "\n", "".join(cell.get("source") or "")).encode("utf-8", "replace").decode()


def _pieces(cell: dict[str, Any], source: str) -> Iterator[Piece]:
    is_code, labels = cell["cell_type"] == "code", list(MARKER.finditer(source))
    opening, *ends = [label.start() for label in labels] + [len(source)]
    known = _GRADE_ID.fullmatch(str(((cell.get("metadata") or {}).get("nbgrader") or {}).get("grade_id")))
    if known and (source[:opening].strip() or not labels):
        yield Piece(is_code, source[:opening], 1, known[1], known[2], known[3] == "test")
    else:
        yield Piece(is_code, source[:opening])
    for label, end in zip(labels, ends, strict=True):
        line = 1 + source.count("\n", 0, label.end())
        yield Piece(is_code, source[label.end() : end], line, label["set"], label["problem"], label["kind"] != "Answer")
