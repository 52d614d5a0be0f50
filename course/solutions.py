"""Proves a set before it is handed out: its solutions score, and wrong or pasted answers do not."""

import tempfile
from pathlib import Path

import nbformat

from .errors import CourseError
from .grade import mark_all
from .inbox import Upload
from .masters import Master, load_master
from .notebooks import read_notebook
from .rehearsal import every_model, failures, pasted_points, uncaught_answers
from .release import student_notebook
from .running import Limits, require_grader
from .submission import Submission, collect

_NO_ANSWER = "If you changed a set's parameters, its design problem may no longer have an answer."


def prove(masters: dict[str, Master], limits: Limits) -> None:
    """A master that was loaded for a variant is proved as it stands. Otherwise each of its models is."""
    require_grader()
    drawn = [each for master in masters.values() for each in ([master] if master.variant else every_model(master))]
    with tempfile.TemporaryDirectory() as cache:
        markings = mark_all([(master.variant or "public", _solved(master)) for master in drawn], limits, Path(cache))
    if lost := [
        f"{_name(master)}, {problem.name}: {result.note}"
        for master, marking in zip(drawn, markings, strict=True)
        for problem in master.problems
        if (result := marking.results.get(problem.name)) and result.points < problem.points
    ]:
        raise CourseError("\n".join(["These solutions fail their own tests.", *lost, _NO_ANSWER]))
    if faults := [fault for master in drawn for fault in weaknesses(master)]:
        raise CourseError("\n".join(faults))


def weaknesses(master: Master) -> list[str]:
    faults = [
        f"{_name(master)}, {wrong.problem}: no self-check has a hint for the wrong answer {wrong.source[:60]!r}."
        for wrong in uncaught_answers(master)
        if failures(master, wrong.problem, wrong.source)  # other parameters can make a wrong answer right
    ]
    if master.variant:
        pasted = sum(pasted_points(load_master(master.file), master).values())
        tested = sum(problem.points for problem in master.problems if not problem.is_written)
        print(f"{master.variant}, {master.name}: the public solutions score {pasted} of {tested}")
        if 3 * pasted >= tested:
            faults.append(
                f"{_name(master)}: the public solutions score {pasted} of {tested}, which is a third or more."
            )
    return faults


def _name(master: Master) -> str:
    return f"{master.name} ({', '.join(map(' is '.join, master.models.items()))})" if master.variant else master.name


def _solved(master: Master) -> Submission:
    data, name = nbformat.writes(student_notebook(master, solved=True)).encode(), f"{master.name}.ipynb"
    return collect(Upload(name, name, lambda: data), read_notebook(data, name), master)
