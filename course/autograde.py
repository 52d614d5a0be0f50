"""Scores a student's answers with the master's own tests, and says why points were lost."""

import builtins
from pathlib import Path
from typing import NamedTuple

from . import plans, statements
from .masters import Cell
from .running import FAULTS, Limits, Outcome, run
from .submission import Submission

_Run = list[tuple[plans.Step, Outcome]]


class Result(NamedTuple):
    points: float
    note: str


class Marking(NamedTuple):
    results: dict[str, Result]  # for each tested problem
    notes: list[str]  # on the whole notebook
    doubts: list[str]  # for the instructor


def autograde(work: Submission, limits: Limits, cache: Path) -> Marking:
    """The notebook is run in order. An answer that fails there, perhaps through other code, is then run alone.

    If it still fails, and the student has revised it further down, the revision is tried.
    """

    def carry_out(steps: list[plans.Step]) -> _Run:
        return list(zip(steps, run(steps, work, limits, cache), strict=True))

    problems = [problem for problem in work.master.problems if not problem.is_written]
    first = carry_out(plans.in_order(work))
    runs = {problem.name: _of(first, problem.name) for problem in problems}
    lost = [problem.name for problem in problems if _points(runs[problem.name]) < problem.points]

    def improved_by(steps: list[plans.Step]) -> dict[str, _Run]:
        whole = carry_out(steps)
        return {name: own for name in lost if _points(own := _of(whole, name)) > _points(runs[name])}

    runs |= improved_by(plans.alone(work, [name for name in lost if _deserves_another(work, name, runs[name])]))
    lost = [problem.name for problem in problems if _points(runs[problem.name]) < problem.points]
    runs |= (revised := improved_by(plans.alone(work, [n for n in lost if plans.is_revised(work, n)], at_end=True)))

    scratch = {_fault([(step, outcome)], limits) for step, outcome in first if step.is_scratch} - {""}
    notes = [f"a cell of the student's own {fault}" for fault in sorted(scratch)]
    doubts = [f"{note.capitalize()}. The answers were marked without it." for note in notes]
    setup = [outcome for step, outcome in first if not step.problem and not step.is_scratch]
    if lost and (error := next((outcome.error for outcome in setup if outcome.error), "")):
        doubts.append(f"The set's own code stopped with {error}, so these marks may be too low.")
    doubts += [f"The points for {name} come from a later cell, and not from its answer cell." for name in revised]
    for name in (name for name in lost if name not in revised):
        failed = [(step, outcome) for step, outcome in runs[name] if not outcome.points]
        if any(step.test for step, _ in failed) and (fault := _fault(failed, limits)):
            doubts.append(f"The code for {name} {fault}. If it may be right, raise CELL_SECONDS or MEGABYTES.")
        elif missing := [o.message for step, o in failed if o.error == "ModuleNotFoundError" and not step.test]:
            doubts.append(f"The code for {name} needs what was not handed in or installed: {missing[0][:80]}.")
        elif kinds := plans.wrong_kinds(work, name):
            doubts.append(f"The answer to {name} may be right, but cannot be tested: {' '.join(kinds)}")
    results = {name: Result(_points(own), _explain(work, name, own, limits)) for name, own in runs.items()}
    return Marking(results, notes, doubts)


def _of(whole: _Run, problem: str) -> _Run:
    return [(step, outcome) for step, outcome in whole if step.problem == problem]


def _points(own: _Run) -> float:
    return sum(outcome.points for _, outcome in own)


def _deserves_another(work: Submission, problem: str, own: _Run) -> bool:
    return any(outcome.error for step, outcome in own if not step.test) or plans.may_be_spoilt(work, problem)


def _fault(own: _Run, limits: Limits) -> str:
    return next((FAULTS[o.error].format(seconds=limits.seconds) for _, o in own if o.error in FAULTS), "")


def _explain(work: Submission, problem: str, own: _Run, limits: Limits) -> str:
    """No text comes from the run, because it could quote a hidden test."""
    answer = [(step, outcome) for step, outcome in own if not step.test]
    tests = [(step, step.test, outcome) for step, outcome in own if step.test]
    reasons = {
        test.part: _reason(work, test, outcome, answer, _fault([*answer, (step, outcome)], limits))
        for step, test, outcome in tests
        if outcome.points < test.points
    }
    if len(reasons) == len(tests) and len(set(reasons.values())) == 1:
        return min(reasons.values())
    return " ".join(f"Part '{part}': {reason}" for part, reason in reasons.items())


def _reason(work: Submission, test: Cell, verdict: Outcome, answer: _Run, fault: str) -> str:
    if fault:
        return f"The code {fault}."
    if test.problem not in work.answers and verdict.error in ("NameError", "NotImplementedError"):
        return "Not answered." if test.problem in work.found else "The answer cell is missing."
    for code in reversed([code for code in work.code if code.problem == test.problem]):
        if error := statements.syntax_error(code.source):
            line = code.first_line - 1 + (error.lineno or 1)
            return f"There is a syntax error on line {line} of the answer cell: {error.msg}."
    if kinds := plans.wrong_kinds(work, test.problem):
        return " ".join(kinds)
    if verdict.error == "AssertionError" and verdict.message in test.hints():
        return verdict.message
    if errors := [outcome.error for _, outcome in answer if outcome.error]:
        return f"The answer's code stopped with {_error_name(errors[-1])}."
    if verdict.error == "AssertionError":
        return "The answer is not right for every input that was tried."
    if verdict.error == "NameError":
        return "A name that the problem asks for, or that the answer uses, is not defined."
    return f"Trying the answer raised {_error_name(verdict.error)}."


def _error_name(name: str) -> str:
    return f"the error {name}" if hasattr(builtins, name) else "an error"
