"""Writes the students' notebooks, in nbgrader's format.

This needs no nbgrader, so that the book and Binder can make them in the readers' environment.
"""

import re
from pathlib import Path
from typing import Any

import nbformat

from publishing import ROOT
from publishing.installing import add_first_cell, write_wheel

from .errors import CourseError
from .masters import VARIANT_NAME, Cell, Master

CODE_STUB = "# YOUR CODE HERE\nraise NotImplementedError()"
TEXT_STUB = "YOUR ANSWER HERE"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}

# Some editors strip a cell's metadata, so each cell also says what it is on its first line.
MARKER = re.compile(
    r"^[ \t#*]*[#*][ \t]*(?P<kind>Answer|Self-check) for (?P<set>[\w-]+)/(?P<problem>[\w-]+)(?:/[\w-]+)?"
    rf"(?: \(format (?P<format>\d+)(?:, variant (?P<variant>{VARIANT_NAME}))?\))?\**",
    re.MULTILINE,
)

_HOW_TO = """\
**How to work.** Replace each `YOUR CODE HERE`, and the `raise` below it, with your answer. Keep the first line of \
each answer cell. You may add cells of your own. Any correct form of a formula is accepted. Each self-check catches \
common slips, and further tests try your answer on other inputs when it is marked. No cell may run for more than \
30 seconds. Before you hand in the `.ipynb` file, restart the kernel and run all the cells."""


def student_notebook(master: Master, solved: bool = False) -> Any:
    """With ``solved``, the answer cells hold the master's solutions, as a perfect student's would."""
    cells = [_student_cell(master, cell, solved) for cell in master.cells]
    cells.insert(1, nbformat.v4.new_markdown_cell(_HOW_TO))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    stamp = {"format": master.format, "set": master.name, "parameters": master.parameters}
    if master.format > 1:
        stamp |= {"variant": master.variant, "models": master.models}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL, "aoilib": stamp})


def _student_cell(master: Master, cell: Cell, solved: bool) -> Any:
    name = "/".join(filter(None, [master.name, cell.problem, cell.part]))
    if master.format > 1 and cell.role != "test":
        name += f" (format {master.format}{f', variant {master.variant}' if master.variant else ''})"
    match cell.role:
        case "text":
            return nbformat.v4.new_markdown_cell(cell.source)
        case "setup":
            return nbformat.v4.new_code_cell(cell.source)
        case "answer":
            new = nbformat.v4.new_code_cell(
                f"# Answer for {name}\n{cell.source if solved else cell.without_secrets(CODE_STUB)}"
            )
        case "test":
            verdict = f"So far so good. Not checked here: {cell.unchecked}" if cell.unchecked else "So far so good."
            new = nbformat.v4.new_code_cell(f"# Self-check for {name}\n{cell.without_secrets()}\nprint({verdict!r})")
            new.metadata["editable"] = False
        case "written":
            new = nbformat.v4.new_markdown_cell(
                f"**Answer for {name}**\n\n{cell.without_secrets() if solved else TEXT_STUB}"
            )
    new.metadata.update(deletable=False, nbgrader=nbgrader_metadata(master, cell))
    return new


def nbgrader_metadata(master: Master, cell: Cell) -> dict[str, Any]:
    return {
        "schema_version": 3,
        "grade_id": "--".join(filter(None, [master.name, cell.problem, cell.role, cell.part])),
        "solution": cell.role != "test",
        "grade": cell.role != "answer",
        "locked": cell.role == "test",
        "task": False,
        **({"points": cell.points} if cell.points else {}),
    }


def release(masters: dict[str, Master], folder: Path) -> list[Path]:
    """Writes each notebook, with a first cell that installs the library, and the wheel that it looks for."""
    files = [folder / f"{name}.ipynb" for name in masters]
    folder.mkdir(parents=True, exist_ok=True)
    for master, file in zip(masters.values(), files, strict=True):
        notebook = student_notebook(master)
        try:
            add_first_cell(notebook, ROOT)
        except ValueError as error:
            raise CourseError(str(error)) from None
        nbformat.write(notebook, file)
    return [*files, write_wheel(ROOT, folder)]
