"""Tries a master's tests on its own answers, right and wrong, for every model. It runs them in this process."""

import contextlib
import io
import sys
import time
from pathlib import Path
from typing import Any

from .masters import Cell, Master, load_master
from .plans import TEST_IMPORTS
from .variants import covering_draws


def every_model(master: Master) -> list[Master]:
    """The public set, and then the fewest variants that between them hold every other model."""
    public, *others = covering_draws(master.choices)
    return [load_master(master.file, "", public)] + [
        load_master(master.file, f"proof-{number}", models) for number, models in enumerate(others, 1)
    ]


def failures(master: Master, problem: str, answer: str, hidden: bool = True) -> dict[Cell, Exception]:
    """The tests of one problem that an answer fails, with the errors. Earlier answers are the master's."""
    names = _names_before(master, problem)
    _attempt(answer, names)
    errors = {
        test: _attempt(TEST_IMPORTS + (test.source if hidden else test.without_secrets()), dict(names))
        for test in master.cells_of(problem, "test")
    }
    return {test: error for test, error in errors.items() if error}


def uncaught_answers(master: Master) -> list[Cell]:
    """The master's wrong answers that no self-check answers with a hint."""
    return [
        wrong
        for wrong in master.wrong_answers
        if not any(
            isinstance(error, AssertionError) and str(error) in test.hints()
            for test, error in failures(master, wrong.problem, wrong.source, hidden=False).items()
        )
    ]


def pasted_points(public: Master, variant: Master) -> dict[str, int]:
    """What the public solution of each problem scores on a variant."""
    return {
        cell.problem: sum(test.points for test in variant.cells_of(cell.problem, "test"))
        - sum(test.points for test in failures(variant, cell.problem, cell.source))
        for cell in public.cells
        if cell.role == "answer"
    }


def _names_before(master: Master, problem: str) -> dict[str, Any]:
    names: dict[str, Any] = {"__name__": "__main__"}
    for cell in master.cells:
        if cell.problem == problem and cell.role == "answer":
            break
        if cell.role in ("setup", "answer"):
            _attempt(cell.source, names)
    return names


def _attempt(source: str, names: dict[str, Any]) -> Exception | None:
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            exec(source, names)
    except Exception as error:
        return error
    return None


if __name__ == "__main__":
    public, *variants = every_model(load_master(Path(sys.argv[1])))
    for master in (public, *variants):
        print(master.models, [(p.name, p.points) for p in master.problems])
        for cell in (cell for cell in master.cells if cell.role == "answer"):
            start = time.process_time()
            lost = [(test.part, error) for test, error in failures(master, cell.problem, cell.source).items()]
            print(f"  {cell.problem}: {lost or 'passes'}, {time.process_time() - start:.1f} s with earlier answers")
        print(f"  of {len(master.wrong_answers)} wrong answers, uncaught:", uncaught_answers(master))
        if master is not public:
            print("  pasted:", pasted_points(public, master))
