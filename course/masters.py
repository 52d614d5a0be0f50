"""Reads the master of a problem set: its parameters, problems, tests and rubrics."""

import ast
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import jupytext

from .errors import CourseError

Role = Literal["text", "setup", "answer", "test", "written"]

_HEADER = re.compile(r"[#%] (answer|test|written): ([\w-]+)(?:, (\d+) points?)?\n")
_PLACEHOLDER = re.compile(r"<<(\w+)>>")
_DELIMITER = re.compile(r"(BEGIN|END)[ _]+(SOLUTION|HIDDEN[ _]+TESTS?|MARK[ _]+SCHEME)", re.IGNORECASE)
_REGIONS = {"answer": "SOLUTION", "test": "HIDDEN TESTS", "written": "MARK SCHEME"}


@dataclass(frozen=True)
class Cell:
    role: Role
    source: str
    problem: str = ""
    points: int = 0

    def without_secrets(self, stub: str = "") -> str:
        """The source with each solution, hidden test or rubric replaced by ``stub``."""
        name = _REGIONS[self.role]
        pattern = rf"^( *)(?:###|===) BEGIN {name}.*\n(?s:.*?)^ *(?:###|===) END {name}.*\n?"
        replaced = re.sub(
            pattern, lambda m: "".join(f"{m[1]}{line}\n" for line in stub.splitlines()), self.source, flags=re.M
        )
        return replaced.rstrip()

    def hints(self) -> set[str]:
        """The fixed messages of a test's assertions. They are all that a student may see of a failure."""
        asserts = (node for node in ast.walk(ast.parse(self.source)) if isinstance(node, ast.Assert))
        return {str(node.msg.value) for node in asserts if isinstance(node.msg, ast.Constant)}


@dataclass(frozen=True)
class Master:
    name: str
    parameters: dict[str, Any]
    cells: list[Cell]

    @property
    def graded(self) -> list[Cell]:
        """One cell for each problem: the one that carries its points."""
        return [cell for cell in self.cells if cell.role in ("test", "written")]


def load_masters(folder: Path, only: str = "") -> dict[str, Master]:
    files = {file.stem: file for file in sorted(folder.glob("*.md")) if file.stem.lower() != "readme"}
    if not files:
        raise CourseError(f"There is no master (a .md file) in {folder}.")
    if only and only not in files:
        raise CourseError(f"There is no problem set called {only!r}. Choose from: {', '.join(files)}.")
    return {name: load_master(file) for name, file in files.items() if not only or name == only}


def load_master(file: Path) -> Master:
    notebook = jupytext.reads(file.read_text(encoding="utf-8"), fmt="md:myst")
    parameters = dict(notebook.metadata.get("parameters", {}))
    try:
        if not re.fullmatch(r"[\w-]+", file.stem):
            raise ValueError("its name may hold only letters, digits, hyphens and underscores")
        cells = [_cell(cell) for cell in notebook.cells]
        values = {**parameters, "points": _points_table(cells)}
        cells = [Cell(cell.role, _filled(cell.source, values), cell.problem, cell.points) for cell in cells]
        _validate(cells)
    except (ValueError, SyntaxError) as error:
        raise CourseError(f"The master {file} is faulty: {error}.") from None
    return Master(file.stem, parameters, cells)


def _cell(cell: Any) -> Cell:
    is_code = cell.cell_type == "code"
    if not (header := _HEADER.match(cell.source)):
        return Cell("setup" if is_code else "text", cell.source)
    role: Any = header[1]
    if is_code == (role == "written") or (role == "answer") == bool(header[3]):
        raise ValueError(f"{header[0].strip()!r} is in the wrong kind of cell, or has the wrong points")
    return Cell(role, cell.source[header.end() :].strip("\n"), header[2], int(header[3] or 0))


def _filled(source: str, values: dict[str, Any]) -> str:
    for name in set(_PLACEHOLDER.findall(source)) - set(values):
        raise ValueError(f"<<{name}>> is not among its parameters")
    return _PLACEHOLDER.sub(lambda match: str(values[match[1]]), source)


def _points_table(cells: list[Cell]) -> str:
    graded = [cell for cell in cells if cell.points]
    rows = [
        f"| {number}. {cell.problem} | {cell.points} | {'your instructor' if cell.role == 'written' else 'tests'} |"
        for number, cell in enumerate(graded, 1)
    ]
    total = f"| **Total** | **{sum(cell.points for cell in graded)}** | |"
    return "\n".join(["| Problem | Points | Marked by |", "| --- | --- | --- |", *rows, total])


def _validate(cells: list[Cell]) -> None:
    """A slip in a delimiter must stop the release, since it would publish an answer."""
    for cell in cells:
        public = cell.without_secrets() if cell.role in _REGIONS else cell.source
        if stray := _DELIMITER.search(public) or re.search(r"^[#%] *(answer|test|written):.*", public, re.M | re.I):
            raise ValueError(f"{stray[0]!r} is unmatched, misspelt or in the wrong kind of cell")
        if cell.role in _REGIONS and public == cell.source.rstrip():
            raise ValueError(f"the {cell.role} cell of {cell.problem} has no {_REGIONS[cell.role]} region")
        if cell.role == "test" and cell.source:
            cell.hints()
    roles = Counter((cell.problem, cell.role) for cell in cells if cell.problem)
    for problem in {problem for problem, _ in roles}:
        if [roles[problem, role] for role in ("answer", "test", "written")] not in ([1, 1, 0], [0, 0, 1]):
            raise ValueError(f"{problem} needs one answer cell and one test cell, or else one written cell")
    if not roles:
        raise ValueError("it has no problem")
