"""Picks a student's own work out of a notebook, however it has been edited or saved."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from . import statements
from .inbox import Upload
from .masters import Master
from .notebooks import Notebook, Piece
from .release import MARKER, TEXT_STUB, student_notebook

# The cell that installs the library differs from one release of the book to the next.
_INSTALLER = re.compile(r"# Installs aoilib.*?\nget_aoilib\(.*?\]\)", re.DOTALL)


class Code(NamedTuple):
    source: str
    problem: str = ""  # whose answer cell it is. An added cell has none.
    place: tuple[str, str] = ("", "")  # the answer or test before which it runs. Code at the very end has none.
    first_line: int = 1


@dataclass
class Submission:
    upload: Upload
    master: Master
    code: list[Code] = field(default_factory=list)  # in the notebook's order
    prose: dict[str, str] = field(default_factory=dict)
    doubtful: set[str] = field(default_factory=set)  # the written answers that were not in their own cells
    found: set[str] = field(default_factory=set)  # the problems whose answer cells are there
    files: dict[str, bytes] = field(default_factory=dict)  # what came with the notebook, for it to import or read
    notes: list[str] = field(default_factory=list)

    @property
    def answers(self) -> dict[str, str]:
        """What the student put in each answer cell that they changed."""
        answers = {problem: text for problem, text in self.prose.items() if problem not in self.doubtful}
        for code in (code for code in self.code if code.problem):
            answers[code.problem] = answers.get(code.problem, "") + code.source
        return answers


class Released:
    """The text that the student was given, which is no work of theirs."""

    def __init__(self, master: Master) -> None:
        cells = [(cell.cell_type, MARKER.sub("", cell.source).strip()) for cell in student_notebook(master).cells]
        self._whole = {_essence(source) for _, source in cells} | {""}
        self._lines = {_essence(line) for _, source in cells for line in source.splitlines()} - {""}
        self._texts = [source for kind, source in cells if kind == "markdown" and source != TEXT_STUB]

    def has(self, piece: Piece) -> bool:
        return _essence(piece.text) in self._whole

    def without_texts(self, source: str) -> str:
        """A merge can put a problem's wording in a code cell."""
        source = _INSTALLER.sub("", source)
        for text in self._texts:
            source = source.replace(text, "\n" * text.count("\n"))
        return source

    def new_lines(self, text: str) -> str:
        return "\n".join(line for line in text.splitlines() if _essence(line) not in self._lines).strip()


def collect(upload: Upload, notebook: Notebook, master: Master) -> Submission:
    work, released = Submission(upload, master), Released(master)
    problems = {problem.name: problem for problem in master.problems}
    waiting: list[Code] = []
    prose: dict[str, list[str]] = defaultdict(list)
    for piece in notebook.pieces:
        problem = problems.get(piece.problem) if piece.set_name == master.name else None
        if problem and not piece.is_check:
            work.found.add(problem.name)
        if released.has(piece):
            pass
        elif problem and problem.is_written:
            prose[problem.name].append(released.new_lines(piece.text.replace(TEXT_STUB, "")).lstrip("*: \n"))
        elif problem and not piece.is_check:
            waiting.append(Code(_as_code(piece, released), problem.name, first_line=piece.first_line))
        elif not piece.is_code:
            prose[""].append(released.new_lines(piece.text))
        elif source := (released.new_lines if piece.is_check else released.without_texts)(piece.text).rstrip():
            waiting.append(Code(source))
        if problem and not problem.is_written:
            place = (problem.name, "test" if piece.is_check else "answer")
            work.code += [code._replace(place=place) for code in waiting]
            waiting = []
    # Prose can hide in a code cell too: in the last ones, or in one that is only comments or is not Python.
    strays = [code.source for code in work.code if not code.problem and _is_no_program(code.source)]
    strays += [code.source for code in waiting]
    work.code += waiting
    for name in (problem.name for problem in master.problems if problem.is_written):
        own = "\n\n".join(filter(None, prose[name]))
        if text := "\n\n".join(filter(None, [own, *prose[""], *([] if own else map(_fenced, strays))])):
            work.prose[name] = text
            work.doubtful |= set() if own else {name}
    return work


def _essence(source: str) -> str:
    return "".join(source.split())


def _as_code(piece: Piece, released: Released) -> str:
    """An answer's code, even from a cell of text or from the end of its label's line."""
    source = released.without_texts(piece.text)
    if not piece.is_code:
        source = re.sub(r"(?m)^ *```.*", "", source)
    on_label, _, below = source.partition("\n")
    if on_label.startswith((" ", "\t", ":")):
        on_label = on_label.lstrip(" \t:")
        is_code = on_label.startswith("def ") or any(statement.binds for statement in statements.split(on_label))
        source = f"{on_label if is_code else ''}\n{below}"
    return source.rstrip()


def _is_no_program(source: str) -> bool:
    return all(statement.source.startswith(("'", '"')) for statement in statements.split(source))


def _fenced(source: str) -> str:
    return "\n".join(f"    {line}" for line in source.splitlines())
