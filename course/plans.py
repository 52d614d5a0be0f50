"""The two ways of running a student's code among the master's own set-up and tests."""

from collections.abc import Iterable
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


def alone(work: Submission, problems: Iterable[str]) -> list[Step]:
    """Each problem afresh, with only the statements that its answer rests on. No scratch work can reach it."""
    written = [statement for code in work.code for statement in statements.split(code.source, code.problem)]
    steps = []
    for problem in problems:
        tests = work.master.cells_of(problem, "test")
        earlier = work.master.cells[: work.master.cells.index(tests[-1])]
        setup = "\n".join(cell.source for cell in earlier if cell.role == "setup")
        given = {name for statement in statements.split(setup) for name in statement.binds}
        asked = set().union(*(statements.free_names(statements.split(TEST_IMPORTS + test.source)) for test in tests))
        chosen = [written[index] for index in statements.needed(written, problem, asked - given, given)]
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


def _step(code: Code) -> Step:
    return Step(code.source.lstrip("\n"), code.problem, is_scratch=not code.problem)


def _test(cell: Cell) -> Step:
    """With its own imports and a copy of the names, a test and the student's code cannot disturb each other."""
    return Step(f"__import__('_aoilib_grading').run_test({TEST_IMPORTS + cell.source!r})", cell.problem, cell)
