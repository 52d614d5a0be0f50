"""Picks a student's own work out of a notebook, however it has been edited or saved."""

import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .inbox import Upload
from .masters import Master
from .release import MARKER, TEXT_STUB, student_notebook

OTHER_PARAMETERS = "it was released with other parameters than the master now has"


class UnreadableError(Exception):
    """The file is not a notebook of any problem set. The message says why."""


class _Cell(NamedTuple):
    is_code: bool
    source: str
    set_name: str = ""
    problem: str = ""
    role: str = ""


@dataclass
class Submission:
    file_name: str
    master: Master
    # What to run in each (problem, role) place. Cells that the student added join the next such place.
    code: dict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))
    prose: dict[str, str] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)  # the problems whose answer cells are there
    answered: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def read_submission(upload: Upload, masters: dict[str, Master]) -> Submission:
    try:
        notebook = json.loads(upload.read())
        cells = [_cell(cell) for cell in notebook["cells"] if cell["cell_type"] in ("code", "markdown")]
        stamp = dict((notebook.get("metadata") or {}).get("aoilib") or {})
    except OSError as error:
        raise UnreadableError(f"{upload.name} could not be read: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        is_notebook = upload.name.lower().endswith(".ipynb")
        raise UnreadableError(f"{upload.name} is {'corrupt or empty' if is_notebook else 'not a notebook'}") from None
    votes = Counter(cell.set_name for cell in cells if cell.set_name in masters)
    name = votes.most_common(1)[0][0] if votes else stamp.get("set")
    if not isinstance(name, str) or name not in masters:
        raise UnreadableError(f"{upload.name} has no answer cell of any problem set")
    submission = _collect(upload.name, masters[name], cells)
    if stamp.get("parameters", masters[name].parameters) != masters[name].parameters:
        submission.notes.append(OTHER_PARAMETERS)
    return submission


def _cell(cell: dict[str, Any]) -> _Cell:
    source = "".join(cell.get("source") or "").replace("\r\n", "\n").encode("utf-8", "replace").decode().strip()
    is_code = cell["cell_type"] == "code"
    if marker := MARKER.search(source):
        role = "test" if marker["kind"] == "Self-check" else "answer" if is_code else "written"
        return _Cell(is_code, source, marker[2], marker[3], role)
    grade_id = ((cell.get("metadata") or {}).get("nbgrader") or {}).get("grade_id", "")
    label = re.fullmatch(r"(.+)--(.+)--(answer|test|written)", str(grade_id))
    return _Cell(is_code, source, *label.groups()) if label else _Cell(is_code, source)


def _essence(source: str) -> str:
    return "".join(MARKER.sub("", source).split())


def _collect(file_name: str, master: Master, cells: list[_Cell]) -> Submission:
    work = Submission(file_name, master)
    released = {_essence(cell.source) for cell in student_notebook(master).cells} | {""}
    places = {(cell.problem, cell.role) for cell in master.cells if cell.problem}
    added_code: list[str] = []
    added_prose: list[str] = []
    prose: dict[str, list[str]] = defaultdict(list)
    for cell in cells:
        is_new = _essence(cell.source) not in released
        place = (cell.problem, cell.role)
        if cell.set_name != master.name or place not in places:
            if is_new:
                (added_code if cell.is_code else added_prose).append(cell.source)
            continue
        if cell.role != "test":
            work.found.add(cell.problem)
        if cell.role == "written":
            prose[cell.problem] += [MARKER.sub("", cell.source).replace(TEXT_STUB, "").strip()] * is_new
            continue
        if cell.role == "answer" and is_new and cell.is_code:
            added_code.append(cell.source)
            work.answered.add(cell.problem)
        work.code[place] += added_code
        added_code = []
    _place_leftovers(work, added_code)
    for graded in master.graded:
        if graded.role == "written" and (text := "\n\n".join([*prose[graded.problem], *added_prose]).strip()):
            work.prose[graded.problem] = text
            work.answered.add(graded.problem)
    return work


def _place_leftovers(work: Submission, cells: list[str]) -> None:
    """Code after the last known cell may be an answer typed afresh, so it runs before the first one that is missing."""
    tests = [cell.problem for cell in work.master.graded if cell.role == "test"]
    if missing := [problem for problem in tests if problem not in work.answered]:
        work.code[missing[0], "test"] += cells
