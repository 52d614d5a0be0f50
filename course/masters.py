"""Reads the master of a problem set: its parameters, problems, tests and rubrics."""

import ast
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jupytext
import yaml

from .errors import CourseError
from .variants import Choices, draw, read_choices, select

FORMAT = 2  # of a released notebook; raise it, and keep the old masters, if the markers or the problems change
VARIANT_NAME = r"[\w-]{1,40}"

Role = Literal["text", "setup", "answer", "test", "written", "wrong"]

_HEADER = re.compile(
    r"[#%] (?P<role>answer|test|written|wrong): (?P<problem>[\w-]+)(?:/(?P<part>[\w-]+))?"
    r"(?:, (?P<points>\d+) points?)?\n(?:# unchecked: (?P<unchecked>.+)\n)?"
)
_STRAY_HEADER = re.compile(r"^[#%] *(answer|test|written) *:.*|\A[#%] *wrong\b.*", re.MULTILINE | re.IGNORECASE)
_PLACEHOLDER = re.compile(r"<<(\w+)>>")
_DELIMITER = re.compile(r"(BEGIN|END)[ _]+(SOLUTION|HIDDEN[ _]+TESTS?|MARK[ _]+SCHEME)", re.IGNORECASE)
_REGIONS = {"answer": "SOLUTION", "test": "HIDDEN TESTS", "written": "MARK SCHEME"}


@dataclass(frozen=True)
class Cell:
    role: Role
    source: str
    problem: str = ""
    points: int = 0
    part: str = ""  # of a problem that has several tests
    unchecked: str = ""  # what a test's self-check leaves to the hidden tests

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


class Problem(NamedTuple):
    name: str
    title: str
    points: int
    is_written: bool


@dataclass(frozen=True)
class Master:
    name: str
    file: Path
    format: int  # of the notebooks that it releases
    variant: str
    choices: Choices
    models: dict[str, str]  # the one drawn for each choice
    parameters: dict[str, Any]
    cells: list[Cell]
    wrong_answers: list[Cell]

    @property
    def problems(self) -> list[Problem]:
        return _problems(self.cells)

    def cells_of(self, problem: str, role: Role) -> list[Cell]:
        return [cell for cell in self.cells if (cell.problem, cell.role) == (problem, role)]


def load_masters(folder: Path, only: str = "", variant: str = "") -> dict[str, Master]:
    files = {file.stem: file for file in sorted(folder.glob("*.md")) if file.stem.lower() != "readme"}
    if not files:
        raise CourseError(f"There is no master (a .md file) in {folder}.")
    if only and only not in files:
        raise CourseError(f"There is no problem set called {only!r}. Choose from: {', '.join(files)}.")
    if not re.fullmatch(VARIANT_NAME, variant or "none"):
        raise CourseError(f"VARIANT may hold only letters, digits, hyphens and underscores, got {variant!r}.")
    return {name: load_master(file, variant) for name, file in files.items() if not only or name == only}


def load_master(file: Path, variant: str = "", models: dict[str, str] | None = None) -> Master:
    """``models`` takes the place of the variant's own draw."""
    try:
        if not re.fullmatch(r"[\w-]+", file.stem):
            raise ValueError("its name may hold only letters, digits, hyphens and underscores")
        text = file.read_text(encoding="utf-8-sig")
        opening = re.match(r"(?s)---\n(.*?)\n---\n", text)
        header = dict(yaml.safe_load(opening[1]) or {}) if opening else {}
        if (version := header.get("format", 1)) not in (1, FORMAT):
            raise ValueError(f"its format is {version!r}, and only 1 and {FORMAT} are known")
        choices = read_choices(header.get("models") or {})
        if choices and version == 1:
            raise ValueError(f"models need the line `format: {FORMAT}` in its header")
        drawn = models or draw(choices, file.stem, variant)
        parameters = dict(header.get("parameters") or {})
        for choice, model in drawn.items():
            parameters |= choices[choice][model]
        notebook = jupytext.reads(select(text, choices, drawn) if choices else text, fmt="md:myst")
        cells = _cells(notebook, parameters, version)
        _validate(cells)
    except (ValueError, SyntaxError, yaml.YAMLError) as error:
        raise CourseError(f"The master {file} is faulty: {error}.") from None
    kept, wrong = [c for c in cells if c.role != "wrong"], [c for c in cells if c.role == "wrong"]
    return Master(file.stem, file, version, variant if choices else "", choices, drawn, parameters, kept, wrong)


