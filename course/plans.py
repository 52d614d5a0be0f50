"""The two ways of running a student's code among the master's own set-up and tests."""

import re
from collections.abc import Iterable
from itertools import dropwhile
from typing import NamedTuple

from . import statements
from .masters import Cell
from .submission import Code, Submission

TEST_IMPORTS = "import numpy as np, sympy as sp, aoilib as aoi\nfrom aoilib.coursework import close, evaluate\n"


class Step(NamedTuple):
    source: str
    problem: str = ""  # whose answer or test it is
    test: Cell | None = None
    is_scratch: bool = False


def in_order(work: Submission) -> list[Step]:
    """As Run All would, but in the master's order, and no further than the last test."""
    steps, places = [], set()
    for cell in work.master.cells:
        if cell.role == "setup":
            steps.append(Step(cell.source))
        if cell.problem and (place := (cell.problem, cell.role)) not in places:
            places.add(place)
            steps += [_step(code) for code in work.code if code.place == place]
        if cell.role == "test":
            steps.append(_test(cell))
    return steps


def alone(work: Submission, problems: Iterable[str], at_end: bool = False) -> list[Step]:
    """Each problem afresh, with only the statements that its answer rests on. No scratch work can reach it."""
    written = [statement for code in work.code for statement in statements.split(code.source, code.problem)]
    steps = []
    for problem in problems:
        tests = work.master.cells_of(problem, "test")
        earlier = work.master.cells[: work.master.cells.index(tests[-1])]
        setup = "\n".join(cell.source for cell in earlier if cell.role == "setup")
        given = {name for statement in statements.split(setup) for name in statement.binds}
        asked = _asked(work, problem)
        chosen = [written[index] for index in statements.needed(written, problem, asked - given, given, at_end)]
        if not any(asked & (statement.binds | statement.changes) for statement in chosen):
            continue
        steps += [Step("%reset -f"), Step(setup)]
        for statement in chosen:
            steps.append(Step(statement.source, problem))
            if statement.problem != problem and (statement.binds & given or statement.source.endswith("*")):
                steps.append(Step(setup))
        steps += map(_test, tests)
    return steps


def may_be_spoilt(work: Submission, problem: str) -> bool:
    """Whether anything but its own answer cell can have had a part in a problem's result."""
    setup = "\n".join(cell.source for cell in work.master.cells if cell.role == "setup")
    own = [each for code in work.code if code.problem == problem for each in statements.split(code.source)]
    exposed = {name for each in statements.split(setup) for name in each.binds} | statements.free_names(own)
    return any(
        not code.problem or any(exposed & (each.binds | each.changes) for each in statements.split(code.source))
        for code in work.code
        if code.problem != problem
    )


def is_revised(work: Submission, problem: str) -> bool:
    """Whether a cell of the student's own, further down, gives the answer another value."""
    cells = dropwhile(lambda code: code.problem != problem, work.code)
    later = (each for code in cells if not code.problem for each in statements.split(code.source))
    asked = _asked(work, problem) & _kinds(work.master.cells_of(problem, "answer")[0].source).keys()
    return any(asked & each.binds for each in later)


def wrong_kinds(work: Submission, problem: str) -> list[str]:
    """Sentences on the answers that are text or functions, where the solution's are not."""
    right, given = _kinds(work.master.cells_of(problem, "answer")[0].source), _kinds(work.answers.get(problem, ""))
    return [
        f"`{name}` is {given[name]}, and should be a formula or a number."
        for name in sorted(_asked(work, problem))
        if given.get(name) and right.get(name) == ""
    ]


def _kinds(source: str) -> dict[str, str]:
    def kind(statement: str) -> str:
        is_text = re.fullmatch(r"\w+ = (['\"]).{4,}\1", statement)  # a letter may well be the answer
        return "text" if is_text else "a function" if re.match(r"def |\w+ = lambda\b", statement) else ""

    return {name: kind(each.source) for each in statements.split(source) for name in each.binds}


def _asked(work: Submission, problem: str) -> set[str]:
    tests = work.master.cells_of(problem, "test")
    return {name for test in tests for name in statements.free_names(statements.split(TEST_IMPORTS + test.source))}


def _step(code: Code) -> Step:
    return Step(code.source.lstrip("\n"), code.problem, is_scratch=not code.problem)


def _test(cell: Cell) -> Step:
    """With its own imports and a copy of the names, a test and the student's code cannot disturb each other."""
    return Step(f"__import__('_aoilib_grading').run_test({TEST_IMPORTS + cell.source!r})", cell.problem, cell)
