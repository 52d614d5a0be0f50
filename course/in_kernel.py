"""Prepares the kernel that runs a student's code, and runs the tests in it. It is imported as ``_aoilib_grading``."""

import builtins
import os
import sys
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

import aoilib.coursework  # here, so that the seconds which it takes are charged to no student's cell


def prepare(folder: str) -> None:
    # Output is discarded: nbgrader fails a test that merely prints a warning, and a loop can print without end.
    sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    os.chdir(folder)
    # Last, so that a student's random.py, or their copy of the library, hides nothing.
    sys.path[:] = [*filter(None, sys.path), folder]
    # Asking the kernel to exit takes effect later, and some other cell would get the blame.
    _student_names().update(exit=sys.exit, quit=sys.exit)


def run_test(source: str) -> None:
    names = {name: _plain(value) for name, value in _student_names().items() if not hasattr(builtins, name)}
    exec(source, names)


def _student_names() -> dict[str, Any]:
    return vars(sys.modules["__main__"])


def _plain(value: Any) -> Any:
    """An ``Estimate``, an equation, or an array or a list with one value, as from a solver, stands for that value."""
    if isinstance(value, list | tuple) and len(value) == 1 and isinstance(value[0], Real | sp.Expr):
        return value[0]
    if isinstance(value, sp.Equality):
        return value.rhs
    if isinstance(value, aoilib.Estimate):
        value = np.asarray(value)
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