def _cells(notebook: Any, parameters: dict[str, Any], version: int) -> list[Cell]:
    values = {**parameters, "points": "<<points>>"}
    cells = [_cell(cell.cell_type == "code", _filled(cell.source, values)) for cell in notebook.cells]
    problems = _problems(cells)
    if version == 1:
        problems = [problem._replace(title=f"{n}. {problem.name}") for n, problem in enumerate(problems, 1)]
    table = _points_table(problems)
    return [replace(cell, source=cell.source.replace("<<points>>", table)) for cell in cells]


def _cell(is_code: bool, source: str) -> Cell:
    if not (header := _HEADER.match(source)):
        return Cell("setup" if is_code else "text", source)
    role: Any = header["role"]
    if is_code == (role == "written") or (role in ("test", "written")) != bool(header["points"]):
        raise ValueError(f"{header[0].strip()!r} is in the wrong kind of cell, or has the wrong points")
    if header["part"] and role != "test":
        raise ValueError(f"{header[0].strip()!r} names a part, and only a test has one")
    body, points = source[header.end() :].strip("\n"), int(header["points"] or 0)
    return Cell(role, body, header["problem"], points, header["part"] or "", header["unchecked"] or "")


def _filled(source: str, values: dict[str, Any]) -> str:
    for name in set(_PLACEHOLDER.findall(source)) - set(values):
        raise ValueError(f"<<{name}>> is not among its parameters")
    return _PLACEHOLDER.sub(lambda match: str(values[match[1]]), source)


def _problems(cells: list[Cell]) -> list[Problem]:
    """A problem's title is the heading above it, unless an earlier problem has taken that."""
    titles: dict[str, str] = {}
    heading = ""
    for cell in cells:
        if cell.role == "text":
            heading = [heading, *re.findall(r"^## (.+)", cell.source, re.M)][-1]
        elif cell.problem and cell.problem not in titles:
            titles[cell.problem], heading = heading or f"{len(titles) + 1}. {cell.problem}", ""
    written = {cell.problem for cell in cells if cell.role == "written"}
    return [
        Problem(name, title, sum(cell.points for cell in cells if cell.problem == name), name in written)
        for name, title in titles.items()
    ]


def _points_table(problems: list[Problem]) -> str:
    rows = [f"| {p.title} | {p.points} | {'your instructor' if p.is_written else 'tests'} |" for p in problems]
    total = f"| **Total** | **{sum(problem.points for problem in problems)}** | |"
    return "\n".join(["| Problem | Points | Marked by |", "| --- | --- | --- |", *rows, total])


def _validate(cells: list[Cell]) -> None:
    """A slip in a delimiter must stop the release, since it would publish an answer."""
    for cell in cells:
        public = cell.without_secrets() if cell.role in _REGIONS else cell.source
        if stray := _DELIMITER.search(public) or _STRAY_HEADER.search(public):
            raise ValueError(f"{stray[0]!r} is unmatched, misspelt or in the wrong kind of cell")
        if cell.role in _REGIONS and public == cell.source.rstrip():
            raise ValueError(f"the {cell.role} cell of {cell.problem} has no {_REGIONS[cell.role]} region")
        if cell.role == "test" and cell.source:
            cell.hints()
    problems = {cell.problem for cell in cells} - {""}
    for problem in problems:
        places = [(cell.role, cell.part) for cell in cells if cell.problem == problem and cell.role != "wrong"]
        roles = [role for role, _ in places]
        is_tested = roles[:1] == ["answer"] and set(roles[1:]) == {"test"} and len(set(places)) == len(places)
        if not is_tested and roles != ["written"]:
            raise ValueError(
                f"{problem} needs one answer cell and one test cell for each part, or else one written cell"
            )
    if not problems:
        raise ValueError("it has no problem")
